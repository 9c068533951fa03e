"""A network's schedule, as charts and tables."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from psmp.report.blocks import Block, Report
from psmp.report.chart import Chart
from psmp.report.curves import Plot, Series
from psmp.report.gantt import Bar, Gap, Lane, Part
from psmp.report.table import Table, titled
from psmp.studies.network.answer import Batch, Schedule
from psmp.studies.network.check import makespan, profit_terms, turnover
from psmp.studies.network.check.batches import SLACK, cleaning_between
from psmp.studies.network.check.levels import Steps, loads, stocks, utility_use
from psmp.studies.network.problem import Network
from psmp.studies.network.recipe import recipe_diagram

MOST_BATCHES_IN_A_SUMMARY = 40
"""On one unit. With more, the Gantt chart takes pages."""


def report(network: Network, schedule: Schedule) -> Report:
    batches = sorted(schedule.batches, key=lambda batch: batch.start)
    dues = [order.due or 0.0 for order in network.orders]
    end = (network.horizon if network.goal == "profit" else max([makespan(batches), *dues])) or 1.0
    lanes = [_lane(network, unit, [b for b in batches if b.unit == unit], end) for unit in network.equipment]
    levels, time = stocks(network, batches), network.units.time
    gantt = Chart("Batches", end, time, lanes, legend="Each batch's task and size")
    is_brief = max(len(lane.bars) for lane in lanes) <= MOST_BATCHES_IN_A_SUMMARY
    summary: list[Block] = [*[gantt] * is_brief, _units(network, batches, end), _materials(network, batches, levels)]
    details: list[Block] = [recipe_diagram(network), *[gantt] * (not is_brief)]
    if plots := [
        _plot(name, steps, network.materials[name].room, end) for name, steps in levels.items() if _moves(steps)
    ]:
        details.append(Chart("Stocks", end, time, plots=plots, plot_height=3))
    if network.utilities:
        drawn = {name: loads(network, batches, name) for name in network.utilities}
        summary.append(_utilities(network, batches, drawn))
        plots = [_plot(name, steps, network.utilities[name].max, end) for name, steps in drawn.items()]
        details.append(Chart("Utility loads", end, time, plots=plots, plot_height=3))
    if not batches:
        summary.append("No batch is run: none that fits the horizon pays, or is needed.")
    terms = [(name.capitalize(), value) for name, value in profit_terms(network, batches).items()]
    details.append(Table("Profit", ["From", titled("Value", network.units.cost)], terms))
    return Report(summary, [*details, *_listings(network, batches)])


def _lane(network: Network, name: str, batches: Sequence[Batch], end: float) -> Lane:
    unit, colours = network.equipment[name], {task: at for at, task in enumerate(network.tasks)}
    bars = [Bar(f"{b.task} {_brief(b.size)}", [Part(b.start, b.end)], colours[b.task], _brief(b.size)) for b in batches]
    gaps = [Gap("down", start, min(stop, end), "down") for start, stop in unit.down if start < end]
    gaps += [Gap("holding", b.end, b.emptied, f"{b.task} waits") for b in batches if b.emptied > b.end + SLACK]
    for batch, following in pairwise(batches):
        if cleaning := cleaning_between(unit, batch.task, following.task):
            gaps.append(Gap("change-over", batch.emptied, batch.emptied + cleaning, "cleaning"))
    return Lane(name, bars, gaps=gaps)


def _brief(amount: float) -> str:
    return f"{amount:.3g}" if amount < 100 else f"{amount:.0f}"


def _moves(steps: Steps) -> bool:
    return any(abs(level - steps[0][1]) > SLACK for _, level in steps)


def _plot(name: str, steps: Steps, limit: float | None, end: float) -> Plot:
    ends = [*(time for time, _ in steps[1:]), max(end, steps[-1][0])]
    times = [time for (start, _), stop in zip(steps, ends, strict=True) for time in (start, stop)]
    values = [max(level, 0.0) for _, level in steps for _ in range(2)]
    top = limit or max(values)
    return Plot(name, [Series(times, values)], 0.0, top, notes=("0", _brief(top) + " max" * bool(limit)))


def _units(network: Network, batches: Sequence[Batch], end: float) -> Table:
    rows = []
    for name in network.equipment:
        own = [batch for batch in batches if batch.unit == name]
        busy = sum((batch.end - batch.start for batch in own), 0.0)
        rows.append((name, len(own), sum((batch.size for batch in own), 0.0), busy, 100 * busy / end))
    units = network.units
    return Table(
        "Units", ["Unit", "Batches", titled("Amount", units.amount), titled("Busy", units.time), "Busy (%)"], rows
    )


def _materials(network: Network, batches: Sequence[Batch], levels: dict[str, Steps]) -> Table:
    rows = []
    for name, (made, used) in turnover(network, batches).items():
        material, held = network.materials[name], [level for _, level in levels.get(name, ())]
        ordered = sum((order.amount for order in network.orders if order.material == name), 0.0)
        kept = (material.initial, max(material.initial, *held), held[-1]) if held else ("", "", "")
        rows.append((name, kept[0], made, used, *[ordered] * bool(network.orders), *kept[1:]))
    header = ["Material", "Opening", "Made", "Used", *["Ordered"] * bool(network.orders), "Peak", "Closing"]
    return Table(titled("Materials", network.units.amount), header, rows)


def _utilities(network: Network, batches: Sequence[Batch], drawn: dict[str, Steps]) -> Table:
    rows = []
    for name, utility in network.utilities.items():
        used, peak = sum((utility_use(network, b, name) for b in batches), 0.0), max(load for _, load in drawn[name])
        rows.append((name, used, peak, "" if utility.max is None else utility.max, used * utility.price))
    return Table("Utilities", ["Utility", "Used", "Peak load", "Limit", titled("Cost", network.units.cost)], rows)


def _listings(network: Network, batches: Sequence[Batch]) -> Iterator[Table]:
    time, amount = network.units.time, network.units.amount
    header = ["Unit", "Task", titled("Start", time), titled("End", time), titled("Size", amount)]
    by_unit = [batch for unit in network.equipment for batch in batches if batch.unit == unit]
    yield Table("Schedule", header, [(b.unit, b.task, b.start, b.end, b.size) for b in by_unit])
    if waits := [(b.unit, b.task, b.start, w.material, w.amount, w.until) for b in by_unit for w in b.waits]:
        yield Table(
            "Waiting in units", [*header[:3], "Material", titled("Amount", amount), titled("Until", time)], waits
        )
