"""Change-over families in the listing, the editor, DATAIN, the workbook, the remedies and replanning."""

import io
from pathlib import Path

import openpyxl
import pytest
from rich.console import Console

import psmp
from psmp.campaign.edit.tables import plant_tables
from psmp.campaign.explain.diagnosis.rules import all_eased, rules_of
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.io.workbook import plant_from_workbook, plant_workbook
from psmp.campaign.model.validation import build_plant
from psmp.campaign.report.data import data_listing
from psmp.console.editing import assignment
from psmp.document import Document
from tests.campaign.model.paint_shop import large_shop_data, paint_data, paint_shop

SECOND_LINE = "stages.+={name=spare,changeovers=paint,idle=true,schemes={W1={produces={W1=1}},B5={produces={B5=1}}}}"


def listing(plant, width=120):
    console = Console(file=io.StringIO(), width=width)
    console.print(data_listing(plant, "paint"))
    return [" ".join(line.split()) for line in console.file.getvalue().splitlines()]


def table(data, name):
    return next(table.build() for table in plant_tables(build_plant(data, ""), data) if table.name == name)


def test_the_listing_says_which_rule_gave_each_entry():
    lines = listing(paint_shop("stages.line.changeover_time.R1.W1=0", "stages.line.allowed_anyway.B5=W5"))
    at = lines.index("Change-overs by rule set paint")
    assert lines[at + 1 : at + 15] == [
        "From \\ to W1 W5 R1 B5",
        "W1 . c b c",
        "W5 c . c b",
        "R1 a e . e",
        "B5 X d e .",
        "",
        "Mark Time Cost Pairs Given by",
        "a 0.00 20.00 1 own entry, wash",
        "b 0.50 20.00 2 rinse, wash",
        "c 1.50 30.00 4 refit",
        "d 2.00 20.00 1 wash, allowed anyway",
        "e 2.00 30.00 3 wash, refit",
        "X forbidden 1 never",
        ". takes no time and costs nothing.",
    ]


def test_the_map_of_70_schemes_has_one_line_for_each():
    lines = listing(build_plant(large_shop_data(lines=1, products=70), ""))
    at = lines.index("From \\ to 1-10 11-20 21-30 31-40 41-50 51-60 61-70")
    for number, line in enumerate(lines[at + 1 : at + 71], 1):
        label, name, *blocks = line.split()
        marks = "".join(blocks)
        assert (label, name, len(marks), marks.index(".")) == (str(number), f"P{number}", 70, number - 1)


def test_the_editor_shows_what_the_rules_give_and_takes_an_override():
    data = paint_data()
    cells = table(data, "line: set-up times").rows[0].cells
    assert [cell.text for cell in cells] == ["W1", "", "(1.5)", "(0.5)", "(1.5)"]
    assert "rinse" in cells[3].meaning
    assert assignment(data, cells[3], "0") == "stages.line.changeover_time.W1.R1=0"
    assert assignment(data, cells[3], "") is None


def test_the_editor_takes_a_new_attribute():
    data = paint_data()
    typed = assignment(data, table(data, "Attributes").rows[0].cells[-1], "gloss = very high")
    row = table(paint_data(typed), "line: attributes").rows[0]
    assert [cell.text for cell in row.cells] == ["W1", "(white)", "(1L)", "(very high)", ""]


def test_datain_asks_for_attributes_and_rules(commands):
    products = ["colour can", "white 1L", "black -"]
    rules = ["", "wash never", "colour", "2 20", "colour black -", "forbidden", "sum", "lines"]
    ran = commands("DATAIN mine", *[""] * 22, "families", *products, *rules)
    assert (ran.code, ran.err) == (0, "")
    plant = psmp.load("mine")
    (line,) = plant.stages
    assert plant.attributes == {"P1": {"colour": "white", "can": "1L"}, "P2": {"colour": "black"}}
    assert (line.changeover_time, line.forbidden) == ({"A": {"B": 2}, "B": {"A": 2}}, {"B": ["A"]})
    assert plant.changeovers["lines"].combine == "sum"


def test_a_workbook_without_families_may_have_its_own_sheet_of_rules():
    data = psmp.load("hasebe").as_data()
    book = openpyxl.load_workbook(io.BytesIO(plant_workbook(data)))
    for title in ("Attributes by tank", "Rule sets", "Changeover rules", "Scheme attributes", "Allowed anyway"):
        del book[title]
    for title in ("Rules", "Results", "Attributes"):
        book.create_sheet(title)
    book.save("plant.xlsx")
    assert plant_from_workbook(Path("plant.xlsx")) == data


@pytest.mark.parametrize("more", [[], [SECOND_LINE]], ids=["own rule set", "shared rule set"])
def test_easing_a_stage_works_on_the_users_file_and_spares_other_stages(more):
    document = Document.new(paint_data("stages.line.forbidden.B5=W1", "stages.line.changeover_time.R1.W1=8", *more))
    plant = document.problem
    scenario = Scenario(plant, {})
    easing = all_eased(scenario, [rule for rule in rules_of(scenario) if rule.stage == "line"])
    halved, *others = document.changed(easing.changes(0.5)).problem.stages
    assert halved.changeover_time["R1"] == {"W1": 4, "W5": 1, "B5": 1}
    assert others == plant.stages[1:]
    gone, *others = document.changed(easing.changes(1)).problem.stages
    assert (gone.changeover_time, gone.forbidden, gone.changeover_cost) == ({}, {}, plant.stages[0].changeover_cost)
    assert others == plant.stages[1:]


def test_tables_that_are_built_up_change_by_change_get_a_line_for_each_entry():
    document = Document.new(psmp.load("hasebe").as_data())
    for tank in document.data["tanks"]:
        document = document.changed([f"attributes.{tank}={{colour=dark,container=bottle}}"])
    document = document.changed(["changeovers.usual={}"])
    for number in range(1, 7):
        document = document.changed([f"changeovers.usual.rules.r{number}={{attribute=colour,time={number}}}"])
    lines = document.text.splitlines()
    assert 'P3 = { colour = "dark", container = "bottle" }' in lines
    assert lines[-7:] == [
        "[changeovers.usual.rules]",
        *(f'r{number} = {{ attribute = "colour", time = {number} }}' for number in range(1, 7)),
    ]


@pytest.mark.slow
def test_a_replanned_schedule_keeps_to_the_rules(commands):
    psmp.save(paint_shop(), "paint.toml")
    longer_wash = "changeovers.paint.rules.wash.time=2.25"
    ran = commands("RUN paint work=100", f"REPLAN paint 1 at=1 work=100 {longer_wash}", "REPLAN 1 at=8 roll=next")
    assert ran.code == 0, ran.err
    rolled = psmp.load("next").as_data()
    assert rolled["changeovers"]["paint"]["rules"].keys() == {"wash", "rinse", "never", "refit"}
    assert rolled["stages"][0].keys().isdisjoint({"changeover_time", "changeover_cost", "forbidden"})
