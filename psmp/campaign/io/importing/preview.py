"""The listing of what an import changes in a plant."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

from rich.console import RenderableType
from rich.text import Text

from psmp.campaign.io.importing.shipment_columns import LABELS
from psmp.campaign.model.plant import Period, Plant
from psmp.campaign.model.validation import SHIPMENTS
from psmp.dates import spell_moment, when
from psmp.report.changes import arrow, first_rows
from psmp.report.table import counted, titled


def changes_listing(before: Plant, after: Plant) -> Iterator[RenderableType]:
    if after.start and after.start != before.start:
        yield Text(f"\nThe plant starts on {spell_moment(after.start)}.")
    if before.periods != after.periods:
        yield from _demand_changes(before, after)
    for key in SHIPMENTS:
        if getattr(before, key) != getattr(after, key):
            yield from _shipment_changes(before, after, key)
    if (before.imports, before.item_codes) != (after.imports, after.item_codes):
        yield Text("\nThe plant remembers how this sheet is read, so that the next one like it needs no options.")
    stocks = {
        name: (before.tanks[name].initial, tank.initial) for name, tank in after.tanks.items() if name in before.tanks
    }
    yield from _changes_by_tank(titled("Opening stocks", after.units.amount), stocks)


def _changes_by_tank(title: str, old_and_new: Mapping[str, tuple[float, float]]) -> Iterator[RenderableType]:
    rows = [(tank, old, new) for tank, (old, new) in old_and_new.items() if old != new]
    yield from first_rows(title, ["Tank", "Was", "Now"], rows)


def _demand_changes(before: Plant, after: Plant) -> Iterator[RenderableType]:
    units = after.units
    tanks = after.tanks_among([*before.tanks_in_demand, *after.tanks_in_demand])
    horizon = f"{arrow(before.horizon, after.horizon)} {units.time}".rstrip()
    yield Text(f"\nPeriods: {arrow(len(before.periods), len(after.periods))}. Horizon: {horizon}.")
    rows = []
    for number, (old, new) in enumerate(zip_longest(before.periods, after.periods), 1):
        if old is None:
            rows.append(_period_row(number, new, new, tanks, remark="(new)"))
        elif new is None:
            rows.append(_period_row(number, old, old, tanks, remark="(removed)"))
        elif old != new:
            rows.append(_period_row(number, old, new, tanks))
    title = titled("Demand", units.per_time(units.amount))
    yield from first_rows(title, ["Period", titled("Length", units.time), *tanks], rows)
    totals = {tank: (_total_demand(before, tank), _total_demand(after, tank)) for tank in tanks}
    yield from _changes_by_tank(titled("Demand over the horizon", units.amount), totals)


def _period_row(number: int, old: Period, new: Period, tanks: Sequence[str], remark: str = "") -> list[str]:
    name = arrow(old.name, new.name or "-") if old.name else new.name
    label = " ".join(part for part in (str(number), name, remark) if part)
    rates = [arrow(old.demand.get(tank, 0.0), new.demand.get(tank, 0.0)) for tank in tanks]
    return [label, arrow(old.length, new.length), *rates]


def _total_demand(plant: Plant, tank: str) -> float:
    return sum(period.length * period.demand.get(tank, 0.0) for period in plant.periods)


def _shipment_changes(before: Plant, after: Plant, key: str) -> Iterator[RenderableType]:
    """List the orders or deliveries that are removed or new, in time order. A changed one is both."""
    old, new = Counter(getattr(before, key)), Counter(getattr(after, key))
    changes = [(shipment, "removed") for shipment in (old - new).elements()]
    changes += [(shipment, "new") for shipment in (new - old).elements()]
    changes.sort(key=lambda change: (change[0].time, change[0].tank, change[0].amount, change[1]))
    labels = [label for label in LABELS if any(getattr(shipment, label) for shipment, _ in changes)]
    rows = []
    for shipment, change in changes:
        texts = [getattr(shipment, label) for label in labels]
        rows.append((change, shipment.tank, when(after.calendar, shipment.time), shipment.amount, *texts))
    yield Text(f"\n{key.capitalize()}: {arrow(old.total(), new.total())}, {counted(len(rows), 'change')}.")
    time_heading = "Time" if after.calendar else titled("Time", after.units.time)
    header = ["Change", "Tank", time_heading, titled("Amount", after.units.amount), *map(str.capitalize, labels)]
    yield from first_rows("", header, rows)
