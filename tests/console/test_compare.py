import json
import re

import pytest

from tests.tui.screen import workbench

CLASSIC = "run hasebe method=classic"


def row(text, start):
    return next(line.split() for line in text.splitlines() if line.strip().startswith(start))


def test_two_solutions_of_one_file(commands):
    out = commands(CLASSIC, "compare 1 2").out.partition("A  Solution 1 of hasebe")[2]
    assert "The data are the same." in out and "Runs that differ" in out
    assert row(out, "Total  ")[1:] == ["1001.08", "981.17", "-19.90"]
    assert [line[:8] for line in out.splitlines() if "▎" in line] == ["A column", "B column", "A batch ", "B batch "]


def test_two_files_show_how_their_data_differ(commands, shell, write_plant):
    write_plant("P1 = { min = 50, max = 1200", "P1 = { min = 50, final = 60, max = 1300", name="other")
    commands(CLASSIC, "run other work=200")
    out = shell("compare", "hasebe", 1, "other", 1).out
    assert row(out, "tanks.P1.max") == ["tanks.P1.max", "1200", "1300"]
    assert row(out, "tanks.P1.final") == ["tanks.P1.final", "-", "60"]


def test_a_solution_does_not_differ_from_itself(commands):
    assert "Runs that differ: none." in commands(CLASSIC, "compare 1 1").out


def test_a_bare_schedule_is_replayed_on_the_other_plant_and_called_broken(commands, folder):
    runs = [{"name": name, "runs": [{"scheme": "A", "start": 0, "end": 60}]} for name in ("column", "batch")]
    (folder / "today.json").write_text(json.dumps({"stages": runs}))
    ran = commands(CLASSIC, "compare today.json 1")
    assert ran.code == 0 and re.search(r"today.json\n +Total 156.00; BROKEN: tank", ran.out)


def test_two_answers_of_a_study(commands):
    out = commands("run flowshop-six work=50", "run storage=zero-wait work=50", "compare").out
    assert row(out, "storage") == ["storage", "unlimited", "zero-wait"]
    assert row(out, "Objective")[1:] == ["427.00", "505.00", "78.00"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("compare 1 99", "has no solution 99"),
        ("compare 1 2 3", "name two solutions"),
        ("compare 1 oils", "no solution"),
    ],
)
def test_bad_requests_are_named(commands, line, cause):
    ran = commands(CLASSIC, line)
    assert ran.code == 2 and cause in ran.err


@pytest.mark.anyio
async def test_comparing_on_the_screen():
    async with workbench(CLASSIC) as screen:
        await screen.press("f3", "c")
        await screen.type("2")
        await screen.shows("B  Solution 2 of hasebe")


@pytest.fixture
def today(commands, folder):
    """The thesis's schedule, as a planner's sheet with decimal commas."""
    commands(CLASSIC)
    stages = json.loads((folder / "hasebe.solutions" / "1.json").read_text())["stages"]
    rows = [f"{s['name']};{run['scheme']};{run['start']:.9f};{run['end']:.9f}" for s in stages for run in s["runs"]]
    (folder / "today.csv").write_text("\n".join(["Stage;Scheme;Start;End", *rows]).replace(".", ","))
    return folder / "today.csv"


def test_a_schedule_in_a_sheet_is_checked(today, shell):
    assert "today.csv is valid. Cost 1001.08" in shell("check", "hasebe", "today.csv").out
    today.write_text("stage,scheme,start,end\ncolumn,A,0,60\nbatch,A,0,50\n")
    ran = shell("check", "hasebe", "today.csv", "--decimal", "point")
    assert ran.code == 1 and "stands idle from 50.00 to 60.00" in ran.out
    assert re.search(r"tank P2 runs dry at [\d.]+, up to [\d.]+ below its min", ran.out)


def test_a_schedule_in_a_sheet_starts_a_run_the_manual_mode_and_a_comparison(today, commands):
    ran = commands("rework hasebe today.csv", "keep", "run start=today.csv work=1500", "compare today.csv")
    assert ran.code == 0 and "Starting from today.csv" in ran.out
    assert re.search(r"start from costs 1001.08 M¥; this one is cheaper by \d+", ran.out)
    assert "Total 1001.08; valid" in ran.out
