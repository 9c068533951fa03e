"""What a hand-made order achieves, in words."""

from dataclasses import dataclass

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.edit.draft import Draft
from psmp.campaign.edit.reach import Reach
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.sequences import spell_sequence
from psmp.campaign.report.costs import cost_split
from psmp.campaign.report.service import service
from psmp.campaign.report.solution import MOST_ROWS_IN_SUMMARY, run_table
from psmp.report.blocks import printed
from psmp.report.table import Table, figure, titled, with_unit


def obstacle(plant: Plant, reach: Reach) -> str:
    """What ends an order that does not fit."""
    if reach.faults:
        return reach.faults[0].message
    if stop := reach.stop:
        if stop.store:
            return f"store {stop.store} is full (max {plant.stores[stop.store].max:g})"
        tank = plant.tanks[stop.tank]
        if stop.by_shipment:
            return f"{stop.tank} has no room for its delivery" if stop.full else f"{stop.tank} cannot fill its order"
        state = f"full (max {tank.max:g})" if stop.full else f"at its minimum ({tank.min:g})"
        return f"{stop.tank} is {state}" + (
            f" at {plant.spell_time(stop.time)}" if figure(stop.time) != figure(reach.time) else ""
        )
    if reach.time < plant.horizon:
        return "the runs can be no longer" if reach.exhaustive else "no timing that goes further was found"
    return "" if reach.fits else "not every run has room for its length"


def verdict(plant: Plant, reach: Reach) -> str:
    horizon = with_unit(plant.horizon, plant.units.time)
    lasts = f"lasts the whole {horizon}" if reach.time >= plant.horizon else f"lasts {figure(reach.time)} of {horizon}"
    return ": ".join(filter(None, (lasts, obstacle(plant, reach))))


def cost_against_start(draft: Draft) -> str:
    """As far as the draft has been timed."""
    reach, start, unit = draft.timed, draft.starting_cost, draft.plant.units.cost
    is_whole = len(draft.orders) == len(draft.plant.stages)
    if not (reach and reach.is_valid and is_whole):
        state = "empty" if not draft.orders else "timing…" if not reach else "broken" if is_whole else "unfinished"
        return state + ("" if start is None else f" (started from {with_unit(start, unit)})")
    cost = reach.replay.cost
    if start is None:
        return with_unit(cost, unit)
    return f"{with_unit(cost, unit)} ({round(cost - start, 2) + 0.0:+.2f} against {figure(start)})"


def supply_label(draft: Draft) -> str:
    is_open = len(draft.orders) < len(draft.plant.stages)
    return "With the rest at its best" if is_open else "With all stages"


@dataclass(frozen=True)
class DraftListing:
    """Its LPs are solved only if it is printed."""

    draft: Draft
    stage: str

    def __rich__(self) -> Group:
        return _listing(self.draft, self.stage)


def _listing(draft: Draft, name: str) -> Group:
    plant = draft.plant
    stage, alone, order = plant.stage(name), draft.alone(name), draft.orders[name]
    parts: list[RenderableType] = [Text(f"Stage {name}: {spell_sequence(order)}", "bold")]
    parts.append(Text(f"On its own it {verdict(plant, alone)}."))
    title = (
        f"Cheapest lengths: {cost_split(plant, alone.replay.costs[name])}"
        if alone.fits
        else "Lengths that last longest"
    )
    parts.append(run_table(plant, stage, alone.runs[name], title, alone.time))
    if alone.time < plant.horizon:
        onward = {scheme: draft.after_adding(name, scheme) for scheme in draft.could_follow(name)}
        rows = [(scheme, reach.time, obstacle(plant, reach)) for scheme, reach in onward.items()]
        parts += (
            [Table("With one more run", ["Next", titled("Lasts", plant.units.time), "Because"], rows)] if rows else []
        )
    parts.append(Text(f"\n{supply_label(draft)} it {verdict(plant, draft.whole)}."))
    if not all(reach.exhaustive or reach.fits for reach in (alone, draft.whole)):
        parts.append(
            Text("That is the furthest found: there are too many ways to interleave the runs to try all.", "dim")
        )
    if draft.is_schedule:
        replayed = draft.whole.replay
        if blocks := list(service(plant, replayed, MOST_ROWS_IN_SUMMARY)):
            parts += [printed(blocks), Text()]
        if plant.prices_stock:
            parts.append(Text(f"Cost {cost_split(plant, replayed.split)}"))
        parts.append(Text(f"Total {cost_against_start(draft)}. KEEP stores it.", "bold"))
    return Group(*parts)
