"""A schedule is exported as tidy tables, with one fact a row and at full precision."""

from math import isfinite

from psmp.campaign.check.lateness import late_orders
from psmp.campaign.check.replay import Replay
from psmp.campaign.check.result import Result
from psmp.campaign.check.timeline import operating_cost
from psmp.campaign.model.plant import Plant
from psmp.dates import Calendar, When
from psmp.report.table import Table

DATE_COLUMNS = {"start": "starts on", "end": "ends on", "time": "date"}
"""Each of these columns of times gets a column of dates beside it."""


def tidy_tables(result: Result) -> list[Table]:
    """Return the tables. Times are numbers, so that the runs replay exactly; a plant with a start has dates as well."""
    plant, replayed = result.plant, result.replay
    assert replayed
    always = [_runs(plant, replayed), _stocks(plant, replayed), _costs(replayed)]
    if_any = [_pauses(replayed), _stock_costs(replayed), _late_orders(plant, replayed), _stores(plant, replayed)]
    tables = always + [table for table in if_any if table.rows]
    return [_with_dates(table, plant.calendar) for table in tables] if plant.calendar else tables


def _runs(plant: Plant, replayed: Replay) -> Table:
    """List every piece of every run. The first bears the change-over's cost, so that the column adds up."""
    rows = []
    for stage in plant.stages:
        for number, run in enumerate(replayed.timelines[stage.name].runs, 1):
            for at, piece in enumerate(run.pieces):
                cost = operating_cost(stage, piece) + (run.changeover_cost if at == 0 else 0.0)
                rows.append((stage.name, *piece, piece.length, number, cost))
    return Table("Runs", ["stage", "scheme", "start", "end", "level", "length", "run", "cost"], rows)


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


def _late_orders(plant: Plant, replayed: Replay) -> Table:
    rows = [
        (late.number, late.order.tank, late.order.time, late.order.amount, late.short, late.delay or "")
        for late in late_orders(plant, replayed)
    ]
    return Table("Late orders", ["order", "tank", "time", "amount", "short", "late by"], rows)


def _stores(plant: Plant, replayed: Replay) -> Table:
    rows = [
        (name, time, load, plant.stores[name].max)
        for name, store in replayed.stores.items()
        for time, load in store.counted
    ]
    return Table("Stores", ["store", "time", "load", "max"], rows)


def _with_dates(table: Table, calendar: Calendar) -> Table:
    """Add a column of dates for each column of times."""
    added = {at: DATE_COLUMNS[name] for at, name in enumerate(table.header) if name in DATE_COLUMNS}
    rows = [[*row, *(When(calendar, float(str(row[at]))) for at in added)] for row in table.rows]
    return Table(table.title, [*table.header, *added.values()], rows)
