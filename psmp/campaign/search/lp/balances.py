"""The stocks of a sequence LP, brought up to date moment by moment, with their limits, stores and costs."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from math import inf
from typing import NamedTuple

from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stock_rows import LinearLevel, add_shortfall_cost, add_stock_cost, part_above
from psmp.campaign.search.lp.stores import MOST_TERMS, StoreRoom, compact
from psmp.solver.lp import LinearProgram, Terms

ZERO_COLUMN = 0
"""The column of moment 0 is fixed at 0, so it also serves as a stock of 0."""


class LimitRow(NamedTuple):
    """What a row keeps within limits, and at which moment. A store's row names the store's first tank too."""

    tank: int
    moment: int
    store: int | None = None


class StockSpan(NamedTuple):
    """Two moments between which a stock goes in a straight line, and the stock's column at each."""

    tank: int
    start: int
    end: int
    start_stock: int
    end_stock: int


class Balances:
    """Each tank's stock as a sum of the program's columns, of which the first are the moments.

    To *settle* a tank is to bring that sum up to a moment, and to add a row for its limits there.
    """

    def __init__(
        self,
        scaled: ScaledPlant,
        program: LinearProgram,
        periods: Sequence[int],
        *,
        elastic: bool,
        traced: Collection[int],
    ) -> None:
        self.scaled = scaled
        self.program = program
        self.periods = periods
        """The period of each moment."""
        self.inflow: defaultdict[int, float] = defaultdict(float, scaled.outside[0])
        """Each tank's net inflow since it was last settled, without that of stages that mix modes."""
        self.precedences: set[tuple[int, int]] = set()
        """The pairs of moments that must come in this order, and have no row for it yet."""
        self.limit_rows: dict[int, LimitRow] = {}
        self.excess: Terms | None = {} if elastic else None
        """In an elastic program, the sum of the amounts by which limits are passed."""
        self.cost: Terms = {}
        """The cost of shortfall, and of the stock that is counted at period ends."""
        self.spans: list[StockSpan] = []
        """The straight spans of the traced tanks' stocks."""
        self.postponed: defaultdict[int, Terms] = defaultdict(dict)
        """For each tank, the loose switches that changed its inflow and are not yet in its stock."""
        self._traced = traced
        self._stock: defaultdict[int, Terms] = defaultdict(dict)
        self._settled_at: dict[int, int] = {}
        self._stores = [StoreRoom(program, shares) for shares in scaled.stores]
        self._counted_tanks = [] if elastic else [tank for tank, prices in scaled.prices.items() if prices.accrues]
        self._column_of_one = program.column(1.0, 1.0) if scaled.counted and self._counted_tanks else ZERO_COLUMN

    @property
    def touched_tanks(self) -> list[int]:
        return [*self.inflow, *self._settled_at]

    def ends_period(self, moment: int) -> bool:
        return self.periods[moment + 1] > self.periods[moment]

    def settle(self, moment: int, tanks: Iterable[int], mixed: Mapping[int, Terms], unchecked: Collection[int]) -> None:
        """Settle these tanks, and those that `mixed` has flows for. The `unchecked` ones get no row."""
        period = self.periods[moment]
        limits = self.scaled.limits_at_end if self.ends_period(moment) else self.scaled.limits_in
        for tank in dict.fromkeys([*tanks, *mixed]):
            self._advance(tank, moment, mixed.get(tank))
            if tank not in unchecked:
                self._add_limits(self._stock[tank], LimitRow(tank, moment), *limits(period, tank))

    def _advance(self, tank: int, moment: int, mixed: Terms | None = None) -> None:
        since = self._settled_at.get(tank, 0)
        if since == moment:
            return
        stock = self._stock[tank]
        inflow = self.inflow[tank]
        start_stock = next(iter(stock), ZERO_COLUMN)  # a traced tank's stock is at most one column
        if tank in self.postponed:
            switches = self.postponed.pop(tank)
            stock |= switches
            stock[since] = stock.get(since, 0.0) - sum(switches.values())
        if inflow:  # stock += inflow * (moment - since)
            stock[since] = stock.get(since, 0.0) - inflow
            stock[moment] = inflow
        if mixed:
            stock |= mixed
        if tank in self._traced:
            stock = compact(self.program, stock, most_terms=0 if inflow or mixed else 1)
            self.spans.append(StockSpan(tank, since, moment, start_stock, next(iter(stock), ZERO_COLUMN)))
        self._stock[tank] = stock if len(stock) <= MOST_TERMS else compact(self.program, stock)
        self._settled_at[tank] = moment
        self.precedences.add((since, moment))

    def _add_limits(self, terms: Mapping[int, float], meaning: LimitRow, low: float, high: float) -> None:
        if low == -inf and high == inf:
            return
        if self.excess is not None:
            over = self.program.column()
            under = self.program.column()
            terms = {**terms, over: -1.0, under: 1.0}
            self.excess[over] = self.excess[under] = 1.0
        self.limit_rows[self.program.row(terms, terms.values(), low, high)] = meaning

    def _level(self, tank: int, period: int) -> LinearLevel:
        return LinearLevel(dict(self._stock[tank]), self.scaled.base_level(period, tank))

    def check_stores(self, moment: int, changing: Collection[int], slowing: Collection[int], is_loose: bool) -> None:
        """Limit the stores of these changing tanks, where stock always counts.

        The room taken is convex in time until some tank's inflow slows or its stock jumps, so only then can it peak.
        """
        period = self.periods[moment]
        jumps = self.scaled.jumps[period + 1] if self.ends_period(moment) else {}
        for number, store in enumerate(self._stores):
            members = [tank for tank in changing if tank in store.shares]
            store.stale.update(members)
            if is_loose or not members:
                continue
            self.precedences.add((store.moment, moment))
            store.moment = moment
            if any(tank in slowing for tank in members):
                self._limit_store(number, moment, period)
            jumping = [tank for tank in members if tank in jumps]
            store.stale.update(jumping)
            if any(jumps[tank] > 0 for tank in jumping):
                self._limit_store(number, moment, period + 1)
            store.stale.update(members)

    def _limit_store(self, number: int, moment: int, period: int, held: Mapping[int, int] | None = None) -> None:
        """Add a store's row, with the shipments up to this period's start.

        A backlog makes no room, so only a level's part above 0 counts. `held` has the known columns of such parts.
        """
        store = self._stores[number]
        changed = {}
        for tank in sorted(store.stale):
            self._advance(tank, moment)
            level = self._level(tank, period)
            if self.scaled.low[tank] == -inf:
                part = held[tank] if held and tank in held else part_above(self.program, level)
                level = LinearLevel({part: 1.0}, 0.0)
            changed[tank] = level
        store.stale = {tank for tank in changed if self.inflow[tank]}
        if store.shares:
            taken = store.taken(changed)
            first_tank = next(iter(store.shares))
            self._add_limits(taken.terms, LimitRow(first_tank, moment, number), -inf, 1 - taken.constant)

    def count_stock(self, moment: int, time: float) -> None:
        """Price the stock at a period's end as if it stood for this long, and limit the stores there."""
        period = self.periods[moment] + 1
        held = {}
        for tank in self._counted_tanks:
            self._advance(tank, moment)
            level = self._level(tank, period)
            parts = add_stock_cost(self.program, self.cost, level, self.scaled.prices[tank], time)
            held[tank] = parts.held
            self._stock[tank] = {parts.held: 1.0, parts.owed: -1.0, self._column_of_one: -level.constant}
        for number, store in enumerate(self._stores):
            store.stale.update(store.shares)
            self._limit_store(number, moment, period, held)

    def close(self, end: int) -> None:
        """Add the limits and the costs that are due once the last moment has reached the horizon."""
        scaled = self.scaled
        period = self.periods[end]
        if scaled.final or scaled.jumps[-1]:
            self._limit_closing_stocks(end)
        if scaled.counted is None:
            for number, store in enumerate(self._stores):
                if shipped := [tank for tank in scaled.jumps[-1] if tank in store.shares]:
                    store.stale.update(shipped)
                    self._limit_store(number, end, period + 1)
        elif period in scaled.counted:
            self.count_stock(end, scaled.counted[period])
        if self.excess is None:
            for tank, prices in scaled.prices.items():
                add_shortfall_cost(self.program, self.cost, self._level(tank, period + 1), prices)

    def _limit_closing_stocks(self, end: int) -> None:
        scaled = self.scaled
        period = self.periods[end]
        for row, (tank, moment, store) in self.limit_rows.items():
            if moment == end and store is None:
                self.program.row_low[row], self.program.row_high[row] = scaled.limits_at_end(period, tank)
        for tank in scaled.final:
            has_no_row = scaled.limits_in(period, tank) == (-inf, inf)
            if has_no_row:
                self._add_limits(self._stock[tank], LimitRow(tank, end), *scaled.limits_at_end(period, tank))
