"""One stage cut out of its plant, with the runs of the stages after it as its demand."""

from bisect import bisect_right
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from psmp.campaign.scaled.constants import Rates
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.scaling import distinct_times
from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.scaled.timing import PlantTiming, StageTiming, pieces_of


class _FlowChange(NamedTuple):
    time: float
    rates: Rates
    """The stage's flows from then on."""


def stage_alone(scaled: ScaledPlant, number: int, later: PlantTiming) -> ScaledPlant:
    """Return a plant that has only this stage. The given plant must have no shipments and no down time.

    Each switch of a later stage that this one feels ends a period.
    """
    scaled = scaled.watching(_tanks_to_hold(scaled, number))
    changes = [_flow_changes(scaled.stages[other], timing) for other, timing in later.items()]
    demand_ends = scaled.period_ends if any(scaled.outside) or not later else [1.0]
    period_ends = distinct_times([*demand_ends, *(change.time for of_stage in changes for change in of_stage)])
    outside = []
    for start, end in pairwise([0.0, *period_ends]):
        middle = (start + end) / 2
        flows = dict(scaled.outside[bisect_right(scaled.period_ends, middle)])
        for of_stage in changes:
            latest = of_stage[bisect_right(of_stage, middle, key=lambda change: change.time) - 1]
            for tank, rate in latest.rates.items():
                flows[tank] = flows.get(tank, 0.0) + rate
        outside.append(flows)
    jumps: list[Rates] = [{}] * (len(outside) + 1)
    return replace(scaled, stages=[scaled.stages[number]], period_ends=period_ends, outside=outside, jumps=jumps)


def _tanks_to_hold(scaled: ScaledPlant, number: int) -> set[int]:
    """Of the stages that touch a tank, the last to be scheduled holds it within its limits."""
    stages = scaled.stages
    still_open = {tank for stage in stages[:number] for tank in stage.tanks}
    already_held = {tank for stage in stages[number + 1 :] for tank in stage.tanks} - stages[number].tanks
    return set(scaled.tanks) - still_open - already_held


def _flow_changes(stage: ScaledStage, timing: StageTiming) -> list[_FlowChange]:
    flows_from: dict[float, Rates] = {0.0: {}}
    for scheme, start, end, level in pieces_of(stage, timing):
        flows_from[start] = stage.flows(scheme, level)
        flows_from[end] = {}
    changes: list[_FlowChange] = []
    for time in sorted(flows_from):
        if not changes or flows_from[time] != changes[-1].rates:
            changes.append(_FlowChange(time, flows_from[time]))
    return changes
