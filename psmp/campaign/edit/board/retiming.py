"""Re-timing gives all runs of a draft the cheapest times that the sequence LP finds. The past stays as it is."""

import logging
from dataclasses import replace
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE
from psmp.campaign.edit.board.booking import Booking
from psmp.campaign.edit.board.layout import draft_of, layout_of
from psmp.campaign.edit.board.restocking import Effort, restocked
from psmp.campaign.edit.draft import Draft, RunNumber
from psmp.campaign.edit.reach import Reach, reach_of
from psmp.campaign.edit.settled import OpenPart
from psmp.errors import PsmpError
from psmp.files.results import tolerance_for
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError, log_undecided, stopping_when

logger = logging.getLogger(__name__)

EDITS_WORTH_OF_EFFORT = 20  # RETIME may try so much harder than an edit to mend a broken draft nearby


class Retiming(NamedTuple):
    draft: Draft | None
    """The draft with valid times, if any were found."""
    reach: Reach | None = None
    """How far the LP got, unless it was stopped."""


def open_draft(draft: Draft) -> tuple[Draft, OpenPart]:
    """Return what follows the past as a draft of its own, and the way back."""
    part = draft.past.open_part(draft.plant, draft.guess)
    if not draft.past:
        return draft, part
    rest = Draft(part.plant, by_hand=draft.by_hand)
    runs = {name: part.schedule[name] for name in draft.sequences}
    until = draft.past.until + TOLERANCE * draft.plant.horizon
    over = {name: sum(run.end <= until for run in draft.runs(name)) for name in runs}
    fixed = [RunNumber(name, number - over[name]) for name, number in draft.fixed_runs]
    return rest.with_times(runs, fixed), part


def retimed(draft: Draft, *, thorough: bool) -> Retiming:
    """Time a draft that has every stage. Fixed lengths stay, and so do their quantities if it keeps its times."""
    rest, part = open_draft(draft)
    reach = reach_of(rest.scaled, rest.sequences, list(rest.plant.tanks), rest.nearest_schedule, thorough)
    if not reach.is_valid:
        return Retiming(None, reach)
    timed = draft.with_times(part.whole(reach.runs), draft.fixed_runs)
    timed = _with_quantities_of(draft, timed) if draft.keeps_times else timed
    # The replay on the whole plant has the last word, and valid runs move only for a saving.
    if not timed.whole.is_valid:
        return Retiming(None)
    cost = timed.whole.replay.cost
    if draft.keeps_times and draft.whole.is_valid and draft.whole.replay.cost <= cost + tolerance_for(cost):
        return Retiming(draft, reach)
    return Retiming(timed, reach)


def _with_quantities_of(draft: Draft, timed: Draft) -> Draft:
    """The LP fixes a length but no level, so give fixed runs their levels back, and let other runs make up for that."""
    old = {run: draft.runs(run.stage)[run.number - 1] for run in draft.fixed_runs}
    stages = {
        run.stage
        for run, whole in old.items()
        for new in timed.runs(run.stage)[run.number - 1 : run.number]
        if abs(new.mean_level - whole.mean_level) > TOLERANCE
    }
    if not stages:
        return timed
    before, layout = layout_of(draft), layout_of(timed)
    wanted = {
        stage: [
            replace(new, levels=was.levels, pieces=()) if was.is_fixed else new
            for was, new in zip(before.bookings[stage], layout.bookings[stage], strict=False)
        ]
        for stage in draft.sequences
        if stage in stages
    }
    placed = layout.placing(wanted)
    return draft_of(timed, restocked(placed, (), Effort.for_plan(placed)) or placed)


def retimed_within(draft: Draft, budget: Budget) -> Retiming:
    """Carry out RETIME. The result is the draft itself if that is valid, and no cheaper timing is found."""
    if missing := [name for name in draft.plant.stage_names if name not in draft.sequences]:
        raise PsmpError(f"stage {missing[0]} has no order to time; RUN, REWORK or MANUAL gives it one")

    def should_stop() -> bool:
        budget.report("re-timing")
        return budget.should_stop()

    start = draft
    with stopping_when(should_stop):
        try:
            start = _mended(draft)
            found = retimed(start, thorough=True)
        except UndecidedError as error:
            log_undecided(logger, error, "the draft keeps its times")
            found = Retiming(None)
    best = found.draft or (start if start.known_reach and start.known_reach.is_valid else None)
    if best is None or best is draft:
        return Retiming(best, found.reach)
    return Retiming(best.noting(has_edits=True, previous=draft, is_retimed=True, subject=None), found.reach)


def _mended(draft: Draft) -> Draft:
    """The LP seldom finds a large plan's valid timing unless it starts from one, so one is sought nearby first."""
    if not draft.keeps_times or draft.whole.is_valid:
        return draft
    layout = layout_of(draft)
    placed = layout.placing({stage: list(map(_paused, bookings)) for stage, bookings in layout.bookings.items()})
    mended = restocked(placed, (), Effort(EDITS_WORTH_OF_EFFORT * Effort.for_plan(placed).left))
    return draft_of(draft, mended) if mended else draft


def _paused(booking: Booking) -> Booking:
    """Let a run that lies in new down time pause for it, and so keep its output."""
    is_in_down_time = booking.worked > booking.length * (1 + TOLERANCE) and not booking.is_held
    return booking.at(booking.start, booking.worked) if is_in_down_time else booking
