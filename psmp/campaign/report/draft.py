"""This module says in words and tables how far a draft gets, and what stops it."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.edit.draft import Draft
from psmp.campaign.edit.reach import Reach, RuleStop, Stop
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.sequences import spell_sequence
from psmp.campaign.report.costs import cost_split
from psmp.campaign.report.edits import effect, run_line
from psmp.campaign.report.runs import run_table
from psmp.campaign.report.service import service
from psmp.campaign.report.solution import MOST_ROWS_IN_SUMMARY
from psmp.report.blocks import printed
from psmp.report.table import Table, counted, figure, titled, with_unit

GAVE_UP = "the search for a timing gave up"
MOST_FAULTS_LISTED = 5
MOST_RUNS_NAMED = 3


def obstacle(plant: Plant, reach: Reach) -> str:
    """Say what keeps the sequences from fitting the horizon, or return "" if they fit."""
    if reach.has_given_up:
        return _giving_up(plant, reach)
    if reach.faults:
        return reach.faults[0].message
    if reach.rule_in_the_way:
        return _rule_reached(plant, reach.rule_in_the_way)
    if reach.stop:
        return _limit_reached(plant, reach.stop, reach.time)
    if reach.time < plant.horizon:
        return "the runs can be no longer"
    return "" if reach.fits else "not every run has room for its length"


def _giving_up(plant: Plant, reach: Reach) -> str:
    """Another timing may get further, so only a rule that no timing can keep is blamed, and never a shipment."""
    if certain := [fault for fault in reach.faults if fault.stage]:
        return certain[0].message
    if reach.rule_in_the_way:
        return f"{GAVE_UP} at {_rule_reached(plant, reach.rule_in_the_way)}"
    if reach.stop and not reach.stop.by_shipment:
        return f"{GAVE_UP} where {_limit_reached(plant, reach.stop, reach.time)}"
    return GAVE_UP


def _rule_reached(plant: Plant, stop: RuleStop) -> str:
    cause = {
        "step": "its runs cannot keep to its steps",
        "batch": "its runs cannot be whole batches",
        "pinned": "its runs cannot keep a pin",
        "resource": f"{stop.resource} is not free",
    }[stop.rule]
    return f"stage {stop.stage}: {cause} at {plant.spell_time(stop.time)}"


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
    if reach.fits and len(reach.faults) > 1:
        return f"has {len(reach.faults)} faults, first: {reach.faults[0].message}"
    if reach.fits and reach.faults:
        return f"has a fault: {reach.faults[0].message}"
    horizon = with_unit(plant.horizon, plant.units.time)
    lasts = f"lasts the whole {horizon}" if reach.time >= plant.horizon else f"lasts {figure(reach.time)} of {horizon}"
    cause = obstacle(plant, reach)
    if cause.startswith(GAVE_UP) and reach.time >= plant.horizon:
        return f"has no valid timing yet: {cause}"
    return f"{lasts}: {cause}" if cause else lasts


def why_not_retimed(plant: Plant, reach: Reach | None) -> str:
    if reach is None or reach.has_given_up:
        cause = obstacle(plant, reach) if reach else GAVE_UP
        return GAVE_UP if cause.startswith(GAVE_UP) else cause
    return f"with the best timing found, the draft {verdict(plant, reach)}"


def not_mended(draft: Draft) -> str:
    runs = [f"run {run.number} of {run.stage}" for run in draft.edited_runs]
    named = ", ".join(runs) if len(runs) <= MOST_RUNS_NAMED else f"the {len(runs)} edited runs"
    around = f" round {named}" if runs else ""
    return f"the search for a valid plan{around} gave up; give it longer with time=, edit on, or UNDO"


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
    if not draft.has_every_stage:
        return "unfinished"
    return "not timed" if obstacle(draft.plant, draft.known_reach).startswith(GAVE_UP) else "broken"


def supply_label(draft: Draft) -> str:
    """Return the words that begin the verdict on all stages together."""
    return "With all stages" if draft.has_every_stage else "With the rest at its best"


def edit_account(before: Draft, after: Draft) -> Iterator[RenderableType]:
    """Say what an edit did to a draft that has times, and which rules that draft breaks."""
    sentences = [effect(before, after), run_line(after, after.subject) if after.subject else ""]
    yield Text(" ".join(filter(None, sentences)) or f"The draft is {cost_against_start(after)}.")
    if faults := after.whole.faults:
        listed = [f"  {fault.message}" for fault in faults[:MOST_FAULTS_LISTED]]
        more = [f"  and {len(faults) - len(listed)} more"] if len(faults) > len(listed) else []
        heading = f"The draft is broken, with {counted(len(faults), 'fault')}. MEND it, edit on, or UNDO."
        yield Group(*map(Text, [heading, *listed, *more]))


@dataclass(frozen=True)
class DraftListing:
    """This is what MANUAL prints when the LP finds the lengths. Its LPs are solved only if it is printed."""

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
        if draft.alone(self.stage).has_given_up or draft.whole.has_given_up:
            yield Text("There may be a timing: the runs can interleave in too many ways to try all.", "dim")
        if not draft.is_schedule:
            return
        replayed = draft.whole.replay
        if blocks := list(service(plant, replayed, MOST_ROWS_IN_SUMMARY)):
            yield from (printed(blocks), Text())
        if plant.prices_stock:
            yield Text(f"Cost {cost_split(plant, replayed.split)}")
        if draft.previous and (moved := effect(draft.previous, draft)):
            yield Text(moved)
        yield Text(f"Total {cost_against_start(draft)}. KEEP stores it.", "bold")
