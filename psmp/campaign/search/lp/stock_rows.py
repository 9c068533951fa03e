"""Stock costs and stores as columns and rows of a linear program."""

from collections.abc import Mapping
from typing import NamedTuple

from psmp.campaign.search.lp.stock_costs import StockPrices
from psmp.solver.lp import LinearProgram


class Level(NamedTuple):
    """What a tank holds at some moment: a sum of weighted columns, and a constant."""

    terms: Mapping[int, float]
    constant: float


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


def charge(program: LinearProgram, costs: dict[int, float], level: Level, prices: StockPrices, time: float) -> int:
    """Add the cost of standing at this level for so long. Returns a column for the stock above 0."""
    held, owed = program.column(), program.column()
    program.row([*level.terms, held, owed], [*level.terms.values(), -1.0, 1.0], -level.constant, -level.constant)
    costs[held], costs[owed] = prices.holding * time, prices.backlog * time
    if prices.safety:
        costs[part_below(program, Level({held: 1.0, owed: -1.0}, 0.0), prices.safety_stock)] = prices.safety * time
    return held


def charge_shortfall(program: LinearProgram, costs: dict[int, float], level: Level, prices: StockPrices) -> None:
    if prices.shortfall:
        costs[part_below(program, level, prices.wished_final)] = prices.shortfall
