"""An edit moves only what it must, and its reverse gives the plan back."""

import pytest

from benchmarks.factories import FactorySize
from benchmarks.factories import generate as generate_factory
from psmp.campaign.check.replay import Facts, Measurement
from psmp.campaign.edit.board.edits import joined_with, moved, resized, split, swapped
from psmp.campaign.edit.board.resequencing import with_sequence
from psmp.campaign.edit.board.retiming import retimed_within
from psmp.campaign.edit.board.tally import tally
from psmp.campaign.edit.draft import Draft, RunNumber
from psmp.campaign.edit.quantities import parse_with_quantities
from psmp.campaign.edit.settled import Past
from psmp.campaign.model.schedule import Run
from psmp.errors import PsmpError
from psmp.solver.budget import Budget
from tests.campaign.edit.board.plants import PLAN, draft_with, plant_with, times
from tests.campaign.generated import ALL_RULES, generate_with_rules

A, B, C, LAST = (RunNumber("one", number) for number in (1, 2, 3, 4))
CREW = ["resources.crew={capacity=1}", "stages.one.schemes.A.uses.crew=1", "stages.two.schemes.B.uses.crew=1"]
PIN = "stages.one.pinned=[{scheme=C,start=22,end=32}]"


def typed(draft, stage, text):
    return with_sequence(draft, stage, *parse_with_quantities(draft.plant, draft.plant.stage(stage), text.split()))


@pytest.mark.parametrize(
    ("edit", "runs", "counts"),
    [
        (lambda d: moved(d, B, "one", 15), [("A", 0, 10), ("B", 15, 25), ("C", 26, 36), ("A", 60, 70)], (2, 0, 0)),
        (lambda d: moved(d, B, "one", 40), [("A", 0, 10), ("C", 22, 32), ("B", 40, 50), ("A", 60, 70)], (1, 0, 0)),
        (lambda d: moved(d, LAST, "one", 99), [("A", 0, 10), ("B", 11, 21), ("C", 22, 32), ("A", 90, 100)], (1, 0, 0)),
        (lambda d: swapped(d, A, B), [("B", 0, 10), ("A", 11, 21), ("C", 22, 32), ("A", 60, 70)], (2, 0, 0)),
        (lambda d: resized(d, B, 30), [("A", 0, 10), ("B", 11, 26), ("C", 27, 37), ("A", 60, 70)], (2, 0, 0)),
        (lambda d: joined_with(d, LAST, 1), [("B", 11, 21), ("C", 22, 32), ("A", 50, 70)], (1, 0, 1)),
        (lambda d: typed(d, "one", "A C A"), [("A", 0, 10), ("C", 22, 32), ("A", 60, 70)], (0, 0, 1)),
        (lambda d: typed(d, "one", "A C B A"), [("A", 0, 10), ("C", 11, 21), ("B", 22, 32), ("A", 60, 70)], (2, 0, 0)),
        (
            lambda d: typed(d, "one", "A B C=8 A:4t"),
            [("A", 0, 10), ("B", 11, 21), ("C", 22, 26), ("A", 60, 62)],
            (2, 0, 0),
        ),
    ],
)
def test_an_edit_moves_only_what_is_in_its_way(edit, runs, counts):
    draft = draft_with()
    edited = edit(draft)
    assert (times(edited, "one"), tally(draft, edited)) == (runs, counts)
    assert edited.whole.is_valid
    assert all(edited.whole.runs[stage] == PLAN[stage] for stage in ("mixer", "two"))


def test_a_run_keeps_its_output_on_another_line():
    draft = draft_with()
    assert times(moved(draft, LAST, "two", 40), "two") == [("B", 20, 30), ("A", 40, 60), ("A", 80, 90)]
    across = swapped(draft, B, RunNumber("two", 2))
    assert (times(across, "one")[1][0], times(across, "two")[1]) == ("A", ("B", 80, 85))
    assert {name: tank.stock[-1] for name, tank in across.whole.replay.tanks.items()} == pytest.approx(
        {name: tank.stock[-1] for name, tank in draft.whole.replay.tanks.items()}
    )
    with pytest.raises(PsmpError, match="stage two cannot make C; only one can"):
        moved(draft, C, "two", None)


