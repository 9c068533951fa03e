"""A field that is only declared is validated, renamed, asked for, edited, listed, exported and described."""

import io
import json
from pathlib import Path

import jsonschema
import openpyxl
import pytest
from rich.console import Console

from psmp.campaign.edit.entry import enter_plant
from psmp.campaign.edit.tables import plant_tables
from psmp.campaign.io.workbook import plant_from_workbook, plant_workbook
from psmp.campaign.model.changes import change
from psmp.campaign.model.validation import build_plant
from psmp.campaign.report.data import data_listing
from psmp.editing.json_schema import model_schema
from psmp.errors import PsmpError
from psmp.files.paths import spell
from tests.campaign.model.extended_plant import ExtendedPlant, extended_data


def changed(*assignments):
    data, _ = change(extended_data(), assignments, ExtendedPlant)
    return build_plant(data, "plant", model=ExtendedPlant)


def editor_tables(data):
    return {table.name: table.build() for table in plant_tables(build_plant(data, "", model=ExtendedPlant), data)}


def test_dates_become_numbers():
    plant = changed()
    (stage,) = plant.stages
    assert (stage.quiet, stage.trials[0].begin, plant.rigs["crane"].away) == ([[1, 2], [4, 5]], 7, [[2, 2.5]])


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("stages.mill.notice=0", "stages.mill.notice: must be above 0"),
        ("stages.mill.waste.A.C=1", "stages.mill.waste.A.C: unknown scheme 'C'"),
        ("stages.mill.trials.1.scheme=C", "stages.mill.trials.1.scheme: unknown scheme 'C'"),
        ("stages.mill.schemes.B.needs.crain=1", "needs.crain: unknown rig 'crain'; did you mean 'crane'"),
        ("stages.mill.quiet=2027-02-01..3", "quiet.1.1: 2027-02-01 is before the start"),
        ("rigs.crane.away=4-3", "rigs.crane.away.1: the window from 4 to 3 must end after it starts"),
        ("rigs.crane=", "stages.mill.cleaning_needs.crane: unknown rig 'crane'"),
        ("rigs={a={},b={},c={},d={}}", "rigs: 4 rigs are more than the limit of 3"),
    ],
)
def test_mistakes_are_named(assignment, message):
    with pytest.raises(PsmpError, match=message):
        changed(assignment)


def test_references_follow_a_new_name():
    (stage,) = changed("stages.mill.schemes.B.name=Z", "rigs.crane.name=hoist").stages
    assert (stage.waste, stage.trials[0].scheme) == ({"A": {"Z": 3}, "Z": {"A": 4}}, "Z")
    assert (stage.schemes["A"].needs, stage.cleaning_needs) == ({"hoist": 1}, {"hoist": 2})


def test_uses_of_a_scheme_go_with_it():
    (stage,) = changed("stages.mill.schemes.B=").stages
    assert (stage.waste, stage.trials) == ({"A": {}}, [])


def test_datain_asks_for_them_after_the_usual_questions():
    script = {
        "Tank P1: least closing stock": "9",
        "Tank P2: least closing stock": "-",
        "Tank P1: heel": "6",
        "Tank P2: heel": "-",
        "Rigs": "crane",
        "Rig crane: count, or - to leave it out": "2",
        "Rig crane: away, such as 3-4": "7-8",
        "A: warm up": "0.5",
        "B: warm up": "-",
        "A: needs crane": "1",
        "B: needs crane": "0",
        "Cleaning needs crane": "2",
        "Notice": "2",
        "A: waste on going to A, B": "0 3",
        "B: waste on going to A, B": "0 0",
        "Quiet hours, such as 1-2": "1-2, 4-5",
        "Trials: scheme begin finish; ...": "B 7 9",
    }
    prompts = []

    def ask(question):
        prompts.append(question.prompt)
        if question.section == "Operating rules":
            return question.parse("trials quiet waste notice rigs warming heel final")
        return question.parse(script.get(question.prompt, question.default))

    data = enter_plant(ask, ExtendedPlant)
    assert prompts[-len(script) :] == list(script)
    assert prompts[-len(script) - 1].endswith(
        "stores, dates, heel, families, batches, resources, warming, rigs, steps, pins, notice, waste, quiet, trials"
    )
    plant = build_plant(data, "", model=ExtendedPlant)
    (stage,) = plant.stages
    assert (plant.tanks["P1"].heel, data["rigs"]) == (6, {"crane": {"count": 2, "away": [[7, 8]]}})
    assert (stage.schemes["A"].warm_up, stage.schemes["A"].needs) == (0.5, {"crane": 1})
    assert (stage.notice, stage.waste, stage.quiet) == (2, {"A": {"B": 3}}, [[1, 2], [4, 5]])
    assert (stage.cleaning_needs, stage.trials[0].finish) == ({"crane": 2}, 9)


