"""The sequence LP under stock costs and stores: exact where the cost is linear, a local optimum where it is not."""

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import Run
from psmp.campaign.report.draft import obstacle
from psmp.campaign.scaled.phases import phases_of
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.lp.events import event_order_of
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from tests.campaign.search.plants import by_hand, one_line, priced, shared_room


@pytest.mark.parametrize("seed", range(20))
def test_stock_counted_at_period_ends_is_priced_exactly_by_the_lp(seed):
    plant, witness = priced(seed, "period-end")
    scaled = ScaledPlant.of(plant)
    timing = scaled.timing_from(witness)
    phases = [phases_of(stage, timing[number].sequence) for number, stage in enumerate(scaled.stages)]
    solution = SequenceLP(scaled, phases, event_order_of(scaled, timing)).cheapest()
    replayed = replay(plant, scaled.schedule_from(solution.timing))
    assert not replayed.faults
    assert solution.objective * scaled.cost_unit == pytest.approx(replayed.cost - replayed.split.changeover)


@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_a_store_goes_to_the_product_that_is_missed_most(counted):
    reach = by_hand(shared_room(counted), "AB")
    assert reach.is_valid
    assert reach.replay.cost == pytest.approx(10)


@pytest.mark.parametrize(("counted", "lasts"), [("always", 7.5), ("period-end", 10)])
def test_a_full_store_is_named_as_what_stops_a_sequence(counted, lasts):
    plant = shared_room(counted, stage={"idle": False})
    reach = by_hand(plant, "A")
    assert reach.time == pytest.approx(lasts)
    assert obstacle(plant, reach) == "store shed is full (max 30)"


def test_a_backlog_makes_no_room_in_a_store():
    tanks = {"A": {"initial": 0, "final": 50, "shortfall_cost": 1}, "B": {"initial": -40, "backlog_cost": 0}}
    plant = one_line(tanks, [{"length": 20}], stores={"shed": {"tanks": ["A", "B"], "max": 30}})
    assert by_hand(plant, "A").replay.cost == pytest.approx(20)


@pytest.mark.parametrize(("backlog", "lots"), [(None, 9), (3, 8), (None, 3), (0.5, 5)])
def test_a_sequence_by_hand_gets_the_economic_lots(backlog, lots):
    """Equal lots cost h(1 - D/P)DT²/2n, with hb/(h + b) for h if demand may wait, and the restarts."""
    tank = {"initial": 0, "final": 0, "holding_cost": 1} | ({"backlog_cost": backlog} if backlog else {})
    plant = one_line({"A": tank}, [{"length": 100, "demand": {"A": 1}}], stage={"changeover_cost": {"A": {"A": 50}}})
    price = backlog / (1 + backlog) if backlog else 1
    reach = by_hand(plant, (["A", "idle"] * lots)[:-1])
    assert reach.is_valid
    assert reach.replay.cost == pytest.approx(price * 0.75 * 100**2 / (2 * lots) + 50 * (lots - 1), rel=1e-4)


def test_an_lp_does_not_grow_with_orders_times_tanks():
    def size(tanks):
        names = [f"T{number}" for number in range(tanks)]
        orders = [{"tank": names[at % tanks], "time": 50 + at / tanks, "amount": 0.01} for at in range(10 * tanks)]
        plant = one_line(
            {name: {"initial": 1, "backlog_cost": 1} for name in names},
            [{"length": 100}],
            orders=orders,
            stores={"shed": {"tanks": names, "max": 1000}},
        )
        scaled = ScaledPlant.of(plant)
        timing = scaled.timing_from({"line": [Run(name, at / 2, at / 2 + 0.4) for at, name in enumerate(names)]})
        return SequenceLP(
            scaled, [phases_of(scaled.stages[0], timing[0].sequence)], event_order_of(scaled, timing)
        ).program.size

    assert size(80) < 12 * size(8)
