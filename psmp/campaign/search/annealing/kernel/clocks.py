"""These functions convert between real time and a stage's clock, which stops while the stage is down."""

from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.search.annealing.kernel.arrays import State
from psmp.solver.compiled.kernel import compiled


@compiled
def next_down_time(state: State, stage: int, moment: float, is_real_time: bool) -> int:
    """Return the first down time that begins after a clock time, or that ends after a real time."""
    low, high = state.stages[stage].down_times_from, state.stages[stage].down_times_to
    while low < high:
        middle = (low + high) >> 1
        down = state.down_times[middle]
        down_moment = down.clock + down.shift if is_real_time else down.clock
        if down_moment <= moment:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def time_at(state: State, stage: int, clock: float) -> float:
    """Return the real time at which a stage's clock shows this."""
    following = next_down_time(state, stage, clock, False)
    return clock + state.down_times[following - 1].shift


@compiled
def clock_at(state: State, stage: int, time: float) -> float:
    """Return what a stage's clock shows at a real time, or at the nearer end of the horizon."""
    following = next_down_time(state, stage, time, True)
    clock = min(time - state.down_times[following - 1].shift, state.down_times[following].clock)
    return min(max(clock, 0.0), state.stages[stage].uptime)


@compiled
def middle_time(state: State, index: int) -> float:
    """Return the real time at the middle of a segment."""
    segment = state.segments[index]
    return time_at(state, segment.stage, segment.start + segment.length / 2)


@compiled
def stops_at(state: State, stage: int, clock: float) -> bool:
    """Return whether a down time begins when a stage's clock shows this."""
    return state.down_times[next_down_time(state, stage, clock - INSTANT, False)].clock <= clock + INSTANT
