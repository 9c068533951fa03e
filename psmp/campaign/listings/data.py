"""A plant's data, as in Tables 6-2 and 6-3 of the thesis."""

from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.plant import Plant, Stage
from psmp.campaign.windows import spell_recurrences
from psmp.dates import spell_moment, when
from psmp.report.table import Table, counted, heading, titled, with_unit

LEVELS = ("Lowest level", "Highest level")


def outline(plant: Plant) -> str:
    counts = [counted(len(plant.stages), "stage"), counted(len(plant.tanks), "tank")]
    counts += [counted(len(plant.periods), "period"), f"horizon {with_unit(plant.horizon, plant.units.time)}"]
    counts += [f"from {spell_moment(plant.start)}"] if plant.start else []
    counts += [counted(len(plant.orders), "order")] * bool(plant.orders)
    counts += [counted(len(plant.deliveries), "delivery", "deliveries")] * bool(plant.deliveries)
    return ", ".join(counts)


def data_listing(plant: Plant, title: str) -> Group:
    parts: list[RenderableType] = [Text(title, "bold"), Text(outline(plant))]
    if plant.feeds:
        parts.append(Text(f"Feeds in unlimited supply: {', '.join(plant.feeds)}"))
    rows = [(name, tank.min, tank.max, tank.initial, _if_given(tank.final)) for name, tank in plant.tanks.items()]
    final = ["Final"] * any(tank.final is not None for tank in plant.tanks.values())
    parts.append(Table(titled("Tanks", plant.units.amount), ["Tank", "Min", "Max", "Initial", *final], rows))
    for name, tank in plant.tanks.items():
        if tank.recover_by:
            parts.append(Text(f"Tank {name} must be within its limits by {plant.spell_time(tank.recover_by)}."))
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
    header = ["No.", "Tank", titled("Time", plant.clock_unit), titled("Amount", plant.units.amount)]
    for name, shipments in (("Orders", plant.orders), ("Deliveries", plant.deliveries)):
        if listed := [
            (at, one.tank, when(plant.calendar, one.time), one.amount) for at, one in enumerate(shipments, 1)
        ]:
            parts.append(Table(name, header, listed))
    return Group(*parts)


def _if_given(value: float | None) -> float | str:
    return "-" if value is None else value


def _stage(plant: Plant, stage: Stage) -> Iterator[RenderableType]:
    names, schemes = list(stage.schemes), stage.schemes.values()
    counts = zip((stage.products, stage.raw_materials, names), ("product", "raw material", "scheme"), strict=True)
    yield Text(", ".join(counted(len(entries), noun) for entries, noun in counts))
    rate = plant.units.per_time(plant.units.amount)
    if made := [(name, *(scheme.produces.get(name, 0.0) for scheme in schemes)) for name in stage.products]:
        yield Table(titled("Production by scheme", rate), ["Product", *names], made)
    if used := [(name, *(scheme.consumes.get(name, 0.0) for scheme in schemes)) for name in stage.raw_materials]:
        yield Table(titled("Consumption by scheme", rate), ["Material", *names], used)
    costs = [("Cost", *(scheme.cost for scheme in schemes))]
    yield Table(titled("Operating cost", plant.units.per_time(plant.units.cost)), ["Scheme", *names], costs)
    matrix = [(before, *(stage.cost_of_changeover(before, after) for after in names)) for before in names]
    yield Table(titled("Change-over cost", plant.units.cost), ["From \\ to", *names], matrix)


def _in_progress(stage: Stage, unit: str) -> str:
    if stage.running_for is not None:
        return f", and running for {with_unit(stage.running_for, unit)}"
    doing = f"changing over to {stage.changing_to}" if stage.changing_to else "stopped"
    return f", and {doing} for {with_unit(stage.stopped_for or 0.0, unit)}" if stage.is_stopped else ""


def _operating_rules(plant: Plant, stage: Stage) -> Iterator[RenderableType]:
    """Only those that the stage has."""
    names, schemes, time = list(stage.schemes), stage.schemes.values(), plant.units.time
    if any(stage.changeover_time.values()):
        matrix = [(before, *(stage.time_of_changeover(before, after) for after in names)) for before in names]
        yield Table(titled("Change-over time", time), ["From \\ to", *names], matrix)
    limits: list[tuple[object, ...]] = []
    if any(scheme.level != [1, 1] for scheme in schemes):
        limits += [(label, *(one.level[at] for one in schemes)) for at, label in enumerate(LEVELS)]
    for label, lengths in (
        ("Shortest run", [scheme.min_run for scheme in schemes]),
        ("Longest run", [scheme.max_run for scheme in schemes]),
    ):
        if any(length is not None for length in lengths):
            limits.append((titled(label, time), *map(_if_given, lengths)))
    if limits:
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
