"""The bounds on change-overs, on plants whose answer can be worked out by hand."""

from math import inf

import pytest

from psmp.campaign.bounds.changeovers import ChangeoverBound
from psmp.campaign.bounds.first_runs import cost_of_first_runs
from psmp.campaign.bounds.longest_stay import longest_stay
from psmp.campaign.scaled.plant import ScaledPlant
from tests.campaign.search.plants import one_line


def two_products(**stage):
    """Return a plant that must spend 36 to 44 of its 80 hours on each scheme, in runs of at most 8."""
    tanks = {name: {"initial": 4, "max": 8} for name in "AB"}
    schemes = {name: {"produces": {name: 2}} for name in "AB"}
    stage |= {"idle": False, "changeover_cost": {"A": {"B": 10}, "B": {"A": 30}}}
    return ScaledPlant.of(one_line(tanks, [{"length": 80, "demand": {"A": 1, "B": 1}}], schemes, stage))


def improved(scaled):
    bound = ChangeoverBound(scaled, 0, fixed=())
    for _ in bound.improve():
        pass
    return bound


def test_a_stay_ends_when_a_tank_has_gone_from_empty_to_full():
    scaled = two_products()
    assert longest_stay(scaled, 0, [0]) * scaled.horizon == pytest.approx(8)
    assert longest_stay(scaled, 0, [0, 1]) == 1


def test_short_runs_force_changeovers():
    scaled = two_products()
    bound = improved(scaled)
    assert bound.least_runs == [5, 5]
    assert bound.value * scaled.cost_unit == pytest.approx(5 * 10 + 4 * 30)


def test_a_stage_that_cannot_come_back_to_a_scheme_has_no_schedule():
    assert improved(two_products(running="A", forbidden={"B": ["A"]})).value == inf


@pytest.mark.parametrize(("stage", "cost"), [({}, 10), ({"running": "A"}, 10), ({"running": "B"}, 30)])
def test_each_needed_product_but_the_first_pays_for_a_changeover(stage, cost):
    scaled = two_products(**stage)
    assert cost_of_first_runs(scaled, needed={0, 1}) * scaled.cost_unit == pytest.approx(cost)
