"""A few figures sum a schedule up: service on time, the use of stages and resources, change-overs and mean stock."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from math import floor

from psmp.campaign.check.allotment import Allotment, allotments
from psmp.campaign.check.costs import tank_cost
from psmp.campaign.check.lateness import late_demand
from psmp.campaign.check.replay import TOLERANCE, Replay, StockHistory
from psmp.campaign.check.resources import ResourceLoad
from psmp.campaign.check.result import Result
from psmp.campaign.model.plant import Plant, Stage, Tank
from psmp.campaign.report.runs import quantity
from psmp.files.paths import Data
from psmp.report.blocks import Highlights
from psmp.report.table import Aligned, Table, counted, titled, with_unit

NEARLY_WHOLE = 0.99
UNIT_HOLDING = Tank(initial=0.0, holding_cost=1.0)  # what this tank pays is the area below its curve


@dataclass(frozen=True)
class StageUse:
    runs: int
    quantity: float
    running: float
    changeovers: int
    changeover_time: float
    idle: float
    available: float
    """The horizon without the down time."""
    use: float | None
    """The share of the available time in which the stage runs."""


@dataclass(frozen=True)
class ResourceUse:
    capacity: float
    peak: float
    in_use: float
    """The time in which any of it is used."""
    at_capacity: float
    available: float
    """The horizon without the off time."""
    use: float | None
    """What is used, as a share of the capacity over the available time."""


@dataclass(frozen=True)
class KeyFigures:
    """A share is None where there is nothing to take it of. The fields' names are keys of the result file."""

    orders: int
    late_orders: int
    orders_on_time: float | None
    amount_on_time: float | None
    """The share of all that is ordered or steadily demanded which is there when it is due."""
    use: float | None
    changeovers: int
    changeover_time: float
    mean_stock: float
    stages: dict[str, StageUse]
    resources: dict[str, ResourceUse]

    def as_data(self) -> Data:
        return asdict(self)


def figures_of(result: Result) -> KeyFigures:
    assert result.replay
    return key_figures(result.plant, result.replay, allotments(result.plant, result.replay))


def key_figures(plant: Plant, replayed: Replay, allotted: Sequence[Allotment]) -> KeyFigures:
    stages = {stage.name: _stage_use(plant, stage, replayed) for stage in plant.stages}
    late = sum(allotment.is_late for allotment in allotted)
    wanted = sum(order.amount for order in plant.orders)
    wanted += sum(sum(period.demand.values()) * period.length for period in plant.periods)
    missed = sum(allotment.short for allotment in allotted) + late_demand(plant, replayed)
    return KeyFigures(
        orders=len(allotted),
        late_orders=late,
        orders_on_time=_share(len(allotted) - late, len(allotted)),
        amount_on_time=_share(max(wanted - missed, 0.0), wanted),
        use=_share(sum(use.running for use in stages.values()), sum(use.available for use in stages.values())),
        changeovers=sum(use.changeovers for use in stages.values()),
        changeover_time=sum(use.changeover_time for use in stages.values()),
        mean_stock=sum(map(mean_stock, replayed.tanks.values())),
        stages=stages,
        resources={name: _resource_use(plant, name, load) for name, load in replayed.resources.items()},
    )


def mean_stock(history: StockHistory) -> float:
    """Return the mean over time of what a tank holds. A tank that owes holds nothing."""
    return tank_cost(UNIT_HOLDING, history, counted=None, is_complete=False).holding / history.times[-1]


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole > 0 else None


def _stage_use(plant: Plant, stage: Stage, replayed: Replay) -> StageUse:
    line = replayed.timelines[stage.name]
    paused = {"change-over": 0.0, "idle": 0.0, "down": 0.0}
    for pause in line.pauses:
        paused[pause.kind] += pause.end - pause.start
    running, available = sum((run.length for run in line.runs), 0.0), plant.horizon - paused["down"]
    changes = [run for run in line.runs if run.follows not in (None, run.scheme) or run.changeover_time]
    return StageUse(
        runs=len(line.runs),
        quantity=sum((quantity(stage, run.pieces) for run in line.runs), 0.0),
        running=running,
        changeovers=len(changes),
        changeover_time=paused["change-over"],
        idle=paused["idle"],
        available=available,
        use=_share(running, available),
    )


