"""The room that a store's tanks take in the sequence LP, kept as a short sum."""

from collections.abc import Mapping
from math import inf

from psmp.campaign.scaled.stock_rows import LinearLevel
from psmp.solver.lp import LinearProgram, Terms

MOST_TERMS = 14
"""A sum with more terms gets a column of its own, which keeps a long horizon's matrix sparse."""


def compact(program: LinearProgram, terms: Terms, most_terms: int = MOST_TERMS) -> Terms:
    """Return the same sum, as a single new column if it is long."""
    if len(terms) <= most_terms:
        return terms
    total = program.column(low=-inf)
    program.row([total, *terms], [-1.0, *terms.values()], 0.0, 0.0)
    return {total: 1.0}


class StoreRoom:
    """The share of a store's room that is taken. Only the tanks that have changed are entered again."""

    def __init__(self, program: LinearProgram, shares: Mapping[int, float]) -> None:
        self.program = program
        self.shares = shares
        self.stale = set(shares)
        """The tanks that may have changed since they were last entered."""
        self.moment = 0
        """The latest moment at which one of the tanks changed its flow."""
        self._levels: dict[int, LinearLevel] = {}
        self._terms: Terms = {}
        self._constant = 0.0

    def taken(self, changed: Mapping[int, LinearLevel]) -> LinearLevel:
        """Enter these tanks' new levels, and return the share that all tanks now take."""
        if len(changed) == len(self.shares):
            self._levels = {}
            self._terms = {}
            self._constant = 0.0
        for tank, level in changed.items():
            if tank in self._levels:
                self._add(self._levels[tank], -self.shares[tank])
            self._add(level, self.shares[tank])
            self._levels[tank] = level
        self._terms = compact(self.program, {column: weight for column, weight in self._terms.items() if weight})
        return LinearLevel(dict(self._terms), self._constant)

    def _add(self, level: LinearLevel, factor: float) -> None:
        self._constant += factor * level.constant
        for column, weight in level.terms.items():
            self._terms[column] = self._terms.get(column, 0.0) + factor * weight
