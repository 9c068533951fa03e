"""Which stock each order gets, and when it is ready."""

import pytest

from psmp.campaign.check.allotment import Source, allotments
from psmp.campaign.check.lateness import late_demand
from psmp.campaign.check.replay import Facts, Measurement, replay
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from tests.campaign.generated import generate_with_rules, with_stock_rules

OPENING, DELIVERY, MEASURED = Source("opening stock"), Source("delivery"), Source("measured stock")
A1, A2, B1 = Source("run", "a", 1), Source("run", "a", 2), Source("run", "b", 1)
MAKING = {"a": [Run("make", 0, 10)]}


def plant_with(orders, tank=None, demand=0, **keys):
    """Stage a makes 2 of P an hour, stage b makes 3, and stage c draws 1."""
    data = {
        "tanks": {"P": {"initial": 4, **(tank or {})}, "Q": {"initial": 0}},
        "stages": [
            {"name": "a", "idle": True, "schemes": {"make": {"produces": {"P": 2}}}},
            {"name": "b", "idle": True, "schemes": {"make": {"produces": {"P": 3}}}},
            {"name": "c", "idle": True, "schemes": {"draw": {"consumes": {"P": 1}, "produces": {"Q": 1}}}},
        ],
        "periods": [{"length": 20, "demand": {"P": demand}}],
        "orders": [{"tank": "P", "time": time, "amount": amount} for time, amount in orders],
    }
    if "backlog_cost" in data["tanks"]["P"]:  # no scheme may draw from a tank that owes
        del data["stages"][2]
    return build_plant(data | keys, "test")


def allotted(plant, runs=MAKING, measured=()):
    facts = Facts(tuple(Measurement("P", *reading) for reading in measured))
    return [(one.ready, one.cover, one.shares) for one in allotments(plant, replay(plant, runs, facts=facts))]


def test_the_oldest_stock_goes_to_the_order_that_is_due_first():
    assert allotted(plant_with([(15, 7), (0, 3), (15, 2), (20, 0)])) == [
        (0, OPENING, {OPENING: 3}),
        (3, A1, {OPENING: 1, A1: 6}),
        (4, A1, {A1: 2}),
        (0, None, {}),
    ]


def test_an_order_that_takes_the_last_of_a_run_is_not_given_to_the_next():
    runs = {"a": [Run("make", 0, 3), Run("make", 8, 9)]}
    assert allotted(plant_with([(12, 10), (12, 2)]), runs) == [(3, A1, {OPENING: 4, A1: 6}), (9, A2, {A2: 2})]


def test_steady_demand_draws_and_the_min_come_before_a_later_order():
    assert allotted(plant_with([(10, 4)], demand=0.5))[0][0] == 2.5
    assert allotted(plant_with([(10, 4)]), MAKING | {"c": [Run("draw", 4, 20)]})[0][0] == 3
    assert allotted(plant_with([(10, 4)], tank={"min": 3})) == [(1.5, A1, {OPENING: 1, A1: 3})]


def test_of_lines_that_run_side_by_side_the_one_that_gives_most_covers():
    runs = MAKING | {"b": [Run("make", 0, 10)]}
    assert allotted(plant_with([(10, 14)]), runs) == [(2, B1, {OPENING: 4, A1: 4, B1: 6})]


def test_a_delivery_covers_an_order_of_the_same_instant():
    plant = plant_with([(5, 10)], deliveries=[{"tank": "P", "time": 5, "amount": 6}])
    assert allotted(plant, {}) == [(5, DELIVERY, {OPENING: 4, DELIVERY: 6})]


def test_a_measured_loss_makes_later_orders_wait_and_a_surplus_serves_them():
    assert allotted(plant_with([(3, 8), (15, 4)]), measured=[(6, 1)]) == [
        (2, A1, {OPENING: 4, A1: 4}),
        (7.5, A1, {A1: 4}),
    ]
    assert allotted(plant_with([(15, 10)]), {}, measured=[(6, 12)]) == [(6, MEASURED, {OPENING: 4, MEASURED: 6})]


def test_what_is_owed_at_the_start_is_served_first_and_the_last_order_is_never_filled():
    plant = plant_with([(1, 6), (2, 20)], tank={"initial": -4, "backlog_cost": 1})
    assert allotted(plant) == [(5, A1, {A1: 6}), (None, None, {A1: 10})]


def test_steady_demand_is_late_while_the_tank_owes():
    plant = plant_with([], tank={"backlog_cost": 1}, demand=1)
    assert late_demand(plant, replay(plant, {"a": [Run("make", 6, 20)]})) == pytest.approx(4)


@pytest.mark.parametrize("seed", range(12))
def test_an_order_is_late_just_if_its_tank_owes_and_gets_all_of_its_amount(seed):
    plant, witness = with_stock_rules(seed, *generate_with_rules(seed, stages=2, schemes=3, always=["orders"]))
    replayed = replay(plant, witness)
    found = allotments(plant, replayed)
    assert len(found) == len(plant.orders) > 0
    for one in found:
        history = replayed.tanks[one.order.tank]
        assert one.is_late == (history.stock_at(one.order.time) < -1e-6)
        if one.ready is not None:
            assert sum(one.shares.values()) == pytest.approx(one.order.amount, rel=1e-4)
            assert (one.ready > one.order.time) == one.is_late
        if one.cover and one.cover.kind == "run":
            run = replayed.timelines[one.cover.stage].runs[one.cover.run - 1]
            assert run.start <= one.ready <= run.end + 1e-9