def test_a_split_run_pauses_and_makes_as_much():
    assert times(split(draft_with(), LAST, quantity=6), "one")[3:] == [("A", 60, 63), ("A", 63.01, 70.01)]


@pytest.mark.parametrize(
    ("edit", "reverse"),
    [
        (lambda d: moved(d, B, "one", 15), lambda d: moved(d, B, "one", 11)),
        (lambda d: moved(d, B, "two", 18), lambda d: moved(d, d.subject, "one", None)),
        (lambda d: swapped(d, A, C), lambda d: swapped(d, A, C)),
        (lambda d: split(d, B), lambda d: joined_with(d, B, None)),
        (lambda d: resized(d, B, 70), lambda d: resized(d, B, 20)),
        (lambda d: typed(d, "one", "A C A"), lambda d: typed(d, "one", "A B C A")),
        (lambda d: typed(d, "one", "A C B C A"), lambda d: typed(d, "one", "A B C A")),
        (lambda d: typed(typed(d, "one", "B"), "two", "A"), lambda d: typed(typed(d, "one", "A B C A"), "two", "B A")),
        (lambda d: with_sequence(d, "one", ()), lambda d: typed(d, "one", "A B C A")),
    ],
)
def test_the_reverse_of_an_edit_gives_the_plan_back(edit, reverse):
    edited = edit(draft_with())
    assert edited.whole.runs != PLAN and edited.has_edits
    assert reverse(edited).whole.runs == PLAN


def test_putting_a_run_back_does_not_undo_a_move_in_between():
    draft = moved(typed(draft_with(), "one", "A C A"), RunNumber("two", 2), "two", 70)
    assert times(typed(draft, "one", "A B C A"), "two")[1] == ("A", 70, 80)


def test_the_stage_before_follows_just_far_enough():
    draft = draft_with("tanks.bulk.initial=100")  # the last run of A needs the mixer's bulk
    edited = moved(draft, LAST, "one", 45)
    assert edited.whole.is_valid and tally(draft, edited) == (2, 0, 0)
    assert times(edited, "mixer") == [("mix", 45, 51)]


def test_a_draft_that_cannot_be_mended_keeps_its_times_and_can_be_edited_on():
    draft = draft_with("orders.+={tank=C,time=40,amount=20}")
    late = moved(draft, C, "one", 45)
    assert [fault.tank for fault in late.whole.faults] == ["C"] and tally(draft, late) == (1, 0, 0)
    mended = typed(late, "one", "A C B C:10 A")
    assert mended.whole.is_valid and mended.runs("one")[1].length == pytest.approx(10)


@pytest.mark.parametrize(
    ("changes", "edit", "run", "expected"),
    [
        (["stages.two.step=10"], lambda d: moved(d, B, "two", 43), ("two", 1), ("B", 50, 60)),
        (["stages.one.schemes.B.batch_time=5"], lambda d: resized(d, B, 27), ("one", 1), ("B", 11, 26)),
        (["stages.two.schemes.B.batch_time=2"], lambda d: moved(d, B, "two", 40), ("two", 1), ("B", 40, 46)),
        (["stages.one.down=[[40,48]]"], lambda d: moved(d, C, "one", 35), ("one", 2), ("C", 35, 53)),
        (CREW, lambda d: moved(d, RunNumber("two", 1), "two", 55), ("two", 0), ("B", 70, 80)),
        (
            ["resources.rig={capacity=1,off=[[35,50]]}", "stages.one.changeover_uses.rig=1"],
            lambda d: moved(d, C, "one", 40),
            ("one", 2),
            ("C", 51, 61),
        ),
        ([PIN], lambda d: moved(d, LAST, "one", 25), ("one", 3), ("A", 33, 43)),
        ([PIN], lambda d: typed(d, "one", "A C B A"), ("one", 1), ("C", 22, 32)),
        ([PIN], lambda d: typed(d, "one", "B C A"), ("one", 1), ("C", 22, 32)),
    ],
)
def test_an_edit_keeps_the_rules_of_the_shop_floor(changes, edit, run, expected):
    edited = edit(draft_with(*changes))
    assert times(edited, run[0])[run[1]] == expected
    assert edited.whole.is_valid


