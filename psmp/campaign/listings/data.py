"""A plant's data, as in Tables 6-2 and 6-3 of the thesis."""

from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.plant import Plant, Stage
from psmp.report.table import Table, counted, heading, titled, with_unit


def outline(plant: Plant) -> str:
    counts = [counted(len(plant.stages), "stage"), counted(len(plant.tanks), "tank")]
    counts += [counted(len(plant.periods), "period"), f"horizon {with_unit(plant.horizon, plant.units.time)}"]
    return ", ".join(counts)


def data_listing(plant: Plant, title: str) -> Group:
    parts: list[RenderableType] = [Text(title, "bold"), Text(outline(plant))]
    if plant.feeds:
        parts.append(Text(f"Feeds in unlimited supply: {', '.join(plant.feeds)}"))
    rows = [(name, tank.min, tank.max, tank.initial) for name, tank in plant.tanks.items()]
    parts.append(Table(titled("Tanks", plant.units.amount), ["Tank", "Min", "Max", "Initial"], rows))
    for number, stage in enumerate(plant.stages, 1):
        parts += [heading(f"Stage {number}: {stage.name}"), *_stage(plant, stage)]
    periods = [(str(number), period.length) for number, period in enumerate(plant.periods, 1)]
    tanks = plant.tanks_in_demand
    demand = [
        (*start, *(period.demand.get(name, 0.0) for name in tanks))
        for start, period in zip(periods, plant.periods, strict=True)
    ]
    header = ["Period", titled("Length", plant.units.time), *tanks]
    return Group(*parts, Table(titled("Demand", plant.units.per_time(plant.units.amount)), header, demand))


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
