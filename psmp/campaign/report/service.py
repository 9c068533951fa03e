"""These tables say what a schedule leaves late, which closing stocks fall short, and how full the stores get."""

from collections.abc import Iterator, Sequence

from psmp.campaign.check.allotment import Allotment
from psmp.campaign.check.lateness import backlogs, late_orders
from psmp.campaign.check.replay import Replay
from psmp.campaign.check.stocks import stock_slack
from psmp.campaign.model.plant import Plant
from psmp.campaign.report.costs import allows_backlog
from psmp.campaign.report.orders import order_labels
from psmp.dates import when
from psmp.report.blocks import Block
from psmp.report.table import Table, counted, titled

Row = Sequence[object]


def service(plant: Plant, replayed: Replay, most: int) -> Iterator[Block]:
    """Yield the tables that apply to the plant, which may be none. Each keeps only its `most` worst rows."""
    if allows_backlog(plant):
        yield from _lateness(plant, replayed, most)
    yield from closing_and_stores(plant, replayed, most)


def closing_and_stores(plant: Plant, replayed: Replay, most: int) -> Iterator[Table]:
    if short := _shortfalls(plant, replayed):
        title = titled("Closing stocks below the wish", plant.units.amount)
        yield _worst_rows(title, ["Tank", "Wished", "Closing", "Missing"], short, most)
    if plant.stores:
        title = "Stores" if plant.stock_counted == "always" else "Stores, at period ends"
        header = ["Store", "Max", "Peak", "Full", titled("At", plant.clock_unit)]
        yield _worst_rows(title, header, _peaks(plant, replayed), most)


def _worst_rows(title: str, header: list[str], rows: Sequence[Row], most: int) -> Table:
    return Table(title if len(rows) <= most else f"{title}: the worst {most} of {len(rows)}", header, rows[:most])


def backlog_tables(plant: Plant, replayed: Replay, most: int) -> list[Table]:
    """Return the table of the tanks that owe, if any do."""
    owing = sorted(backlogs(plant, replayed), key=lambda backlog: (-backlog.most, backlog.tank))
    first_at, in_all = titled("First at", plant.clock_unit), titled("In all for", plant.units.time)
    rows = [
        (backlog.tank, when(plant.calendar, backlog.since), backlog.duration, backlog.most, backlog.closing)
        for backlog in owing
    ]
    header = ["Tank", first_at, in_all, "Most owed", "Owed at end"]
    return [_worst_rows(titled("Backlogs", plant.units.amount), header, rows, most)] if rows else []


def _lateness(plant: Plant, replayed: Replay, most: int) -> Iterator[Block]:
    if not (owing := backlog_tables(plant, replayed, most)):
        yield "Nothing is late."
        return
    yield from owing
    if late := late_orders(plant, replayed):
        yield _late_order_table(plant, late, most)
    elif plant.orders:
        yield f"None of the {counted(len(plant.orders), 'order')} is late."


def _late_order_table(plant: Plant, late: Sequence[Allotment], most: int) -> Table:
    title = f"Late orders, {len(late)} of {len(plant.orders)}"
    if len(late) > most:
        title += f": the {most} that wait longest"
        longest = {order.number for order in sorted(late, key=lambda order: -_wait(plant, order))[:most]}
        late = [order for order in late if order.number in longest]
    labels = order_labels(plant)
    rows = [_order_row(plant, order, labels[order.number]) for order in late]
    header = ["Order", "Tank", titled("Due", plant.clock_unit), titled("Amount", plant.units.amount), "Short"]
    return Table(title, [*header, titled("Late by", plant.units.time)], rows)


def _wait(plant: Plant, late: Allotment) -> float:
    """Return how long an order waits. One that is never filled waits until the horizon."""
    return plant.horizon - late.order.time if late.delay is None else late.delay


def _order_row(plant: Plant, late: Allotment, label: str) -> Row:
    order = late.order
    delay = "not filled" if late.delay is None else late.delay
    return label, order.tank, when(plant.calendar, order.time), order.amount, late.short, delay


def _shortfalls(plant: Plant, replayed: Replay) -> Sequence[Row]:
    """List the closing stocks below their `final`. A `final` of 0 is missed only by a backlog, listed elsewhere."""
    rows: list[tuple[str, float, float, float]] = []
    for name, tank in plant.tanks.items():
        history = replayed.tanks[name]
        if tank.final and (missing := tank.final - history.stock[-1]) > stock_slack(tank, history):
            rows.append((name, tank.final, history.stock[-1], missing))
    return sorted(rows, key=lambda row: -row[3])


def _peaks(plant: Plant, replayed: Replay) -> list[Row]:
    """List each store's highest load, the fullest store first."""
    shares, rows = {}, {}
    for name, store in plant.stores.items():
        time, load = replayed.stores[name].peak
        shares[name] = load / store.max if store.max else 1.0
        rows[name] = (name, store.max, load, f"{shares[name]:.0%}", when(plant.calendar, time))
    return [rows[name] for name in sorted(shares, key=lambda name: -shares[name])]
