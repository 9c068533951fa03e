"""A tank's envelope holds every valid schedule, and bounds the cost of its stock."""

from math import inf

import pytest

from psmp.campaign.bounds.envelope import Envelopes
from psmp.campaign.check.replay import replay
from psmp.campaign.model.validation import build_plant
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.lp.stock_curves import StockCurves
from tests.campaign.search.plants import one_line, order_book, priced, searched


@pytest.mark.parametrize("seed", range(20))
def test_a_valid_schedule_lies_within_the_envelopes_and_costs_no_less(seed):
    plant, witness = priced(seed, "always")
    scaled, costs = ScaledPlant.of(plant), replay(plant, witness).tank_costs
    envelopes, tanks = Envelopes(scaled), range(len(plant.tanks))
    curves = StockCurves(scaled, scaled.timing_from(witness), tanks)
    for envelope in map(envelopes.of, tanks):
        stocks = [curves.at(envelope.tank, time) for time in envelope.times]
        assert (envelope.least - 1e-9 <= stocks).all()
        assert (envelope.most + 1e-9 >= stocks).all()
        if cost := costs.get(scaled.tank_name(envelope.tank)):
            assert envelopes.least_cost(envelope) * scaled.cost_unit <= cost.holding + cost.backlog + cost.safety + 1e-9


@pytest.mark.parametrize(
    ("tank", "time", "cost"),
    [({"holding_cost": 1}, 10, 8 * 2 / 2), ({"backlog_cost": 3}, 0, 3 * 8 * 2 / 2)],
    ids=["made just in time", "made at once"],
)
def test_the_envelope_proves_a_single_order_optimal(tank, time, cost):
    plant = one_line({"A": {"initial": 0} | tank}, [{"length": 20}], orders=[{"tank": "A", "time": time, "amount": 8}])
    assert searched(plant, most_steps=1)[0] == pytest.approx(cost)


def test_an_order_that_cannot_be_met_between_checkpoints_is_found_at_once():
    data = order_book(60)
    data["orders"].append({"tank": "P7", "time": 1, "amount": 21})
    assert searched(build_plant(data, "orders"), most_steps=1)[0] == inf
