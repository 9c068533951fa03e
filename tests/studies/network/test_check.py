"""The check prices a good schedule, and refuses each kind of broken one."""

import pytest

from psmp.studies.network import STUDY
from psmp.studies.network.answer import Schedule
from tests.studies.network.networks import PLANT, built, changed

GOOD = [("R", "make", 0, 2, 40), ("S", "pack", 2, 3, 40)]
HELD = [("R", "make", 0, 2, 40, [{"material": "I", "amount": 10, "until": 4}]), ("S", "pack", 4, 5, 40)]
MAY_WAIT = "materials.I.waits_in_unit=true"


def verdict(batches, *changes):
    keys = ("unit", "task", "start", "end", "size", "waits")
    schedule = Schedule.model_validate({"batches": [dict(zip(keys, batch, strict=False)) for batch in batches]})
    return STUDY.check(built(changed(PLANT, *changes)), schedule)


def test_a_good_schedule_is_priced():
    assert (verdict(GOOD).faults, verdict(GOOD).objective) == ([], 200 - 40 - 2 * 24 - 3)
    held = verdict(HELD, MAY_WAIT, "goal=makespan", "orders.+={material='P',amount=40}")
    assert (held.faults, held.objective) == ([], 5)


@pytest.mark.parametrize(
    ("batches", "changes", "fault"),
    [
        ([("X", "make", 0, 2, 20)], [], "unknown unit"),
        ([("S", "make", 0, 2, 20)], [], "not a task"),
        ([("R", "make", 0, 2, 5)], [], "outside 10 to 50"),
        ([("R", "make", 0, 2, 20)], ["equipment.R.tasks.make.time_per_amount=0.01"], "takes 2.2"),
        ([("R", "make", -1, 1, 20)], [], "before 0"),
        ([("R", "make", 9, 11, 20)], [], "after the horizon"),
        ([GOOD[0], ("S", "pack", 2.01, 3.01, 40)], [], "I has 40 in store at 2"),
        ([GOOD[0], ("S", "pack", 1.99, 2.99, 40)], [], "I is 40 short at 1.99"),
        ([*GOOD, ("R", "make", 1, 3, 10)], [], "while make is in the unit"),
        ([*GOOD, ("R", "make", 2, 4, 10)], ["equipment.R.tasks.make.cleaning=0.5"], "cleaning after make"),
        ([GOOD[0], ("R", "pack", 2, 3, 40)], ["equipment.R.changeovers.make.pack=1"], "cleaning after make"),
        (GOOD, ["equipment.S.down=[[2.5,6]]"], "while it is down"),
        ([*GOOD, ("R", "make", 2, 4, 40), ("S", "pack", 4, 5, 40)], [], "steam is 14 at 2"),
        (GOOD, ["orders.+={material='P',amount=41}"], "41 is ordered"),
        (GOOD, ["orders.+={material='P',amount=40,due=2.5}"], "P is 40 short at 2.5"),
        (GOOD, ["pinned.+={unit='R',task='make',start=1}"], "does not start then"),
        (GOOD, ["pinned.+={unit='R',task='make',start=0,size=30}"], "pinned with size 30"),
        (GOOD, ["tasks.make.ready.I=1"], "I has 40 in store at 1"),
        ([("R", "make", 0, 2, 20, [{"material": "P", "amount": 5, "until": 3}])], [], "does not make P"),
        (HELD, [], "may not wait"),
        ([*HELD, ("R", "make", 3, 5, 10)], [MAY_WAIT], "until 4"),
        (HELD, [MAY_WAIT, "equipment.R.down=[[3,5]]"], "while it is down"),
        ([("R", "make", 0, 2, 20, [{"material": "I", "amount": 21, "until": 3}])], [MAY_WAIT], "but has 20"),
        ([("R", "make", 0, 2, 20, [{"material": "I", "amount": 5, "until": 1}])], [MAY_WAIT], "before it is ready"),
    ],
)
def test_a_broken_schedule_is_refused(batches, changes, fault):
    assert fault in "\n".join(verdict(batches, *changes).faults)