def test_a_new_run_takes_the_pin_that_waits_for_it():
    draft = draft_with().for_plant(plant_with("stages.one.pinned=[{scheme=B,start=45,end=50}]"))
    edited = typed(draft, "one", "A B C B A")
    assert not draft.whole.is_valid and edited.whole.is_valid
    assert times(edited, "one")[3] == ("B", 45, 50)


def test_a_pinned_run_is_not_moved():
    with pytest.raises(PsmpError, match="run 3 of one is pinned; UNPIN it first"):
        moved(draft_with(PIN), C, "one", 40)


def test_neighbours_take_up_the_time_on_a_stage_that_may_not_idle():
    plan = PLAN | {"one": [Run("A", 0, 30), Run("B", 31, 60), Run("C", 61, 80), Run("A", 81, 100)]}
    draft = Draft.from_schedule(plant_with("stages.one.idle=no"), plan, None).noting(is_large=True)
    assert times(typed(draft, "one", "A C A"), "one") == [("A", 0, 60), ("C", 61, 80), ("A", 81, 100)]
    assert times(resized(draft, B, 68), "one") == [("A", 0, 30), ("B", 31, 65), ("C", 66, 80), ("A", 81, 100)]


def test_the_past_and_its_measured_stocks_are_given():
    past = Past(Facts((Measurement("bulk", 25, 34),)), {"replanned_at": 25})
    draft = draft_with(past=past)
    assert times(moved(draft, LAST, "one", 45), "mixer") == [("mix", 45, 51)]  # the computed stock would have done
    assert times(resized(draft, C, 10), "one")[2] == ("C", 22, 27)
    for edit, cause in [
        (lambda: moved(draft, B, "one", 40), "run 2 of one is over"),
        (lambda: moved(draft, C, "one", 40), "run 3 of one has begun"),
        (lambda: moved(draft, LAST, "one", 5), "is too early"),
        (lambda: resized(draft, C, 2), "has made more than that"),
        (lambda: typed(draft, "one", "B A C A"), "must begin with A B C"),
    ]:
        with pytest.raises(PsmpError, match=cause):
            edit()
    cheaper = retimed_within(draft, Budget()).draft
    assert cheaper.whole.is_valid and cheaper.whole.replay.cost < draft.whole.replay.cost
    assert times(cheaper, "one")[:2] == times(draft, "one")[:2]


def test_retiming_lets_a_run_pause_for_a_breakdown():
    broken = draft_with("orders.+={tank=B,time=35,amount=60}").for_plant(
        plant_with("orders.+={tank=B,time=35,amount=60}", "stages.one.down=[[12,16]]")
    )
    assert [fault.rule for fault in broken.whole.faults] == ["down"]
    assert retimed_within(broken, Budget()).draft.whole.is_valid


@pytest.mark.parametrize("seed", range(8))
def test_the_same_sequence_moves_nothing_under_any_rules(seed):
    plant, witness = generate_with_rules(seed, rules=ALL_RULES)
    draft = Draft.from_schedule(plant, witness, None).noting(is_large=True)
    for stage, sequence in draft.sequences.items():
        assert with_sequence(draft, stage, sequence).whole.runs == draft.whole.runs


def test_a_factory_is_edited_locally_and_the_thesis_example_is_not(hasebe):
    plant, plan = generate_factory(FactorySize(mixers=1, lines=3, products=12, weeks=3, orders=60))
    draft, sequence = Draft.from_schedule(plant, plan, None), Draft.from_schedule(plant, plan, None).sequences["line 1"]
    without = with_sequence(draft, "line 1", sequence[:5] + sequence[6:])
    assert without.keeps_times and tally(draft, without).moved < 10
    assert with_sequence(without, "line 1", sequence).whole.runs == draft.whole.runs
    best = typed(typed(Draft(hasebe), "batch", "B C A B A B C A"), "column", "B A C")
    longer = typed(Draft.from_schedule(hasebe, best.whole.runs, None), "column", "B A C B")
    assert typed(longer, "column", "B A C").whole.replay.cost == pytest.approx(701.429978)
    assert not longer.keeps_times
