"""The listing of parallel batch units: phases, tanks, and their hold-up over a common cycle."""

from bisect import bisect_left
from fractions import Fraction

from psmp.report.blocks import Block, Report
from psmp.report.chart import Chart
from psmp.report.curves import Plot, Series
from psmp.report.gantt import Bar, Gap, Lane, Part
from psmp.report.table import Table, figure, titled, with_unit
from psmp.studies.parallel.answer import Phasing, Tank
from psmp.studies.parallel.check import Course, courses, phased
from psmp.studies.parallel.problem import Parallel, Vessel

MOST_CYCLES_DRAWN = 30
"""Of the quickest unit."""
MOST_CYCLES_WITH_LANES = 10


def remarks(problem: Parallel) -> list[Block]:
    units = {unit.entry: unit for unit in problem.vessels}
    rows = [
        [name, *map(float, (unit.filling, unit.discharging, unit.cycle - unit.busy, unit.cycle))]
        for name, unit in units.items()
    ]
    table = Table(titled("Times", problem.units.time), ["Unit", "filling", "discharging", "waiting", "cycle"], rows)
    return [table, f"RUN will refuse this: {problem.excess}." if problem.excess else _flow(problem)]


def _flow(problem: Parallel) -> str:
    units = problem.units
    rate = with_unit(float(problem.rate), units.per_time(units.amount))
    return f"The continuous flow is {rate}, and all repeats every {with_unit(float(problem.common_cycle), units.time)}."


def report(problem: Parallel, answer: Phasing) -> Report:
    rows = [
        [unit.name, *map(float, (unit.size, unit.cycle, phase)), "" if unit.phase is None else "given"]
        for unit, phase in phased(problem, answer)
    ]
    time, amount = problem.units.time, problem.units.amount
    header = ["Unit", titled("size", amount), titled("cycle", time), titled("phase", time), ""]
    tanks = [[name, tank.volume, tank.initial] for name, tank in _tanks(answer).items()]
    summary: list[Block] = [
        Table("Batch units", header, rows),
        Table(titled("Tanks", amount), ["Tank", "volume", "hold-up at time 0"], tanks),
        _flow(problem),
        _chart(problem, answer),
    ]
    return Report(summary, [_timetable(problem, answer), *start_up(problem, answer)])


def _tanks(answer: Phasing) -> dict[str, Tank]:
    return {"feed": answer.feed_tank, "product": answer.product_tank}


def _timetable(problem: Parallel, answer: Phasing) -> Table:
    rows = [
        [unit.name, *map(float, [*_moments(unit, phase), phase + unit.cycle])]
        for unit, phase in phased(problem, answer)
    ]
    header = ["Unit", "fill", "process", "discharge", "prepare", "ready", "fill again"]
    return Table(titled("First batch of each unit", problem.units.time), header, rows)


def _moments(unit: Vessel, start: Fraction) -> list[Fraction]:
    full = start + unit.filling
    return [start, full, full + unit.processing, full + unit.processing + unit.discharging, start + unit.busy]


def start_up(problem: Parallel, answer: Phasing) -> tuple[Table, Table]:
    """From an empty plant, with each flow begun as early as it can be (Eqs. 2-23, 2-26, 2-48 and 2-49)."""
    units, rate = phased(problem, answer), problem.rate
    settled = max(phase + 2 * unit.cycle for unit, phase in units)
    feed, product = courses(problem, answer, settled + problem.common_cycle, from_cold=True)
    lead, lag = -feed.lowest / rate, -product.lowest / rate
    events = {
        "flow into the feed tank": Fraction(),
        "first filling": lead + min(phase for _, phase in units),
        "first discharge": lead + min(_moments(unit, phase)[2] for unit, phase in units),
        "flow out of the product tank": lead + lag,
    }
    # The simulation lets the outflow begin at time 0, and so understates the hold-up from `lag` on by a fixed amount.
    _, waiting = courses(problem, answer, lag, from_cold=True)
    later = product.gains[bisect_left(product.ticks, lag / product.tick) :]
    fullest = max(waiting.gains[-1] * waiting.drop, max(later) * product.drop) + rate * lag
    volumes = feed.highest - feed.lowest, fullest
    return (
        Table(
            titled("Start-up of an empty plant", problem.units.time),
            ["Event", "time"],
            [[name, float(time)] for name, time in events.items()],
        ),
        Table(
            titled("Tanks that hold this start-up too", problem.units.amount),
            ["Tank", "volume"],
            [[name, float(volume)] for name, volume in zip(_tanks(answer), volumes, strict=True)],
        ),
    )


def _chart(problem: Parallel, answer: Phasing) -> Chart:
    quickest, common = min(unit.cycle for unit in problem.vessels), problem.common_cycle
    until = min(common, MOST_CYCLES_DRAWN * quickest)
    plots = [
        _plot(name, tank, course)
        for (name, tank), course in zip(_tanks(answer).items(), courses(problem, answer, until), strict=True)
    ]
    has_lanes = until <= MOST_CYCLES_WITH_LANES * quickest
    lanes = [_lane(unit, phase, until) for unit, phase in phased(problem, answer) if has_lanes]
    title = "Hold-up over a common cycle" if until == common else "Hold-up as a common cycle begins"
    legend = "F filling  P processing  D discharging" if lanes else ""
    return Chart(title, float(until), problem.units.time, lanes, plots, legend=legend)


def _plot(name: str, tank: Tank, course: Course) -> Plot:
    times = [float(tick * course.tick) for tick in course.ticks]
    held = [max(tank.initial + float(gain * course.drop), 0.0) for gain in course.gains]
    return Plot(name, [Series(times, held)], 0.0, tank.volume, notes=("0", figure(tank.volume)))


def _lane(unit: Vessel, phase: Fraction, until: Fraction) -> Lane:
    bars, gaps, start = [], [], phase - unit.cycle
    while start < until:
        moments = [float(min(max(time, Fraction()), until)) for time in (*_moments(unit, start), start + unit.cycle)]
        for step, label in enumerate(("F", "P", "D", "preparation", "waiting")):
            begins, ends = moments[step : step + 2]
            if begins < ends and step < 3:
                bars.append(Bar(label, [Part(begins, ends)], step))
            elif begins < ends:
                gaps.append(Gap("idle", begins, ends, label))
        start += unit.cycle
    return Lane(unit.name, bars, gaps=gaps)
