"""A draft times the sequences that a planner gives, and says how far they get."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.edit.draft import Draft
from psmp.campaign.edit.reach import Stop
from psmp.campaign.model.schedule import Run, SequenceItem
from psmp.campaign.model.sequences import parse_sequence
from tests.campaign.explain.diagnosis.plants import SHED, changed, shop
from tests.campaign.generated import LAYOUTS, generate


def with_typed(draft, stage, sequence):
    return draft.with_sequence(stage, parse_sequence(draft.plant, draft.plant.stage(stage), sequence.split()))


@pytest.mark.parametrize(
    ("sequence", "time", "tank"),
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
def test_how_long_a_sequence_lasts(hasebe, sequence, time, tank):
    reach = with_typed(Draft(hasebe), "batch", sequence).alone("batch")
    assert (reach.time, reach.stop.tank, reach.stop.full) == (pytest.approx(time, abs=1e-4), tank, True)
    assert not reach.fits
    assert reach.faults == []


def test_a_sequence_that_reaches_the_horizon_gets_its_cheapest_lengths(hasebe):
    reach = with_typed(Draft(hasebe), "batch", "A B C A B C A").alone("batch")
    assert reach.fits
    assert reach.replay.costs["batch"].total == pytest.approx(380.5183, abs=1e-4)


def test_fixed_lengths_can_be_what_ends_a_sequence(hasebe):
    reach = with_typed(Draft(hasebe), "batch", "A:5 B:2").alone("batch")
    assert (reach.time, reach.stop) == (pytest.approx(7), None)


def test_the_best_sequences_get_the_optimal_lengths_from_nothing(hasebe):
    draft = with_typed(with_typed(Draft(hasebe), "batch", "B C A B A B C A"), "column", "B A C")
    assert draft.is_schedule
    assert draft.whole.replay.cost == pytest.approx(701.429978)


def test_the_stage_before_can_cut_a_sequence_short(hasebe):
    draft = with_typed(with_typed(Draft(hasebe), "batch", "C B A"), "column", "A")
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
    assert draft.proposal.cost == pytest.approx(draft.whole.replay.cost)


@pytest.mark.parametrize(
    ("changes", "stop"),
    [
        (["orders.1.time=2"], Stop("X", full=False, time=2, by_shipment=True)),
        (["orders.1.time=0"], Stop("X", full=False, time=0, by_shipment=True)),
        ([SHED, "deliveries.+={tank=X,time=0,amount=80}"], Stop("X", full=True, time=0, store="shed")),
        ([SHED, "stages.line.idle=no"], Stop("X", full=True, time=pytest.approx(7), store="shed")),
    ],
)
def test_a_shipment_or_a_store_can_stop_a_sequence(changes, stop):
    assert with_typed(Draft(changed(shop(), changes)), "line", "A B").whole.stop == stop


@pytest.mark.parametrize(
    ("changes", "sequence", "fault"),
    [
        (["stages.line.forbidden={A=[B]}", "orders.1.time=2"], "A B", "stage line: B may not follow A"),
        (["stages.line.schemes.A.min_run=3"], "A:2 B", "stage line: A is fixed at less than its min_run"),
        (["tanks.X.final=500"], "B A", "tank X ends at 110.00, 390.00 below its final stock of 500"),
    ],
)
def test_a_sequence_that_does_not_fit_says_what_it_breaks(changes, sequence, fault):
    reach = with_typed(Draft(changed(shop(), changes)), "line", sequence).whole
    assert not reach.fits and [one.message for one in reach.faults] == [fault]


def test_the_next_runs_on_offer_keep_the_rules_and_say_how_far_they_get(hasebe):
    draft = with_typed(Draft(changed(hasebe, ["stages.batch.forbidden.A=C"])), "batch", "A")
    assert draft.could_follow("batch") == ["B"]
    assert draft.after_adding("batch", "B").time == pytest.approx(14.8810, abs=1e-4)


def test_fixed_lengths_outlive_the_solving_of_the_rest():
    draft = with_typed(Draft(shop()), "line", "A:5")
    completed = draft.completed({"line": [Run("A", 0, 5), Run("B", 5, 9)]})
    assert completed.sequences["line"] == (SequenceItem("A", 5), SequenceItem("B"))
    assert completed.fixed == draft.fixed == {"line": (SequenceItem("A", 5),)}
    assert completed.quick_reach().is_valid and completed.proposal.cost == pytest.approx(30)
