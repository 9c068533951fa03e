"""Run lengths for given sequences, when the event order is not known either.

One stage over few periods has few event orders, and all are tried. Otherwise the search starts from the event order of
a guess, and exchanges coinciding events for as long as the dual values say that it helps. If that does not reach the
horizon, a small problem is tried again from other event orders.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import comb
from random import Random

import numpy as np

from psmp.campaign.scaled.breaches import Breach
from psmp.campaign.scaled.constants import COST_TIE, INSTANT, TIME_DIGITS
from psmp.campaign.scaled.phases import Phases
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming, StageTiming
from psmp.campaign.search.lp.descent import descend
from psmp.campaign.search.lp.events import EventOrder, event_order_of
from psmp.campaign.search.lp.reach_search import ReachSearch
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.solution import LPSolution

MOST_EVENT_ORDERS = 300
"""If there are no more event orders than this, all are tried."""
MOST_DESCENTS = 4
"""Where stock always counts, each event order takes many LPs, so only so many of the cheapest get them."""
MOST_RESTARTS = 24
MOST_WORK_TO_RESTART = 120
"""There is no further restart once the search for the longest reach has done this much work."""
SHAKE_FLOOR = 0.2
"""Before a guess is shaken, each phase is lengthened by this share of the mean, so that none stays at 0."""
SHAKE_SPREAD = 0.7
"""Each length is then multiplied by a log-normal factor with this sigma."""


@dataclass(frozen=True)
class RetimeResult:
    solution: LPSolution
    fits: bool
    """Whether every run has its place and its length, and the last one ends at the horizon."""
    exhaustive: bool
    """Whether every event order and branch was tried. If so, phases that do not fit are proved to have no timing."""
    obstacle: Breach | None = None
    """The rule of the shop floor that the phases would break if they went on, unless a tank stops them first."""


def best_in_any_order(
    scaled: ScaledPlant, phases: Sequence[Phases], guess: PlantTiming, thorough: bool
) -> RetimeResult:
    """Return the cheapest run lengths that fit, or else those that last longest. The guess has the same phases."""
    if has_few_event_orders(scaled, phases):
        return _try_every_event_order(scaled, phases, guess)
    return _search_from_guess(scaled, phases, guess, thorough)


def has_few_event_orders(scaled: ScaledPlant, phases: Sequence[Phases]) -> bool:
    phase_counts = [len(of_stage) for of_stage in phases if of_stage]
    period_ends = len(scaled.period_ends) - 1
    return len(phase_counts) == 1 and comb(phase_counts[0] + period_ends, period_ends) <= MOST_EVENT_ORDERS


def _try_every_event_order(scaled: ScaledPlant, phases: Sequence[Phases], guess: PlantTiming) -> RetimeResult:
    search = ReachSearch(scaled, phases)
    reaches = list(search.every_reach())
    whole = [reach.event_order for reach in reaches if search.is_finished(reach)]
    cheapest = [SequenceLP(scaled, phases, event_order).cheapest(break_ties=True) for event_order in whole]
    fitting = [solution for solution in cheapest if solution]
    if not fitting:
        return RetimeResult(_furthest(reaches), fits=False, exhaustive=True)
    if scaled.is_quadratic:
        fitting.sort(key=lambda solution: scaled.cost_of(solution.timing))
        starts = [event_order_of(scaled, guess), *(solution.event_order for solution in fitting[:MOST_DESCENTS])]
        optima = [descend(scaled, phases, event_order, guess=guess) for event_order in dict.fromkeys(starts)]
        fitting = [solution for solution in optima if solution] or fitting
    return RetimeResult(_cheapest_then_latest(fitting), fits=True, exhaustive=True)


def _search_from_guess(
    scaled: ScaledPlant, phases: Sequence[Phases], guess: PlantTiming, thorough: bool
) -> RetimeResult:
    search = ReachSearch(scaled, phases)
    reaches: list[LPSolution] = []

    def promising_event_orders() -> Iterator[EventOrder]:
        """Yield whole event orders that may have valid lengths. Each is worked out only if those before it had none."""
        yield event_order_of(scaled, guess)
        for start in _starting_event_orders(scaled, guess):
            mended = descend(scaled, phases, start, elastic=True) if thorough else None
            if mended and mended.objective < INSTANT:
                yield mended.event_order
            reaches.append(search.climb(start))
            if search.is_whole(reaches[-1].event_order):
                yield reaches[-1].event_order
            if not thorough or search.work_done > MOST_WORK_TO_RESTART:
                return

    for event_order in promising_event_orders():
        if solution := descend(scaled, phases, event_order, guess=guess):
            return RetimeResult(solution, fits=True, exhaustive=False)
    return RetimeResult(_furthest(reaches), fits=False, exhaustive=False)


def _furthest(reaches: Sequence[LPSolution]) -> LPSolution:
    """Of those that last equally long, return one with the most events, and with a limit to blame."""
    return max(reaches, key=lambda each: (round(each.end, TIME_DIGITS), len(each.event_order), each.limit is not None))


def _cheapest_then_latest(solutions: Sequence[LPSolution]) -> LPSolution:
    def times(solution: LPSolution) -> list[float]:
        return [round(time, TIME_DIGITS) for timing in solution.timing.values() for time in timing.moments]

    least = min(solution.objective for solution in solutions)
    return max((each for each in solutions if each.objective <= least + COST_TIE * abs(least)), key=times)


def _starting_event_orders(scaled: ScaledPlant, guess: PlantTiming) -> Iterator[EventOrder]:
    """Yield the guess's event order, and then those of the guess with its lengths shaken, always in the same way."""
    yield event_order_of(scaled, guess)
    random = Random(0)
    for _ in range(MOST_RESTARTS):
        yield event_order_of(scaled, {number: _shaken(timing, random) for number, timing in guess.items()})


def _shaken(timing: StageTiming, random: Random) -> StageTiming:
    factors = [random.lognormvariate(0, SHAKE_SPREAD) for _ in timing.schemes]
    lengths = (np.diff(timing.moments).clip(0) + SHAKE_FLOOR / len(timing.schemes)) * factors
    ends = lengths.cumsum() / lengths.sum()
    return StageTiming(timing.schemes, (0.0, *ends.tolist()))
