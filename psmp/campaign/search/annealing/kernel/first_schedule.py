"""A new chain has only its segments. All that follows from them is worked out here, by the code that moves use."""

from psmp.campaign.search.annealing.kernel.aligning import align_from
from psmp.campaign.search.annealing.kernel.arrays import IMPOSSIBLE, State
from psmp.campaign.search.annealing.kernel.editing import (
    begin_edits,
    keep_edits,
    marker_count,
    remove,
    touch,
    undo_edits,
)
from psmp.campaign.search.annealing.kernel.evaluating import keep_move, tanks_stay_within
from psmp.campaign.search.annealing.kernel.lengths import note_length_fault
from psmp.campaign.search.annealing.kernel.pricing import shortfall_cost, stock_cost
from psmp.campaign.search.annealing.kernel.sequencing import apply_fixed_runs, join_to_previous
from psmp.solver.compiled.kernel import compiled

ANY_REAL_GROWTH = IMPOSSIBLE / 10


@compiled
def load_first_schedule(state: State) -> None:
    """Apply the stages' rules, and then add each segment to the curves as if a move had just made it."""
    totals = state.totals[0]
    _apply_stage_rules(state)
    _price_idle_curves(state)
    for index in range(marker_count(state), totals.segments_used):
        if not state.segments[index].is_live:
            continue
        begin_edits(state)
        touch(state, index)
        state.saved[0].is_live = False
        if tanks_stay_within(state, ANY_REAL_GROWTH, with_resources=True):
            keep_move(state)
        else:  # a curve has run out of room
            totals.is_unusable = True
            undo_edits(state)
            state.segments[index].is_live = True
    totals.is_loaded = True


@compiled
def _apply_stage_rules(state: State) -> None:
    totals = state.totals[0]
    begin_edits(state)
    for index in range(totals.segments_used):
        touch(state, index)
    for index in range(totals.segments_used):
        if state.segments[index].is_live:
            join_to_previous(state, index)
    for stage in range(totals.stage_count):
        if not (apply_fixed_runs(state, stage) and _align_stage(state, stage)):
            totals.is_unusable = True
    for index in range(marker_count(state), totals.segments_used):
        if state.segments[index].is_live:
            note_length_fault(state, index)
    keep_edits(state)


@compiled
def _align_stage(state: State, number: int) -> bool:
    """Give a stage whole steps and batches, and drop the runs that then lack room. Return False if it needs them."""
    stage = state.stages[number]
    while stage.has_length_units and not align_from(state, state.segments[stage.head].next):
        last = state.segments[stage.tail].previous
        if last == stage.head:
            return False
        remove(state, last)
        join_to_previous(state, stage.tail)
        if not apply_fixed_runs(state, number):
            return False
    return True


@compiled
def _price_idle_curves(state: State) -> None:
    for number in range(state.totals[0].tank_count):
        tank = state.tanks[number]
        for index in range(tank.first_point, tank.first_point + tank.point_count):
            point, before = state.curves[index], state.curves[max(index - 1, tank.first_point)]
            point.cost = stock_cost(state, tank, before, point)
        last = state.curves[tank.first_point + tank.point_count - 1]
        last.cost += shortfall_cost(tank, last.stock)
