"""A plant's data, as in Tables 6-2 and 6-3 of the thesis."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.explain.advice import ineffective_keys
from psmp.campaign.model.down_times import spell_recurrences
from psmp.campaign.model.plant import Plant, Shipment, Stage, Tank
from psmp.dates import spell_moment, when
from psmp.report.table import Table, counted, figure, heading, titled, with_unit

LEVELS = ("Lowest level", "Highest level")
STOCK_COSTS = {
    "holding_cost": "Holding",
    "backlog_cost": "Backlog",
    "safety_stock": "Safety stock",
    "safety_cost": "Below it",
    "shortfall_cost": "Shortfall",
}
MOST_SCHEMES_ACROSS = 12
MOST_SCHEMES_IN_MATRIX = 30
MOST_SHIPMENTS = 500
WHERE_ALL_IS = "The Data tab and EXPORT with what=data show"


@dataclass(frozen=True)
class _Price:
    """A number that a table prints with its significant digits."""

    value: float

    def __str__(self) -> str:
        return f"{self.value:.6g}"


def outline(plant: Plant) -> str:
    counts = [counted(len(plant.stages), "stage"), counted(len(plant.tanks), "tank")]
    counts += [counted(len(plant.periods), "period"), f"horizon {with_unit(plant.horizon, plant.units.time)}"]
    counts += [f"from {spell_moment(plant.start)}"] if plant.start else []
    counts += [counted(len(plant.orders), "order")] * bool(plant.orders)
    counts += [counted(len(plant.deliveries), "delivery", "deliveries")] * bool(plant.deliveries)
    counts += [counted(len(plant.stores), "store")] * bool(plant.stores)
    return ", ".join(counts)


def data_listing(plant: Plant, title: str) -> Group:
    parts: list[RenderableType] = [Text(title, "bold"), Text(outline(plant))]
    if plant.feeds:
        parts.append(Text(f"Feeds in unlimited supply: {', '.join(plant.feeds)}"))
    rows = [(name, *_limits(tank), tank.initial, _if_given(tank.final)) for name, tank in plant.tanks.items()]
    final = ["Final"] * any(tank.final is not None for tank in plant.tanks.values())
    parts.append(Table(titled("Tanks", plant.units.amount), ["Tank", "Min", "Max", "Initial", *final], rows))
    for name, tank in plant.tanks.items():
        if tank.recover_by:
            parts.append(Text(f"Tank {name} must be within its limits by {plant.spell_time(tank.recover_by)}."))
    parts += [*_stock_costs(plant), *_stores(plant)]
    if plant.stock_counted == "period-end":
        parts.append(Text("\nStock costs and stores go by the stock at each period's end."))
    parts += [Text(f"Note: {warning}.") for warning in ineffective_keys(plant)]
    for number, stage in enumerate(plant.stages, 1):
        parts += [heading(f"Stage {number}: {stage.name}"), *_stage(plant, stage), *_operating_rules(plant, stage)]
    periods = [
        (period.name or str(number), *[when(plant.calendar, end - period.length)] * bool(plant.start), period.length)
        for number, (period, end) in enumerate(zip(plant.periods, plant.period_ends, strict=True), 1)
    ]
    tanks = plant.tanks_in_demand
    demand = [
        (*start, *(period.demand.get(name, 0.0) for name in tanks))
        for start, period in zip(periods, plant.periods, strict=True)
    ]
    header = ["Period", *["From"] * bool(plant.start), titled("Length", plant.units.time), *tanks]
    parts.append(Table(titled("Demand", plant.units.per_time(plant.units.amount)), header, demand))
    for name, shipments in (("Orders", plant.orders), ("Deliveries", plant.deliveries)):
        parts += _shipments(plant, name, shipments)
    return Group(*parts)


def _limits(tank: Tank) -> list[float | str]:
    return [limit if isfinite(limit) else "-" for limit in (tank.floor, tank.max)]


def _stock_costs(plant: Plant) -> Iterator[RenderableType]:
    """Only the columns that some tank gives. A price keeps its digits, because it is often tiny."""
    given = {name: tank.model_dump(include={*STOCK_COSTS}, exclude_defaults=True) for name, tank in plant.tanks.items()}
    if keys := [key for key in STOCK_COSTS if any(key in values for values in given.values())]:
        rows = [
            (name, *(_Price(values[key]) if key in values else "-" for key in keys))
            for name, values in given.items()
            if values
        ]
        yield Table(titled("Stock costs", plant.units.cost), ["Tank", *(STOCK_COSTS[key] for key in keys)], rows)
        amount, time = plant.units.amount or "unit", plant.units.time or "unit of time"
        once = "; a shortfall is paid once" if "shortfall_cost" in keys else ""
        yield Text(f"  Costs are per {amount} and {time}{once}.", "dim")


def _stores(plant: Plant) -> Iterator[RenderableType]:
    for name, store in plant.stores.items():
        tanks = [tank if store.space_of(tank) == 1 else f"{store.space_of(tank):g} × {tank}" for tank in store.tanks]
        yield Text(f"\nStore {name} has room for {store.max:.12g}, shared by {', '.join(tanks)}.")


def _shipments(plant: Plant, title: str, shipments: Sequence[Shipment]) -> Iterator[RenderableType]:
    amount = titled("Amount", plant.units.amount)
    if len(shipments) > MOST_SHIPMENTS:
        by_tank: dict[str, list[Shipment]] = {name: [] for name in plant.tanks}
        for one in sorted(shipments, key=lambda one: one.time):
            by_tank[one.tank].append(one)
        sums = [
            (name, len(own), *(when(plant.calendar, own[at].time) for at in (0, -1)), sum(one.amount for one in own))
            for name, own in by_tank.items()
            if own
        ]
        yield Table(f"{title} by tank", ["Tank", title, titled("First", plant.clock_unit), "Last", amount], sums)
        yield Text(f"  {WHERE_ALL_IS} all {len(shipments)}.", "dim")
    elif shipments:
        rows = [(at, one.tank, when(plant.calendar, one.time), one.amount) for at, one in enumerate(shipments, 1)]
        yield Table(title, ["No.", "Tank", titled("Time", plant.clock_unit), amount], rows)


def _if_given(value: float | None) -> float | str:
    return "-" if value is None else value


def _stage(plant: Plant, stage: Stage) -> Iterator[RenderableType]:
    names = list(stage.schemes)
    counts = zip((stage.products, stage.raw_materials, names), ("product", "raw material", "scheme"), strict=True)
    yield Text(", ".join(counted(len(entries), noun) for entries, noun in counts))
    rate = plant.units.per_time(plant.units.amount)
    if len(names) > MOST_SCHEMES_ACROSS:
        header = ["Scheme", titled("Cost", plant.units.per_time(plant.units.cost)), "Consumes", "Produces"]
        rows = [(name, one.cost, _rates(one.consumes), _rates(one.produces)) for name, one in stage.schemes.items()]
        yield Table(titled("Schemes", rate), header, rows)
    else:
        yield from _schemes_across(plant, stage)
    yield _matrix(titled("Change-over cost", plant.units.cost), names, stage.changeover_cost)


def _rates(rates: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {figure(rate)}" for name, rate in rates.items())


def _matrix(title: str, names: list[str], values: Mapping[str, Mapping[str, float]]) -> RenderableType:
    if len(names) <= MOST_SCHEMES_IN_MATRIX:
        rows = [(before, *(values.get(before, {}).get(after, 0.0) for after in names)) for before in names]
        return Table(title, ["From \\ to", *names], rows)
    if not (given := [value for row in values.values() for value in row.values() if value]):
        return Text(f"\n{title}: none.")
    span = f"from {figure(min(given))} to {figure(max(given))}"
    return Text(f"\n{title}: {span}, for {counted(len(given), 'pair')}. {WHERE_ALL_IS} them.")


def _schemes_across(plant: Plant, stage: Stage) -> Iterator[RenderableType]:
    names, schemes, rate = list(stage.schemes), stage.schemes.values(), plant.units.per_time(plant.units.amount)
    if made := [(name, *(scheme.produces.get(name, 0.0) for scheme in schemes)) for name in stage.products]:
        yield Table(titled("Production by scheme", rate), ["Product", *names], made)
    if used := [(name, *(scheme.consumes.get(name, 0.0) for scheme in schemes)) for name in stage.raw_materials]:
        yield Table(titled("Consumption by scheme", rate), ["Material", *names], used)
    costs = [("Cost", *(scheme.cost for scheme in schemes))]
    yield Table(titled("Operating cost", plant.units.per_time(plant.units.cost)), ["Scheme", *names], costs)


def _in_progress(stage: Stage, unit: str) -> str:
    if stage.running_for is not None:
        return f", and running for {with_unit(stage.running_for, unit)}"
    doing = f"changing over to {stage.changing_to}" if stage.changing_to else "stopped"
    return f", and {doing} for {with_unit(stage.stopped_for or 0.0, unit)}" if stage.is_stopped else ""


def _operating_rules(plant: Plant, stage: Stage) -> Iterator[RenderableType]:
    """Only those that the stage has."""
    names, schemes, time = list(stage.schemes), stage.schemes.values(), plant.units.time
    if any(stage.changeover_time.values()):
        yield _matrix(titled("Change-over time", time), names, stage.changeover_time)
    limits: list[tuple[object, ...]] = []
    if any(scheme.level != [1, 1] for scheme in schemes):
        limits += [(label, *(one.level[at] for one in schemes)) for at, label in enumerate(LEVELS)]
    for label, lengths in (
        ("Shortest run", [scheme.min_run for scheme in schemes]),
        ("Longest run", [scheme.max_run for scheme in schemes]),
    ):
        if any(length is not None for length in lengths):
            limits.append((titled(label, time), *map(_if_given, lengths)))
    if limits and len(names) > MOST_SCHEMES_ACROSS:
        labels, *columns = zip(*limits, strict=True)
        by_scheme = [(name, *column) for name, column in zip(names, columns, strict=True)]
        yield Table("Limits by scheme", ["Scheme", *labels], by_scheme)
    elif limits:
        yield Table("Limits by scheme", ["Scheme", *names], limits)
    if forbidden := [(before, ", ".join(later)) for before, later in stage.forbidden.items() if later]:
        yield Table("Forbidden successions", ["After", "May not follow"], forbidden)
    if down := plant.single_stops(stage):
        rows = [(at, *(when(plant.calendar, edge) for edge in window)) for at, window in enumerate(down, 1)]
        yield Table(titled("Down time", plant.clock_unit), ["No.", "From", "To"], rows)
    remarks = [f"Down every {spell_recurrences([rule])}." for rule in stage.down_every]
    remarks += [f"Set up for {stage.running} at time 0{_in_progress(stage, time)}."] * (stage.running is not None)
    if remarks := remarks + ["It may stand idle."] * stage.idle:
        yield Text("\n" + " ".join(remarks))
