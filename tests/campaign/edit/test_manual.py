import pytest
from hypothesis import given
from hypothesis import strategies as st

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.edit.draft import Draft
from psmp.campaign.model.schedule import SequenceItem
from psmp.campaign.model.sequences import parse_sequence
from tests.campaign.generated import LAYOUTS, generate


def ordered(draft, stage, order):
    return draft.with_sequence(stage, parse_sequence(draft.plant, draft.plant.stage(stage), order.split()))


@pytest.mark.parametrize(
    ("order", "time", "tank"),
    [
        ("A", 7.1429, "P1"),
        ("B", 4.1667, "P2"),
        ("C", 4.5455, "P3"),
        ("A B", 14.8810, "P2"),
        ("A B C", 23.4848, "P3"),
        ("C B A", 25.9740, "P1"),
        ("A B C A", 35.1577, "P1"),
        ("A B C A B", 42.2369, "P2"),
        ("A:5 B C", 19.3939, "P3"),
        ("A:9 B", 7.1429, "P1"),
    ],
)
def test_how_long_an_order_lasts(hasebe, order, time, tank):
    reach = ordered(Draft(hasebe), "batch", order).alone("batch")
    assert (reach.time, reach.stop.tank, reach.stop.full) == (pytest.approx(time, abs=1e-4), tank, True)
    assert not reach.fits
    assert reach.faults == []


def test_an_order_that_reaches_the_horizon_gets_its_cheapest_lengths(hasebe):
    reach = ordered(Draft(hasebe), "batch", "A B C A B C A").alone("batch")
    assert reach.fits
    assert reach.replay.costs["batch"].total == pytest.approx(380.5183, abs=1e-4)


def test_fixed_lengths_can_be_what_ends_an_order(hasebe):
    reach = ordered(Draft(hasebe), "batch", "A:5 B:2").alone("batch")
    assert (reach.time, reach.stop) == (pytest.approx(7), None)


def test_the_best_orders_get_the_optimal_lengths_from_nothing(hasebe):
    draft = ordered(ordered(Draft(hasebe), "batch", "B C A B A B C A"), "column", "B A C")
    assert draft.is_schedule
    assert draft.whole.replay.cost == pytest.approx(701.429978)


def test_the_stage_before_can_cut_an_order_short(hasebe):
    draft = ordered(ordered(Draft(hasebe), "batch", "C B A"), "column", "A")
    assert draft.alone("batch").time == pytest.approx(25.974, abs=1e-3)
    assert draft.whole.time < 25
    assert not draft.is_schedule


def test_an_untouched_draft_is_its_solution(hasebe):
    result = psmp.solve(hasebe, method="classic")
    assert Draft.from_schedule(hasebe, result.schedule, result.objective).whole.runs == result.schedule


@given(st.integers(0, 999), st.integers(1, 3), st.sampled_from(LAYOUTS))
def test_retiming_a_schedule_never_makes_it_dearer(seed, stages, layout):
    plant, witness = generate(seed, stages, layout=layout)
    draft = Draft.from_schedule(plant, witness, None)
    draft = draft.with_sequence("stage1", tuple(SequenceItem(run.scheme) for run in witness["stage1"]))
    assert draft.is_schedule
    assert draft.whole.replay.cost <= replay(plant, witness).cost + 1e-6
