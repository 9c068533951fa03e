"""This module closes in on the best terms that have a schedule, from the best that the LP relaxation allows.

A trial that succeeds is over much sooner than one that fails. So the first terms are modest, and each trial starts
from the last schedule.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from psmp.campaign.explain.diagnosis.orders.book import OrderBook, Orders
from psmp.campaign.explain.diagnosis.orders.terms import Term
from psmp.campaign.explain.diagnosis.remedies.trials import Trials, Verdict
from psmp.campaign.model.schedule import Schedule

BOLD_SHARE, CAREFUL_SHARE = 0.3, 0.5
"""A trial leaves that share of the gap until one has failed, and this share after that."""
TOLERANCE = 0.01
"""After a failure, a gap of less than this share of the term's size is left."""


class Bargain:
    """It holds one term of each order at fault. The lists of ranks are in the order of the terms."""

    def __init__(self, book: OrderBook, terms: Sequence[Term], trials: Trials) -> None:
        self.book = book
        self.terms = terms
        self.trials = trials
        self.agreed: list[int] = []
        """The best ranks with which there is a schedule. It is empty until one is found."""
        self.schedule: Schedule | None = None
        self.possible: list[int] = []
        """The best ranks that no LP has ruled out. It is empty if all of some term's are."""
        self._hoped: list[int] = []
        """The best ranks that are still worth a trial."""

    def trials_in_turn(self) -> Iterator[None]:
        """Yield after each trial, so that other bargains get their turn."""
        possible = [term.first_possible(partial(self._may_meet_alone, term)) for term in self.terms]
        if None in possible:
            return
        self.possible = [rank for rank in possible if rank is not None]
        self._hoped = list(self.possible)
        yield from self._find_any()
        while self.agreed and (steps := self._next_steps()):
            for index, rank in steps:
                self._try_better(index, rank)
                yield

    def orders_at(self, ranks: Sequence[int]) -> Orders:
        return {term.position: term.order_at(rank) for term, rank in zip(self.terms, ranks, strict=True)}

    def changes_at(self, ranks: Sequence[int]) -> tuple[str, ...]:
        return tuple(term.change(rank) for term, rank in zip(self.terms, ranks, strict=True))

    def agreed_but(self, index: int, rank: int) -> list[int]:
        return [*self.agreed[:index], rank, *self.agreed[index + 1 :]]

    def _may_meet_alone(self, term: Term, rank: int) -> bool:
        return self.book.may_meet({other.position: None for other in self.terms} | {term.position: term.order_at(rank)})

    def _find_any(self) -> Iterator[None]:
        margins = self.terms[0].margins
        if not self.book.scenario.is_slow_to_search:
            margins = (0.0, *margins)
        for ranks in dict.fromkeys(map(self._with_margin, margins)):
            verdict = self._verdict_on(ranks)
            if verdict == "not_found" and len(ranks) == 1:
                self._hoped = [ranks[0] + 1]
            if verdict != "infeasible":
                yield
            if self.agreed:
                return

    def _with_margin(self, margin: float) -> tuple[int, ...]:
        pairs = zip(self.terms, self.possible, strict=True)
        return tuple(term.rank_of(term.concession(rank) + margin * term.size(rank)) for term, rank in pairs)

    def _next_steps(self) -> list[tuple[int, int]]:
        """Return the rank to try next for each term that may yet get better."""
        steps = []
        for index, (term, hoped, agreed) in enumerate(zip(self.terms, self._hoped, self.agreed, strict=True)):
            has_failed = hoped > self.possible[index]
            gap = term.concession(agreed) - term.concession(min(hoped, agreed))
            is_close = gap < TOLERANCE * term.size(agreed)
            if hoped < agreed and not (is_close and has_failed):
                share = 0.0 if is_close else CAREFUL_SHARE if has_failed else BOLD_SHARE
                steps.append((index, min(term.rank_of(term.concession(hoped) + share * gap), agreed - 1)))
        return steps

    def _try_better(self, index: int, rank: int) -> None:
        if self._verdict_on(self.agreed_but(index, rank)) != "solved":
            self._hoped[index] = rank + 1

    def _verdict_on(self, ranks: Sequence[int]) -> Verdict:
        orders = self.orders_at(ranks)
        if not self.book.may_meet(orders):
            return "infeasible"
        scenario = self.book.scenario_with(orders, self.changes_at(ranks))
        start = self.schedule or (self.trials.schedules[-1] if self.trials.schedules else None)
        verdict = self.trials.verdict_on(scenario, start=start)
        if verdict == "solved":
            self.agreed, self.schedule = list(ranks), self.trials.schedules[-1]
        return verdict
