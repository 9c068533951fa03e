"""First guesses, the runs that the user fixed at their start, and the times that they are given."""

import pytest

from psmp.campaign.model.validation import build_plant
from psmp.campaign.scaled.constants import REST
from psmp.campaign.scaled.phases import ScaledItem
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.annealing.first_guess import GuessedSegment, with_fixed_start
from psmp.campaign.search.annealing.placing import place

A, B = 0, 1


def stage_with(changeover_time=0, **keys):
    """Return a stage with two schemes, whose horizon of 1 is also the scaled one."""
    times = {"A": {"B": changeover_time}, "B": {"A": changeover_time}}
    stage = {"name": "line", "schemes": {name: {"produces": {name: 1}} for name in "AB"}, "changeover_time": times}
    data = {"periods": [{"length": 1}], "tanks": {name: {"initial": 0} for name in "AB"}, "stages": [stage | keys]}
    return ScaledPlant.of(build_plant(data, "test")).stages[0]


def guess(*segments):
    return [GuessedSegment(scheme, length, 0.0 if scheme == REST else 1.0) for scheme, length in segments]


def spans(placed):
    return [pytest.approx((segment.start, segment.start + segment.length), abs=1e-5) for segment in placed]


def test_a_fixed_run_displaces_the_segments_whose_time_it_takes():
    segments = guess((A, 0.25), (B, 0.25), (A, 0.25), (B, 0.25))
    assert with_fixed_start(stage_with(), segments, (ScaledItem(B, 0.375),)) == guess((B, 0.375), (A, 0.25), (B, 0.25))


def test_another_scheme_fills_the_time_after_a_fixed_length():
    assert with_fixed_start(stage_with(), guess((A, 1.0)), (ScaledItem(A, 0.25),)) == guess((A, 0.25), (B, 0.5))


def test_runs_are_stretched_to_fill_a_stage_that_may_not_idle_but_a_fixed_one_is_not():
    placed = place(stage_with(0.1), guess((A, 0.2), (B, 0.2)), (ScaledItem(A, 0.2),))
    assert spans(placed) == [(0, 0.2), (0.3, 1)]


def test_idle_time_gives_way_before_runs_do():
    placed = place(stage_with(idle=True), guess((A, 0.4), (REST, 0.5), (B, 0.4)), ())
    assert spans(placed) == [(0, 0.4), (0.6, 1)]


def test_runs_are_dropped_if_their_change_overs_take_all_the_time():
    placed = place(stage_with(0.6), guess((A, 0.1), (B, 0.1), (A, 0.1)), ())
    assert spans(placed) == [(0, 0.2), (0.8, 1)]


@pytest.mark.parametrize(("idle", "placed"), [(True, []), (False, None)])
def test_with_no_time_for_any_run_only_a_stage_that_may_idle_has_a_schedule(idle, placed):
    assert place(stage_with(2, running="A", idle=idle), guess((B, 0.5)), ()) == placed
