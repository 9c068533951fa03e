"""The replay refuses each kind of broken schedule, and a file's mistakes are named."""

from copy import deepcopy

import pytest

from psmp.errors import PsmpError
from psmp.studies.changes import change
from psmp.studies.network import STUDY
from psmp.studies.network.answer import Schedule
from tests.studies.network.networks import built

PLANT = {
    "horizon": 10,
    "materials": {"A": {"initial": 100, "price": 1}, "I": {"max": 30}, "P": {"price": 5}},
    "utilities": {"steam": {"price": 2, "max": 12}},
    "tasks": {
        "make": {"inputs": {"A": 1}, "outputs": {"I": 1}, "utilities": {"per_amount": {"steam": 0.5}}},
        "pack": {"inputs": {"I": 1}, "outputs": {"P": 1}, "utilities": {"per_batch": {"steam": 4}}},
    },
    "equipment": {
        "R": {"min": 10, "max": 50, "tasks": {"make": {"time": 2, "cost": 3}, "pack": {"time": 1}}},
        "S": {"max": 50, "tasks": {"pack": {"time": 1}}},
    },
}
GOOD = [("R", "make", 0, 2, 40), ("S", "pack", 2, 3, 40)]
HELD = [("R", "make", 0, 2, 40, [{"material": "I", "amount": 10, "until": 4}]), ("S", "pack", 4, 5, 40)]
MAY_WAIT = "materials.I.waits_in_unit=true"


def changed(*changes):
    return built(change(STUDY, deepcopy(PLANT), changes)[0])


def verdict(batches, *changes):
    keys = ("unit", "task", "start", "end", "size", "waits")
    schedule = Schedule.model_validate({"batches": [dict(zip(keys, batch, strict=False)) for batch in batches]})
    return STUDY.check(changed(*changes), schedule)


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
        (HELD, [], "may not wait"),
        ([*HELD, ("R", "make", 3, 5, 10)], [MAY_WAIT], "until 4"),
        (HELD, [MAY_WAIT, "equipment.R.down=[[3,5]]"], "while it is down"),
        ([("R", "make", 0, 2, 20, [{"material": "I", "amount": 21, "until": 3}])], [MAY_WAIT], "but has 20"),
        ([("R", "make", 0, 2, 20, [{"material": "I", "amount": 5, "until": 1}])], [MAY_WAIT], "before it is ready"),
    ],
)
def test_a_broken_schedule_is_refused(batches, changes, fault):
    assert fault in "\n".join(verdict(batches, *changes).faults)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("tasks.make.inputs.B=1", "tasks.make.inputs.B: unknown material"),
        ("tasks.make.ready.I=3", "later than the task's time on R"),
        ("tasks.make.utilities.per_batch.stem=1", "did you mean 'steam'"),
        ("materials.I.initial=31", "more than the 30"),
        ("materials.I.storage=none", "materials.I.max: is the size of a tank"),
        ("materials.A.feed=true", "materials.A.initial: does not apply"),
        ("equipment.R.tasks.make.max=5", "least batch, 10, is above"),
        ("equipment.S.changeovers.pack.make=1", "unknown task of this unit"),
        ("equipment.R.down=[[3,2]]", "must end after it starts"),
        ("orders.+={material='P',amount=1,due=11}", "after the horizon"),
        ("pinned.+={unit='S',task='make',start=0}", "unknown task of S"),
        ("goal=makespan", "needs orders"),
        ("horizon=", "is required"),
        ("horizon=1e8", "it may be 8000 at most"),
    ],
)
def test_a_mistake_is_named(typed, message):
    with pytest.raises(PsmpError, match=message):
        changed(typed)


def test_a_new_name_is_followed():
    network = changed("equipment.R.changeovers.make.pack=1", "tasks.pack.name=fill", "materials.I.name=J")
    assert network.equipment["R"].changeovers == {"make": {"fill": 1}}
    assert network.tasks["fill"].inputs == {"J": 1}
