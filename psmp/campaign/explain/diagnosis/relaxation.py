"""This module asks the LP relaxation, in which each stage may mix its schemes freely and at no cost.

What the relaxation cannot do, no schedule can. It looks at the stocks only at its checkpoints. It knows the
rules of the shop floor only through the restrictions of a `RestrictedPlant`, so that each can be blamed or let off.
"""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from math import inf, isfinite
from typing import NamedTuple, TypeVar

from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.explain.checkpoints import Checkpoints, checkpoints_of
from psmp.campaign.explain.diagnosis.floor.restricted import RestrictedPlant
from psmp.campaign.explain.diagnosis.floor.rows import add_restrictions
from psmp.campaign.explain.diagnosis.single_tanks import single_tank_failures
from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.solver.lp import StoppedError, UndecidedError

LEAST_DUAL = 1e-8
"""A limit with a smaller dual value is not in the way."""
LEAST_EXCESS = INSTANT / 10
"""A smaller excess over a limit is rounding."""
CLEAR_EXCESS = 1e-6
"""If the least excess is larger, it proves that the relaxation is infeasible."""

AnyPlant = TypeVar("AnyPlant", bound=ScaledPlant)


class StockLimit(NamedTuple):
    """A tank's upper or lower limit at the end of one of the scaled plant's periods."""

    period: int
    tank: int
    is_upper: bool


def relaxation_is_feasible(scaled: ScaledPlant, checkpoints: Checkpoints | None = None) -> bool:
    """Tell whether a mix of schemes keeps all limits at the checkpoints and at the horizon.

    Unless the checkpoints are given, each tank on its own is also followed between them.
    """
    if isinstance(scaled, RestrictedPlant) and scaled.impasse is not None:
        return False
    if checkpoints is None:
        checkpoints = checkpoints_of(scaled)
        if len(checkpoints) < len(scaled.period_ends) and any(single_tank_failures(scaled)):
            return False
    program = _relaxation(scaled, checkpoints).program
    try:
        return program.minimise({}) is not None
    except StoppedError:
        raise
    except UndecidedError:
        # With no objective every basis ties, and HiGHS can get lost. Asking for the least excess breaks the ties.
        return not ElasticRelaxation(scaled, scaled.tanks, checkpoints).is_far_off


def until(scaled: AnyPlant, time: float) -> AnyPlant:
    """Return the plant with nothing asked of it after this time."""
    period = bisect_left(scaled.period_ends, time)
    is_period_end = time == scaled.period_ends[period]
    counted = scaled.counted
    if counted:
        whole_periods = period + 1 if is_period_end else period
        counted = {earlier: span for earlier, span in counted.items() if earlier < whole_periods}
    return replace(
        scaled,
        period_ends=[*scaled.period_ends[:period], time],
        outside=scaled.outside[: period + 1],
        jumps=[*scaled.jumps[: period + 1], scaled.jumps[period + 1] if is_period_end else {}],
        final=scaled.final if time > 1 - INSTANT else {},
        counted=counted,
    )


def with_stores(scaled: ScaledPlant, stores: Collection[int]) -> ScaledPlant:
    """Return the plant with all other stores left out of account."""
    return replace(scaled, stores=[scaled.stores[store] for store in stores])


def stages_moving(scaled: ScaledPlant, tanks: Sequence[int], *, into: bool) -> list[int]:
    """Return the stages that can fill one of these tanks, or else those that can draw from one."""
    wanted = set(tanks)
    return [
        number
        for number, stage in enumerate(scaled.stages)
        if any(tank in wanted and (rate > 0) == into for rates in stage.rates for tank, rate in rates.items())
    ]


