"""This module says in a line or two what an edit by hand did: which runs moved, what the cost did, what is broken."""

from psmp.campaign.edit.board.booking import quantity_of
from psmp.campaign.edit.board.tally import tally
from psmp.campaign.edit.draft import Draft, RunNumber
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.stage import Pin
from psmp.report.table import counted, figure, with_unit


def is_timed(draft: Draft) -> bool:
    """Whether all runs are known to have times. This solves nothing."""
    return bool(draft.sequences and draft.known_reach and draft.known_reach.fits)


def effect(before: Draft, after: Draft) -> str:
    """Say how many runs moved and what the cost did, or return "" unless both drafts have times."""
    if not (is_timed(before) and is_timed(after)):
        return ""
    moved, added, dropped = tally(before, after)
    runs = [f"{counted(moved, 'run')} moved" if moved else "No run moved"]
    runs += [f"{count} {what}" for count, what in ((added, "added"), (dropped, "dropped")) if count]
    old, new = before.whole.replay.cost, after.whole.replay.cost
    change = round(new - old, 2)
    total = with_unit(new, after.plant.units.cost)
    return f"{', '.join(runs)}; cost {f'{change:+.2f} to' if change else 'stays at'} {total}."


def run_line(draft: Draft, run: RunNumber) -> str:
    """Describe a run as its table does."""
    plant, runs = draft.plant, draft.runs(run.stage)
    if run.number > len(runs):  # an overlap has made two runs one
        return ""
    whole = runs[run.number - 1]
    made = quantity_of(plant.stage(run.stage), whole)
    quantity = f", {with_unit(made, plant.units.amount)}" if made else ""
    return f"Run {run.number} of {run.stage}: {whole.scheme}{quantity}, {_span(plant, whole.start, whole.end)}."


def missed_time(draft: Draft, time: float) -> str:
    """Say so if the run that was moved does not start at the time that was asked for."""
    plant, run = draft.plant, draft.subject
    if run is None or run.number > len(draft.runs(run.stage)):
        return ""
    if plant.spell_time(draft.runs(run.stage)[run.number - 1].start) == plant.spell_time(time):
        return ""
    return f"the run cannot start at {plant.spell_time(time)}, so it has the nearest time that the rules allow"


def pin_words(plant: Plant, stage: str, pin: Pin) -> str:
    return f"{pin.scheme} on {stage}, {_span(plant, pin.start, pin.end)}"


def _span(plant: Plant, start: float, end: float) -> str:
    if plant.calendar:
        return f"{plant.spell_time(start)} to {plant.spell_time(end)}"
    return f"{figure(start)} to {with_unit(end, plant.units.time)}"
