"""The listing of a utility study: start times, and each utility's load before and after."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil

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
    start_times,
    timed_modules,
)
from psmp.studies.utilities.problem import Utilities

MOST_LANES_OF_A_TRAIN = 4
HIGHEST_LIMIT_DRAWN = 2
"""A limit above so many times the peak is not drawn, since it would flatten the load."""


def report(problem: Utilities, answer: Starts) -> Report:
    before, after, cycle = problem.current_starts, start_times(problem, answer), exact(problem.cycle)
    loads = {name: (load_of(problem, before, name), load_of(problem, after, name)) for name in problem.utilities}
    lanes = [lane for name in problem.trains for lane in _lanes(problem, after, name)]
    peaks = []
    for name, utility in problem.utilities.items():
        load_before, load_after = loads[name]
        figures = [peak_of(load_before), peak_of(load_after), _mean(load_after, cycle)]
        peaks.append([titled(name, utility.unit), utility.weight, *map(float, figures)])
    summary: list[Block] = [
        _start_table(problem, before, after),
        Table("Peaks", ["Utility", "weight", "before", "after", "mean"], peaks),
        *_about_before(problem),
        *(_chart(problem, name, *loads[name]) for name in problem.utilities),
        Chart("Trains", float(cycle), problem.units.time, lanes),
    ]
    details: list[Block] = [_module_table(problem, after)]
    if problem.equipment:
        details.append(_equipment_table(problem, after))
    return Report(summary, details)


def _start_table(problem: Utilities, before: StartTimes, after: StartTimes) -> Table:
    rows = []
    for name, train in problem.trains.items():
        remark = "" if train.start is None else "given"
        rows.append([name, float(before[name]), float(after[name]), float(after[name] + train.length), remark])
    return Table(titled("Start times", problem.units.time), ["Train", "before", "start", "end", ""], rows)


def _mean(stretches: list[Stretch], cycle: Fraction) -> Fraction:
    return sum(load * (end - start) for start, end, load in stretches) / cycle


def _about_before(problem: Utilities) -> list[str]:
    """Return a remark on the start times that the answer is compared with, if they need one."""
    if all(train.current is None for train in problem.trains.values()):
        return ["Before means with every train at 0, as none has a `current` start."]
    if any(train.start is not None for train in problem.trains.values()):
        return []
    fault = next(broken_rules(problem, problem.current_starts), None)
    return [f"The current start times break a rule: {fault}."] if fault else []


def _corners(stretches: list[Stretch]) -> tuple[list[float], list[float]]:
    """Return the times and the heights of a step curve's corners."""
    times, loads = [], []
    for start, end, load in stretches:
        times += [float(start), float(end)]
        loads += [float(load), float(load)]
    return times, loads


def _chart(problem: Utilities, name: str, before: list[Stretch], after: list[Stretch]) -> Chart:
    utility, cycle, highest = problem.utilities[name], exact(problem.cycle), max(peak_of(before), peak_of(after))
    limits = utility.limits_at((stretch.start for stretch in after), cycle)
    shown = [limit for limit in limits if limit is not None and limit <= HIGHEST_LIMIT_DRAWN * highest]
    top = max([highest, *shown]) or Fraction(1)
    ceiling = [
        stretch._replace(load=top if limit is None else min(limit, top))
        for stretch, limit in zip(after, limits, strict=True)
    ]
    behind = [Series(*_corners(ceiling), SECOND_CURVE, DASHED)] if shown else []
    plots = [
        Plot(label, [*behind, Series(*_corners(load))], 0.0, float(top), notes=("0", figure(float(top))))
        for label, load in (("before", before), ("after", after))
    ]
    legend = "dashed: the limit" if shown else ""
    return Chart(titled(f"Load of {name}", utility.unit), float(cycle), problem.units.time, plots=plots, legend=legend)


def _lanes(problem: Utilities, starts: StartTimes, name: str) -> Iterator[Lane]:
    """Yield a train's lane. One that lasts longer than the cycle overlaps its next batch, which gets a lane too."""
    cycle, train_start = exact(problem.cycle), starts[name]
    for turn in range(min(ceil(problem.trains[name].length / cycle), MOST_LANES_OF_A_TRAIN)):
        bars = []
        for number, (module, start, end) in enumerate(timed_modules(problem, starts, name)):
            start = max(start - turn * cycle, train_start)
            end = min(end - turn * cycle, train_start + cycle)
            in_this_cycle, wrapped_round = (start, min(end, cycle)), (max(start, cycle) - cycle, end - cycle)
            for begins, ends in (in_this_cycle, wrapped_round):
                if begins < ends:
                    bars.append(Bar(module.name or str(number + 1), [Part(float(begins), float(ends))], number))
        yield Lane(f"{name} +{turn}" if turn else name, sorted(bars, key=lambda bar: bar.start))


def _module_table(problem: Utilities, starts: StartTimes) -> Table:
    rows = []
    for name in problem.trains:
        for number, (module, start, end) in enumerate(timed_modules(problem, starts, name), 1):
            uses = [float(exact(module.use.get(utility, 0))) for utility in problem.utilities]
            rows.append([name, module.name or str(number), float(start), float(end), *uses])
    return Table(titled("Modules", problem.units.time), ["Train", "module", "start", "end", *problem.utilities], rows)


def _equipment_table(problem: Utilities, starts: StartTimes) -> Table:
    rows = []
    for name, item in problem.equipment.items():
        stretches = items_in_use(problem, starts, name)
        busy_share = _mean(stretches, exact(problem.cycle)) / item.count
        rows.append([name, item.count, int(peak_of(stretches)), float(100 * busy_share)])
    return Table("Equipment", ["Item", "count", "most in use", "busy (%)"], rows)
