"""The annealing loop, which is the kernel's entry.

The energy of a schedule is its cost plus penalties: for stock beyond a limit, for barred change-overs, and for runs of
the wrong length.
"""

from math import log

from psmp.campaign.search.annealing.kernel.aligning import snap_edits
from psmp.campaign.search.annealing.kernel.arrays import State, StepParams
from psmp.campaign.search.annealing.kernel.editing import begin_edits, undo_edits
from psmp.campaign.search.annealing.kernel.evaluating import StageGrowth, keep_move, stage_growth, tanks_stay_within
from psmp.campaign.search.annealing.kernel.first_schedule import load_first_schedule
from psmp.campaign.search.annealing.kernel.params import MOVES, PENALTIES
from psmp.campaign.search.annealing.kernel.penalties import update_penalties
from psmp.campaign.search.annealing.kernel.proposing import propose_move
from psmp.campaign.search.annealing.kernel.sequencing import apply_sequence_rules
from psmp.campaign.search.annealing.kernel.timing import apply_time_rules
from psmp.solver.compiled.by_reference import by_reference
from psmp.solver.compiled.kernel import Kernel, compiled
from psmp.solver.compiled.records import Floats, Rows
from psmp.solver.compiled.xorshift import uniform

MOST_SEGMENTS_CREATED = 4 * MOVES.most_linked_stages
"""No move creates more segments than this."""
NEGLIGIBLE_PENALTY = 1e-9
NEGLIGIBLE_FAULT = 1e-12
ABOVE_ZERO = 1e-300
"""This keeps a random number of 0 from having an infinite logarithm."""


@Kernel
def anneal(arrays: State, steps: Rows[StepParams], energies: Floats) -> None:
    """Take a chain through some steps, each with its own parameters, and note its mean energy in each."""
    state = by_reference(arrays)
    totals = state.totals[0]
    if not totals.is_loaded:
        load_first_schedule(state)
    for step in range(len(steps)):
        state.params[0] = steps[step]
        params = state.params[0]
        energies[step] = 0.0
        for _ in range(params.updates):
            if state.stop[0]:
                return
            update_penalties(state)
            _save_if_best(state)  # a chain may start with the best schedule that it will ever have
            last_move = totals.moves_made + params.moves_per_update
            while totals.moves_made < last_move and not state.stop[0]:
                totals.moves_made += 1
                if try_move(state):
                    _save_if_best(state)
                else:
                    undo_edits(state)
            totals.next_save = 0
            _save_if_best(state)
            energies[step] += _energy(state) / params.updates


@compiled
def try_move(state: State) -> bool:
    """Make a move, and keep it if it passes the Metropolis test. If the result is False, the caller must undo it.

    The threshold is drawn first, so that most moves are refused before all their work is done.
    """
    move, params, totals = state.move[0], state.params[0], state.totals[0]
    move.allowed_growth = -params.temperature * log(uniform(state.random) + ABOVE_ZERO)
    begin_edits(state)
    is_made = propose_move(state) and totals.spare_count - move.created_count >= MOST_SEGMENTS_CREATED
    tally = state.tallies[move.kind]
    tally.tried += 1
    if is_made and totals.has_length_units:
        snap_edits(state)
    if not (is_made and apply_sequence_rules(state)):
        return False

    # First weigh the move as it was made, which is cheap. It may yet mend all length faults.
    allowed = _allowed_for_tanks(state, stage_growth(state)) + PENALTIES.length_fault_weight * totals.length_fault
    if allowed + move.assumed_saving < 0:
        return False
    # Whole steps that make way can save as much on holding as the move itself costs, so screening would refuse none.
    is_screened = move.is_screened and totals.length_fault == 0
    is_screened &= not (totals.has_length_units and totals.has_holding_costs)
    # The resources are left out, as runs that have yet to make way would seem to use them twice.
    if is_screened and not tanks_stay_within(
        state, allowed + move.assumed_saving + params.screening_leeway, with_resources=False
    ):
        return False

    # Then let other runs make way for it, and weigh it exactly.
    if not apply_time_rules(state):
        return False
    growth = stage_growth(state)
    allowed = _allowed_for_tanks(state, growth) - PENALTIES.length_fault_weight * growth.length_fault
    if allowed + move.assumed_saving < 0 or not tanks_stay_within(state, allowed, with_resources=True):
        return False

    keep_move(state)
    tally.accepted += 1
    totals.stage_cost += growth.cost
    totals.length_fault += growth.length_fault
    totals.barred_count += growth.barred_count
    totals.free_starts += growth.free_starts
    return True


@compiled
def _allowed_for_tanks(state: State, growth: StageGrowth) -> float:
    """Return what is left of the Metropolis threshold once the stages' costs are paid."""
    barred_penalty = state.totals[0].barred_weight * growth.barred_count
    restart_penalty = state.params[0].restart_penalty * growth.free_starts
    return state.move[0].allowed_growth - growth.cost - barred_penalty - restart_penalty


@compiled
def _save_if_best(state: State) -> None:
    """Copy the schedule if it is valid and the cheapest so far. A barred change-over counts at its real cost here."""
    totals = state.totals[0]
    if totals.penalty > NEGLIGIBLE_PENALTY or totals.length_fault > NEGLIGIBLE_FAULT or totals.is_unusable:
        return
    cost = totals.stage_cost + totals.stock_cost + PENALTIES.tie_break * totals.free_starts
    if cost > totals.best_cost - PENALTIES.tie_break / 2 or totals.moves_made < totals.next_save:
        return
    least_barred_cost = totals.cheapest_barred * totals.barred_count if totals.barred_count else 0.0
    if cost + least_barred_cost >= totals.best_cost:
        return
    totals.next_save = totals.moves_made + totals.segments_used // MOVES.segments_saved_per_move
    if totals.barred_count:
        for index in range(totals.segments_used):
            segment = state.segments[index]
            if segment.is_live and segment.is_barred:
                cost += segment.changeover_cost
    if cost < totals.best_cost:
        totals.best_cost = cost
        for index in range(totals.segments_used):
            state.best[index] = state.segments[index]


@compiled
def _energy(state: State) -> float:
    """Return the energy by which chains are ranked."""
    totals = state.totals[0]
    barred_penalty = totals.barred_weight * totals.barred_count
    fault_penalty = PENALTIES.length_fault_ranking_weight * totals.length_fault
    return totals.stage_cost + totals.stock_cost + (totals.penalty + barred_penalty + fault_penalty)
