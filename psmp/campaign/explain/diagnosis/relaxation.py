"""Questions to the blending LP. What no blend of schemes can do, no schedule can.

The LP looks at the stocks only at its checkpoints. For a small plant those are the ends of all periods.
"""

from bisect import bisect_left
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from math import inf, isfinite
from typing import NamedTuple

from psmp.campaign.bounds.relaxation import Relaxation, default_checkpoints
from psmp.campaign.explain.diagnosis.lone_failures import lone_failures
from psmp.campaign.search.lp.line import ANY, INSTANT
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

NOTICEABLE = 1e-8
MOST_COLUMNS = 10_000  # such an LP takes about a tenth of a second
CROWDING = 1.5  # checkpoints lie closer together early on, where stages have had least time to get ahead

Checkpoints = Sequence[float]
"""Ends of periods, in order."""


class Bound(NamedTuple):
    """A tank's upper or lower limit at the end of one of the scaled plant's periods."""

    period: int
    tank: int
    full: bool


def checkpoints_of(scaled: ScaledPlant, most_columns: int = MOST_COLUMNS) -> Checkpoints:
    """As many as keep the LP quick. Those of the search's own LP are among them, so that its proof can be retraced."""
    ends = scaled.period_ends
    count = most_columns // (len(scaled.low) + sum(len(line.modes(ANY)) for line in scaled.lines))
    if len(ends) <= count:
        return ends
    spread = (bisect_left(ends, ends[-1] * (at / count) ** CROWDING) for at in range(1, count))
    return [ends[period] for period in sorted({*spread, *default_checkpoints(scaled)})]


def _relaxation(scaled: ScaledPlant, checkpoints: Checkpoints) -> Relaxation:
    ends = scaled.period_ends
    periods = (bisect_left(ends, time - INSTANT / 2) for time in checkpoints if time < ends[-1])
    return Relaxation(replace(scaled, prices={}) if scaled.prices else scaled, periods)


def has_blend(scaled: ScaledPlant, checkpoints: Checkpoints | None = None) -> bool:
    """Unless the checkpoints are given, each tank on its own is also looked at between them."""
    if checkpoints is None:
        checkpoints = checkpoints_of(scaled)
        if len(checkpoints) < len(scaled.period_ends) and any(lone_failures(scaled)):
            return False
    return _relaxation(scaled, checkpoints).program.minimise({}) is not None


def until(scaled: ScaledPlant, time: float) -> ScaledPlant:
    """The plant with nothing asked of it after this time."""
    period = bisect_left(scaled.period_ends, time)
    is_end = time == scaled.period_ends[period]
    counted = scaled.counted and {at: span for at, span in scaled.counted.items() if at < period + is_end}
    return replace(
        scaled,
        period_ends=[*scaled.period_ends[:period], time],
        outside=scaled.outside[: period + 1],
        jumps=[*scaled.jumps[: period + 1], scaled.jumps[period + 1] if is_end else {}],
        final=scaled.final if time > 1 - INSTANT else {},
        counted=counted,
    )


class NearestBlend:
    """The blend that passes the limits of these tanks least, each at its weight. Other tanks and stores have none."""

    def __init__(
        self,
        scaled: ScaledPlant,
        tanks: Collection[int],
        checkpoints: Checkpoints,
        weight: Callable[[Bound], float] = lambda _: 1.0,
    ) -> None:
        low, high = scaled.opening_limits  # with the shipments at time 0, which no blend can do anything about
        final = {tank: least - scaled.jumps[0].get(tank, 0.0) for tank, least in scaled.final.items()}
        self.scaled = replace(scaled, low=low, high=high, final=final, jumps=[{}, *scaled.jumps[1:]], stores=[])
        self._blend = _relaxation(self.scaled, checkpoints)
        program, rows, slacks, watched = self._blend.program, {}, {}, set(tanks)
        for period, stocks in zip(self._blend.checkpoints, self._blend.stocks, strict=True):
            for tank, stock in enumerate(stocks):
                for full, sign, limit in ((False, -1.0, program.low[stock]), (True, 1.0, program.high[stock])):
                    if tank in watched and isfinite(limit):
                        bound = Bound(period, tank, full)
                        slacks[bound] = program.column()
                        rows[bound] = program.row((stock, slacks[bound]), (sign, -1.0), high=sign * limit)
                program.low[stock], program.high[stock] = -inf, inf
        optimum = program.minimise({slack: weight(bound) for bound, slack in slacks.items()})
        assert optimum, "every limit may be passed"
        self._values = optimum.values
        self.excess = {bound: optimum.values[at] for bound, at in slacks.items() if optimum.values[at] > INSTANT / 10}
        self.in_the_way = [bound for bound, row in rows.items() if abs(optimum.duals[row]) > NOTICEABLE]
        """In time order. These limits alone leave no blend."""

    def moved(self, tanks: Collection[int], periods: range, into: bool) -> float:
        """What the stages put into these tanks, or take from them, in the user's units."""
        units, wanted = self.scaled.amount_units, set(tanks)
        flows = (
            flow * self._values[time] * units[tank]
            for period, of_period in zip(self._blend.checkpoints, self._blend.times, strict=True)
            if period in periods
            for line, times in zip(self.scaled.lines, of_period, strict=True)
            for mode, time in times.items()
            for tank, flow in line.flows(*mode).items()
            if tank in wanted
        )
        return sum(abs(flow) for flow in flows if (flow > 0) == into)
