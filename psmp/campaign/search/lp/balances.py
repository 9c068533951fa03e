"""The stocks of a sequence LP, brought up to date moment by moment, with their limits, stores and costs."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from math import inf
from typing import NamedTuple

from psmp.campaign.scaled.stock_rows import LinearLevel, add_shortfall_cost, add_stock_cost, part_above
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.campaign.search.lp.stores import MOST_TERMS, StoreRoom, compact
from psmp.solver.lp import LinearProgram

Terms = dict[int, float]
"""Columns and their weights."""


class Held(NamedTuple):
    """What a row keeps within limits, and at which moment. A store is known by its first tank as well."""

    tank: int
    moment: int
    store: int | None = None


class Stretch(NamedTuple):
    """Two moments between which a stock goes in a straight line, and the columns of the stock at each."""

    tank: int
    start: int
    end: int
    first: int
    last: int


class Balances:
    """Moments are the program's first columns. A tank has rows only at the moments at which it is settled."""

    def __init__(
        self,
        scaled: ScaledPlant,
        program: LinearProgram,
        periods: Sequence[int],
        elastic: bool,
        traced: Collection[int],
    ) -> None:
        """`periods` has the period of each moment. The stretches of the `traced` tanks are recorded."""
        self.scaled, self.program, self._periods, self._traced = scaled, program, periods, traced
        self.slope: defaultdict[int, float] = defaultdict(float, scaled.outside[0])
        self.successions: set[tuple[int, int]] = set()
        """The pairs of moments whose order the stocks rely on."""
        self.limits: dict[int, Held] = {}
        self.excess: Terms | None = {} if elastic else None
        self.cost: Terms = {}
        """Of shortfall, and of the stock at periods' ends."""
        self.stretches: list[Stretch] = []
        self.unsettled: defaultdict[int, Terms] = defaultdict(dict)
        """For each tank, the switches that it has not been settled at."""
        self._stock: defaultdict[int, Terms] = defaultdict(dict)  # tank -> the terms of its latest stock
        self._settled: dict[int, int] = {}  # tank -> the moment of that
        self._stores = [StoreRoom(program, shares) for shares in scaled.stores]
        self._counted = [tank for tank, prices in scaled.prices.items() if prices.accrues and not elastic]
        self._one = program.column(1.0, 1.0) if scaled.counted and self._counted else 0

    def settle(self, moment: int, tanks: Iterable[int], blended: Mapping[int, Terms], passing: Collection[int]) -> None:
        """Bring these stocks up to this moment, and hold them within their limits unless they are only `passing`."""
        period = self._periods[moment]
        limits = self.scaled.limits_at_end if self._periods[moment + 1] > period else self.scaled.limits_in
        for tank in dict.fromkeys([*tanks, *blended]):
            self._advance(tank, moment, blended.get(tank))
            if tank not in passing:
                self._hold(self._stock[tank], Held(tank, moment), *limits(period, tank))

    @property
    def touched(self) -> list[int]:
        return [*self.slope, *self._settled]

    def _advance(self, tank: int, moment: int, blended: Terms | None = None) -> None:
        stock, last_moment, slope = self._stock[tank], self._settled.get(tank, 0), self.slope[tank]
        if last_moment == moment:
            return
        first = next(iter(stock), 0)  # of a traced tank, its one column; moment 0 serves as a stock of 0
        if tank in self.unsettled:
            switches = self.unsettled.pop(tank)
            stock |= switches
            stock[last_moment] = stock.get(last_moment, 0.0) - sum(switches.values())
        if slope:
            stock[last_moment], stock[moment] = stock.get(last_moment, 0.0) - slope, slope
        if blended:
            stock |= blended
        if tank in self._traced:
            stock = compact(self.program, stock, most_terms=0 if slope or blended else 1)
            self.stretches.append(Stretch(tank, last_moment, moment, first, next(iter(stock), 0)))
        self._stock[tank] = stock if len(stock) <= MOST_TERMS else compact(self.program, stock)
        self._settled[tank] = moment
        self.successions.add((last_moment, moment))

    def _hold(self, terms: Mapping[int, float], held: Held, low: float, high: float) -> None:
        if low == -inf and high == inf:
            return
        if self.excess is not None:
            over, under = self.program.column(), self.program.column()
            terms = {**terms, over: -1.0, under: 1.0}
            self.excess[over] = self.excess[under] = 1.0
        self.limits[self.program.row(terms, terms.values(), low, high)] = held

    def _level(self, tank: int, period: int) -> LinearLevel:
        return LinearLevel(dict(self._stock[tank]), self.scaled.base_level(period, tank))

    def watch_stores(self, moment: int, changing: Collection[int], slowing: Collection[int], is_loose: bool) -> None:
        """Where stores always count. The room taken is convex in time until some tank's inflow slows or it jumps."""
        period = self._periods[moment]
        jumps = self.scaled.jumps[period + 1] if self._periods[moment + 1] > period else {}
        for number, store in enumerate(self._stores):
            if not (members := [tank for tank in changing if tank in store.shares]):
                continue
            store.stale.update(members)
            if is_loose:
                continue
            self.successions.add((store.moment, moment))
            store.moment = moment
            if any(tank in slowing for tank in members):
                self._hold_store(number, moment, period)
            if jumping := [tank for tank in members if tank in jumps]:
                store.stale.update(jumping)
                if any(jumps[tank] > 0 for tank in jumping):
                    self._hold_store(number, moment, period + 1)
            store.stale.update(members)

    def _hold_store(self, number: int, moment: int, period: int, held: Mapping[int, int] | None = None) -> None:
        """With the shipments up to the start of this period. `held` has known columns for the stocks above 0."""
        store, scaled, changed = self._stores[number], self.scaled, {}
        for tank in sorted(store.stale):
            self._advance(tank, moment)
            level = self._level(tank, period)
            if scaled.low[tank] == -inf:
                level = LinearLevel(
                    {held[tank] if held and tank in held else part_above(self.program, level): 1.0}, 0.0
                )
            changed[tank] = level
        store.stale = {tank for tank in changed if self.slope[tank]}
        if store.shares:
            taken = store.taken(changed)
            self._hold(taken.terms, Held(next(iter(store.shares)), moment, number), -inf, 1 - taken.constant)

    def count(self, moment: int, time: float) -> None:
        """Price the stock at a period's end as if it stood for this long, and hold the stores there."""
        period, held = self._periods[moment] + 1, {}
        for tank in self._counted:
            self._advance(tank, moment)
            level = self._level(tank, period)
            held[tank], owed = add_stock_cost(self.program, self.cost, level, self.scaled.prices[tank], time)
            self._stock[tank] = {held[tank]: 1.0, owed: -1.0, self._one: -level.constant}
        for number, store in enumerate(self._stores):
            store.stale.update(store.shares)
            self._hold_store(number, moment, period, held)

    def close(self, end: int) -> None:
        """Add what is due once the horizon has been reached."""
        scaled, period = self.scaled, self._periods[end]
        for row, (tank, moment, number) in self.limits.items() if scaled.final or scaled.jumps[-1] else ():
            if moment == end and number is None:
                self.program.row_low[row], self.program.row_high[row] = scaled.limits_at_end(period, tank)
        for tank in scaled.final:
            if scaled.limits_in(period, tank) == (-inf, inf):
                self._hold(self._stock[tank], Held(tank, end), *scaled.limits_at_end(period, tank))
        if scaled.counted is None:
            for number, store in enumerate(self._stores):
                if delivered := [tank for tank in scaled.jumps[-1] if tank in store.shares]:
                    store.stale.update(delivered)
                    self._hold_store(number, end, period + 1)
        elif period in scaled.counted:
            self.count(end, scaled.counted[period])
        for tank, prices in scaled.prices.items() if self.excess is None else ():
            add_shortfall_cost(self.program, self.cost, self._level(tank, period + 1), prices)
