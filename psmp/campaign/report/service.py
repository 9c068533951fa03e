"""How well a schedule serves: what is late, which closing stocks fall short, and how full the stores get."""

from collections.abc import Iterator, Sequence

from psmp.campaign.check.lateness import LateOrder, backlogs, late_orders
from psmp.campaign.check.replay import Replay
from psmp.campaign.check.stocks import stock_slack
from psmp.campaign.model.plant import Plant
from psmp.dates import when
from psmp.report.blocks import Block
from psmp.report.table import Table, counted, titled

Row = Sequence[object]


def service(plant: Plant, replayed: Replay, most: int) -> Iterator[Block]:
    """Nothing for a plant with no backlog, no wish and no store. A table keeps its `most` gravest rows."""
    if any(tank.backlog_cost is not None for tank in plant.tanks.values()):
        yield from _lateness(plant, replayed, most)
    if short := _shortfalls(plant, replayed):
        title = titled("Closing stocks below the wish", plant.units.amount)
        yield _table(title, ["Tank", "Wished", "Closing", "Missing"], short, most)
    if plant.stores:
        title = "Stores" if plant.stock_counted == "always" else "Stores, at period ends"
        header = ["Store", "Max", "Peak", "Full", titled("At", plant.clock_unit)]
        yield _table(title, header, _peaks(plant, replayed), most)


def _table(title: str, header: list[str], rows: Sequence[Row], most: int) -> Table:
    return Table(title if len(rows) <= most else f"{title}: the worst {most} of {len(rows)}", header, rows[:most])


def _lateness(plant: Plant, replayed: Replay, most: int) -> Iterator[Block]:
    owing = sorted(backlogs(plant, replayed), key=lambda one: (-one.most, one.tank))
    if not owing:
        yield "Nothing is late."
        return
    time, amount = plant.units.time, plant.units.amount
    header = ["Tank", titled("First at", plant.clock_unit), titled("In all for", time), "Most owed", "Owed at end"]
    rows = [(one.tank, when(plant.calendar, one.since), one.duration, one.most, one.closing) for one in owing]
    yield _table(titled("Backlogs", amount), header, rows, most)
    if late := late_orders(plant, replayed):
        title = f"Late orders, {len(late)} of {len(plant.orders)}"
        if len(late) > most:
            title += f": the {most} that wait longest"
            longest = {one.number for one in sorted(late, key=lambda one: -_wait(plant, one))[:most]}
            late = [one for one in late if one.number in longest]
        header = ["No.", "Tank", titled("Due", plant.clock_unit), titled("Amount", amount), "Short"]
        yield Table(title, [*header, titled("Late by", time)], [_order_row(plant, one) for one in late])
    elif plant.orders:
        yield f"None of the {counted(len(plant.orders), 'order')} is late."


def _wait(plant: Plant, late: LateOrder) -> float:
    return plant.horizon - late.order.time if late.delay is None else late.delay


def _order_row(plant: Plant, late: LateOrder) -> Row:
    order, delay = late.order, "not filled" if late.delay is None else late.delay
    return late.number, order.tank, when(plant.calendar, order.time), order.amount, late.short, delay


def _shortfalls(plant: Plant, replayed: Replay) -> Sequence[Row]:
    """A wish of 0 is missed only by a backlog, which has its own table."""
    rows: list[tuple[str, float, float, float]] = []
    for name, tank in plant.tanks.items():
        history = replayed.tanks[name]
        if tank.final and (missing := tank.final - history.stock[-1]) > stock_slack(tank, history):
            rows.append((name, tank.final, history.stock[-1], missing))
    return sorted(rows, key=lambda row: -row[3])


def _peaks(plant: Plant, replayed: Replay) -> list[Row]:
    peaks = {name: store.peak for name, store in replayed.stores.items()}
    shares = {name: peaks[name][1] / store.max if store.max else 1.0 for name, store in plant.stores.items()}
    return [
        (name, plant.stores[name].max, peaks[name][1], f"{shares[name]:.0%}", when(plant.calendar, peaks[name][0]))
        for name in sorted(shares, key=lambda name: -shares[name])
    ]
