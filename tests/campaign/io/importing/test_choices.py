"""The choices that a plant remembers, and the screen's preview in which they are made."""

import json
from pathlib import Path

import pytest

import psmp
from psmp.campaign.scaled.known_rules import KNOWN_TO_CLASSIC, keys_beyond
from psmp.document import Document
from psmp.errors import PsmpError
from tests.campaign.io.sheet_files import sheet
from tests.tui.screen import workbench

EXPORT = "Werk;Material;Kdy;Menge\n1;A1;{day}.03.2027;1.200\n2;A1;11.03.2027;7\n"
OPTIONS = ["--column", "Kdy=time", "--item", "A1=white", "--where", "Werk=1", "--decimal", "comma"]
WORDS = ["column=Kdy=time", "item=A1=white", "where=Werk=1", "decimal=comma"]


def orders(plant):
    return [(one.tank, one.time, one.amount) for one in plant.orders]


def test_next_weeks_export_needs_no_options(shell, paints):
    assert shell("import", paints, sheet(EXPORT.format(day=10), "w9.csv"), *OPTIONS, "--remember", "--save").code == 0
    ran = shell("import", paints, sheet(EXPORT.format(day=17), "w10.csv"), "--save")
    assert "remembers apply" in ran.out and orders(psmp.load(paints)) == [("white", 16, 1200)]
    assert "needs a column 'time'" in shell("import", paints, "w10.csv", "--afresh").err


def test_choices_survive_a_workbook_and_a_renaming_and_are_no_rules(read, commands):
    remembered = read(EXPORT.format(day=10), *WORDS, remember=True).document
    assert [key.name for key in keys_beyond(remembered.problem, KNOWN_TO_CLASSIC)] == ["orders", "idle"]
    Path("kept.toml").write_text(remembered.text, encoding="utf-8")
    ran = commands(
        "load kept.toml", "set tanks.white.name=snow", "ltmdat", "export m.lp what=data", "export p.xlsx what=data"
    )
    assert ran.code == 0, ran.err
    result = read(EXPORT.format(day=17), into=Document.read(Path("p.xlsx")))
    assert orders(result.document.problem) == [("snow", 16, 1200)]


def test_choices_apply_only_to_their_own_export(read):
    document = read(EXPORT.format(day=10), *WORDS, remember=True).document
    result = read("item,due,qty\ngrey,3,5", into=document)
    assert orders(result.document.problem) == [("grey", 3, 5)] and "do not apply" in result.notes[0]
    with pytest.raises(PsmpError, match="unknown column 'Werk'"):  # a filter is never dropped in silence
        read(EXPORT.format(day=10).replace("Werk", "Site"), into=document)


def test_a_column_is_remembered_by_its_heading_and_not_by_its_place(read):
    document = read("item,Kdy,qty\ngrey,3,5", "column=B=time", remember=True).document
    assert orders(read("item,qty,Kdy\ngrey,6,4", into=document).document.problem) == [("grey", 4, 6)]


def test_a_remembered_forecast_does_not_take_in_an_order_book(read):
    document = read("item,W9,W10\ngrey,7,7", "totals=no", remember=True).document
    assert orders(read("item,due,qty\ngrey,3,5", into=document).document.problem) == [("grey", 3, 5)]
    assert read("item,W1,W2\ngrey,9,9", into=document).document.problem.periods[0].demand == {"grey": 9}


def test_what_a_sheet_holds_is_remembered_too(read):
    content = "item,due,qty\ngrey,3,5"
    document = read(content, what="deliveries", name="x1.csv", remember=True).document
    assert read(content, name="x2.csv", into=document).document.problem.orders == []
    assert len(read(content, name="orders.csv", into=document).document.problem.orders) == 1


def test_a_run_accounts_for_its_demand_and_uses_the_choices(shell, paints):
    sheet("length,white paint\n21,42")
    shell("import", paints, "sheet.csv", "--column", "white paint=white", "--totals", "--remember", "--save")
    sheet("length,white paint\n21,84")
    ran = shell("run", paints, "--demand", "sheet.csv", "--work-limit", "1", "--json")
    assert json.loads(ran.out)["plant"]["periods"][0]["demand"] == {"white": 4}
    assert "Column B, white paint: the demand of white" in ran.err


@pytest.mark.slow
@pytest.mark.anyio
async def test_the_choices_are_made_in_the_preview(paints):
    sheet("Werk,Material,Kdy,Menge\n1,white,9,120\n2,white,9,7\n1,A2,14,150")
    async with workbench("load paints.toml") as screen:

        async def answer(keys, question, text):
            await screen.pilot.press(*keys)
            await screen.shows(question)
            await screen.pilot.press(*text, "enter")

        await screen.type("import sheet.csv")
        await screen.shows("needs a column 'time'")
        await answer(["down"] * 5 + ["enter"], "The column Kdy holds", "time")
        await screen.shows("2 of 3 rows are read")
        await answer(["down", "down", "enter"], "The item A2 is the tank", "grey")
        await screen.shows("3 of 3 rows are read")
        await answer(["up"] * 4 + ["f"], "By the column Werk", "only 1")
        await screen.shows("2 of 3 rows are read")
        await screen.pilot.press("i")
        await screen.shows("SAVE writes the file")
        workspace = screen.app.workspace
        assert orders(workspace.document.problem) == [("white", 9, 120), ("grey", 14, 150)]
        assert workspace.transcript[-1].endswith('column="Kdy=time" item="A2=grey" where="Werk=1"')
