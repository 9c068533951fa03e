"""The solvers price a schedule by themselves, and agree with the replay."""

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import Run
from psmp.campaign.scaled.plant import ScaledPlant, schedule_cost
from psmp.campaign.scaled.recovery import for_search
from tests.campaign.search.plants import one_line, priced


@pytest.mark.parametrize("seed", range(20))
def test_the_solvers_price_a_schedule_as_the_replay_does(seed):
    plant, witness = priced(seed)
    scaled = ScaledPlant.of(plant)
    assert scaled.cost_of(scaled.timing_from(witness)) * scaled.cost_unit == pytest.approx(replay(plant, witness).cost)


@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_what_a_recovering_tank_is_lent_costs_nothing(counted):
    tank = {"initial": 2, "min": 5, "max": 60, "recover_by": 8, "holding_cost": 1}
    plant = one_line({"A": tank}, [{"length": 5, "demand": {"A": 1}}] * 2, stock_counted=counted)
    scaled, schedule = ScaledPlant.of(plant), {"line": [Run("A", 0, 6)]}
    assert scaled.cost_of(scaled.timing_from(schedule)) * scaled.cost_unit == pytest.approx(
        replay(plant, schedule).cost
    )


def test_a_schedule_for_the_restated_plant_is_priced_on_the_real_one():
    tanks = {"A": {"initial": 50, "max": 30, "recover_by": 6, "holding_cost": 1}}
    plant = one_line(tanks, [{"length": 20, "demand": {"A": 4}}], stores={"shed": {"tanks": ["A"], "max": 60}})
    restated = for_search(plant)
    assert list(restated.tanks) == ["A", "excess of A"]
    schedule = {"line": [Run("A", 10, 20)]}
    assert schedule_cost(plant, schedule) == pytest.approx((50 + 10) / 2 * 10 + 10 * 10)
    assert schedule_cost(plant, schedule) == pytest.approx(replay(plant, schedule).cost)
