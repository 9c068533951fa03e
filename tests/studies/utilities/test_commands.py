"""Utility studies as a user meets them: running, entering, editing and mistakes."""

import json

import pytest

from psmp.errors import PsmpError
from psmp.studies.utilities import STUDY
from psmp.studies.utilities.answer import Starts
from tests.studies.utilities.plants import plant


def test_the_example_runs_and_its_result_is_checked(shell, folder):
    ran = shell("run", "utilities", "--json", "--fix", "resin=6,packing=8")
    result = json.loads(ran.out)
    assert (result["status"], result["starts"]["resin"]) == ("optimal", 6)
    (folder / "result.json").write_text(ran.out, encoding="utf-8")
    assert shell("check", "utilities", "result.json").code == 0


def test_entry_renaming_and_manual(commands):
    ran = commands(
        *("datain new kind=utilities", *[""] * 27, "cgmdat trains.B.after=A trains.B.max_wait=20"),
        *("cgmdat utilities.steam.name=vapour", "cgmdat trains.A.name=first", "ltmdat", "manual 0 1/3", "run"),
    )
    assert ran.code == 0
    assert all(words in ran.out for words in ("Load of vapour", "given", "Peak 7.00 t/h"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("trains.resin.modules.1.use.stem=1", "did you mean 'steam'"),
        ("trains.resin.modules.1.equipment=still", "unknown equipment 'still'"),
        ("trains.finish.max_wait=", "needs a `max_wait`"),
        ("trains.finish.after=finish", "another train"),
        ("trains.packing.latest=25", "beyond the end of the cycle"),
        ("utilities.crew.shifts.+={start=5,end=7,limit=1}", "overlaps shift 1"),
        ("trains.resin.current=1e-25", "fewer digits"),
        ("trains.resin.max_wait=1", "no `after`"),
        ("trains.finish.min_wait=23", "is below min_wait"),
        ("trains.finish.after=nothing", "unknown train 'nothing'"),
        ("utilities.crew.shifts.+={start=9,end=9,limit=1}", "starts and ends at the same time"),
        ("cycle=0.001", "more than 1000 cycles"),
    ],
)
def test_bad_input_is_explained(shell, change, message):
    ran = shell("run", "utilities", "--set", change)
    assert ran.code == 2 and message in " ".join(ran.err.split())


def test_equipment_that_is_not_listed_gets_a_hint():
    with pytest.raises(PsmpError, match=r"unknown equipment 'still'.*list it under \[equipment\]"):
        plant({"modules": [{"duration": 1, "equipment": ["still"]}]})


def test_the_listing_says_how_busy_equipment_is():
    problem = plant(*[{"modules": [{"duration": 4, "equipment": ["still"]}]}] * 2, equipment={"still": {"count": 2}})
    *_, equipment = STUDY.report(problem, Starts(starts={"A": 0, "B": 3})).details
    assert equipment.rows == [["still", 2, 2, 40.0]]
