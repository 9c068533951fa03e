"""MEND, and the quantities that re-timing must keep."""

import pytest

from psmp.campaign.edit.board import edits
from psmp.campaign.edit.board.booking import quantity_of
from psmp.campaign.edit.board.mending import mended
from psmp.campaign.edit.board.retiming import retimed_within
from psmp.campaign.edit.draft import RunNumber
from psmp.solver.budget import Budget
from tests.campaign.edit.board.plants import draft_with, times


@pytest.mark.parametrize("rules", [(), ("stages.one.step=1",), ("stages.one.schemes.C.batch_time=5",)])
def test_mending_keeps_the_edit_and_the_runs_that_are_not_in_the_way(rules):
    broken = edits.moved(draft_with("orders.+={tank=C,time=40,amount=20}", *rules), RunNumber("one", 3), "one", 45)
    assert not broken.is_schedule
    valid = mended(broken, Budget(work_limit=100), seed=1)
    assert valid.is_schedule and valid.has_edits
    assert set(times(broken, "one")) < set(times(valid, "one")) and times(valid, "two") == times(broken, "two")
    assert times(valid, "one")[valid.subject.number - 1] == ("C", 45, 55)
    assert valid.fixed_runs == [valid.subject]


def test_mending_does_not_take_a_quantity_back():
    broken = edits.resized(draft_with("orders.+={tank=C,time=40,amount=20}"), RunNumber("one", 3), 10)
    valid = mended(broken, Budget(work_limit=100), seed=1)
    assert valid.is_schedule and ("C", 22, 27) in times(valid, "one")


def test_retiming_keeps_a_quantity_where_the_level_is_free():
    draft = edits.resized(draft_with("stages.one.schemes.A.level=[0.5,1.5]"), RunNumber("one", 4), 30)
    timed = retimed_within(draft, Budget()).draft
    assert timed.whole.replay.cost < draft.whole.replay.cost
    assert quantity_of(timed.plant.stage("one"), timed.runs("one")[3]) == pytest.approx(30)