@pytest.mark.parametrize(
    ("name", "heading", "text", "typed", "shown"),
    [
        ("Tanks", "heel", "6", "7", "7"),
        ("Stages", "notice", "2", "", ""),
        ("Stages", "quiet", "1-2, 2027-03-05..2027-03-06", "3 - 4", "3-4"),
        ("Stages", "cleaning\nneeds\ncrane", "2", "1", "1"),
        ("mill: limits", "warm\nup", "0.5", "1.5", "1.5"),
        ("mill: limits", "needs\ncrane", "1", "2", "2"),
        ("mill: waste", "B", "3", "8", "8"),
        ("mill: trials", "begin", "2027-03-08", "2027-03-07 06:00", "2027-03-07T06:00"),
        ("Rigs", "away", "2027-03-03..2.5", "5-6", "5-6"),
        ("Rigs", "Rig", "crane", "hoist", "hoist"),
    ],
)
def test_the_editor_shows_and_changes_them(name, heading, text, typed, shown):
    def first_cell(data):
        table = editor_tables(data)[name]
        return table.rows[0].cells[table.header.index(heading)]

    data = extended_data()
    cell = first_cell(data)
    assert cell.text == text
    data, _ = change(data, [f"{spell(data, cell.location)}={cell.spell(typed)}"], ExtendedPlant)
    assert first_cell(data).text == shown


def test_the_editor_removes_and_adds_their_rows():
    data = extended_data()
    for name in ("Rigs", "mill: trials"):
        removals = [f"{spell(data, location)}=" for location in editor_tables(data)[name].rows[0].removal]
        data, _ = change(data, removals, ExtendedPlant)
        data, _ = change(data, [editor_tables(data)[name].new_row], ExtendedPlant)
    (stage,) = data["stages"]
    assert (data["rigs"], stage["cleaning_needs"]) == ({"new1": {"count": 1}}, {})
    assert stage["trials"] == [{"scheme": "A", "begin": 0, "finish": 1}]


def test_the_listing_shows_them_with_units_and_dates():
    console = Console(file=io.StringIO(), width=100)
    console.print(data_listing(changed(), "Plant"))
    listing = " ".join(console.file.getvalue().split())
    for part in (
        "from 2027-03-01, 1 rig",
        "Tank Min Max Initial Heel P 0.00 - 0.00 6.00",
        "Rigs Rig Count Away crane 2.00 2027-03-03 00:00 to 2027-03-03 12:00",
        "Warm up (day) 0.50 - Needs crane 1.00 -",
        "Notice (day): 2.00.",
        "Waste (t) From \\ to A B A 0.00 3.00 B 4.00 0.00",
        "Quiet hours No. From To 1 2027-03-02 00:00 2027-03-03 00:00",
        "Cleaning needs: crane 2.00.",
        "Trials No. Scheme Begin Finish 1 B 2027-03-08 00:00 2027-03-10 00:00",
    ):
        assert part in listing


def test_the_workbook_carries_them():
    path = Path("plant.xlsx")
    path.write_bytes(plant_workbook(extended_data(), ExtendedPlant))
    headers = {sheet.title: [cell.value for cell in sheet[1]] for sheet in openpyxl.load_workbook(path)}
    assert (headers["Tanks"][-1], headers["Stages"][-1]) == ("heel", "notice")
    assert "warm_up" in headers["Schemes"]
    assert headers["Needs"] == ["stage", "scheme", "rig", "needs"]
    assert headers["Waste"] == ["stage", "from", "to", "waste"]
    assert headers["Quiet"] == ["stage", "from", "to"]
    assert headers["Trials"] == ["stage", "scheme", "begin", "finish"]
    assert (headers["Rigs"], headers["Away"]) == (["rig", "count"], ["rig", "from", "to"])
    assert plant_from_workbook(path, ExtendedPlant) == extended_data()


def test_the_schema_describes_them_and_takes_their_dates():
    schema = model_schema(ExtendedPlant)
    assert schema["$defs"]["ExtendedStage"]["properties"]["notice"]["description"] == "Warning before a run"
    data = json.loads(json.dumps(extended_data(), default=str))
    jsonschema.validate(data, schema)
    data["stages"][0]["notice"] = "2027-03-01"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(data, schema)
