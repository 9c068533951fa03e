"""Polishing makes a schedule valid or cheaper, and never worse."""

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.lp.polish import polished
from tests.campaign.generated import with_stock_rules
from tests.campaign.search.plants import never, one_line, priced, shared_room


@pytest.mark.parametrize("seed", range(16))
def test_polishing_keeps_every_rule_and_never_costs_more(seed):
    plant, witness = priced(seed)
    scaled = ScaledPlant.of(plant)
    costs, timing = [replay(plant, witness).cost], scaled.timing_from(witness)
    for _ in range(2):
        timing = polished(scaled, scaled.fixed_from({}), timing, never, work_limit=15)
        replayed = replay(plant, scaled.schedule_from(timing))
        assert not replayed.faults
        costs.append(replayed.cost)
    assert costs[0] > costs[1] >= costs[2] * (1 - 1e-12)


@pytest.mark.parametrize("counted", ["always", "period-end"])
@pytest.mark.parametrize("seed", range(12))
def test_stores_hold_even_where_more_stock_would_always_pay(seed, counted):
    data = priced(seed, counted, ("backlog_cost", "no max"))[0].as_data()
    plant, witness = with_stock_rules(seed, build_plant(data, "loose"), priced(seed)[1], ["stores"], counted)
    data = plant.as_data()
    for tank in data["tanks"].values():
        tank |= {"safety_stock": 1e6, "safety_cost": 1.0}
    plant = build_plant(data, "hungry")
    scaled = ScaledPlant.of(plant)
    timing = polished(scaled, scaled.fixed_from({}), scaled.timing_from(witness), never, work_limit=10)
    assert not replay(plant, scaled.schedule_from(timing)).faults


@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_an_overfull_store_is_mended(counted):
    plant = shared_room(counted)
    scaled, broken = ScaledPlant.of(plant), {"line": [Run("A", 0, 12), Run("B", 12, 20)]}
    timing = polished(scaled, [()], scaled.timing_from(broken), never, mend=True)
    assert replay(plant, broken).faults
    assert not replay(plant, scaled.schedule_from(timing)).faults


@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_a_run_passes_period_ends_to_be_just_in_time(counted):
    order = {"tank": "A", "time": 45, "amount": 8}
    plant = one_line(
        {"A": {"initial": 0, "holding_cost": 1}}, [{"length": 10}] * 5, orders=[order], stock_counted=counted
    )
    scaled = ScaledPlant.of(plant)
    timing = polished(scaled, [()], scaled.timing_from({"line": [Run("A", 1, 3)]}), never)
    assert scaled.cost_of(timing) * scaled.cost_unit == pytest.approx(8 if counted == "always" else 0, abs=1e-3)


def test_polishing_stops_when_asked():
    plant, witness = priced(4, "always")
    scaled = ScaledPlant.of(plant)
    start, fixed = scaled.timing_from(witness), scaled.fixed_from({})
    stopped, finished = (scaled.cost_of(polished(scaled, fixed, start, stop)) for stop in (lambda: True, never))
    assert finished < stopped <= scaled.cost_of(start)


@pytest.mark.parametrize("key", ["backlog_cost", "shortfall_cost"])
@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_a_huge_price_makes_no_cost_of_rounding(key, counted):
    schemes = {"A": {"cost": 1, "produces": {"A": 4.7}}}
    periods = [{"length": 7.1, "demand": {"A": 1.3}}, {"length": 3.3, "demand": {"A": 0.7}}]
    plant = one_line({"A": {"initial": 0.3, "backlog_cost": 0, key: 1e14}}, periods, schemes, stock_counted=counted)
    scaled, needed = ScaledPlant.of(plant), (7.1 * 1.3 + 3.3 * 0.7 - 0.3) / 4.7
    exact, timing = {"line": [Run("A", 0, needed * (1 - 1e-15))]}, scaled.timing_from({"line": [Run("A", 0, 5)]})
    assert replay(plant, exact).cost == pytest.approx(needed)
    assert scaled.cost_of(scaled.timing_from(exact)) * scaled.cost_unit == pytest.approx(needed)
    replayed = replay(plant, scaled.schedule_from(polished(scaled, [()], timing, never)))
    assert replayed.cost == pytest.approx(needed, rel=1e-4)
    assert replayed.tanks["A"].stock[-1] > 0
