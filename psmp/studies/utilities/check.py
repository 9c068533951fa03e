"""The independent check: it runs every module through the cycle, and adds up the loads in exact fractions."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from math import isclose, nan
from typing import NamedTuple

from psmp.studies.exact import exact
from psmp.studies.study import Verdict
from psmp.studies.utilities.answer import Starts
from psmp.studies.utilities.problem import Module, Utilities

StartTimes = Mapping[str, Fraction]


class Stretch(NamedTuple):
    """A part of the cycle in which a load is steady."""

    start: Fraction
    end: Fraction
    load: Fraction


class TimedModule(NamedTuple):
    """A module's times count on beyond the end of the cycle."""

    module: Module
    start: Fraction
    end: Fraction


def timed_modules(problem: Utilities, starts: StartTimes, train: str) -> Iterator[TimedModule]:
    start = starts[train]
    for module in problem.trains[train].modules:
        end = start + exact(module.duration)
        yield TimedModule(module, start, end)
        start = end


def _simulate(
    problem: Utilities, starts: StartTimes, need: Callable[[Module], Fraction | int], marks: Iterable[Fraction] = ()
) -> list[Stretch]:
    """Return the sum of the modules' needs through the cycle. A new stretch also begins at each of the marks."""
    cycle = exact(problem.cycle)
    changes = defaultdict(Fraction, dict.fromkeys([Fraction(), cycle, *marks], Fraction()))
    for name in problem.trains:
        for module, start, end in timed_modules(problem, starts, name):
            if rate := need(module):
                changes[Fraction()] += rate * (end // cycle - start // cycle)  # batches under way as a cycle begins
                changes[start % cycle] += rate
                changes[end % cycle] -= rate
    stretches, load = [], Fraction()
    for start, end in pairwise(sorted(changes)):
        load += changes[start]
        stretches.append(Stretch(start, end, load))
    return stretches


def load_of(problem: Utilities, starts: StartTimes, utility: str) -> list[Stretch]:
    shifts = problem.utilities[utility].shift_times
    return _simulate(problem, starts, lambda module: exact(module.use.get(utility, 0)), shifts)


def items_in_use(problem: Utilities, starts: StartTimes, item: str) -> list[Stretch]:
    return _simulate(problem, starts, lambda module: module.equipment.count(item))


def peak_of(stretches: list[Stretch]) -> Fraction:
    return max(stretch.load for stretch in stretches)


def start_times(problem: Utilities, answer: Starts) -> dict[str, Fraction]:
    return {name: exact(answer.starts[name]) % exact(problem.cycle) for name in problem.trains}


def check(problem: Utilities, answer: Starts) -> Verdict:
    faults = [f"train {name} has no start time" for name in problem.trains if name not in answer.starts]
    faults += [f"there is no train {name}" for name in answer.starts if name not in problem.trains]
    faults += [f"there is no utility {name}" for name in answer.peaks if name not in problem.utilities]
    if faults:
        return Verdict(nan, faults)
    starts = start_times(problem, answer)
    peaks = {name: peak_of(load_of(problem, starts, name)) for name in problem.utilities}
    for name, claimed in answer.peaks.items():
        if not isclose(claimed, peaks[name]):
            faults.append(f"the peak of {name} is given as {claimed:.10g}, but is {float(peaks[name]):.10g}")
    objective = sum(exact(utility.weight) * peaks[name] for name, utility in problem.utilities.items())
    return Verdict(float(objective), [*broken_rules(problem, starts), *faults])


def broken_rules(problem: Utilities, starts: StartTimes) -> Iterator[str]:
    cycle = exact(problem.cycle)
    for name in problem.trains:
        yield from (f"train {name} {fault}" for fault in _timing_faults(problem, starts, name))
    for name, utility in problem.utilities.items():
        stretches = load_of(problem, starts, name)
        limits = utility.limits_at((stretch.start for stretch in stretches), cycle)
        for (start, _, load), limit in zip(stretches, limits, strict=True):
            if limit is not None and load > limit:
                yield f"{name} is at {float(load):g} at time {float(start):g}, above its limit of {float(limit):g}"
                break
    for name, item in problem.equipment.items():
        for start, _, load in items_in_use(problem, starts, name):
            if load > item.count:
                yield f"{load} of equipment {name} are needed at time {float(start):g}, but its count is {item.count}"
                break


def _timing_faults(problem: Utilities, starts: StartTimes, name: str) -> Iterator[str]:
    train, start, cycle = problem.trains[name], starts[name], exact(problem.cycle)
    if train.start is not None and start != exact(train.start) % cycle:
        yield f"starts at {float(start):g}, but is given {float(exact(train.start)):g}"
    opens = exact(train.earliest or 0)
    closes = cycle if train.latest is None else exact(train.latest)
    unwrapped_close = closes + cycle if closes < opens else closes
    if not (opens <= start <= unwrapped_close or opens <= start + cycle <= unwrapped_close):
        yield f"starts at {float(start):g}, outside its window from {float(opens):g} to {float(closes):g}"
    if train.after is not None and train.max_wait is not None:
        ready = starts[train.after] + problem.trains[train.after].length + exact(train.min_wait)
        wait = exact(train.min_wait) + (start - ready) % cycle
        if wait > exact(train.max_wait):
            yield f"waits {float(wait):g} after {train.after}, longer than {float(exact(train.max_wait)):g}"
