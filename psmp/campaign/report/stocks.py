"""This module lists a schedule's stocks: moment by moment, or in brief where that would be too long to read."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE, Facts, Replay, StockHistory
from psmp.campaign.check.stocks import settled_time
from psmp.campaign.model.plant import Plant
from psmp.dates import when
from psmp.report.table import Table, titled


class _Reading(NamedTuple):
    """A reading is a row of the stock tables."""

    time: float
    before_jump: bool = False


def moment_count(replayed: Replay, tanks: list[str]) -> int:
    """Return about how many rows `stock_tables` has for these tanks."""
    return len({time for name in tanks for time in replayed.tanks[name].times})


def stock_ranges(plant: Plant, replayed: Replay) -> Table:
    rows = [
        (name, tank.stock[0], min(tank.stock), max(tank.stock), tank.stock[-1]) for name, tank in replayed.tanks.items()
    ]
    return Table(titled("Stocks", plant.units.amount), ["Tank", "Opening", "Lowest", "Highest", "Closing"], rows)


def stock_tables(
    plant: Plant, replayed: Replay, tanks: list[str], switches: list[float], facts: Facts
) -> Iterator[Table]:
    """Yield a table of the tanks' stocks and one of their supply, at each switch and wherever a stock turns."""
    if not tanks:
        return
    histories = [replayed.tanks[name] for name in tanks]
    jumps = _jump_causes(plant, tanks, facts)
    moments = sorted({*switches, *(time for history in histories for time in history.times)})
    readings = _readings(plant, moments, jumps)

    def rows(value_at: Callable[[StockHistory, float, bool], float]) -> list[list[object]]:
        found: list[list[object]] = []
        for time, before_jump in readings:
            values = [value_at(history, time, before_jump) for history in histories]
            found.append([when(plant.calendar, time), *values, "" if before_jump else jumps.get(time, "")])
        return found

    header = [titled("Time", plant.clock_unit), *tanks]
    if jumps:
        header.append("After")
    yield Table(titled("Stock", plant.units.amount), header, [*rows(StockHistory.stock_at), *_final_rows(plant, tanks)])
    yield Table(titled(supply_title(plant), plant.units.amount), header, rows(StockHistory.supplied_at))


def _readings(plant: Plant, moments: list[float], jumps: dict[float, str]) -> list[_Reading]:
    """Read before and after each jump, and only once where other moments differ by mere rounding."""
    near = TOLERANCE * plant.horizon
    readings: list[_Reading] = []
    for time, next_time in pairwise([*moments, 2 * plant.horizon]):
        if time in jumps:
            readings += [_Reading(time, before_jump=True), _Reading(time)]
            continue
        is_just_after_jump = bool(readings) and readings[-1].time in jumps and time - readings[-1].time <= near
        if next_time - time > near and not is_just_after_jump:
            readings.append(_Reading(time))
    return readings


def _final_rows(plant: Plant, tanks: list[str]) -> Iterator[list[object]]:
    """Yield a row of the closing stocks that must be reached, and one of those that may be missed at a price."""
    members = [plant.tanks[name] for name in tanks]
    required = [tank.final if tank.shortfall_cost is None else None for tank in members]
    wished = [tank.final if tank.shortfall_cost is not None else None for tank in members]
    for label, finals in (("final ≥", required), ("wished", wished)):
        if any(finals):
            yield [label, *(final or "" for final in finals), ""]


def _jump_causes(plant: Plant, tanks: list[str], facts: Facts) -> dict[float, str]:
    """Name the measurements, deliveries and orders of these tanks, by their time."""
    causes: dict[float, list[str]] = {}
    wanted = set(tanks)
    for measured in facts.measured:
        if measured.tank in wanted:
            causes.setdefault(measured.time, []).append(f"measured {measured.tank}")
    for noun, sign, shipments in (("delivery", "+", plant.deliveries), ("order", "-", plant.orders)):
        for shipment in shipments:
            if shipment.tank in wanted:
                time = min(settled_time(plant, shipment.time), plant.horizon)
                causes.setdefault(time, []).append(f"{noun} {shipment.tank} {sign}{shipment.amount:.10g}")
    return {time: ", ".join(texts) for time, texts in causes.items()}


def supply_title(plant: Plant) -> str:
    return "Opening stock + cumulative production" + (" + deliveries" if plant.deliveries else "")
