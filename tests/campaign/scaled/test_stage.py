"""A stage's clock, and what its rules make of a sequence."""

from math import inf

import pytest

from psmp.campaign.model.schedule import Run
from psmp.campaign.scaled.clock import StageClock
from psmp.campaign.scaled.constants import REST
from psmp.campaign.scaled.phases import ScaledItem, continuations, phases_keeping_fixed, phases_of
from psmp.campaign.scaled.plant import ScaledPlant
from tests.campaign.search.plants import one_line

A, B = 0, 1


def scaled_plant(**stage):
    """Return a plant with a horizon of 100, whose scheme A runs for 10 to 30."""
    schemes = {"A": {"produces": {"A": 1}, "min_run": 10, "max_run": 30}, "B": {"produces": {"B": 1}}}
    return ScaledPlant.of(one_line({name: {"initial": 0} for name in "AB"}, [{"length": 100}], schemes, stage))


def items(*schemes):
    return tuple(map(ScaledItem, schemes))


def lengths(stage, sequence):
    return [
        (phase.scheme, round(phase.least * 100, 1), round(phase.most * 100, 1)) for phase in phases_of(stage, sequence)
    ]


def test_the_clock_stops_while_the_stage_is_down():
    clock = StageClock(down=[(0.25, 0.5), (0.75, 0.875)])
    assert [clock.clock(time) for time in (0.125, 0.375, 0.625, 1)] == [0.125, 0.25, 0.375, 0.625]
    assert [clock.time_at(reading) for reading in (0.25, 0.375)] == [0.25, 0.625]
    assert list(clock.up_spans(0.125, 0.625)) == [(0.125, 0.25), (0.5, 0.625)]


@pytest.mark.parametrize(("idle", "longest_rest"), [(False, 5), (True, inf)])
def test_a_changeover_is_a_rest_that_only_idling_can_lengthen(idle, longest_rest):
    (stage,) = scaled_plant(idle=idle, running="A", changeover_time={"A": {"B": 5}}).stages
    assert lengths(stage, items(A, B)) == [(A, 0, 30), (REST, 5, longest_rest), (B, 0, inf)]


def test_a_run_in_progress_owes_the_rest_of_its_min_run():
    scaled = scaled_plant(running="A", running_for=4)
    assert lengths(scaled.stages[0], items(A)) == [(A, 6, 26)]
    assert scaled.fixed_from({}) == [items(A)]


def test_a_changeover_in_progress_leads_only_to_its_scheme():
    (stage,) = scaled_plant(running="A", changing_to="B", stopped_for=2, changeover_time={"A": {"B": 5}}).stages
    assert continuations(stage, ()) == [items(B)]
    assert lengths(stage, items(B))[0] == (REST, 3, inf)


def test_continuations_leave_out_what_is_forbidden_and_keep_what_is_fixed():
    (stage,) = scaled_plant(forbidden={"A": ["B"]}).stages
    assert continuations(stage, items(A)) == [items(A, REST, A)]
    assert continuations(stage, items(B), fixed=items(B, A)) == [items(B, A)]
    assert continuations(stage, items(B), fixed=items(B, REST)) == [items(B, REST, A), items(B, REST, B)]


@pytest.mark.parametrize("schemes", [(A, B), (B, REST), (B, A, B)], ids=["strays", "too short", "forbidden"])
def test_a_sequence_that_strays_from_the_fixed_runs_or_the_rules_has_no_phases(schemes):
    (stage,) = scaled_plant(forbidden={"A": ["B"]}).stages
    assert phases_keeping_fixed(stage, (B, A), fixed=items(B, A))
    assert phases_keeping_fixed(stage, schemes, fixed=items(B, A)) == ()


def test_a_run_across_down_time_is_one_phase_and_comes_back_in_two_parts():
    scaled = scaled_plant(down=[[25, 50]])
    schedule = {"line": [Run("A", 12.5, 25), Run("A", 50, 62.5)]}
    timing = scaled.timing_from(schedule)
    assert timing[0].schemes == (REST, A, REST)
    assert scaled.schedule_from(timing) == schedule


def test_a_run_that_has_had_its_max_run_cannot_go_on():
    (stage,) = scaled_plant(idle=False, running="A", running_for=30).stages
    assert continuations(stage, ()) == [items(B)]


def test_a_stage_that_opens_idle_pays_to_restart():
    scaled = scaled_plant(running="A", stopped_for=3, changeover_cost={"A": {"A": 7}}, forbidden={"A": ["B"]})
    (stage,) = scaled.stages
    assert continuations(stage, ()) == [items(A)]
    assert stage.cost_of_changeovers([A]) * scaled.cost_unit == pytest.approx(7)
