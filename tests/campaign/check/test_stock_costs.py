"""The replay prices stock, adds up the loads of stores, and finds what is late."""

import pytest

from psmp.campaign.check.lateness import backlogs, late_orders
from psmp.campaign.check.replay import Facts, Measurement, TankCost, replay
from tests.campaign.generated import generate_with_rules, with_stock_rules
from tests.campaign.priced_plant import RUNS, order_book, plant_of, shed


def test_stock_is_priced_at_every_moment():
    replayed = replay(plant_of(), RUNS)
    assert replayed.faults == []
    assert replayed.tank_costs == {"P": TankCost(holding=8 + 9, backlog=30, safety=100 * (18 + 9), shortfall=1000)}
    assert replayed.cost == 8 + 17 + 30 + 2700 + 1000


def test_stock_is_priced_at_period_ends():
    replayed = replay(plant_of(stock_counted="period-end"), RUNS)
    assert replayed.tank_costs["P"] == TankCost(holding=5 * 6, backlog=10 * 5, safety=100 * 5 * 5, shortfall=1000)


def test_an_order_counts_for_its_period_although_the_sum_of_lengths_drifts():
    periods, orders = [{"length": 0.7}, {"length": 0.1}, {"length": 1}], [{"tank": "P", "time": 0.8, "amount": 4}]
    plant = plant_of(stock_counted="period-end", periods=periods, orders=orders)
    assert plant.period_ends[1] < 0.8
    assert replay(plant, {}).split.holding == pytest.approx(0.7 * 4)


@pytest.mark.parametrize(
    ("counted", "until", "backlog"), [("always", 6, 20), ("period-end", 6, 50), ("period-end", 5, 0)]
)
def test_a_draft_pays_for_what_is_over_and_no_shortfall(counted, until, backlog):
    split = replay(plant_of(stock_counted=counted), {}, until).split
    assert (split.backlog, split.shortfall) == (backlog, 0)


def test_a_final_stock_binds_a_backlog_only_if_it_is_stated_and_no_wish():
    def rules(**keys):
        return [
            fault.rule for fault in replay(plant_of(tanks={"P": {"initial": 4, "backlog_cost": 1, **keys}}), {}).faults
        ]

    assert (rules(), rules(final=0), rules(final=0, shortfall_cost=0)) == ([], ["final stock"], [])


@pytest.mark.parametrize(("counted", "time"), [("always", 9.5), ("period-end", 10)])
def test_an_overfull_store_is_named_with_its_tanks(counted, time):
    assert replay(plant_of(stores=shed(12), stock_counted=counted), RUNS).faults == []
    (fault,) = replay(plant_of(stores=shed(11), stock_counted=counted), RUNS).faults
    assert (fault.rule, fault.store, fault.time) == ("store", "shed", time)
    assert fault.message.endswith("up to 1.00 above its max of 11; the room goes to P 6.00, Q 6.00")


def test_a_store_must_hold_what_an_order_is_about_to_take_unless_period_ends_count():
    keys = {"stores": shed(11), "orders": [{"tank": "Q", "time": 10, "amount": 3}]}
    (fault,) = replay(plant_of(**keys), RUNS).faults
    assert "Q 6.00" in fault.message
    assert replay(plant_of(**keys, stock_counted="period-end"), RUNS).faults == []


def test_a_measured_stock_is_priced_and_may_overfill_a_store_until_its_deadline():
    def played(**facts):
        return replay(plant_of(stores=shed(12)), {}, facts=Facts(**facts))

    assert played(measured=(Measurement("P", 2, 9),)).split.holding == 6 + 40
    assert [fault.time for fault in played(measured=(Measurement("P", 2, 9),)).faults] == [2]
    assert played(measured=(Measurement("P", 2, 9, recover_by=5),)).faults == []
    assert [fault.store for fault in played(measured=(Measurement("P", 2, 9, recover_by=4),)).faults] == ["shed"]
    assert played(measured=(Measurement("P", 2, 9),), excused_until=5).faults == []


@pytest.mark.parametrize("seed", range(12))
def test_costs_and_loads_agree_with_a_fine_grid(seed):
    plant, witness = with_stock_rules(seed, *generate_with_rules(seed), counted="always")
    replayed, steps = replay(plant, witness), 2000
    times = [plant.horizon * (step + 0.5) / steps for step in range(steps)]
    stocks = {name: [history.stock_at(time) for time in times] for name, history in replayed.tanks.items()}
    rates = [
        tank.holding_cost * max(stock, 0)
        + (tank.backlog_cost or 0) * max(-stock, 0)
        + tank.safety_cost * max(tank.safety_stock - stock, 0)
        for name, tank in plant.tanks.items()
        for stock in stocks[name]
    ]
    assert replayed.split.stock - replayed.split.shortfall == pytest.approx(
        sum(rates) * plant.horizon / steps, rel=3e-3
    )
    for name, store in plant.stores.items():
        loads = [sum(store.space_of(tank) * max(stocks[tank][at], 0) for tank in store.tanks) for at in range(steps)]
        assert [replayed.stores[name].load_at(time) for time in times] == pytest.approx(loads, abs=1e-6)


def test_a_changed_copy_of_a_plant_forgets_what_was_cached():
    plant = plant_of()
    assert (plant.horizon, list(plant.stages[0].down_between(0, 10))) == (10, [])
    assert plant.model_copy(update={"periods": plant.periods[:1]}).horizon == 5
    assert list(plant.stages[0].model_copy(update={"down": [[5, 6], [1, 2]]}).down_between(2, 10)) == [[5, 6]]


def test_orders_are_filled_oldest_first():
    plant = order_book((9, 30), (2, 3), (2, 4), (3, 0), (4, 6))
    replayed = replay(plant, RUNS)
    found = [(one.number, one.short, one.delay) for one in late_orders(plant, replayed)]
    assert found == [(3, 3, 5), (5, 6, 5), (1, 30, None)]
    assert backlogs(plant, replayed) == [("P", 2, 8, 30, 27)]
