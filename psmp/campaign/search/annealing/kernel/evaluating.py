"""These functions work out what a move costs, on the stages and in the tanks, and make an accepted move final."""

from typing import NamedTuple

from psmp.campaign.search.annealing.kernel.arrays import IMPOSSIBLE, Segment, State
from psmp.campaign.search.annealing.kernel.editing import is_marker, keep_edits
from psmp.campaign.search.annealing.kernel.holding import most_cost_saved
from psmp.campaign.search.annealing.kernel.loads import list_use_changes, replay_resource
from psmp.campaign.search.annealing.kernel.params import PENALTIES
from psmp.campaign.search.annealing.kernel.stocks import keep_draft, list_flow_changes, replay_tank
from psmp.campaign.search.annealing.kernel.stores import replay_store, touch_stores
from psmp.solver.compiled.kernel import compiled

ROUNDING_OF_COST = 1e-9


class StageGrowth(NamedTuple):
    """What a move adds to the stages' part of the `Totals`."""

    cost: float
    length_fault: float
    barred_count: int
    free_starts: int


@compiled
def stage_growth(state: State) -> StageGrowth:
    """Compare the touched segments with their saved copies."""
    growth = StageGrowth(0.0, 0.0, 0, 0)
    for entry in range(state.move[0].touched_count):
        index = state.touched[entry]
        if not is_marker(state, index):
            growth = _with_segment(state, growth, state.saved[entry], -1)
            growth = _with_segment(state, growth, state.segments[index], 1)
    return growth


@compiled
def _with_segment(state: State, growth: StageGrowth, segment: Segment, sign: int) -> StageGrowth:
    """Add a segment to the growth, or with a sign of -1 take it off."""
    if not segment.is_live:
        return growth
    cost = state.schemes[segment.scheme].running_cost * segment.level * segment.length
    if not segment.is_barred:
        cost += segment.changeover_cost
    return StageGrowth(
        cost=growth.cost + sign * cost,
        length_fault=growth.length_fault + sign * segment.length_fault,
        barred_count=growth.barred_count + (sign if segment.is_barred else 0),
        free_starts=growth.free_starts + (sign if segment.changeover_cost == 0 else 0),
    )


@compiled
def tanks_stay_within(state: State, allowed: float, with_resources: bool) -> bool:
    """Replay the touched tanks, and return whether their penalties and costs grow by no more than is allowed.

    The answer is False as soon as the tanks that are still to be replayed are unlikely to make up for the others.
    """
    move = state.move[0]
    list_flow_changes(state)
    resources_from = move.touched_tank_count
    if with_resources and state.totals[0].has_resources:
        list_use_changes(state)
    if move.flow_change_count >= state.totals[0].most_flow_changes:
        return False
    for entry in range(resources_from, move.touched_tank_count):  # these are quick, and often refuse the move
        allowed -= replay_resource(state, state.touched_tanks[entry])

    most_saved = _most_saved(state, resources_from) if state.totals[0].has_holding_costs else IMPOSSIBLE
    if allowed + most_saved < 0:
        return False

    unseen_penalty = unseen_cost = store_penalty = 0.0
    for entry in range(resources_from):
        tank = state.tanks[state.touched_tanks[entry]]
        if not tank.is_store:
            unseen_penalty += tank.penalty
            unseen_cost += tank.cost
            for membership in range(tank.memberships_from, tank.memberships_to):
                store_penalty = max(store_penalty, state.tanks[state.memberships[membership].other].penalty)

    for entry in range(resources_from):
        number = state.touched_tanks[entry]
        tank = state.tanks[number]
        if not tank.is_store:
            unseen_penalty -= tank.penalty
            unseen_cost -= tank.cost
            assumed_share = 1.0 if entry == 0 else PENALTIES.unseen_penalty_drop
            assumed_saving = unseen_penalty * assumed_share + unseen_cost + store_penalty
            allowed -= replay_tank(state, number, allowed + tank.penalty + tank.cost + assumed_saving)
            most_saved -= tank.most_saved
            if allowed + min(assumed_saving, most_saved) < 0:
                return False
            touch_stores(state, number)

    for entry in range(move.touched_tank_count):
        number = state.touched_tanks[entry]
        if state.tanks[number].is_store:
            allowed -= replay_store(state, number)
    return allowed >= 0


@compiled
def _most_saved(state: State, tank_count: int) -> float:
    """Return the most that the penalties and costs of the touched tanks, and of their stores, can fall by."""
    most_saved = 0.0
    for entry in range(tank_count):
        tank = state.tanks[state.touched_tanks[entry]]
        if not tank.is_store:
            tank.most_saved = tank.penalty + most_cost_saved(state, tank)
            most_saved += tank.most_saved
            for membership in range(tank.memberships_from, tank.memberships_to):
                most_saved += state.tanks[state.memberships[membership].other].penalty
    return most_saved + ROUNDING_OF_COST * (1 + abs(most_saved))


@compiled
def keep_move(state: State) -> None:
    """Make the move's edits and its drafted curves final."""
    for entry in range(state.move[0].touched_tank_count):
        keep_draft(state, state.touched_tanks[entry])
    keep_edits(state)
