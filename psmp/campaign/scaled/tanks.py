"""The tanks of a scaled plant, with all that happens to them whatever the stages do."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from psmp.campaign.scaled.constants import INSTANT, Rates
from psmp.campaign.scaled.stock_costs import StockCosts, StockEvent, StockPrices

BEFORE_START = -1
"""As a period, this is time 0 before its shipments."""


class TankLimits(NamedTuple):
    """The least and the greatest stock of each tank."""

    low: Sequence[float]
    high: Sequence[float]


class FlowSpan(NamedTuple):
    """A span of time in which some flows stay the same."""

    start: float
    end: float
    rates: Rates


class RunningTotals:
    """Each tank's sum of jumps up to any period. It keeps one number for each jump, not for each period."""

    def __init__(self, jumps: Sequence[Rates]) -> None:
        self.periods: dict[int, list[int]] = {}
        """For each tank, the periods that start with a jump."""
        self._totals: dict[int, list[float]] = {}
        for period, of_period in enumerate(jumps):
            for tank, jump in of_period.items():
                self.periods.setdefault(tank, []).append(period)
                totals = self._totals.setdefault(tank, [0.0])
                totals.append(totals[-1] + jump)

    def until(self, period: int, tank: int) -> float:
        """Return the sum of the tank's jumps, up to and including that at the period's start."""
        periods = self.periods.get(tank)
        return self._totals[tank][bisect_right(periods, period)] if periods else 0.0


@dataclass(frozen=True)
class ScaledTanks:
    """The tanks, their limits and prices, and the demand on them, over a horizon of 1.

    A tank's *stock* is what has flowed into it since time 0, in its own unit. Orders and deliveries are left out of
    the stock, and move its limits instead. Its *level* is what it really holds: the stock plus `base_level`.
    """

    period_ends: Sequence[float]
    """A period ends wherever demand changes, a shipment is due, or a down time or a pin starts or ends."""
    outside: Sequence[Rates]
    """For each period, the flows that no stage decides."""
    jumps: Sequence[Rates]
    """Deliveries less orders, at the start of each period and at the horizon."""
    initial: Sequence[float]
    """Each tank's level at time 0."""
    low: Sequence[float]
    """Each tank's least stock, before any shipment."""
    high: Sequence[float]
    final: Rates
    """The least closing stocks, where they are stricter than `low`."""
    prices: Mapping[int, StockPrices]
    """The prices of the tanks whose stock can cost anything."""
    stores: Sequence[Rates]
    """For each store, the share of its room that a unit of each of its tanks takes."""
    counted: Mapping[int, float] | None
    """The periods at whose end stock is counted, each with the time that it stands for. None if it always counts."""
    loans: Sequence[Rates]
    """The part of `jumps` that only pays back what `within_limits` lent. It is empty if nothing was lent."""

    @property
    def tanks(self) -> range:
        return range(len(self.low))

    @cached_property
    def is_quadratic(self) -> bool:
        """Whether some stock costs money all the time, which makes the cost of given runs quadratic in their times."""
        return self.counted is None and any(prices.accrues for prices in self.prices.values())

    @cached_property
    def shipped(self) -> RunningTotals:
        return RunningTotals(self.jumps)

    @cached_property
    def _repaid(self) -> RunningTotals:
        return RunningTotals(self.loans)

    def base_level(self, period: int, tank: int) -> float:
        """Return what a tank really holds in a period if nothing has flowed. What it still has on loan is left out."""
        level = self.initial[tank] + self.shipped.until(period, tank)
        if self.loans:
            level += self._repaid.until(len(self.loans), tank) - self._repaid.until(period, tank)
        return level

    def limits_in(self, period: int, tank: int) -> tuple[float, float]:
        """Return the least and the greatest stock in a period. The period after the last stands for the horizon."""
        shipped = self.shipped.until(period, tank) if tank in self.shipped.periods else 0.0
        low = self.final.get(tank, self.low[tank]) if period == len(self.period_ends) else self.low[tank]
        return low - shipped, self.high[tank] - shipped

    def limits_at_end(self, period: int, tank: int) -> tuple[float, float]:
        """Return the limits at a period's end, where those from before and after its shipments both hold."""
        low_before, high_before = self.limits_in(period, tank)
        low_after, high_after = self.limits_in(period + 1, tank)
        return max(low_before, low_after), min(high_before, high_after)

    @cached_property
    def opening_limits(self) -> TankLimits:
        """The limits that hold in the first period."""
        limits = [self.limits_in(0, tank) for tank in self.tanks]
        return TankLimits(low=[low for low, _ in limits], high=[high for _, high in limits])

    @cached_property
    def broken_at_start(self) -> list[int]:
        """The tanks that shipments at time 0 take beyond a limit."""
        low, high = self.opening_limits
        return [tank for tank in self.jumps[0] if low[tank] > INSTANT or high[tank] < -INSTANT]

    @cached_property
    def overfull_at_start(self) -> list[int]:
        """The stores that lack room at time 0, before or after its shipments."""
        if self.counted is not None:
            return []

        def is_overfull(shares: Rates, period: int) -> bool:
            return sum(share * max(self.base_level(period, tank), 0.0) for tank, share in shares.items()) > 1 + INSTANT

        return [
            store
            for store, shares in enumerate(self.stores)
            if is_overfull(shares, BEFORE_START) or is_overfull(shares, 0)
        ]

    @property
    def fails_at_start(self) -> bool:
        """Whether a tank or a store is beyond a limit at time 0, where no schedule can help it."""
        return bool(self.broken_at_start or self.overfull_at_start)

    @cached_property
    def outside_spans(self) -> list[FlowSpan]:
        """The outside flows, with neighbouring periods joined where they have the same."""
        spans = []
        start = 0.0
        periods_done = 0
        for rates, alike in groupby(self.outside):
            periods_done += len(list(alike))
            end = self.period_ends[periods_done - 1]
            spans.append(FlowSpan(start, end, rates))
            start = end
        return spans

    @cached_property
    def outside_range(self) -> list[tuple[float, float]]:
        """For each tank, its least and its greatest outside flow."""
        flows: list[list[float]] = [[] for _ in self.tanks]
        for span in self.outside_spans:
            for tank, rate in span.rates.items():
                flows[tank].append(rate)
        for of_tank in flows:
            if len(of_tank) < len(self.outside_spans):
                of_tank.append(0.0)
        return [(min(of_tank), max(of_tank)) for of_tank in flows]

    @cached_property
    def _stock_costs(self) -> StockCosts:
        return StockCosts(self.prices, self._stock_events(), counts_always=self.counted is None)

    def _stock_events(self) -> Iterator[StockEvent]:
        """Yield what happens to the priced tanks whatever the stages do, with the counts last."""
        starts = [0.0, *self.period_ends]
        for tank in self.prices:
            yield StockEvent(tank, 0.0, jump=self.base_level(BEFORE_START, tank))
            for period in self.shipped.periods.get(tank, ()):
                repaid = self.loans[period].get(tank, 0.0) if self.loans else 0.0
                yield StockEvent(tank, starts[period], jump=self.jumps[period][tank] - repaid)
        for start, end, rates in self.outside_spans:
            for tank in rates.keys() & self.prices.keys():
                yield StockEvent(tank, start, flow=rates[tank])
                yield StockEvent(tank, end, flow=-rates[tank])
        for period, time in (self.counted or {}).items():
            for tank in self.prices:
                yield StockEvent(tank, starts[period + 1], counted=time)
