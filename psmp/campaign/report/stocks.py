"""A schedule's stocks as tables: moment by moment, or in brief where that would be too long to read."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from psmp.campaign.check.replay import TOLERANCE, Facts, History, Replay
from psmp.campaign.check.stocks import settled_time
from psmp.campaign.model.plant import Plant
from psmp.dates import when
from psmp.report.table import Table, titled


def moment_count(replayed: Replay, tanks: list[str]) -> int:
    """About how many rows `stock_tables` has for these tanks."""
    return len({time for name in tanks for time in replayed.tanks[name].times})


def stock_ranges(plant: Plant, replayed: Replay) -> Table:
    rows = [
        (name, tank.stock[0], min(tank.stock), max(tank.stock), tank.stock[-1]) for name, tank in replayed.tanks.items()
    ]
    return Table(titled("Stocks", plant.units.amount), ["Tank", "Opening", "Lowest", "Highest", "Closing"], rows)


def stock_tables(
    plant: Plant, replayed: Replay, tanks: list[str], switches: list[float], facts: Facts
) -> Iterator[Table]:
    """An order or a delivery has a row for before it and a row for after."""
    if not tanks:
        return
    histories, events = [replayed.tanks[name] for name in tanks], _shipments(plant, tanks, facts)
    near, moments = TOLERANCE * plant.horizon, sorted({*switches, *(t for history in histories for t in history.times)})
    readings: list[tuple[float, bool]] = []
    for time, after in pairwise([*moments, 2 * plant.horizon]):
        if time in events:
            readings += [(time, True), (time, False)]
        elif after - time > near and not (readings and readings[-1][0] in events and time - readings[-1][0] <= near):
            readings.append((time, False))

    def rows(value: Callable[[History, float, bool], float]) -> list[list[object]]:
        return [
            [
                when(plant.calendar, time),
                *(value(history, time, before) for history in histories),
                "" if before else events.get(time, ""),
            ]
            for time, before in readings
        ]

    header = [titled("Time", plant.clock_unit), *tanks, *["After"] * bool(events)]
    stocks, members = rows(History.stock_at), [plant.tanks[name] for name in tanks]
    for label, is_wish in (("final ≥", False), ("wished", True)):
        finals = [tank.final if (tank.shortfall_cost is not None) == is_wish else None for tank in members]
        if any(finals):
            stocks.append([label, *(final or "" for final in finals), ""])
    yield Table(titled("Stock", plant.units.amount), header, stocks)
    yield Table(titled(supply_title(plant), plant.units.amount), header, rows(History.supplied_at))


def _shipments(plant: Plant, tanks: list[str], facts: Facts) -> dict[float, str]:
    events: dict[float, list[str]] = {}
    wanted = set(tanks)
    for one in (one for one in facts.measured if one.tank in wanted):
        events.setdefault(one.time, []).append(f"measured {one.tank}")
    for what, sign, shipments in (("delivery", "+", plant.deliveries), ("order", "-", plant.orders)):
        for shipment in (shipment for shipment in shipments if shipment.tank in wanted):
            event = f"{what} {shipment.tank} {sign}{shipment.amount:.10g}"
            events.setdefault(min(settled_time(plant, shipment.time), plant.horizon), []).append(event)
    return {time: ", ".join(texts) for time, texts in events.items()}


def supply_title(plant: Plant) -> str:
    return "Opening stock + cumulative production" + (" + deliveries" if plant.deliveries else "")
