import json
import re

import pytest

from tests.screen import workbench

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
