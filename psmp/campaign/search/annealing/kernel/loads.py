"""A move is replayed here on the resources that it touches.

A resource is kept like a tank. Its flows are the uses, and a point's `stock` is the load in the `span` of time that
ends there. Off time is a load that takes the whole capacity. A pin is a resource too: it has no capacity, a load of 1
while it lasts, and its scheme uses -1 of it.
"""

from psmp.campaign.search.annealing.kernel.arrays import IMPOSSIBLE, NONE, Segment, State
from psmp.campaign.search.annealing.kernel.editing import is_marker
from psmp.campaign.search.annealing.kernel.finding import point_at
from psmp.campaign.search.annealing.kernel.pricing import overload_at, penalty_for
from psmp.campaign.search.annealing.kernel.stocks import add_flow_changes, list_bends
from psmp.solver.compiled.kernel import compiled


@compiled
def list_use_changes(state: State) -> None:
    """Add the resources to what the move touches. Each changed run or change-over loses its old uses and gains new."""
    for entry in range(state.move[0].touched_count):
        index = state.touched[entry]
        if is_marker(state, index):
            continue
        old, new = state.saved[entry], state.segments[index]
        starts_alike = old.is_live == new.is_live and old.stage == new.stage and old.start == new.start
        if not (starts_alike and old.length == new.length and old.scheme == new.scheme):
            _add_run_uses(state, old, NONE, -1)
            _add_run_uses(state, new, index, 1)
        if not (starts_alike and old.changeover_time == new.changeover_time):
            _add_changeover_uses(state, old, NONE, -1)
            _add_changeover_uses(state, new, index, 1)


@compiled
def _add_run_uses(state: State, segment: Segment, index: int, sign: int) -> None:
    scheme = state.schemes[segment.scheme]
    if segment.is_live and scheme.uses_to > scheme.uses_from:
        clocks = (segment.start, segment.start + segment.length)
        add_flow_changes(state, segment.stage, clocks, (scheme.uses_from, scheme.uses_to), 1.0, index, sign)


@compiled
def _add_changeover_uses(state: State, segment: Segment, index: int, sign: int) -> None:
    stage = state.stages[segment.stage]
    if segment.is_live and stage.uses_to > stage.uses_from:
        clocks = (segment.start - segment.changeover_time, segment.start)
        add_flow_changes(state, segment.stage, clocks, (stage.uses_from, stage.uses_to), 1.0, index, sign)


@compiled
def replay_resource(state: State, number: int) -> float:
    """Draft a resource's new curve, and return how much its penalty grows."""
    resource, move, curves, drafts = state.tanks[number], state.move[0], state.curves, state.drafts
    bend_count = list_bends(state, number)
    if resource.point_count + bend_count > resource.most_points:
        return IMPOSSIBLE
    resource.replaced_from = next_point = point_at(state, number, state.bends[0].time)
    resource.draft = last_drafted = move.drafted_count
    drafts[last_drafted] = curves[max(next_point - 1, resource.first_point)]

    next_bend = 0
    growth = added_load = 0.0
    is_on_old_point = False  # only after such a point does the span of the next old point still hold
    while next_bend < bend_count or not is_on_old_point:
        old, bend, point = curves[next_point], state.bends[next_bend], drafts[last_drafted + 1]
        point.time, point.stock, point.cost = min(old.time, bend.time), old.stock + added_load, 0.0
        point.uses, point.segment = 0, NONE
        is_on_old_point = old.time <= bend.time
        if is_on_old_point:
            point.uses = old.uses
            growth -= old.penalty
            next_point += 1
        if bend.time == point.time:
            point.uses += bend.uses
            added_load += bend.slope
            next_bend += 1
        if point.uses <= 0:  # no use starts or ends here any longer
            is_on_old_point = False
            continue
        point.span = point.time - drafts[last_drafted].time
        point.penalty = penalty_for(state, number, point.time, overload_at(resource, point))
        growth += point.penalty
        last_drafted += 1

    resource.replaced_to = next_point
    resource.draft_count = last_drafted - resource.draft
    move.drafted_count = last_drafted + 1
    resource.penalty_growth, resource.cost_growth = growth, 0.0
    return growth
