"""Stock costs and stores as columns and rows of a linear program."""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

from psmp.campaign.search.lp.stock_costs import StockPrices
from psmp.solver.lp import LinearProgram

MOST_TERMS = 14  # a sum with more gets a column of its own, which keeps a long horizon's matrix sparse


class Level(NamedTuple):
    """What a tank holds at some moment: a sum of weighted columns, and a constant."""

    terms: Mapping[int, float]
    constant: float


def compact(program: LinearProgram, terms: dict[int, float], most_terms: int = MOST_TERMS) -> dict[int, float]:
    """The same sum, as a column of its own if it is long."""
    if len(terms) <= most_terms:
        return terms
    total = program.column(-inf)
    program.row([total, *terms], [-1.0, *terms.values()], 0.0, 0.0)
    return {total: 1.0}


def part_above(program: LinearProgram, level: Level, mark: float = 0.0) -> int:
    """A column that is at least what the level has above the mark."""
    part = program.column()
    program.row([*level.terms, part], [*level.terms.values(), -1.0], high=mark - level.constant)
    return part


def part_below(program: LinearProgram, level: Level, mark: float) -> int:
    """A column that is at least what the level lacks of the mark."""
    part = program.column()
    program.row([*level.terms, part], [*level.terms.values(), 1.0], low=mark - level.constant)
    return part


def charge(
    program: LinearProgram, costs: dict[int, float], level: Level, prices: StockPrices, time: float
) -> tuple[int, int]:
    """Add the cost of standing at this level for so long. Returns columns for what is held and what is owed."""
    held, owed = program.column(), program.column()
    program.row([*level.terms, held, owed], [*level.terms.values(), -1.0, 1.0], -level.constant, -level.constant)
    costs[held], costs[owed] = prices.holding * time, prices.backlog * time
    if prices.safety:
        costs[part_below(program, Level({held: 1.0, owed: -1.0}, 0.0), prices.safety_stock)] = prices.safety * time
    return held, owed


def charge_shortfall(program: LinearProgram, costs: dict[int, float], level: Level, prices: StockPrices) -> None:
    if prices.shortfall:
        costs[part_below(program, level, prices.wished_final)] = prices.shortfall


class StoreRoom:
    """The share of a store's room that is taken, as a sum that changes only by the tanks that have."""

    def __init__(self, program: LinearProgram, shares: Mapping[int, float]) -> None:
        self.program, self.shares = program, shares
        self.stale = set(shares)
        """The tanks that may have changed since they were last entered."""
        self.moment = 0
        """The latest at which one of its tanks changed its flow."""
        self._levels: dict[int, Level] = {}
        self._terms: dict[int, float] = {}
        self._constant = 0.0

    def taken(self, changed: Mapping[int, Level]) -> Level:
        """Enter these tanks' new levels."""
        if len(changed) == len(self.shares):
            self._levels, self._terms, self._constant = {}, {}, 0.0
        for tank, level in changed.items():
            before, share = self._levels.get(tank, Level({}, 0.0)), self.shares[tank]
            for factor, entered in ((-share, before), (share, level)):
                self._constant += factor * entered.constant
                for column, weight in entered.terms.items():
                    self._terms[column] = self._terms.get(column, 0.0) + factor * weight
            self._levels[tank] = level
        self._terms = compact(self.program, {column: weight for column, weight in self._terms.items() if weight})
        return Level(dict(self._terms), self._constant)
