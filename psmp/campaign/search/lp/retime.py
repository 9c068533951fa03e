"""Run lengths for given orders, when the layout is not known either.

One stage over few periods has few layouts, and all are tried. Otherwise the search starts from the layout of a guess,
and exchanges coinciding moments for as long as the LP's prices say that it helps. If that does not reach the
horizon, a small problem is tried again from other layouts.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from math import comb
from random import Random

import numpy as np

from psmp.campaign.search.lp.descent import MOST_EFFORT, TIE, descend
from psmp.campaign.search.lp.line import INSTANT, Phases, Timed
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.timing import PERIOD_END, Layout, Timing
from psmp.solver.lp import work_of

MOST_LAYOUTS_TRIED = 300
MOST_RESTARTS = 24
MOST_EFFORT_RESTARTING = 120
MOST_DESCENTS = 4  # of the layouts that fit, where each needs many LPs
PATIENCE = 3  # exchanges in a row that gain nothing


@dataclass(frozen=True)
class Retimed:
    timing: Timing
    fits: bool
    """Every run has its place and its length, and the last one ends at the horizon."""
    exhaustive: bool


def retime(scaled: ScaledPlant, orders: Sequence[Phases], guess: Mapping[int, Timed], thorough: bool = True) -> Retimed:
    """The cheapest lengths if the orders reach the horizon, else those that last longest."""
    search = _Search(scaled, orders)
    aligned = {stage: _aligned(order, guess.get(stage)) for stage, order in enumerate(orders) if order}

    def descended(layout: Layout) -> Timing | None:
        return descend(scaled, orders, layout, guess=aligned)

    ordered, periods = [order for order in orders if order], len(scaled.period_ends)
    if len(ordered) == 1 and comb(len(ordered[0]) + periods - 1, periods - 1) <= MOST_LAYOUTS_TRIED:
        reaches = list(search.every_reach(()))
        if fitting := [timing for reach in reaches if reach.complete and (timing := search.cheapest(reach.layout))]:
            if scaled.is_quadratic:
                fitting.sort(key=lambda timing: scaled.cost_of(timing.stages))
                layouts = dict.fromkeys([layout_of(scaled, aligned), *(one.layout for one in fitting[:MOST_DESCENTS])])
                fitting = list(filter(None, map(descended, layouts))) or fitting
            return Retimed(_cheapest_then_latest(fitting), fits=True, exhaustive=True)
        return Retimed(max(reaches, key=_lasting), fits=False, exhaustive=True)
    reaches = []
    for layout in _starting_layouts(scaled, aligned):
        if not reaches and (timing := descended(layout)):
            return Retimed(timing, fits=True, exhaustive=False)
        mended = descend(scaled, orders, layout, elastic=True) if thorough else None
        if mended and mended.objective < INSTANT and (timing := descended(mended.layout)):
            return Retimed(timing, fits=True, exhaustive=False)
        reaches.append(search.climb(layout))
        if search.is_full(reaches[-1].layout) and (timing := descended(reaches[-1].layout)):
            return Retimed(timing, fits=True, exhaustive=False)
        if not thorough or search.effort > MOST_EFFORT_RESTARTING:
            break
    return Retimed(max(reaches, key=_lasting), fits=False, exhaustive=False)


def _lasting(reach: Timing) -> tuple[float, int, bool]:
    return round(reach.end, 9), len(reach.layout), reach.limit is not None


def _starting_layouts(scaled: ScaledPlant, timings: Timings) -> Iterator[Layout]:
    """The guess's layout, and then those of the guess with its lengths shaken, always in the same way."""
    yield layout_of(scaled, timings)
    random = Random(0)

    def shaken(timed: Timed) -> Timed:
        lengths = (np.diff(timed.moments).clip(0) + 0.2 / len(timed.schemes)) * [
            random.lognormvariate(0, 0.7) for _ in timed.schemes
        ]
        return Timed(timed.schemes, (0.0, *(lengths.cumsum() / lengths.sum()).tolist()))

    for _ in range(MOST_RESTARTS):
        yield layout_of(scaled, {stage: shaken(timed) for stage, timed in timings.items()})


def layout_of(scaled: ScaledPlant, timings: Mapping[int, Timed]) -> Layout:
    moments = [(end, PERIOD_END) for end in scaled.period_ends[:-1]]
    moments += [(moment, stage) for stage, timed in timings.items() for moment in timed.moments[1:-1]]
    return tuple(chain for _, chain in sorted(moments))


def _cheapest_then_latest(timings: Sequence[Timing]) -> Timing:
    least = min(timing.objective for timing in timings)
    tied = [timing for timing in timings if timing.objective <= least + TIE * abs(least)]
    return max(tied, key=lambda one: [round(moment, 9) for timed in one.stages.values() for moment in timed.moments])


