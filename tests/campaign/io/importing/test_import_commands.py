"""The IMPORT command, and demand from a sheet for one run."""

import json
from pathlib import Path

import pytest

from psmp.console.imported import with_run_options
from psmp.console.run_options import RunOptions
from psmp.document import Document
from psmp.files.spreadsheet.writing import workbook_bytes
from tests.campaign.io.sheet_files import sheet
from tests.places import ROOT
from tests.tui.screen import workbench

DEMAND = "length,P1,P2,P3\n30,50,60,30\n30,42,45,55\n"


def test_the_shell_shows_the_changes_and_saves_only_when_told(shell, write_plant):
    path = write_plant(
        "length = 30\ndemand = { P1 = 50, P2 = 30", "# April\nlength = 30  # days\ndemand = {P1=50,P2=30"
    )
    before = path.read_text(encoding="utf-8")
    ran = shell("import", "plant", sheet(DEMAND))
    assert ran.code == 0 and "50 → 42  30 → 45  60 → 55" in ran.out and "--save" in ran.out
    assert shell("import", "plant", sheet(DEMAND + "30,x,1,1", "bad.csv"), "--save").code == 2
    assert path.read_text(encoding="utf-8") == before
    assert shell("import", "plant", "SHEET", "--save").code == 0
    assert path.read_text(encoding="utf-8") == before.replace("{P1=50,P2=30, P3 = 60", "{ P1 = 42, P2 = 45, P3 = 55")
    assert "changes nothing" in shell("import", "plant", "sheet.csv").out


def test_the_preview_marks_periods_that_are_new_renamed_or_removed(shell):
    longer = shell("import", "hasebe", sheet("period,date,P1\nA,2027-03-01,5\nB,2027-03-31,6\nC,2027-04-30,7")).out
    assert all(words in longer for words in ("starts on 2027-03-01", "Periods: 2 → 3", "1 A ", "3 C (new)"))
    assert "2 (removed)" in shell("import", "hasebe", sheet("length,P1\n30,5")).out


def test_an_import_is_one_step_of_undo(commands, write_plant):
    path = write_plant()
    before = path.read_bytes()
    sheet(DEMAND)
    ran = commands(
        "load plant", "import sheet.csv", "undo", "save a", "import plant sheet save=yes", "save b", "undo", "undo"
    )
    assert ran.code == 0 and "SAVE writes the file" in ran.out and "Saved plant.toml" in ran.out
    assert path.read_bytes() == Path("a.toml").read_bytes() == before


def test_demand_for_one_run(shell, write_plant):
    before = write_plant().read_bytes()
    sheet("length;P1;P2;P3\n30;1.500;1.800;900")
    options = ["--totals", "--decimal", "comma", "--set", "periods.1.demand.P3=20", "--method", "classic", "--json"]
    ran = shell("run", "plant", "--demand", "sheet.csv", *options)
    assert json.loads(ran.out)["plant"]["periods"] == [{"length": 30, "demand": {"P1": 50, "P2": 60, "P3": 20}}]
    assert Path("plant.toml").read_bytes() == before
    assert "is a sheet and no data file" in shell("run", "sheet.csv").err
    assert "no sheet; add demand=" in shell("run", "plant", "--totals").err


def test_changes_for_a_run_apply_together_with_its_demand(write_plant):
    document = Document.read(write_plant()).changed(["orders.+={tank=P1,time=50,amount=1}"])
    sheet("length,Q\n10,1")
    options = RunOptions.parse(["demand=sheet.csv", "orders.1.time=5", "tanks.Q={max=99,initial=50}"])
    plant = with_run_options(document, options).problem
    assert (plant.orders[0].time, plant.periods[0].demand) == (5, {"Q": 1})


@pytest.mark.slow
@pytest.mark.anyio
async def test_the_screen_shows_the_changes():
    sheet(DEMAND)
    async with workbench("load hasebe", size=(80, 32)) as screen:
        await screen.type("import sheet.csv")
        await screen.shows("2 of 2 rows are read")
        await screen.pilot.press("enter")
        await screen.shows("50 → 42", "SAVE writes the file")
        assert screen.app.workspace.unsaved


@pytest.mark.slow
def test_a_remedy_keeps_the_demand_of_its_run(commands):
    sheet("length;P1\n30;4800")
    ran = commands("run hasebe demand=sheet.csv totals=yes decimal=comma work=50")
    remedy = next(line.strip() for line in ran.out.splitlines() if line.strip().startswith("RUN "))
    assert ran.code == 1 and "demand=sheet.csv totals=yes decimal=," in remedy
    assert commands("load hasebe", remedy).code == 0


def test_a_study_takes_its_own_kind_of_sheet(shell):
    shop = Document.read(ROOT / "datafiles" / "flowshop-three.toml").problem
    rows = [["product", *shop.stages], *([name, 77, *one.times[1:]] for name, one in shop.products.items())]
    ran = shell("import", "flowshop-three", sheet(workbook_bytes({"Times": rows}), "times.xlsx"), "--save")
    assert ran.code == 0 and ran.out.count(".times.1 ") == len(shop.products)
    assert {one.times[0] for one in Document.read(Path("flowshop-three.toml")).problem.products.values()} == {77}
