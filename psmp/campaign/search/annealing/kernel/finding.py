"""Finding the stints that a move is about."""

from psmp.campaign.search.annealing.kernel.arrays import State
from psmp.campaign.search.annealing.kernel.basics import below, index, inlined

FARTHEST_TWIN = 100


@inlined
def stint_at(state: State, stage: int, clock: float) -> int:
    at, last = 0, state.stages[stage].stints - 1
    while at < last:
        middle = (at + last + 1) // 2
        at, last = (middle, last) if state.stints[stage, index(middle)].moment <= clock else (at, middle - 1)
    return at


@inlined
def switch_near(state: State, stage: int, clock: float) -> int:
    at = stint_at(state, stage, clock)
    return at + int(clock - state.stints[stage, at].moment > state.stints[stage, at + 1].moment - clock)


@inlined
def next_of(state: State, stage: int, scheme: int, at: int, direction: int) -> int:
    """The first stint of a scheme from this one on, or -1."""
    for _ in range(FARTHEST_TWIN):
        if not 0 <= at < state.stages[stage].stints:
            break
        if state.stints[stage, index(at)].scheme == scheme:
            return at
        at += direction
    return -1


@inlined
def _nearest(state: State, stage: int, scheme: int, time: float) -> int:
    clock, stints = time * state.stages[stage].uptime, state.stints[stage]
    here = stint_at(state, stage, clock)
    before, after = next_of(state, stage, scheme, here, -1), next_of(state, stage, scheme, here, 1)
    if before < 0 or after < 0:
        return max(before, after)
    return before if clock - stints[before + 1].moment < stints[after].moment - clock else after


@inlined
def troubled_run(state: State) -> tuple[int, int]:
    """A run that fills or draws on a tank near where that passes a limit, or one beside it; or -1."""
    for _ in range(8):
        tank = state.tanks[below(state, len(state.tanks))]
        sources = tank.sources_to - tank.sources_from
        if tank.penalty > 1e-9 and sources:
            scheme = state.sources[tank.sources_from + below(state, sources)].scheme
            stage = state.schemes[scheme].stage
            run = _nearest(state, stage, scheme, tank.trouble)
            if run < 0:
                return stage, stint_at(state, stage, tank.trouble * state.stages[stage].uptime)
            return stage, min(max(run + (below(state, 4) + 1) // 2 - 1, 0), state.stages[stage].stints - 1)
    return 0, -1


@inlined
def linked_run(state: State, stage: int, run: int) -> tuple[int, int]:
    """The nearest run that shares a tank with this one, on a stage that has not moved yet; or -1."""
    stints = state.stints[stage]
    scheme = state.schemes[stints[run].scheme]
    flows = scheme.flows_to - scheme.flows_from
    middle = (stints[run].moment + stints[run + 1].moment) / 2 / state.stages[stage].uptime
    for _ in range(6 if flows else 0):
        tank = state.tanks[state.flow_tank[scheme.flows_from + below(state, flows)]]
        partner = state.sources[tank.sources_from + below(state, tank.sources_to - tank.sources_from)].scheme
        other = state.schemes[partner].stage
        if state.stages[other].replaced == 0:
            return other, _nearest(state, other, partner, middle)
    return stage, -1
