"""Stock costs as columns and rows of a linear program. The sequence LP and the LP relaxation both use them."""

from collections.abc import Mapping
from typing import NamedTuple

from psmp.campaign.scaled.stock_costs import StockPrices
from psmp.solver.lp import LinearProgram, Terms


class LinearLevel(NamedTuple):
    """What a tank holds at some moment, as a sum of weighted columns and a constant."""

    terms: Mapping[int, float]
    constant: float


class LevelParts(NamedTuple):
    """The columns of a level's two parts: what is held, and what is owed as a backlog."""

    held: int
    owed: int


def part_above(program: LinearProgram, level: LinearLevel, mark: float = 0.0) -> int:
    """Add a column that is at least what the level has above the mark."""
    part = program.column()
    program.row([*level.terms, part], [*level.terms.values(), -1.0], high=mark - level.constant)
    return part


def part_below(program: LinearProgram, level: LinearLevel, mark: float) -> int:
    """Add a column that is at least what the level lacks of the mark."""
    part = program.column()
    program.row([*level.terms, part], [*level.terms.values(), 1.0], low=mark - level.constant)
    return part


def add_stock_cost(
    program: LinearProgram, costs: Terms, level: LinearLevel, prices: StockPrices, time: float
) -> LevelParts:
    """Add to `costs` what it costs to stand at this level for so long."""
    held = program.column()
    owed = program.column()
    # level = held - owed
    program.row([*level.terms, held, owed], [*level.terms.values(), -1.0, 1.0], -level.constant, -level.constant)
    costs[held] = prices.holding * time
    costs[owed] = prices.backlog * time
    if prices.safety:
        lacking = part_below(program, LinearLevel({held: 1.0, owed: -1.0}, 0.0), prices.safety_stock)
        costs[lacking] = prices.safety * time
    return LevelParts(held, owed)


def add_shortfall_cost(program: LinearProgram, costs: Terms, level: LinearLevel, prices: StockPrices) -> None:
    """Add to `costs` what it costs to close at this level."""
    if prices.shortfall:
        costs[part_below(program, level, prices.wished_final)] = prices.shortfall
