"""Remedies are small, can be pasted, and are called verified only with a schedule."""

import re

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget
from tests.campaign.explain.diagnosis.plants import (
    DEMAND,
    NO_I3,
    ORDER,
    changed,
    shop,
    solved,
    verified,
)


def test_remedies_are_the_least_that_could_work(hasebe):
    remedies = {
        remedy.description.partition(":")[0]: remedy.changes for remedy in solved(hasebe, ORDER).diagnosis.remedies
    }
    assert remedies["a smaller order of P2"] == ("orders.1.amount=770",)  # 700 - 50 + 180 - 60
    assert remedies["a later order of P2"] == ("orders.1.time=3.8",)  # 450 more at 120 a day
    assert remedies["more opening stock of P2"] == ("tanks.P2.initial=1030",)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes", [ORDER, NO_I3, ['tanks.P3.name="No. [3] red"', 'periods.2.demand."No. [3] red"=260']]
)
def test_a_remedy_that_is_pasted_gives_a_schedule(commands, changes):
    ran = commands(f"run hasebe work=100 {' '.join(changes)}")
    assert ran.code == 1
    assert "BROKEN" in ran.out and "!" in ran.out
    first, *_ = re.findall(r"\(verified by solving\)\n +(CGMDAT .*)", ran.out)
    assert commands("load hasebe", first, "run work=600").code == 0


def test_a_remedy_is_not_called_verified_without_a_schedule(hasebe, monkeypatch):
    monkeypatch.setattr("psmp.campaign.explain.diagnosis.remedies.trials.Trials._attempts", lambda *_: iter(()))
    assert {remedy.verified for remedy in solved(hasebe, ORDER).diagnosis.remedies} == {False}


def test_only_the_product_is_let_be_late_where_its_material_runs_dry(hasebe):
    plant = changed(hasebe, [*NO_I3, "stages.column.idle=yes", "stages.batch.idle=yes"])
    diagnosis = solve(plant, Options(), Budget(work_limit=100)).diagnosis
    assert {change.split(".")[1] for change in verified(diagnosis, "backlog_cost").changes} == {"P3"}


@pytest.mark.parametrize("changes", [DEMAND, ORDER, NO_I3])
def test_the_least_bad_schedule_breaks_only_the_tank_at_fault(hasebe, changes):
    result = solved(hasebe, changes)
    faults = replay(result.plant, result.diagnosis.least_bad).faults
    assert {fault.tank for fault in faults} == set(result.diagnosis.tanks)


def test_a_schedule_shows_which_tank_must_be_late_where_the_relaxation_sees_no_trouble():
    diagnosis = solved(shop(), ["stages.line.changeover_time={A={B=2},B={A=2}}"]).diagnosis
    (change,) = verified(diagnosis, "backlog_cost").changes
    assert change in ("tanks.X.backlog_cost=0.8", "tanks.Y.backlog_cost=0.8")
