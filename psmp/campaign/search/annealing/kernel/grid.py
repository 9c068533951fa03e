"""These functions find places on a stage's grid: the clock times at which a stage with a step may start and end runs.

Beyond both ends of the horizon the grid goes on in whole steps, since a move may put a run there at first.
"""

from math import ceil, floor

from psmp.campaign.scaled.constants import UNNOTICED
from psmp.campaign.search.annealing.kernel.arrays import Stage, State
from psmp.solver.compiled.kernel import compiled

ON_TIME = UNNOTICED / 4
"""A time that misses the grid, or a whole batch, by no more than this counts as meeting it. Users type 0.3333333."""


@compiled
def rounded(time: float, unit: float) -> float:
    """Return the nearest multiple of a unit, but at least one. Here and in the next two, a unit of 0 means none."""
    return unit * max(round(time / unit), 1) if unit else time


@compiled
def rounded_up(time: float, unit: float) -> float:
    return unit * ceil((time - ON_TIME) / unit) if unit else time


@compiled
def rounded_down(time: float, unit: float) -> float:
    return unit * floor((time + ON_TIME) / unit) if unit else time


@compiled
def _step_around(state: State, stage: Stage, clock: float) -> tuple[float, float]:
    """Return the last time on the grid that is no later than a clock time, and the next one."""
    if not 0 <= clock < stage.uptime:
        edge = 0.0 if clock < 0 else stage.uptime
        steps = floor((clock - edge) / stage.step)
        return edge + steps * stage.step, edge + (steps + 1) * stage.step
    grid, last = state.grid, stage.grid_to - 2
    place = min(stage.grid_from + int(clock / stage.uptime * (stage.grid_to - stage.grid_from - 1)), last)
    while grid[place] > clock:  # the grid is nearly even, so the guess is close
        place -= 1
    while place < last and grid[place + 1] <= clock:
        place += 1
    return grid[place], grid[place + 1]


@compiled
def nearest_on_grid(state: State, stage: Stage, clock: float) -> float:
    before, after = _step_around(state, stage, clock)
    return before if clock - before < after - clock else after


@compiled
def next_on_grid(state: State, stage: Stage, clock: float) -> float:
    """Return the first time on the grid that is no earlier than a clock time."""
    return _step_around(state, stage, clock - ON_TIME)[1]


@compiled
def last_on_grid(state: State, stage: Stage, clock: float) -> float:
    """Return the last time on the grid that is no later than a clock time."""
    return _step_around(state, stage, clock + ON_TIME)[0]


@compiled
def end_on_grid(state: State, stage: Stage, start: float, wanted: float, least: float, most: float) -> float:
    """Return the end on the grid that gives about the wanted length, and if it can be, one from `least` to `most`."""
    end = nearest_on_grid(state, stage, start + min(max(wanted, least), most))
    if end > start + most + ON_TIME:
        end = last_on_grid(state, stage, start + most)
    if end < start + least - ON_TIME:
        end = next_on_grid(state, stage, start + least)
    return end