def _resource_use(plant: Plant, name: str, load: ResourceLoad) -> ResourceUse:
    capacity = plant.resources[name].capacity
    spans = [(end - start, amount) for (start, amount), (end, _) in pairwise([*load.steps, (plant.horizon, 0.0)])]
    available = plant.horizon - sum(end - start for start, end in load.off)
    return ResourceUse(
        capacity=capacity,
        peak=load.peak,
        in_use=sum((length for length, amount in spans if amount), 0.0),
        at_capacity=sum((length for length, amount in spans if amount and amount >= capacity * (1 - TOLERANCE)), 0.0),
        available=available,
        use=_share(load.total, capacity * available),
    )


def percent(share: float | None) -> str:
    """Spell a share. Only a whole one is 100%, so that one late order in thousands still shows."""
    if share is None:
        return "-"
    return f"{floor(1000 * share) / 10}%" if NEARLY_WHOLE < share < 1 - TOLERANCE else f"{share:.0%}"


def phrases(plant: Plant, figures: KeyFigures) -> list[str]:
    """Return the figures in a few words each, the most important first."""
    service = figures.orders_on_time if figures.orders else figures.amount_on_time
    parts = [] if service is None else [f"{percent(service)} on time"]
    parts.append(f"use {percent(figures.use)}")
    if figures.changeover_time:
        parts.append(f"change-overs {with_unit(figures.changeover_time, plant.units.time)}")
    return [*parts, f"mean stock {with_unit(figures.mean_stock, plant.units.amount)}"]


def figure_tables(plant: Plant, replayed: Replay, figures: KeyFigures) -> list[Table]:
    return [_overall(plant, figures), stage_use_table(plant, replayed, figures), *resource_use_tables(plant, figures)]


def _overall(plant: Plant, figures: KeyFigures) -> Table:
    rows = []
    if figures.orders:
        count = f"{figures.orders - figures.late_orders} of {figures.orders}"
        rows.append(("Orders on time", percent(figures.orders_on_time), count))
    if figures.amount_on_time is not None:
        rows.append(("Amount on time", percent(figures.amount_on_time), "of all orders and steady demand"))
    changing = with_unit(figures.changeover_time, plant.units.time)
    rows += [
        ("Use of the stages", percent(figures.use), "running, of the time that they are not down"),
        ("Change-over time", changing, f"in {counted(figures.changeovers, 'change-over')}"),
        ("Mean stock", with_unit(figures.mean_stock, plant.units.amount), "in all tanks together"),
    ]
    return Highlights("Key figures", ["Figure", "Value", ""], rows, has_remarks=True)


def stage_use_table(plant: Plant, replayed: Replay, figures: KeyFigures) -> Table:
    uses = figures.stages.values()
    columns: dict[str, Sequence[object]] = {
        "Stage": list(figures.stages),
        "Runs": [use.runs for use in uses],
        "Use": [Aligned(percent(use.use)) for use in uses],
        "Running": [use.running for use in uses],
        "Changing over": [use.changeover_time for use in uses],
        "Idle": [use.idle for use in uses],
        "Quantity": [use.quantity for use in uses],
        titled("Cost", plant.units.cost): [cost.total for cost in replayed.costs.values()],
    }
    return Table.of_columns(titled("Stages", plant.units.time), columns)


def resource_use_tables(plant: Plant, figures: KeyFigures) -> Iterator[Table]:
    """Yield the table of resources, if the plant has any."""
    rows = [
        (name, use.capacity, use.peak, Aligned(percent(use.use)), use.in_use, use.at_capacity, use.available)
        for name, use in figures.resources.items()
    ]
    if rows:
        header = ["Resource", "Capacity", "Peak", "Use", "In use", "At capacity", "Available"]
        yield Table(titled("Resources", plant.units.time), header, rows)
