"""These checks find the mistakes between the entries of a utility study, whose types and names are right."""

from collections.abc import Iterator
from fractions import Fraction

from psmp.files.mistakes import Mistake
from psmp.studies.exact import common_measure, exact
from psmp.studies.utilities.problem import MOST_MODULES, MOST_TICKS, Train, Utilities, Utility

MOST_CYCLES = 1000
"""No train may last more cycles than this."""


def mistakes(problem: Utilities) -> Iterator[Mistake]:
    cycle = exact(problem.cycle)
    if (count := sum(len(train.modules) for train in problem.trains.values())) > MOST_MODULES:
        yield Mistake(("trains",), f"{count} modules are more than the limit of {MOST_MODULES}")
    elif cycle / common_measure(problem.times) > MOST_TICKS:
        yield Mistake(("cycle",), "the file's times divide it into more than 1e18 steps; give them fewer digits")
    for name, utility in problem.utilities.items():
        yield from _shift_mistakes(name, utility, cycle)
    for name, train in problem.trains.items():
        yield from _wait_mistakes(name, train)
        for key in ("earliest", "latest"):
            if exact(getattr(train, key) or 0) > cycle:
                yield Mistake(("trains", name, key), f"lies beyond the end of the cycle, {float(cycle):g}")
        if train.length > MOST_CYCLES * cycle:
            yield Mistake(("trains", name), f"lasts more than {MOST_CYCLES} cycles; are all times in one unit?")


def _shift_mistakes(name: str, utility: Utility, cycle: Fraction) -> Iterator[Mistake]:
    place, shifts = ("utilities", name, "shifts"), utility.shifts
    for index, shift in enumerate(shifts):
        if max(exact(shift.start), exact(shift.end)) > cycle:
            yield Mistake((*place, index), f"reaches beyond the end of the cycle, {float(cycle):g}; count on from 0")
        elif exact(shift.start) == exact(shift.end):
            yield Mistake((*place, index), "starts and ends at the same time")
    for index, shift in enumerate(shifts):
        for number, earlier in enumerate(shifts[:index], 1):
            if earlier.covers(exact(shift.start), cycle) or shift.covers(exact(earlier.start), cycle):
                yield Mistake((*place, index), f"overlaps shift {number}")


def _wait_mistakes(name: str, train: Train) -> Iterator[Mistake]:
    place = ("trains", name)
    if train.after is None:
        if train.max_wait is not None or exact(train.min_wait):
            yield Mistake(place, "has a wait, but no `after` to say which train it waits for")
    elif train.after == name:
        yield Mistake((*place, "after"), "must name another train")
    elif train.max_wait is None:
        yield Mistake((*place, "after"), "needs a `max_wait`: in a cycle, any start comes after the other train's end")
    elif exact(train.max_wait) < exact(train.min_wait):
        yield Mistake((*place, "max_wait"), f"is below min_wait, {float(exact(train.min_wait)):g}")
