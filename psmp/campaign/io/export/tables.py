"""A schedule as tidy tables, one fact a row and at full precision."""

from collections.abc import Iterator, Sequence
from math import isfinite

from psmp.campaign.check.lateness import late_orders
from psmp.campaign.check.replay import Replay
from psmp.campaign.check.result import Result
from psmp.dates import Calendar, When
from psmp.report.table import Table


def tidy_tables(result: Result) -> list[Table]:
    """Times are numbers, so that the runs replay exactly. A plant with a start has the dates beside them."""
    replayed, calendar = result.replay, result.plant.calendar
    assert replayed
    span = ["start", "end"]
    runs = Table("Runs", ["stage", "scheme", *span, "level", "length", "run", "cost"], list(_runs(result, replayed)))
    limits = {
        name: [limit if isfinite(limit) else "" for limit in (tank.floor, tank.max)]
        for name, tank in result.plant.tanks.items()
    }
    stocks = [
        (name, time, stock, supplied, *limits[name])
        for name, tank in replayed.tanks.items()
        for time, stock, supplied in zip(tank.times, tank.stock, tank.supplied, strict=True)
    ]
    costs = [(name, cost.operating, cost.changeover, cost.total) for name, cost in replayed.costs.items()]
    pauses = [
        (name, kind, start, end, end - start, scheme)
        for name, line in replayed.timelines.items()
        for kind, start, end, scheme in line.pauses
    ]
    dated_span = {"start": "starts on", "end": "ends on"}
    tables = [
        _dated(runs, dated_span, calendar),
        _dated(
            Table("Stocks", ["tank", "time", "stock", "supplied", "min", "max"], stocks), {"time": "date"}, calendar
        ),
        Table("Costs", ["stage", "operating", "change-over", "total"], costs),
    ]
    if pauses:
        tables.append(_dated(Table("Pauses", ["stage", "pause", *span, "length", "for"], pauses), dated_span, calendar))
    return [*tables, *_stock_tables(result, replayed)]


def _stock_tables(result: Result, replayed: Replay) -> Iterator[Table]:
    """Those that the plant's stock costs and stores call for."""
    calendar = result.plant.calendar
    if costs := [(name, *vars(cost).values(), cost.total) for name, cost in replayed.tank_costs.items()]:
        yield Table("Stock costs", ["tank", "holding", "backlog", "safety", "shortfall", "total"], costs)
    late = [
        (one.number, one.order.tank, one.order.time, one.order.amount, one.short, one.delay or "")
        for one in late_orders(result.plant, replayed)
    ]
    if late:
        header = ["order", "tank", "time", "amount", "short", "late by"]
        yield _dated(Table("Late orders", header, late), {"time": "date"}, calendar)
    loads = [
        (name, time, load, result.plant.stores[name].max)
        for name, store in replayed.stores.items()
        for time, load in store.counted
    ]
    if loads:
        yield _dated(Table("Stores", ["store", "time", "load", "max"], loads), {"time": "date"}, calendar)


def _runs(result: Result, replayed: Replay) -> Iterator[Sequence[object]]:
    """A run's first piece bears the cost of the change-over, so that the column adds up to the stages' cost."""
    for stage in result.plant.stages:
        for number, run in enumerate(replayed.timelines[stage.name].runs, 1):
            for at, piece in enumerate(run.pieces):
                operating = stage.schemes[piece.scheme].cost * piece.level * piece.length
                yield stage.name, *piece, piece.length, number, operating + (0.0 if at else run.changeover_cost)


def _dated(table: Table, dates: dict[str, str], calendar: Calendar | None) -> Table:
    """With one more column for each column of times."""
    if calendar is None:
        return table
    columns = [table.header.index(name) for name in dates]
    rows = [[*row, *(When(calendar, float(str(row[at]))) for at in columns)] for row in table.rows]
    return Table(table.title, [*table.header, *dates.values()], rows)
