"""A sequence given by hand is told which rule of the shop floor no timing of it can keep."""

import pytest

from psmp.campaign.explain.broken_rules import broken_rules
from psmp.campaign.model.sequences import parse_fixes
from tests.campaign.explain.diagnosis.floor_plants import FITTERS, NIGHTS, pin, uses, works
from tests.campaign.explain.diagnosis.plants import solved

BATCH, STEP = "stages.one.schemes.B.batch_time=3", "stages.one.step=4"


@pytest.mark.parametrize(
    ("changes", "sequence", "expected"),
    [
        ([BATCH], "B:7,A", [("batch", 1)]),
        ([BATCH], "B:6,A", []),
        (["stages.one.schemes.A.batch_time=3"], "A:7,B", []),  # nobody knows when that run began
        (["stages.one.schemes.A.batch_time=3", "stages.one.running_for=1"], "A:6,B", [("batch", 1)]),
        ([STEP], "A,B:6,A", [("step", 2)]),
        ([STEP, "stages.one.down=[[10,11]]"], "A,B:6,A", []),  # from 4 to the down time
        ([pin("one", "B", 10, 20)], "A:12,B", [("pinned", 1)]),
        ([pin("one", "B", 10, 20)], "A:10,B", []),
        ([pin("one", "B", 10, 20)], "A,B:8,A:30", [("pinned", 3)]),
        ([*FITTERS, pin("one", "B", 10, 20)], "A:8,B", [("pinned", 2)]),
        ([*uses("B"), NIGHTS], "A,B:17", [("resource", 2)]),
        ([*uses("B"), NIGHTS], "A,B:16", []),
        ([*FITTERS, "stages.one.changeover_uses.crew=2"], "A,B", [("resource", 2)]),
    ],
)
def test_rules_that_no_timing_keeps(changes, sequence, expected):
    plant = works(*changes)
    broken = broken_rules(plant, plant.stages[0], parse_fixes(plant, [f"one={sequence}"])["one"])
    assert [(rule.rule, rule.item_count) for rule in broken if not rule.is_open] == expected


def test_a_pin_that_later_runs_could_keep_is_open():
    plant = works(pin("one", "B", 10, 20))
    (broken,) = broken_rules(plant, plant.stages[0], parse_fixes(plant, ["one=A"])["one"])
    assert broken.is_open and "B is pinned from 10 h to 20 h" in broken.complaint


def test_fixed_runs_that_break_a_batch_are_blamed():
    result = solved(works(BATCH), fixes=["one=B:7,A"], with_remedies=False)
    assert result.status == "infeasible"
    assert result.cause == "Stage one cannot start with B:7, as fixed by hand: B runs in whole batches of 3 h."
