"""The annealing kernel, a few hundred moves at a time. These tests also run with NUMBA_DISABLE_JIT=1."""

from math import inf

import numpy as np
import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import IDLE, Run, SequenceItem
from psmp.campaign.model.validation import build_plant
from psmp.campaign.search.annealing.cooling import CostScale, cooling_step, repair_step
from psmp.campaign.search.annealing.kernel.anneal import anneal
from psmp.campaign.search.annealing.kernel.move_kinds import MoveKind
from psmp.campaign.search.annealing.rounds import step_table
from tests.campaign.generated import generate_with_rules, with_stock_rules
from tests.campaign.search.annealing.chains import advance, new_chain, schedule_of

SCALE = CostScale(runs=10)
WARM = cooling_step(SCALE, 0.3)
ANYTHING_GOES = WARM._replace(temperature=1e4, aiming_chance=0.3)


def with_every_rule(seed):
    return with_stock_rules(seed, *generate_with_rules(seed, schemes=3, periods=2))


def two_lines(idle, **stage_keys):
    """Return a plant in which a mixer feeds two parallel lines, and all make three products at a range of levels."""

    def stage(name, schemes):
        costs = {before: {after: 2 + (before < after) for after in "ABC"} for before in "ABC"}
        return {"name": name, "idle": idle, "schemes": schemes, "changeover_cost": costs, **stage_keys}

    mixing = {name: {"produces": {f"mix {name}": 4}, "level": [0.5, 1]} for name in "ABC"}
    packing = {name: {"consumes": {f"mix {name}": 2}, "produces": {name: 2}, "level": [0.5, 1]} for name in "ABC"}
    tanks = {name: {"max": 40, "initial": 20} for name in ("A", "B", "C", "mix A", "mix B", "mix C")}
    stages = [stage("mixer", mixing), stage("line 1", packing), stage("line 2", packing)]
    periods = [{"length": 100, "demand": dict.fromkeys("ABC", 0.8 if idle else 1.1)}]
    return build_plant({"periods": periods, "tanks": tanks, "stages": stages}, "test")


def assert_kernel_agrees_with_replay(plant, scaled, chain):
    """The current schedule may pass a tank's limits, but its cost and its closing stocks must be the replay's."""
    replayed = replay(plant, schedule_of(scaled, chain.current()))
    if not chain.totals.barred_count:
        assert chain.cost * scaled.cost_unit == pytest.approx(replayed.cost, rel=1e-6, abs=1e-4)
    for number, history in enumerate(replayed.tanks.values()):
        tank = chain.state.tanks[number]
        closing_stock = chain.state.curves[tank.first_point + tank.point_count - 1].stock
        assert closing_stock * scaled.amount_units[number] == pytest.approx(history.stock[-1], abs=1e-5)
    assert bool(replayed.faults) == (chain.violation > 1e-7)


OVERRATED_STORE = pytest.mark.xfail(strict=True, reason="the kernel overrates the room taken by tanks that owe")


@pytest.mark.parametrize("seed", [*range(8), pytest.param(8, marks=OVERRATED_STORE), *range(9, 12)])
def test_the_best_schedule_is_valid_at_its_cost_and_no_dearer_than_the_start(seed):
    plant, witness = with_every_rule(seed)
    scaled, chain = new_chain(plant, witness, seed=seed)
    advance(chain, WARM, 300)
    replayed = replay(plant, schedule_of(scaled, chain.best()))
    assert replayed.faults == []
    assert chain.best_cost * scaled.cost_unit == pytest.approx(replayed.cost, rel=1e-5)
    assert replayed.cost <= replay(plant, witness).cost * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(12, 22))
def test_costs_and_stocks_stay_true_through_many_accepted_moves(seed):
    plant, _ = with_every_rule(seed)
    scaled, chain = new_chain(plant, seed=seed)
    advance(chain, ANYTHING_GOES, 200)
    assert chain.state.tallies["accepted"].sum() > 5
    assert_kernel_agrees_with_replay(plant, scaled, chain)


@pytest.mark.parametrize("kind", [kind for kind in MoveKind if kind != MoveKind.ABUT], ids=lambda kind: kind.name)
@pytest.mark.parametrize("idle", [True, False], ids=["idling", "busy"])
def test_each_kind_of_move_is_made_where_the_rules_allow_it(kind, idle):
    plant = two_lines(idle)
    scaled, chain = new_chain(plant, kinds=[kind], cycles=3)
    before = schedule_of(scaled, chain.current())
    advance(chain, ANYTHING_GOES._replace(aiming_chance=0.0), 25)
    needs_idling = kind in (MoveKind.SHIFT, MoveKind.RESIZE, MoveKind.DROP, MoveKind.ADD)
    assert (schedule_of(scaled, chain.current()) != before) == (idle or not needs_idling)
    assert_kernel_agrees_with_replay(plant, scaled, chain)


