"""What pins and resources say about the times that the LP relaxation gives to schemes."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence

from psmp.campaign.scaled.plant import LOAD_ROUNDING, ScaledPlant
from psmp.campaign.scaled.stage import Mode, ScaledStage
from psmp.solver.lp import LinearProgram, Terms

Columns = Mapping[Mode, int]
"""The column of the time that each mode of a stage gets."""


def limit_times(
    program: LinearProgram, scaled: ScaledPlant, times: Sequence[Columns], start: float, end: float
) -> None:
    """Add the rows for the span between two checkpoints."""
    for stage, columns in zip(scaled.stages, times, strict=True):
        _require_pins(program, stage, columns, stage.clock(start), stage.clock(end))
    for resource in range(len(scaled.resources)):
        _limit_resource(program, scaled, resource, times, start, end)


def _require_pins(program: LinearProgram, stage: ScaledStage, columns: Columns, start: float, end: float) -> None:
    pinned: defaultdict[int, float] = defaultdict(float)
    for pin in stage.pins:
        if pin.start < end and start < pin.end:
            pinned[pin.scheme] += min(pin.end, end) - max(pin.start, start)
    for scheme, time in pinned.items():
        own = [column for (each, _), column in columns.items() if each == scheme]
        program.row(own, [1.0] * len(own), low=time)


def _limit_resource(
    program: LinearProgram, scaled: ScaledPlant, resource: int, times: Sequence[Columns], start: float, end: float
) -> None:
    """Schemes use a resource only while it is on, within its capacity, and one at a time if they need over half."""
    capacity, off = scaled.resources[resource]
    can_give = scaled.resources[resource].can_give
    amounts: Terms = {}
    for number, (stage, columns) in enumerate(zip(scaled.stages, times, strict=True)):
        uses = {column: stage.uses.get(scheme, {}).get(resource) for (scheme, _), column in columns.items()}
        own = {column: amount for column, amount in uses.items() if amount}
        amounts |= own
        if own and off:
            on = _time_outside(scaled.off_readings(number, resource), stage.clock(start), stage.clock(end))
            program.row(own, [1.0] * len(own), high=on)
    for column, amount in amounts.items():
        if not can_give(amount):
            program.high[column] = 0.0
    if amounts and capacity and scaled.is_contested(resource):
        on = _time_outside(off, start, end)
        shares = {column: amount / capacity for column, amount in amounts.items() if can_give(amount)}
        program.row(shares, shares.values(), high=on * (1 + LOAD_ROUNDING))
        large = [column for column in shares if not can_give(2 * amounts[column])]
        program.row(large, [1.0] * len(large), high=on)


def _time_outside(windows: Sequence[tuple[float, float]], start: float, end: float) -> float:
    """Return how much of a span lies outside some windows, which are in order."""
    left = end - start
    for at in range(bisect_right(windows, start, key=lambda window: window[1]), len(windows)):
        stop, restart = windows[at]
        if stop >= end:
            break
        left -= min(restart, end) - max(stop, start)
    return max(left, 0.0)
