"""The commands that edit runs and pins."""

import json

import pytest

import psmp
from psmp.campaign.check.result import result_data
from psmp.campaign.edit.draft import Draft
from psmp.campaign.kind.drafting import PlantDrafting
from psmp.console.completion import completions
from psmp.console.workspace import Memory, Solution, Workspace
from psmp.document import Document
from psmp.files.folder import DataFolder
from psmp.solver.budget import Budget
from tests.campaign.edit.board.plants import PLAN, plant_with

OPEN = ("rework works plan.json",)


@pytest.fixture(autouse=True)
def works(folder, monkeypatch):
    plant = plant_with("start=2027-03-01", "orders.+={tank=C,time=40,amount=20}")
    psmp.save(plant, folder / "works.toml")
    result = PlantDrafting().keep(Draft.from_schedule(plant, PLAN, None))
    (folder / "plan.json").write_text(json.dumps(result_data(result), default=str))
    monkeypatch.setattr("psmp.campaign.edit.draft.MOST_RUNS_IF_SMALL", 0)


def said(ran):
    return " ".join(f"{ran.out} {ran.err}".split())


def pins_in_file():
    return [tuple(pin.model_dump().values()) for pin in psmp.load("works").stage("one").pinned]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (
            "move one 4 to=two at=2027-03-02T16:00",
            "1 run moved; cost +9.00 to 73.00. Run 2 of two: A, 20.00 t, 2027-03-02 16:00",
        ),
        ("move one 3 at=45", "broken, with 1 fault. MEND it, edit on, or UNDO. tank C runs dry"),
        ("move one 4 at=99", "the run cannot start at 2027-03-05 03:00"),
        ("swap one 1 2", "2 runs moved; cost stays at 64.00"),
        ("split one 4 quantity=5", "1 run moved, 1 added"),
        ("join one 4 1", "1 run moved, 1 dropped"),
        ("resize one 4 30t", "cost +5.00 to 69.00. Run 4 of one: A, 30.00 t"),
        ("manual one A B C A=30", "cost +5.00 to 69.00. Run 4 of one: A, 30.00 t"),
        ("retime", "runs moved; cost -49.95 to 14.05"),
    ],
)
def test_an_edit_says_what_it_did_and_can_be_undone(commands, line, words):
    ran = commands(*OPEN, line, "undo", "keep")
    assert words in said(ran)
    assert "Stored as solution 1: 64.00 (+0.00" in said(ran)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("move one 9 at=5", "stage one has no run 9; its runs are 1 to 4"),
        ("move one 1", "say where the run goes"),
        ("move one 1 at=101", "at: 101 is not between"),
        ("move one first at=5", "the run's number must be a whole number"),
        ("split one 1 quantity=25", "that leaves nothing for one part"),
        ("join one 1 2", "run 1 of one is A, but run 2 is B"),
        ("resize one 1 nan", "the quantity must be a number above 0"),
        ("manual one A=many", "stage one: the quantity must be a number above 0"),
        ("pin one A 9..3", "the end must be after the start"),
        ("unpin one 2", "one 2 has no pin"),
    ],
)
def test_a_mistake_is_named(commands, line, words):
    ran = commands(*OPEN, line)
    assert ran.code == 2 and words in said(ran)


def test_an_edit_takes_the_solution_in_hand_or_the_one_that_is_named(commands):
    ran = commands(
        *OPEN, "keep", "resize one 4 30", "keep", "resize one 1 22", "prfsol 2", "resize one 2 22", "resize 1 one 2 22"
    )
    assert "cost +1.00 to 70.00. Run 2" in said(ran) and "cost +1.00 to 65.00. Run 2" in said(ran)
    assert "the draft is set aside; UNDO brings it back" in said(ran)


def test_a_retiming_that_is_cancelled_changes_nothing(commands, monkeypatch):
    monkeypatch.setattr(Budget, "report", lambda budget, *_: budget.cancel.set())
    ran = commands(*OPEN, "retime")
    assert ran.code == 130 and "the times stay as they were" in said(ran)


def test_a_search_that_gives_up_blames_no_order(commands):
    ran = commands("load works", "manual mixer mix", "manual two A", "manual one A:45 C", "keep")
    last = said(ran).rpartition("With all stages")[2]
    assert "the search for a timing gave up" in last and "cannot fill its order" not in last


