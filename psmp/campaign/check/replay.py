"""The replay judges every schedule: it works out the stocks over time, the cost, and the rules that are broken.

It works from the plant and the runs alone, in the user's units, and shares no code with any solver.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf

from psmp.campaign.check.costs import CostSplit, CountedPeriods, StageCost, TankCost, stage_cost, tank_cost
from psmp.campaign.check.facts import NO_FACTS, Facts, Measurement
from psmp.campaign.check.fault import TOLERANCE, Fault
from psmp.campaign.check.resources import ResourceLoad, resource_faults, resource_loads
from psmp.campaign.check.stage_rules import UNKNOWN_SCHEME, stage_faults
from psmp.campaign.check.stocks import StockHistory, flows_by_tank, jumps_by_tank, stock_history
from psmp.campaign.check.stores import StoreLoad, store_faults, store_load
from psmp.campaign.check.tank_rules import final_stock_faults, limit_faults, waivers_of
from psmp.campaign.check.timeline import Pause, Timeline, WholeRun, is_draft, timeline
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Schedule
from psmp.errors import unknown

__all__ = [
    "NO_FACTS",
    "TOLERANCE",
    "CostSplit",
    "Facts",
    "Fault",
    "Measurement",
    "Pause",
    "Replay",
    "ResourceLoad",
    "StageCost",
    "StockHistory",
    "StoreLoad",
    "TankCost",
    "Timeline",
    "WholeRun",
    "replay",
    "timeline",
]


@dataclass(frozen=True)
class Replay:
    """The replay found this about one schedule. Each table is keyed by the name of what it describes."""

    costs: dict[str, StageCost]
    tanks: dict[str, StockHistory]
    faults: list[Fault]
    """The broken rules, earliest first. A valid schedule has none."""
    timelines: dict[str, Timeline]
    tank_costs: dict[str, TankCost]
    """Only the tanks whose stock has a price are listed."""
    stores: dict[str, StoreLoad]
    resources: dict[str, ResourceLoad]

    @cached_property
    def split(self) -> CostSplit:
        stages, tanks = self.costs.values(), self.tank_costs.values()
        return CostSplit(
            operating=sum((cost.operating for cost in stages), 0.0),
            changeover=sum((cost.changeover for cost in stages), 0.0),
            holding=sum((cost.holding for cost in tanks), 0.0),
            backlog=sum((cost.backlog for cost in tanks), 0.0),
            safety=sum((cost.safety for cost in tanks), 0.0),
            shortfall=sum((cost.shortfall for cost in tanks), 0.0),
        )

    @property
    def cost(self) -> float:
        return self.split.total


def replay(plant: Plant, schedule: Schedule, until: float | None = None, facts: Facts = NO_FACTS) -> Replay:
    """Replay the whole horizon, or only up to `until` for a schedule that is still being drafted.

    A draft is not held to final stocks, to orders and deliveries from `until` on, or to how its last run or gap ends.
    It pays no shortfall. Where stock counts at period ends, it answers only for the periods that end before `until`.
    """
    end = until if until is not None and is_draft(plant.horizon, until) else plant.horizon
    is_complete = end == plant.horizon
    undecided_from = inf if is_complete else end - TOLERANCE * plant.horizon

    timelines = {
        stage.name: timeline(stage, schedule.get(stage.name, ()), plant.horizon, end) for stage in plant.stages
    }
    faults = list(_faults_of_stages(plant, schedule, timelines, end, facts))

    flows, jumps = flows_by_tank(plant, timelines), jumps_by_tank(plant, before=undecided_from)
    periods = _counted_periods(plant, before=undecided_from)
    tanks, tank_costs = {}, {}
    for name, tank in plant.tanks.items():
        measured = [measurement for measurement in facts.measured if measurement.tank == name]
        waivers = waivers_of(tank, measured, facts.excused_until)
        # The stock needs a corner wherever a limit, the tank's or its store's, comes back into force.
        deadlines = [waiver.end for waiver in waivers]
        deadlines += [measurement.recover_by for measurement in measured if measurement.recover_by]
        tanks[name] = stock_history(tank, flows[name], jumps[name], end, measured, deadlines)
        faults += limit_faults(plant, name, tanks[name], waivers)
        if is_complete:
            faults += final_stock_faults(name, tank, tanks[name])
        if tank.is_priced:
            tank_costs[name] = tank_cost(tank, tanks[name], periods, is_complete)

    counted_at = None if periods is None else [period_end for period_end, _ in periods]
    stores = {name: store_load(store, tanks, counted_at) for name, store in plant.stores.items()}
    for name, load in stores.items():
        faults += store_faults(plant, name, load, tanks, facts)

    resources = resource_loads(plant, timelines, end)
    for name, used in resources.items():
        faults += [fault for fault in resource_faults(plant, name, used) if fault.time >= facts.excused_until]

    return Replay(
        costs={name: stage_cost(stage_timeline) for name, stage_timeline in timelines.items()},
        tanks=tanks,
        faults=sorted(faults, key=lambda fault: fault.time),
        timelines=timelines,
        tank_costs=tank_costs,
        stores=stores,
        resources=resources,
    )


def _faults_of_stages(
    plant: Plant, schedule: Schedule, timelines: Mapping[str, Timeline], end: float, facts: Facts
) -> Iterator[Fault]:
    for name in schedule:
        if name not in plant.stage_names:
            yield Fault("unknown stage", 0.0, unknown("stage", name, plant.stage_names))
    for stage in plant.stages:
        for fault in stage_faults(plant, stage, schedule.get(stage.name, ()), timelines[stage.name].runs, end):
            # The past is excused, but nobody can say what an unknown scheme made or cost.
            is_excused = 0 <= fault.time < facts.excused_until and fault.rule != UNKNOWN_SCHEME
            if not is_excused:
                yield fault


def _counted_periods(plant: Plant, before: float) -> CountedPeriods | None:
    """Return the periods whose closing stocks count, or None if stock counts at every moment."""
    periods = plant.counted_periods
    if periods is None:
        return None
    return [(end, length) for end, length in periods if end < before]
