"""The floor under a move's cost, which follows from holding alone. These tests also run with NUMBA_DISABLE_JIT=1."""

import pytest

from psmp.campaign.model.validation import build_plant
from psmp.campaign.search.annealing.kernel.holding import add_up_holding
from tests.campaign.search.annealing.chains import advance, new_chain
from tests.campaign.search.annealing.test_kernel import ANYTHING_GOES, WARM


def priced_line(stock_counted, **prices):
    schemes = {name: {"produces": {name: 2}, "level": [0.5, 1]} for name in "AB"}
    data = {
        "stock_counted": stock_counted,
        "periods": [{"length": length, "demand": {"A": 0.4}} for length in (2, 3, 20, 5)],
        "orders": [{"tank": "B", "time": time, "amount": 4} for time in (5, 11, 30)],
        "tanks": {name: {"initial": 0, "holding_cost": 0.1, **prices} for name in "AB"},
        "stages": [{"name": "line", "idle": True, "down": [[8, 9]], "schemes": schemes}],
    }
    return build_plant(data, "test")


@pytest.mark.parametrize("stock_counted", ["always", "period-end"])
def test_the_holding_cost_that_follows_from_flow_changes_is_that_of_the_curves(stock_counted):
    _, chain = new_chain(priced_line(stock_counted, backlog_cost=1))
    advance(chain, ANYTHING_GOES._replace(moves_per_update=200), 200)
    assert chain.state.tallies["accepted"].sum() > 20
    carried_along = chain.state.tanks["holding_cost"].tolist()
    for tank in chain.state.tanks:
        add_up_holding(chain.state, tank)
    assert carried_along == pytest.approx(chain.state.tanks["holding_cost"].tolist())


@pytest.mark.parametrize("stock_counted", ["always", "period-end"])
@pytest.mark.parametrize("prices", [{}, {"backlog_cost": 1, "safety_stock": 1, "safety_cost": 0.3}])
def test_the_floor_refuses_no_move_that_the_replay_would_accept(stock_counted, prices):
    _, chain = new_chain(priced_line(stock_counted, **prices))
    with_floor, without = chain.copy(seed=3), chain.copy(seed=3)
    without.totals.has_holding_costs = False
    for each in (with_floor, without):
        advance(each, WARM, 300)
    assert with_floor.state.tallies.tolist() == without.state.tallies.tolist()
    assert with_floor.cost == without.cost
