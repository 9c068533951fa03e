"""This module says in words and tables how far a draft gets, and what stops it."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.edit.draft import Draft
from psmp.campaign.edit.reach import Reach, Stop
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.sequences import spell_sequence
from psmp.campaign.report.costs import cost_split
from psmp.campaign.report.runs import run_table
from psmp.campaign.report.service import service
from psmp.campaign.report.solution import MOST_ROWS_IN_SUMMARY
from psmp.report.blocks import printed
from psmp.report.table import Table, figure, titled, with_unit


def obstacle(plant: Plant, reach: Reach) -> str:
    """Say what keeps the sequences from fitting the horizon, or return "" if they fit."""
    if reach.faults:
        return reach.faults[0].message
    if reach.stop:
        return _limit_reached(plant, reach.stop, reach.time)
    if reach.time < plant.horizon:
        return "the runs can be no longer" if reach.exhaustive else "no timing that goes further was found"
    return "" if reach.fits else "not every run has room for its length"


def _limit_reached(plant: Plant, stop: Stop, lasts_until: float) -> str:
    if stop.store:
        return f"store {stop.store} is full (max {plant.stores[stop.store].max:g})"
    if stop.by_shipment:
        return f"{stop.tank} has no room for its delivery" if stop.full else f"{stop.tank} cannot fill its order"
    tank = plant.tanks[stop.tank]
    state = f"full (max {tank.max:g})" if stop.full else f"at its minimum ({tank.min:g})"
    if figure(stop.time) != figure(lasts_until):
        state += f" at {plant.spell_time(stop.time)}"
    return f"{stop.tank} is {state}"


def verdict(plant: Plant, reach: Reach) -> str:
    """Return the end of a sentence such as "On its own it lasts 25.97 of 60.00 day: P1 is full"."""
    horizon = with_unit(plant.horizon, plant.units.time)
    lasts = f"lasts the whole {horizon}" if reach.time >= plant.horizon else f"lasts {figure(reach.time)} of {horizon}"
    cause = obstacle(plant, reach)
    return f"{lasts}: {cause}" if cause else lasts


def cost_against_start(draft: Draft) -> str:
    """Compare a draft's cost with that of the schedule that it came from. This solves nothing."""
    reach, start, unit = draft.known_reach, draft.starting_cost, draft.plant.units.cost
    if not (reach and reach.is_valid and draft.has_every_stage):
        state = _why_no_cost(draft)
        return state if start is None else f"{state} (started from {with_unit(start, unit)})"
    cost = reach.replay.cost
    if start is None:
        return with_unit(cost, unit)
    return f"{with_unit(cost, unit)} ({round(cost - start, 2) + 0.0:+.2f} against {figure(start)})"


def _why_no_cost(draft: Draft) -> str:
    if not draft.sequences:
        return "empty"
    if not draft.known_reach:
        return "timing…"
    return "broken" if draft.has_every_stage else "unfinished"


def supply_label(draft: Draft) -> str:
    """Return the words that begin the verdict on all stages together."""
    return "With all stages" if draft.has_every_stage else "With the rest at its best"


@dataclass(frozen=True)
class DraftListing:
    """This is what MANUAL prints. Its LPs are solved only if it is printed."""

    draft: Draft
    stage: str

    def __rich__(self) -> Group:
        return Group(*self._stage_alone(), *self._all_stages())

    def _stage_alone(self) -> Iterator[RenderableType]:
        draft, name, plant = self.draft, self.stage, self.draft.plant
        alone = draft.alone(name)
        yield Text(f"Stage {name}: {spell_sequence(draft.sequences[name])}", "bold")
        yield Text(f"On its own it {verdict(plant, alone)}.")
        title = "Lengths that last longest"
        if alone.fits:
            title = f"Cheapest lengths: {cost_split(plant, alone.replay.costs[name])}"
        yield run_table(plant, plant.stage(name), alone.runs[name], title, until=alone.time)
        if alone.time < plant.horizon and (schemes := draft.could_follow(name)):
            reaches = {scheme: draft.after_adding(name, scheme) for scheme in schemes}
            rows = [(scheme, reach.time, obstacle(plant, reach)) for scheme, reach in reaches.items()]
            yield Table("With one more run", ["Next", titled("Lasts", plant.units.time), "Because"], rows)

    def _all_stages(self) -> Iterator[RenderableType]:
        draft, plant = self.draft, self.draft.plant
        yield Text(f"\n{supply_label(draft)} it {verdict(plant, draft.whole)}.")
        if not all(reach.exhaustive or reach.fits for reach in (draft.alone(self.stage), draft.whole)):
            yield Text("That is the furthest found: there are too many ways to interleave the runs to try all.", "dim")
        if not draft.is_schedule:
            return
        replayed = draft.whole.replay
        if blocks := list(service(plant, replayed, MOST_ROWS_IN_SUMMARY)):
            yield from (printed(blocks), Text())
        if plant.prices_stock:
            yield Text(f"Cost {cost_split(plant, replayed.split)}")
        yield Text(f"Total {cost_against_start(draft)}. KEEP stores it.", "bold")