def test_keep_writes_the_pins_and_unpin_takes_them_away(commands):
    assert commands(*OPEN, "pin one 2", "pin one A 2027-03-03T12:00..70", "keep").code == 0
    assert pins_in_file() == [("B", 11, 21), ("A", 60, 70)]
    assert commands(*OPEN, "unpin one 2", "save").code == 0
    assert pins_in_file() == [("A", 60, 70)]
    assert "this solution had a pin that the data lack: B on one" in said(commands("rework works 1"))


def test_rework_says_when_its_solution_was_for_other_data(commands):
    assert "other data" not in said(commands(*OPEN, "keep", "rework 1"))
    assert "solution 1 was made for other data" in said(commands("load works", "set tanks.A.max=999", "rework 1"))


def test_keep_saves_no_other_change_with_the_pins(commands):
    ran = commands(*OPEN, "set tanks.A.max=999", "pin one 2", "keep")
    assert "the pins are not in works.toml yet" in said(ran) and pins_in_file() == []


@pytest.mark.slow
def test_pins_survive_commands_that_name_the_file(commands, folder):
    ran = commands(*OPEN, "keep", "pin one 4", "replan works 1 at=5 work=50", "run works work=50", "export works.json")
    assert ran.code == 0
    runs = json.loads((folder / "works.json").read_text())["stages"][1]["runs"]
    assert any(run["scheme"] == "A" and run["start"] <= 60 + 1e-4 and run["end"] >= 70 - 1e-4 for run in runs)


@pytest.mark.slow
def test_a_replanned_solution_is_kept_with_its_measured_stock(commands, folder):
    ran = commands(
        *OPEN,
        "keep",
        "replan 1 at=25 stock=C=2 changes=fewest work=50",
        "split one 3 at=28",
        "keep",
        "export kept.json",
    )
    kept = json.loads((folder / "kept.json").read_text())
    assert ran.code == 0 and kept["measured"][0]["amount"] == 2
    assert "run 1 of one is over" in said(commands("rework works kept.json", "move one 1 at=50"))
    assert kept["settings"] == {"method": "manual", "replanned_at": 25}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("move ", ["mixer", "one", "two"]),
        ("move one 1 to=t", ["to=two"]),
        ("pin two ", ["A", "B"]),
        ("split one 1 q", ["quantity="]),
    ],
)
def test_the_arguments_are_completed(folder, line, words):
    workspace = Workspace(DataFolder(folder), Memory(Document.read(folder / "works.toml")))
    assert completions(workspace, line)[1] == words


def test_mend_makes_a_broken_draft_valid_and_can_be_undone(commands):
    ran = commands(*OPEN, "move one 3 at=45", "mend work=100", "keep", "mend", "undo", "keep")
    assert "Stored as solution 1" in said(ran) and "No run moved: the plan breaks no rule." in said(ran)
    assert ran.code == 1 and "the draft is broken and is not stored" in said(ran)


def test_a_mending_that_gives_up_names_the_runs_that_it_had_to_keep(commands):
    ran = commands(*OPEN, "set tanks.A.max=70", "resize one 4 76", "mend work=20")
    assert ran.code == 1 and "the search for a valid plan round run 4 of one gave up" in said(ran)


@pytest.mark.parametrize(
    ("changes", "is_current"),
    [
        (["stages.one.pinned.+={scheme=B,start=11,end=21}"], True),
        (["stages.one.pinned.+={scheme=C,start=80,end=90}"], False),
        (["stages.one.pinned.+={scheme=B,start=11,end=21}", "tanks.A.max=999"], False),
    ],
)
def test_only_a_pin_that_the_solution_keeps_leaves_it_current(folder, changes, is_current):
    document = Document.read(folder / "works.toml")
    workspace = Workspace(DataFolder(folder), Memory(document.changed(changes)))
    workspace.take_up(Solution(PlantDrafting().keep(Draft.from_schedule(document.problem, PLAN, None)), "works", 1))
    assert workspace.solution_is_current == is_current


def test_a_work_list_has_no_noise_in_its_numbers(commands, folder):
    assert (
        commands(*OPEN, "set start=", "move one 4 at=60.1", "resize one 4 0.4", "export runs.csv what=worklist").code
        == 0
    )
    assert "one,4,run,A,60.1,60.3,0.2,1.0,0.4," in (folder / "runs.csv").read_text(encoding="utf-8-sig")


def test_a_comparison_shows_where_a_run_ends(commands):
    ran = commands(*OPEN, "set start=", "keep", "resize one 4 30", "keep", "compare 1 2")
    assert "one A moved 60.00 70.00 60.00 75.00" in said(ran)
