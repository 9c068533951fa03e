"""What is printed for parallel batch units: their phases, the tanks, the hold-ups, and how to start the plant."""

from bisect import bisect_left
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from psmp.report.blocks import Block, Report
from psmp.report.chart import Chart
from psmp.report.curves import Plot, Series
from psmp.report.gantt import Bar, Gap, Lane, Part
from psmp.report.table import Table, figure, titled, with_unit
from psmp.studies.parallel.answer import Phasing, Tank
from psmp.studies.parallel.check import Profile, simulate, units_with_phases
from psmp.studies.parallel.problem import Parallel, Vessel

MOST_CYCLES_DRAWN = 30
"""The chart shows at most this many cycles of the quickest unit."""
MOST_CYCLES_WITH_LANES = 10
"""A chart with more of those cycles has no lane for each unit, since its bars would be too thin."""
BAR_LABELS = ("F", "P", "D")
GAP_LABELS = ("preparation", "waiting")


class BatchTimes(NamedTuple):
    """The times at which the steps of one batch begin."""

    fill: Fraction
    process: Fraction
    discharge: Fraction
    prepare: Fraction
    ready: Fraction
    fill_again: Fraction


def remarks(problem: Parallel) -> list[Block]:
    """Return what follows from the data: each entry's times, and the flow."""
    rows = []
    for entry in problem.batch_units:
        unit = problem.vessel(entry)
        rows.append([entry, *map(float, (unit.filling, unit.discharging, unit.cycle - unit.busy_time, unit.cycle))])
    table = Table(titled("Times", problem.units.time), ["Unit", "filling", "discharging", "waiting", "cycle"], rows)
    refusal = problem.why_cycle_is_too_long()
    return [table, f"RUN will refuse this: {refusal}." if refusal else _flow_sentence(problem)]


def report(problem: Parallel, answer: Phasing) -> Report:
    unit_rows = [
        [unit.name, float(unit.size), float(unit.cycle), float(phase), "" if unit.phase is None else "given"]
        for unit, phase in units_with_phases(problem, answer)
    ]
    time, amount = problem.units.time, problem.units.amount
    unit_header = ["Unit", titled("size", amount), titled("cycle", time), titled("phase", time), ""]
    tank_rows = [
        ["feed", answer.feed_tank.volume, answer.feed_tank.initial],
        ["product", answer.product_tank.volume, answer.product_tank.initial],
    ]
    summary: list[Block] = [
        Table("Batch units", unit_header, unit_rows),
        Table(titled("Tanks", amount), ["Tank", "volume", "hold-up at time 0"], tank_rows),
        _flow_sentence(problem),
        _chart(problem, answer),
    ]
    return Report(summary, [_timetable(problem, answer), *start_up_tables(problem, answer)])


def _flow_sentence(problem: Parallel) -> str:
    units = problem.units
    rate = with_unit(float(problem.rate), units.per_time(units.amount))
    return f"The continuous flow is {rate}, and all repeats every {with_unit(float(problem.common_cycle), units.time)}."


def _batch_times(unit: Vessel, start: Fraction) -> BatchTimes:
    process = start + unit.filling
    discharge = process + unit.processing
    prepare = discharge + unit.discharging
    return BatchTimes(start, process, discharge, prepare, ready=start + unit.busy_time, fill_again=start + unit.cycle)


def _timetable(problem: Parallel, answer: Phasing) -> Table:
    rows = [[unit.name, *map(float, _batch_times(unit, phase))] for unit, phase in units_with_phases(problem, answer)]
    header = ["Unit", "fill", "process", "discharge", "prepare", "ready", "fill again"]
    return Table(titled("First batch of each unit", problem.units.time), header, rows)


def start_up_tables(problem: Parallel, answer: Phasing) -> tuple[Table, Table]:
    """Return the times at which to start an empty plant, and the tanks that this needs.

    Each flow begins as early as it can (Eqs. 2-23, 2-26, 2-48 and 2-49).
    """
    units, rate = units_with_phases(problem, answer), problem.rate
    steady_from = max(phase + 2 * unit.cycle for unit, phase in units)
    feed, product = simulate(problem, answer, until=steady_from + problem.common_cycle, from_empty=True)
    # The simulation starts both steady flows at time 0. The inflow must begin earlier, and the outflow later.
    inflow_lead, outflow_lag = -feed.lowest / rate, -product.lowest / rate
    first_batches = [_batch_times(unit, phase) for unit, phase in units]
    events = [
        ["flow into the feed tank", 0.0],
        ["first filling", float(inflow_lead + min(batch.fill for batch in first_batches))],
        ["first discharge", float(inflow_lead + min(batch.discharge for batch in first_batches))],
        ["flow out of the product tank", float(inflow_lead + outflow_lag)],
    ]

    # From the lag on, the simulation understates the product tank's hold-up by what would have left it by then.
    until_lag = simulate(problem, answer, until=outflow_lag, from_empty=True).product
    later_gains = product.gains[bisect_left(product.ticks, outflow_lag / product.time_per_tick) :]
    highest = max(until_lag.gains[-1] * until_lag.amount_per_gain, max(later_gains) * product.amount_per_gain)
    volumes = [["feed", float(feed.highest - feed.lowest)], ["product", float(highest + rate * outflow_lag)]]
    return (
        Table(titled("Start-up of an empty plant", problem.units.time), ["Event", "time"], events),
        Table(titled("Tanks that hold this start-up too", problem.units.amount), ["Tank", "volume"], volumes),
    )


def _chart(problem: Parallel, answer: Phasing) -> Chart:
    quickest_cycle = min(unit.cycle for unit in problem.vessels)
    until = min(problem.common_cycle, MOST_CYCLES_DRAWN * quickest_cycle)
    profiles = simulate(problem, answer, until)
    plots = [_plot("feed", answer.feed_tank, profiles.feed), _plot("product", answer.product_tank, profiles.product)]
    lanes = []
    if until <= MOST_CYCLES_WITH_LANES * quickest_cycle:
        lanes = [_lane(unit, phase, until) for unit, phase in units_with_phases(problem, answer)]
    title = "Hold-up over a common cycle" if until == problem.common_cycle else "Hold-up as a common cycle begins"
    legend = "F filling  P processing  D discharging" if lanes else ""
    return Chart(title, float(until), problem.units.time, lanes, plots, legend=legend)


def _plot(name: str, tank: Tank, profile: Profile) -> Plot:
    times = [float(tick * profile.time_per_tick) for tick in profile.ticks]
    hold_ups = [max(tank.initial + float(gain * profile.amount_per_gain), 0.0) for gain in profile.gains]
    return Plot(name, [Series(times, hold_ups)], 0.0, tank.volume, notes=("0", figure(tank.volume)))


def _lane(unit: Vessel, phase: Fraction, until: Fraction) -> Lane:
    bars, gaps = [], []
    start = phase - unit.cycle  # the batch before the first may still be under way at time 0
    while start < until:
        visible_times = [float(min(max(time, Fraction()), until)) for time in _batch_times(unit, start)]
        steps = zip((*BAR_LABELS, *GAP_LABELS), pairwise(visible_times), strict=True)
        for label, (begins, ends) in steps:
            if begins == ends:
                continue
            if label in BAR_LABELS:
                bars.append(Bar(label, [Part(begins, ends)], BAR_LABELS.index(label)))
            else:
                gaps.append(Gap("idle", begins, ends, label))
        start += unit.cycle
    return Lane(unit.name, bars, gaps=gaps)
