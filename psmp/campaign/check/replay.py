"""The judge of every schedule: its stocks over time, its cost, and the rules that it breaks.

It works from the plant and the runs alone, in the user's units, and shares no code with any solver.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf

from psmp.campaign.check.costs import CostSplit, StageCost, TankCost, tank_cost
from psmp.campaign.check.facts import NO_FACTS, Facts, Measurement
from psmp.campaign.check.fault import TOLERANCE, Fault
from psmp.campaign.check.stage_rules import stage_faults
from psmp.campaign.check.stocks import (
    Flow,
    History,
    Jump,
    final_stock_faults,
    history,
    limit_faults,
    settled_time,
    waivers,
)
from psmp.campaign.check.stores import StoreLoad, store_faults, store_load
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
    "History",
    "Measurement",
    "Pause",
    "Replay",
    "StageCost",
    "StoreLoad",
    "TankCost",
    "Timeline",
    "WholeRun",
    "replay",
    "timeline",
]


@dataclass(frozen=True)
class Replay:
    costs: dict[str, StageCost]
    tanks: dict[str, History]
    faults: list[Fault]
    timelines: dict[str, Timeline]
    tank_costs: dict[str, TankCost]
    """Only for the tanks whose stock has a price."""
    stores: dict[str, StoreLoad]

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
    """Replay the whole horizon, or only its beginning for a schedule that is still being drafted.

    A draft is not held to final stocks, to orders and deliveries from `until` on, or to how its last run or gap ends.
    It pays no shortfall. Where stock counts at period ends, it answers only for the periods that end before `until`.
    """
    horizon = plant.horizon
    end = until if until is not None and is_draft(horizon, until) else horizon
    faults = [
        Fault("unknown stage", 0.0, unknown("stage", name, plant.stage_names))
        for name in schedule
        if name not in plant.stage_names
    ]
    costs, timelines = {}, {}
    for stage in plant.stages:
        pieces = schedule.get(stage.name, ())
        timelines[stage.name] = timeline(stage, pieces, horizon, end)
        runs = timelines[stage.name].runs
        broken = stage_faults(plant, stage, pieces, runs, end)
        faults += [
            fault for fault in broken if not 0 <= fault.time < facts.excused_until or fault.rule == "unknown scheme"
        ]
        costs[stage.name] = StageCost(
            operating=sum((run.operating_cost for run in runs), 0.0),
            changeover=sum((run.changeover_cost for run in runs), 0.0),
        )
    undecided_from = end - TOLERANCE * horizon if end < horizon else inf
    flows, jumps = _flows(plant, timelines), _jumps(plant, before=undecided_from)
    counted, counted_at = plant.counted_periods, None
    if counted is not None:
        counted = [(time, length) for time, length in counted if time < undecided_from]
        counted_at = [time for time, _ in counted]
    tanks, tank_costs = {}, {}
    for name, tank in plant.tanks.items():
        measured = [one for one in facts.measured if one.tank == name]
        waived = waivers(tank, measured, facts.excused_until)
        deadlines = [due for *_, due in waived] + [one.recover_by for one in measured if one.recover_by]
        tanks[name] = history(tank, flows[name], jumps[name], end, measured, deadlines)
        faults += limit_faults(plant, name, tanks[name], waived)
        if end == horizon:
            faults += final_stock_faults(name, tank, tanks[name])
        if tank.is_priced:
            tank_costs[name] = tank_cost(tank, tanks[name], counted, is_closed=end == horizon)
    stores = {name: store_load(store, tanks, counted_at) for name, store in plant.stores.items()}
    for name, load in stores.items():
        faults += store_faults(plant, name, load, tanks, facts)
    return Replay(costs, tanks, sorted(faults, key=lambda fault: fault.time), timelines, tank_costs, stores)


def _flows(plant: Plant, timelines: Mapping[str, Timeline]) -> defaultdict[str, list[Flow]]:
    flows: defaultdict[str, list[Flow]] = defaultdict(list)
    for period, (start, stop) in zip(plant.periods, pairwise([0.0, *plant.period_ends]), strict=True):
        for name, rate in period.demand.items():
            flows[name].append((start, stop, -rate))
    for stage in plant.stages:
        for piece in (piece for run in timelines[stage.name].runs for piece in run.pieces):
            if scheme := stage.schemes.get(piece.scheme):
                for sign, rates in ((1, scheme.produces), (-1, scheme.consumes)):
                    for name, rate in rates.items():
                        flows[name].append((piece.start, piece.end, sign * rate * piece.level))
    return flows


def _jumps(plant: Plant, before: float) -> defaultdict[str, list[Jump]]:
    jumps: defaultdict[str, list[Jump]] = defaultdict(list)
    for sign, shipments in ((1, plant.deliveries), (-1, plant.orders)):
        for shipment in shipments:
            if shipment.time < before:
                jumps[shipment.tank].append((settled_time(plant, shipment.time), sign * shipment.amount))
    return jumps