class ElasticRelaxation:
    """The mix of schemes that passes the limits of some tanks least. Other tanks, and stores, have no limits."""

    def __init__(
        self,
        scaled: ScaledPlant,
        tanks: Collection[int],
        checkpoints: Checkpoints,
        weight: Callable[[StockLimit], float] = lambda _: 1.0,
    ) -> None:
        self._scaled = _without_opening_shipments(replace(scaled, stores=[]))
        self._relaxation = _relaxation(self._scaled, checkpoints)
        self._rows: dict[StockLimit, int] = {}
        self._slacks: dict[StockLimit, int] = {}
        self._soften_limits(set(tanks))
        optimum = self._relaxation.program.minimise({slack: weight(limit) for limit, slack in self._slacks.items()})
        if optimum is None:
            raise UndecidedError("the restrictions contradict each other")
        self.is_far_off = optimum.objective > CLEAR_EXCESS
        values = self._values = optimum.values
        self.excess = {limit: values[slack] for limit, slack in self._slacks.items() if values[slack] > LEAST_EXCESS}
        """By how much the mix passes each limit that it passes."""
        self.in_the_way = [limit for limit, row in self._rows.items() if abs(optimum.duals[row]) > LEAST_DUAL]
        """These limits alone make the relaxation infeasible. They are in time order."""

    def amount_moved(
        self, tanks: Collection[int], periods: range, *, into: bool, stages: Collection[int] = ()
    ) -> float:
        """Return what these stages, or all, put into the tanks or else take from them, in the user's units."""
        return sum(abs(amount) for amount in self._amounts(set(tanks), periods, stages) if (amount > 0) == into)

    def _soften_limits(self, watched: set[int]) -> None:
        """Lift every limit of a stock, and give each limit of a watched tank a row with a slack instead."""
        relaxation = self._relaxation
        program = relaxation.program
        for period, stocks in zip(relaxation.checkpoints, relaxation.stocks, strict=True):
            for tank, stock in enumerate(stocks):
                for is_upper, sign, level in ((False, -1.0, program.low[stock]), (True, 1.0, program.high[stock])):
                    if tank in watched and isfinite(level):
                        limit = StockLimit(period, tank, is_upper)
                        slack = self._slacks[limit] = program.column()
                        self._rows[limit] = program.row((stock, slack), (sign, -1.0), high=sign * level)
                program.low[stock], program.high[stock] = -inf, inf

    def _amounts(self, tanks: set[int], periods: range, stages: Collection[int]) -> Iterator[float]:
        for period, of_period in zip(self._relaxation.checkpoints, self._relaxation.times, strict=True):
            if period not in periods:
                continue
            for number in stages or range(len(of_period)):
                stage = self._scaled.stages[number]
                for mode, column in of_period[number].items():
                    for tank, flow in stage.flows(*mode).items():
                        if tank in tanks:
                            yield flow * self._values[column] * self._scaled.amount_units[tank]


def _without_opening_shipments(scaled: ScaledPlant) -> ScaledPlant:
    """Fold the shipments at time 0 into the limits, since no stage can do anything about them."""
    low, high = scaled.opening_limits
    final = {tank: least - scaled.jumps[0].get(tank, 0.0) for tank, least in scaled.final.items()}
    return replace(scaled, low=low, high=high, final=final, jumps=[{}, *scaled.jumps[1:]])


def _relaxation(scaled: ScaledPlant, checkpoints: Checkpoints) -> Relaxation:
    ends = scaled.period_ends
    periods = (bisect_left(ends, time - INSTANT / 2) for time in checkpoints if time < ends[-1])
    relaxation = Relaxation(_bare(scaled), periods)
    if isinstance(scaled, RestrictedPlant):
        add_restrictions(relaxation, scaled)
    return relaxation


def _bare(scaled: ScaledPlant) -> ScaledPlant:
    """Return the plant without prices, pins and resources."""
    if scaled.resources or any(stage.pins for stage in scaled.stages):
        stages = [replace(stage, pins=(), uses={}, changeover_uses={}) for stage in scaled.stages]
        scaled = replace(scaled, stages=stages, resources=[])
    return replace(scaled, prices={}) if scaled.prices else scaled