def test_a_first_guess_is_repaired():
    plant = two_lines(idle=True)
    scaled, chain = new_chain(plant, cycles=1)
    advance(chain, repair_step(SCALE, 0.0), 1)
    assert chain.violation > 0.1 and chain.best_cost == inf
    advance(chain, repair_step(SCALE, 0.5), 600)
    assert replay(plant, schedule_of(scaled, chain.best())).faults == []


@pytest.mark.parametrize("first", ["A", "B"], ids=["going on", "changing"])
def test_fixed_runs_and_pauses_stay_whatever_the_moves(first):
    plant = two_lines(idle=True, running="A")
    fixed = [SequenceItem(first, 7), SequenceItem(IDLE, 3), SequenceItem("C", 5), SequenceItem(IDLE, 4)]
    scaled, chain = new_chain(plant, fixed={"line 1": fixed})
    advance(chain, ANYTHING_GOES, 300)
    runs = schedule_of(scaled, chain.current())["line 1"]
    first_run = [run for run in runs if run.start < runs[0].start + 6.999]
    second_run = [run for run in runs if runs[0].start + 9.999 < run.start < runs[0].start + 14.999]
    assert {run.scheme for run in first_run} == {first} and {run.scheme for run in second_run} == {"C"}
    assert [sum(run.length for run in parts) for parts in (first_run, second_run)] == pytest.approx([7, 5])
    assert all(run.start > runs[0].start + 18.999 for run in runs[len(first_run) + len(second_run) :])


def one_line(scheme=None, **stage_keys):
    schemes = {name: {"produces": {name: 1}, **(scheme or {})} for name in "AB"}
    tanks = {name: {"initial": 0, "final": 2} for name in "AB"}
    stages = [{"name": "line", "schemes": schemes, **stage_keys}]
    return build_plant({"periods": [{"length": 10}], "tanks": tanks, "stages": stages}, "test")


def test_a_prohibitive_change_over_counts_at_its_real_cost_in_the_best_schedule():
    plant = one_line(changeover_cost={"A": {"A": 1, "B": 1e9}, "B": {"B": 1, "A": 1e9}})
    scaled, chain = new_chain(plant, {"line": [Run("A", 0, 5), Run("B", 5, 10)]})
    chain.state.changeovers["is_barred"] = chain.state.changeovers["cost"] * scaled.cost_unit > 1e6
    chain.totals.cheapest_barred = 1e9 / scaled.cost_unit
    advance(chain, WARM, 20)
    assert chain.best_cost * scaled.cost_unit == pytest.approx(1e9, rel=1e-5)


def test_a_run_that_is_too_long_is_mended():
    plant = one_line(scheme={"max_run": 3})
    scaled, chain = new_chain(plant, {"line": [Run("A", 0, 8), Run("B", 8, 10)]})
    advance(chain, WARM, 100)
    assert replay(plant, schedule_of(scaled, chain.best())).faults == []


def test_a_chain_whose_curves_have_no_room_never_claims_a_schedule():
    _, chain = new_chain(one_line(), {"line": [Run("A", 0, 5), Run("B", 5, 10)]})
    chain.state.tanks["most_points"] = chain.state.tanks["point_count"]
    advance(chain, WARM, 10)
    assert chain.totals.is_unusable and chain.best_cost == inf
    with pytest.raises(ValueError, match="not had a valid schedule"):
        chain.best()


def test_a_stage_that_only_idles_is_woken():
    plant = one_line(idle=True)
    scaled, chain = new_chain(plant, {"line": []})
    assert chain.segment_count == 0
    advance(chain, repair_step(SCALE, 0.0), 200)
    assert replay(plant, schedule_of(scaled, chain.best())).faults == []


def test_the_stop_flag_ends_a_call_before_any_move():
    _, chain = new_chain(one_line())
    chain.state.stop[0] = True
    advance(chain, WARM, 10**9)
    assert chain.totals.moves_made == 0


def test_python_and_machine_code_make_the_same_moves():
    plant, witness = with_every_rule(3)
    _, chain = new_chain(plant, witness)
    compiled, plain = chain.copy(seed=5), chain.copy(seed=5)
    advance(compiled, WARM, 60)
    with np.errstate(over="ignore"):
        anneal.in_python(plain.state, step_table([WARM], 60), np.zeros(1))
    assert plain.state.random[0] == compiled.state.random[0]
    assert plain.state.tallies.tolist() == compiled.state.tallies.tolist()
    assert plain.cost == pytest.approx(compiled.cost)
