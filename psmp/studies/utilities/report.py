"""The listing of a utility study: start times, and each utility's load before and after."""

from collections.abc import Iterator
from fractions import Fraction

from psmp.report.blocks import Block, Report
from psmp.report.chart import Chart
from psmp.report.curves import DASHED, SECOND_CURVE, Plot, Series
from psmp.report.gantt import Bar, Lane, Part
from psmp.report.table import Table, figure, titled
from psmp.studies.exact import exact
from psmp.studies.utilities.answer import Starts
from psmp.studies.utilities.check import (
    StartTimes,
    Stretch,
    broken_rules,
    items_in_use,
    load_of,
    peak_of,
    running,
    start_times,
)
from psmp.studies.utilities.problem import Utilities

MOST_LANES_OF_A_TRAIN = 4


def report(problem: Utilities, answer: Starts) -> Report:
    before, after, cycle = problem.current_starts, start_times(problem, answer), exact(problem.cycle)
    loads = {name: (load_of(problem, before, name), load_of(problem, after, name)) for name in problem.utilities}
    trains = [
        [
            name,
            *map(float, (before[name], after[name], after[name] + train.length)),
            "given" * (train.start is not None),
        ]
        for name, train in problem.trains.items()
    ]
    peaks = [
        [titled(name, utility.unit), utility.weight, *_peaks(*loads[name], cycle)]
        for name, utility in problem.utilities.items()
    ]
    lanes = [lane for name in problem.trains for lane in _lanes(problem, after, name)]
    summary: list[Block] = [
        Table(titled("Start times", problem.units.time), ["Train", "before", "start", "end", ""], trains),
        Table("Peaks", ["Utility", "weight", "before", "after", "mean"], peaks),
        *_about_before(problem),
        *(_chart(problem, name, *loads[name]) for name in problem.utilities),
        Chart("Trains", float(cycle), problem.units.time, lanes),
    ]
    return Report(summary, [_modules(problem, after), *_equipment(problem, after)])


def _peaks(before: list[Stretch], after: list[Stretch], cycle: Fraction) -> list[float]:
    mean = sum(load * (end - start) for start, end, load in after) / cycle
    return [float(peak_of(before)), float(peak_of(after)), float(mean)]


def _about_before(problem: Utilities) -> Iterator[str]:
    if all(train.current is None for train in problem.trains.values()):
        yield "Before means with every train at 0, as none has a `current` start."
    elif not any(train.start is not None for train in problem.trains.values()):
        for fault in list(broken_rules(problem, problem.current_starts))[:1]:
            yield f"The current start times break a rule: {fault}."


def _steps(stretches: list[Stretch]) -> tuple[list[float], list[float]]:
    times = [float(time) for stretch in stretches for time in stretch[:2]]
    return times, [float(stretch.load) for stretch in stretches for _ in range(2)]


def _chart(problem: Utilities, name: str, before: list[Stretch], after: list[Stretch]) -> Chart:
    utility, cycle, highest = problem.utilities[name], exact(problem.cycle), max(peak_of(before), peak_of(after))
    limits = utility.limits_at((stretch.start for stretch in after), cycle)
    shown = [limit for limit in limits if limit is not None and limit <= 2 * highest]
    top = max([highest, *shown]) or Fraction(1)
    ceiling = [
        Stretch(*part[:2], top if limit is None else min(limit, top)) for part, limit in zip(after, limits, strict=True)
    ]
    behind = [Series(*_steps(ceiling), SECOND_CURVE, DASHED)] if shown else []
    plots = [
        Plot(label, [*behind, Series(*_steps(load))], 0.0, float(top), notes=("0", figure(float(top))))
        for label, load in (("before", before), ("after", after))
    ]
    legend = "dashed: the limit" if shown else ""
    return Chart(titled(f"Load of {name}", utility.unit), float(cycle), problem.units.time, plots=plots, legend=legend)


def _lanes(problem: Utilities, starts: StartTimes, name: str) -> Iterator[Lane]:
    """A train that lasts longer than the cycle overlaps its next batch, which gets a lane of its own."""
    cycle, first = exact(problem.cycle), starts[name]
    for turn in range(min(-(-problem.trains[name].length // cycle), MOST_LANES_OF_A_TRAIN)):
        bars = []
        for number, (module, start, end) in enumerate(running(problem, starts, name)):
            start, end = max(start - turn * cycle, first), min(end - turn * cycle, first + cycle)
            for begins, ends in ((start, min(end, cycle)), (max(start, cycle) - cycle, end - cycle)):
                if begins < ends:
                    bars.append(Bar(module.name or str(number + 1), [Part(float(begins), float(ends))], number))
        yield Lane(f"{name} +{turn}" if turn else name, sorted(bars, key=lambda bar: bar.start))


def _modules(problem: Utilities, starts: StartTimes) -> Table:
    rows = [
        [
            *(name, module.name or str(number), float(start), float(end)),
            *(float(exact(module.use.get(utility, 0))) for utility in problem.utilities),
        ]
        for name in problem.trains
        for number, (module, start, end) in enumerate(running(problem, starts, name), 1)
    ]
    return Table(titled("Modules", problem.units.time), ["Train", "module", "start", "end", *problem.utilities], rows)


def _equipment(problem: Utilities, starts: StartTimes) -> list[Table]:
    rows = []
    for name, item in problem.equipment.items():
        stretches = items_in_use(problem, starts, name)
        busy = sum(load * (end - start) for start, end, load in stretches) / (item.count * exact(problem.cycle))
        rows.append([name, item.count, int(peak_of(stretches)), float(100 * busy)])
    return [Table("Equipment", ["Item", "count", "most in use", "busy (%)"], rows)] if rows else []
