"""The judge of every schedule: its stocks over time, its cost, and the rules that it breaks.

It works from the plant and the runs alone, in the user's units, and shares no code with any solver.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from psmp.campaign.plant import Plant
from psmp.campaign.replay.facts import NO_FACTS, Facts, Measurement
from psmp.campaign.replay.fault import TOLERANCE, Fault
from psmp.campaign.replay.stage_rules import stage_faults
from psmp.campaign.replay.stocks import Flow, History, Jump, final_stock_faults, history, limit_faults, waivers
from psmp.campaign.replay.timeline import Pause, Timeline, WholeRun, is_draft, timeline
from psmp.campaign.schedule import Schedule
from psmp.errors import unknown

__all__ = [
    "NO_FACTS",
    "TOLERANCE",
    "Facts",
    "Fault",
    "History",
    "Measurement",
    "Pause",
    "Replay",
    "StageCost",
    "Timeline",
    "WholeRun",
    "replay",
    "timeline",
]


@dataclass(frozen=True)
class StageCost:
    operating: float
    changeover: float

    @property
    def total(self) -> float:
        return self.operating + self.changeover


@dataclass(frozen=True)
class Replay:
    costs: dict[str, StageCost]
    tanks: dict[str, History]
    faults: list[Fault]
    timelines: dict[str, Timeline]

    @property
    def split(self) -> StageCost:
        costs = self.costs.values()
        return StageCost(sum(cost.operating for cost in costs), sum(cost.changeover for cost in costs))

    @property
    def cost(self) -> float:
        return self.split.total


def replay(plant: Plant, schedule: Schedule, until: float | None = None, facts: Facts = NO_FACTS) -> Replay:
    """Replay the whole horizon, or only its beginning for a schedule that is still being drafted.

    A draft is not held to final stocks, to orders and deliveries from `until` on, or to how its last run or gap ends.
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
        costs[stage.name] = StageCost(sum(run.operating_cost for run in runs), sum(run.changeover_cost for run in runs))
    flows, jumps = _flows(plant, timelines), _jumps(plant, before=end - TOLERANCE * horizon if end < horizon else inf)
    tanks = {}
    for name, tank in plant.tanks.items():
        measured = [one for one in facts.measured if one.tank == name]
        waived = waivers(tank, measured, facts.excused_until)
        tanks[name] = history(tank, flows[name], jumps[name], end, measured, [until for *_, until in waived])
        faults += limit_faults(plant, name, tanks[name], waived)
        if end == horizon:
            faults += final_stock_faults(name, tank, tanks[name])
    return Replay(costs, tanks, sorted(faults, key=lambda fault: fault.time), timelines)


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
                jumps[shipment.tank].append((shipment.time, sign * shipment.amount))
    return jumps
