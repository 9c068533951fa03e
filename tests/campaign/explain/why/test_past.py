"""WHY takes a replanned solution's measured stocks and settled runs as given."""

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan
from psmp.campaign.edit.replan.method import Request, replan
from psmp.campaign.edit.settled import Past
from psmp.campaign.kind.explaining import reasons
from psmp.campaign.model.schedule import Run
from psmp.campaign.solve import Options
from psmp.solver.budget import Budget
from tests.campaign.explain.plants import plant_with, write_small

OLD = Plan({"mill": [Run("B", 0, 1), Run("A", 1, 5), Run("B", 5, 10)]})


def replanned(**request):
    return replan(plant_with(4), OLD, Request(**request), Options(), Budget(work_limit=100))


def test_a_measured_stock_moves_the_limit_that_ends_a_run():
    found = reasons(replanned(at=3, stocks={"P": 1}), Budget())  # the plan had 2 there
    first, second, _ = found.ends["mill"]
    assert first.reason == "the past, which is given"
    assert second.limit == (pytest.approx(6), "P", "max")
    assert found.prices == {("P", True): pytest.approx(2)}
    assert found.enlarged["P"] == pytest.approx((5, 2))
    assert 10 < found.bounds["mill"].changeover_cost <= 20


def test_a_limit_in_the_frozen_past_holds_nothing_up():
    found = reasons(replanned(at=2, frozen_until=7), Budget())
    assert [end.reason for end in found.ends["mill"][:2]] == ["the past, which is given"] * 2
    assert not found.tanks


def test_the_open_part_and_the_past_make_the_whole_again():
    result = replanned(at=3, stocks={"P": 1})
    part = Past.of(result).open_part(result.plant, result.schedule)
    assert part.plant.tanks["P"].initial == 1
    assert not replay(part.plant, part.schedule).faults
    assert part.whole(part.schedule) == result.schedule


@pytest.mark.parametrize("stock", ["P=1", "Q=101"])
def test_why_follows_replan(commands, folder, stock):
    write_small(folder)
    ran = commands(
        "load small",
        "cgmdat periods.1.demand.Q=1 tanks.Q.initial=9",
        "run work=50",
        f"replan at=3 stock={stock} work=50",
        "why",
    )
    assert ran.code == 0, ran.err
    assert "The runs up to time 3 and the measured stocks are given" in ran.out
