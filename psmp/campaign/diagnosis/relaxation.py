"""Questions to the blending LP. What no blend of schemes can do, no schedule can."""

from bisect import bisect_left
from collections.abc import Callable, Collection
from dataclasses import replace
from math import inf
from typing import NamedTuple

from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.search.lp.line import INSTANT
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

NOTICEABLE = 1e-8


class Bound(NamedTuple):
    """A tank's upper or lower limit at the end of one of the scaled plant's periods."""

    period: int
    tank: int
    full: bool


def has_blend(scaled: ScaledPlant) -> bool:
    return Relaxation(scaled).program.minimise({}) is not None


def until(scaled: ScaledPlant, time: float) -> ScaledPlant:
    """The plant with nothing asked of it after this time."""
    period = bisect_left(scaled.period_ends, time)
    jumps = scaled.jumps[period + 1] if time == scaled.period_ends[period] else {}
    return replace(
        scaled,
        period_ends=[*scaled.period_ends[:period], time],
        outside=scaled.outside[: period + 1],
        jumps=[*scaled.jumps[: period + 1], jumps],
        final=scaled.final if time > 1 - INSTANT else {},
    )


class NearestBlend:
    """The blend that passes the limits of these tanks least, each at its weight. Other tanks have no limits."""

    def __init__(
        self, scaled: ScaledPlant, tanks: Collection[int], weight: Callable[[Bound], float] = lambda _: 1.0
    ) -> None:
        low, high = scaled.opening_limits  # with the shipments at time 0, which no blend can do anything about
        self.scaled = replace(scaled, low=low, high=high, jumps=[{}, *scaled.jumps[1:]])
        self._blend = Relaxation(self.scaled)
        program, rows, slacks = self._blend.program, {}, {}
        for period, stocks in enumerate(self._blend.stocks):
            for tank, stock in enumerate(stocks):
                for full, sign, limit in ((False, -1.0, program.low[stock]), (True, 1.0, program.high[stock])):
                    if tank in tanks:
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

    def moved(self, tank: int, periods: range, into: bool) -> float:
        """What the stages put into a tank, or take from it, in the user's units."""
        flows = (
            line.flows(*mode).get(tank, 0.0) * self._values[time]
            for period in periods
            for line, times in zip(self.scaled.lines, self._blend.times[period], strict=True)
            for mode, time in times.items()
        )
        return sum(abs(flow) for flow in flows if (flow > 0) == into) * self.scaled.amount_units[tank]