def matching_moments(schemes: Sequence[int], before: Timed) -> dict[int, float]:
    """When each phase but the first began in an earlier timing, for those that it shares with this order."""
    blocks = SequenceMatcher(None, before.schemes, schemes, autojunk=False).get_matching_blocks()
    return {new + at: before.moments[old + at] for old, new, size in blocks for at in range(size) if new + at}


def _aligned(order: Phases, before: Timed | None) -> Timed:
    """A guess at an order's times: runs that it shares with the earlier timing start as they did."""
    schemes = tuple(phase.scheme for phase in order)
    known = {0: 0.0, len(order): 1.0} | (matching_moments(schemes, before) if before else {})
    places = sorted(known)
    return Timed(schemes, tuple(np.interp(range(len(order) + 1), places, [known[at] for at in places]).tolist()))


class _Search:
    """While it looks for the longest reach, a run may have no length, so a free run can always be added at the end."""

    def __init__(self, scaled: ScaledPlant, orders: Sequence[Phases]) -> None:
        self.scaled, self.orders = scaled, orders
        self.effort = 0.0

    def is_full(self, layout: Layout) -> bool:
        return len(layout) == len(self.scaled.period_ends) - 1 + sum(len(order) - 1 for order in self.orders if order)

    def cheapest(self, layout: Layout) -> Timing | None:
        return SequenceLP(self.scaled, self.orders, layout).cheapest(break_ties=True) if self.is_full(layout) else None

    def _longest(self, layout: Layout, preference: Layout = ()) -> Timing | None:
        lp = SequenceLP(self.scaled, self.orders, self._with_free_runs(layout, preference), skipping=True)
        self.effort += work_of(lp.program.size)
        return lp.longest()

    def _with_free_runs(self, layout: Layout, preference: Layout) -> Layout:
        """Go on to each next run, until one has a least length that must be served first."""
        running = [layout.count(stage) for stage in range(len(self.orders))]
        added = []
        for stage in (*preference, *(stage for stage, order in enumerate(self.orders) for _ in order)):
            order = self.orders[stage]
            if stage != PERIOD_END and running[stage] < len(order) - 1 and order[running[stage]].is_free:
                running[stage] += 1
                added.append(stage)
        return (*layout, *added)

    def _held_up(self, layout: Layout) -> list[int]:
        """The stages in a phase with a least length, with more runs to come."""
        return [stage for stage, order in enumerate(self.orders) if layout.count(stage) < len(order) - 1]

    def _at_period_end(self, reach: Timing) -> bool:
        return not reach.complete and reach.end >= self.scaled.period_ends[reach.layout.count(PERIOD_END)] - INSTANT

    def every_reach(self, layout: Layout) -> Iterator[Timing]:
        if reach := self._longest(layout):
            yield reach
            for length in range(len(layout), len(reach.layout) + 1) if self._at_period_end(reach) else ():
                yield from self.every_reach((*reach.layout[:length], PERIOD_END))
            for stage in self._held_up(reach.layout):
                yield from self.every_reach((*reach.layout, stage))

    def climb(self, guess: Layout) -> Timing:
        best = current = self._longest_start(guess)
        seen, idle = {current.layout}, 0
        while not (best.complete and self.is_full(best.layout)) and self.effort < MOST_EFFORT:
            layouts = [layout for layout in self._neighbours(current, idle < PATIENCE) if layout not in seen]
            seen.update(layouts)
            following = next(filter(None, map(self._longest, layouts)), None)
            if following is None:
                break
            idle = 0 if following.end > current.end + INSTANT else idle + 1
            current = following
            best = current if current.end > best.end - INSTANT else best
        return best

    def _longest_start(self, guess: Layout) -> Timing:
        """The reach of the longest beginning of the guess that is possible at all."""
        running, cuts = [0] * len(self.orders), []
        for at, chain in enumerate(guess):
            if chain == PERIOD_END or not self.orders[chain][running[chain]].is_free:
                cuts.append(at)
            running[chain] += chain != PERIOD_END
        cuts.append(len(guess))
        best, low, high = None, 0, len(cuts) - 1
        while low <= high:
            middle = (low + high + 1) // 2
            reach = self._longest(guess[: cuts[middle]], guess[cuts[middle] :])
            best, low, high = (reach, middle + 1, high) if reach else (best, low, middle - 1)
        assert best, "with no period or fixed run to get through, lasting no time is always possible"
        return best

    def _neighbours(self, reach: Timing, exchange: bool) -> Iterator[Layout]:
        if self._at_period_end(reach):
            ended = sum(m < reach.end - INSTANT for timed in reach.stages.values() for m in timed.moments[1:-1])
            cut = ended + reach.layout.count(PERIOD_END)
            yield (*reach.relaxed[:cut], PERIOD_END, *reach.relaxed[cut:])
        if exchange:
            yield reach.relaxed
        yield from ((*reach.relaxed, stage) for stage in self._held_up(reach.layout))
