"""What an import changes in a plant."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.console import RenderableType
from rich.text import Text

from psmp.campaign.model.plant import Period, Plant
from psmp.campaign.model.validation import SHIPMENTS
from psmp.dates import spell_moment, when
from psmp.report.changes import arrow, first_rows
from psmp.report.table import counted, titled


def changes_listing(before: Plant, after: Plant) -> Iterator[RenderableType]:
    if after.start and after.start != before.start:
        yield Text(f"\nThe plant starts on {spell_moment(after.start)}.")
    if before.periods != after.periods:
        yield from _demand(before, after)
    for key in SHIPMENTS:
        if getattr(before, key) != getattr(after, key):
            yield from _shipments(before, after, key)
    stocks = [(name, before.tanks[name].initial, tank.initial) for name, tank in after.tanks.items()]
    rows = [row for row in stocks if row[1] != row[2]]
    yield from first_rows(titled("Opening stocks", after.units.amount), ["Tank", "Was", "Now"], rows)


def _demand(before: Plant, after: Plant) -> Iterator[RenderableType]:
    tanks, units = after.tanks_among([*before.tanks_in_demand, *after.tanks_in_demand]), after.units
    horizon = f"{arrow(before.horizon, after.horizon)} {units.time}".rstrip()
    yield Text(f"\nPeriods: {arrow(len(before.periods), len(after.periods))}. Horizon: {horizon}.")
    rows = [
        _period_row(number, old, new, tanks)
        for number, (old, new) in enumerate(zip_longest(before.periods, after.periods), 1)
        if old != new
    ]
    title = titled("Demand", units.per_time(units.amount))
    yield from first_rows(title, ["Period", titled("Length", units.time), *tanks], rows)
    totals = [(tank, _total(before, tank), _total(after, tank)) for tank in tanks]
    title = titled("Demand over the horizon", units.amount)
    yield from first_rows(title, ["Tank", "Was", "Now"], [row for row in totals if row[1] != row[2]])


def _period_row(number: int, old: Period | None, new: Period | None, tanks: Sequence[str]) -> list[str]:
    sides = [period for period in (old, new) if period]
    label = arrow(sides[0].name or "-", sides[-1].name or "-") if any(side.name for side in sides) else ""
    fate = "" if old and new else "(new)" if new else "(removed)"
    values = [[side.length, *(side.demand.get(tank, 0.0) for tank in tanks)] for side in (sides[0], sides[-1])]
    return [" ".join(filter(None, (str(number), label.removeprefix("- → "), fate))), *map(arrow, *values)]


def _total(plant: Plant, tank: str) -> float:
    return sum(period.length * period.demand.get(tank, 0.0) for period in plant.periods)


def _shipments(before: Plant, after: Plant, key: str) -> Iterator[RenderableType]:
    old, new = (Counter((one.time, one.tank, one.amount) for one in getattr(plant, key)) for plant in (before, after))
    changed = [(*one, "removed") for one in (old - new).elements()] + [(*one, "new") for one in (new - old).elements()]
    rows = [(fate, tank, when(after.calendar, time), amount) for time, tank, amount, fate in sorted(changed)]
    yield Text(f"\n{key.capitalize()}: {arrow(old.total(), new.total())}, {counted(len(rows), 'change')}.")
    time = "Time" if after.calendar else titled("Time", after.units.time)
    yield from first_rows("", ["Change", "Tank", time, titled("Amount", after.units.amount)], rows)
