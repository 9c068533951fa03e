"""The LP relaxation is a bound, and its steady plan meets demand."""

import random

import pytest

from psmp.campaign.bounds.relaxation import MOST_COLUMNS, Relaxation
from psmp.campaign.bounds.steady_plan import steady_plan
from psmp.campaign.check.replay import replay
from psmp.campaign.model.validation import build_plant
from psmp.campaign.scaled.constants import REST
from psmp.campaign.scaled.plant import ScaledPlant
from tests.campaign.search.plants import order_book, priced


@pytest.mark.parametrize("seed", range(12))
def test_any_checkpoints_give_a_bound_and_more_give_a_better_one(seed):
    plant, witness = priced(seed, "period-end")
    scaled, replayed = ScaledPlant.of(plant), replay(plant, witness)
    periods = random.Random(seed).sample(range(len(scaled.period_ends)), len(scaled.period_ends))
    relaxations = [Relaxation(scaled, periods[:count]) for count in range(len(periods) + 1)]
    bounds = [relaxation.program.minimise(relaxation.cost).objective * scaled.cost_unit for relaxation in relaxations]
    assert bounds == pytest.approx(sorted(bounds))
    assert bounds[-1] <= replayed.cost - replayed.split.changeover


@pytest.mark.parametrize("tank", [{}, {"holding_cost": 0.1, "backlog_cost": 5}], ids=["no max", "priced"])
def test_the_steady_plan_of_a_large_plant_meets_demand_on_the_cheaper_line(tank):
    scaled = ScaledPlant.of(build_plant(order_book(60, **tank), "orders"))
    plan = steady_plan(scaled)
    assert 1 < len(plan.ends) == len(plan.times) <= MOST_COLUMNS / 180
    assert plan.ends[-1] == 1
    busy = [sum(t for period in plan.times for (scheme, _), t in period[at].items() if scheme != REST) for at in (0, 1)]
    assert [time * scaled.horizon for time in busy] == pytest.approx([0, 60], abs=1e-6)
