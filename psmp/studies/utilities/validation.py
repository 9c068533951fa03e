"""The mistakes between the entries of a utility study."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations

from psmp.errors import unknown
from psmp.files.mistakes import Mistake
from psmp.studies.exact import common_measure, exact
from psmp.studies.utilities.problem import MOST_MODULES, MOST_TICKS, Train, Utilities, Utility

MOST_CYCLES = 1000


def mistakes(problem: Utilities) -> Iterator[Mistake]:
    cycle = exact(problem.cycle)
    if (count := sum(len(train.modules) for train in problem.trains.values())) > MOST_MODULES:
        yield Mistake(("trains",), f"{count} modules are more than the limit of {MOST_MODULES}")
    elif cycle / common_measure(problem.times) > MOST_TICKS:
        yield Mistake(("cycle",), "the file's times divide it into more than 1e18 steps; give them fewer digits")
    for name, utility in problem.utilities.items():
        yield from _shift_mistakes(name, utility, cycle)
    for name, train in problem.trains.items():
        yield from _module_mistakes(problem, name, train)
        yield from _wait_mistakes(problem, name, train)
        for key in ("earliest", "latest"):
            if exact(getattr(train, key) or 0) > cycle:
                yield Mistake(("trains", name, key), f"lies beyond the end of the cycle, {float(cycle):g}")
        if train.length > MOST_CYCLES * cycle:
            yield Mistake(("trains", name), f"lasts more than {MOST_CYCLES} cycles; are all times in one unit?")


def _shift_mistakes(name: str, utility: Utility, cycle: Fraction) -> Iterator[Mistake]:
    place, overlapping = ("utilities", name, "shifts"), set()
    for at, shift in enumerate(utility.shifts):
        if max(exact(shift.start), exact(shift.end)) > cycle:
            yield Mistake((*place, at), f"reaches beyond the end of the cycle, {float(cycle):g}; count on from 0")
        elif exact(shift.start) == exact(shift.end):
            yield Mistake((*place, at), "starts and ends at the same time")
    spans = [(at, exact(shift.start), shift.length(cycle)) for at, shift in enumerate(utility.shifts)]
    for (at, start, _), (other_at, other_start, length) in permutations(spans, 2):
        if (start - other_start) % cycle < length:
            overlapping.add((max(at, other_at), min(at, other_at)))
    for later, earlier in sorted(overlapping):
        yield Mistake((*place, later), f"overlaps shift {earlier + 1}")


def _module_mistakes(problem: Utilities, name: str, train: Train) -> Iterator[Mistake]:
    for at, module in enumerate(train.modules):
        place = ("trains", name, "modules", at)
        for utility in module.use:
            if utility not in problem.utilities:
                yield Mistake((*place, "use", utility), unknown("utility", utility, problem.utilities))
        for item in module.equipment:
            if item not in problem.equipment:
                hint = "" if problem.equipment else "; list it under [equipment]"
                yield Mistake((*place, "equipment"), unknown("equipment", item, problem.equipment) + hint)


def _wait_mistakes(problem: Utilities, name: str, train: Train) -> Iterator[Mistake]:
    place = ("trains", name)
    if train.after is None:
        if train.max_wait is not None or exact(train.min_wait):
            yield Mistake(place, "has a wait, but no `after` to say which train it waits for")
    elif train.after not in problem.trains:
        yield Mistake((*place, "after"), unknown("train", train.after, problem.trains))
    elif train.after == name:
        yield Mistake((*place, "after"), "must name another train")
    elif train.max_wait is None:
        yield Mistake((*place, "after"), "needs a `max_wait`: in a cycle, any start comes after the other train's end")
    elif exact(train.max_wait) < exact(train.min_wait):
        yield Mistake((*place, "max_wait"), f"is below min_wait, {float(exact(train.min_wait)):g}")
