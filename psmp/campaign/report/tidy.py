"""A schedule is exported as tidy tables, with one fact a row and at full precision."""

from collections.abc import Sequence
from math import isfinite

from psmp.campaign.check.allotment import Allotment, allotments
from psmp.campaign.check.replay import Replay
from psmp.campaign.check.result import Result
from psmp.campaign.check.timeline import operating_cost
from psmp.campaign.model.plant import Plant
from psmp.campaign.report.key_figures import KeyFigures, key_figures
from psmp.campaign.report.orders import source_name, worst_first
from psmp.campaign.report.runs import quantity
from psmp.campaign.report.work_lists import Task, spell_uses
from psmp.dates import When
from psmp.report.table import Table

DATE_COLUMNS = {"start": "starts on", "end": "ends on", "time": "date", "due": "due on", "ready": "ready on"}
"""Each of these columns of times gets a column of dates beside it."""


def tidy_tables(result: Result) -> list[Table]:
    """Return the tables. Times are numbers, so that the runs replay exactly; a plant with a start has dates as well."""
    plant, replayed = result.plant, result.replay
    assert replayed
    allotted = allotments(plant, replayed)
    figures = key_figures(plant, replayed, allotted)
    always = [_runs(plant, replayed), _stocks(plant, replayed), _costs(replayed)]
    if_any = [_pauses(replayed), _stock_costs(replayed), _late_orders(allotted), _stores(plant, replayed)]
    if_any += [_orders(worst_first(allotted)), *_figures(figures), _loads(plant, replayed)]
    return [_with_dates(plant, table) for table in always + [table for table in if_any if table.rows]]


def order_sheet(plant: Plant, allotted: Sequence[Allotment]) -> Table:
    return _with_dates(plant, _orders(allotted))


def work_sheet(plant: Plant, stage: str, tasks: Sequence[Task]) -> Table:
    header = ["stage", "run", "activity", "scheme", "start", "end", "length", "level", "quantity", "batches"]
    rows = []
    for task in tasks:
        work = (task.run, task.activity, task.scheme, task.start, task.end, task.end - task.start, task.level)
        notes = ("yes" if task.is_pinned else "", spell_uses(task), ", ".join(task.orders))
        rows.append([_for_the_shift(value) for value in (stage, *work, task.quantity, task.batches, *notes)])
    return _with_dates(plant, Table(stage, [*header, "pinned", "uses", "orders"], rows))


def _for_the_shift(value: object) -> object:
    """Nothing reads a work list back, so its numbers can drop the noise of sums, as in 7.499999999999999."""
    if isinstance(value, float):
        return float(f"{value:.12g}")
    return "" if value is None else value


def _blanks(row: Sequence[object]) -> list[object]:
    return ["" if value is None else value for value in row]


def _runs(plant: Plant, replayed: Replay) -> Table:
    """List every piece of every run. The first bears the change-over's cost, so that the column adds up."""
    rows = []
    for stage in plant.stages:
        for number, run in enumerate(replayed.timelines[stage.name].runs, 1):
            for at, piece in enumerate(run.pieces):
                cost = operating_cost(stage, piece) + (run.changeover_cost if at == 0 else 0.0)
                rows.append((stage.name, *piece, piece.length, number, cost, quantity(stage, [piece])))
    return Table("Runs", ["stage", "scheme", "start", "end", "level", "length", "run", "cost", "quantity"], rows)


def _stocks(plant: Plant, replayed: Replay) -> Table:
    rows = []
    for name, history in replayed.tanks.items():
        tank = plant.tanks[name]
        low, high = (limit if isfinite(limit) else "" for limit in (tank.floor, tank.max))
        for time, stock, supplied in zip(history.times, history.stock, history.supplied, strict=True):
            rows.append((name, time, stock, supplied, low, high))
    return Table("Stocks", ["tank", "time", "stock", "supplied", "min", "max"], rows)


def _costs(replayed: Replay) -> Table:
    rows = [(name, cost.operating, cost.changeover, cost.total) for name, cost in replayed.costs.items()]
    return Table("Costs", ["stage", "operating", "change-over", "total"], rows)


def _pauses(replayed: Replay) -> Table:
    rows = [
        (name, pause.kind, pause.start, pause.end, pause.end - pause.start, pause.scheme)
        for name, timeline in replayed.timelines.items()
        for pause in timeline.pauses
    ]
    return Table("Pauses", ["stage", "pause", "start", "end", "length", "for"], rows)


def _stock_costs(replayed: Replay) -> Table:
    rows = [
        (name, cost.holding, cost.backlog, cost.safety, cost.shortfall, cost.total)
        for name, cost in replayed.tank_costs.items()
    ]
    return Table("Stock costs", ["tank", "holding", "backlog", "safety", "shortfall", "total"], rows)


def _late_orders(allotted: Sequence[Allotment]) -> Table:
    rows = [
        (late.number, late.order.tank, late.order.time, late.order.amount, late.short, late.delay or "")
        for late in allotted
        if late.is_late
    ]
    return Table("Late orders", ["order", "tank", "time", "amount", "short", "late by"], rows)


def _orders(allotted: Sequence[Allotment]) -> Table:
    header = ["order", "id", "customer", "tank", "amount", "due", "ready", "slack", "short"]
    rows = []
    for one in allotted:
        order, cover = one.order, one.cover
        asked = (one.number, order.id, order.customer, order.tank, order.amount, order.time)
        covered_by = (cover.kind, cover.stage, cover.run or "") if cover else ("", "", "")
        sources = "; ".join(f"{source_name(source)}: {amount:.6g}" for source, amount in one.shares.items())
        rows.append(_blanks([*asked, one.ready, one.slack, one.short, *covered_by, sources]))
    return Table("Orders", [*header, "covered by", "stage", "run", "sources"], rows)


def _figures(figures: KeyFigures) -> list[Table]:
    """Return the figures under the names that the result file gives them."""
    overall = figures.as_data()
    tables = []
    for title, noun in (("Stages", "stage"), ("Resources", "resource")):
        uses = overall.pop(title.casefold())
        header = [noun, *next(iter(uses.values()), {})]
        tables.append(Table(title, header, [_blanks([name, *use.values()]) for name, use in uses.items()]))
    return [Table("Figures", ["figure", "value"], list(map(_blanks, overall.items()))), *tables]


def _loads(plant: Plant, replayed: Replay) -> Table:
    rows = [
        (name, time, amount, plant.resources[name].capacity)
        for name, load in replayed.resources.items()
        for time, amount in load.steps
    ]
    return Table("Resource loads", ["resource", "time", "load", "capacity"], rows)


def _stores(plant: Plant, replayed: Replay) -> Table:
    rows = [
        (name, time, load, plant.stores[name].max)
        for name, store in replayed.stores.items()
        for time, load in store.counted
    ]
    return Table("Stores", ["store", "time", "load", "max"], rows)


def _with_dates(plant: Plant, table: Table) -> Table:
    """Add a column of dates for each column of times, if the plant has a start."""
    calendar = plant.calendar
    if calendar is None:
        return table
    added = {at: DATE_COLUMNS[name] for at, name in enumerate(table.header) if name in DATE_COLUMNS}

    def date_of(time: object) -> When | str:
        return When(calendar, time) if isinstance(time, int | float) else ""

    rows = [[*row, *(date_of(row[at]) for at in added)] for row in table.rows]
    return Table(table.title, [*table.header, *added.values()], rows)
