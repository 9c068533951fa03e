"""Settling turns what an edit wants into the next draft: an earlier one that it goes back to, or the nearest timing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from psmp.campaign.edit.board.booking import Booking, Bookings, StageBoard
from psmp.campaign.edit.board.layout import FaultKind, Layout, draft_of, numbered
from psmp.campaign.edit.board.limits import STOCK_RULES
from psmp.campaign.edit.board.placing import merged
from psmp.campaign.edit.board.restocking import Effort, restocked
from psmp.campaign.edit.board.retiming import retimed
from psmp.campaign.edit.draft import Draft, RunNumber

MOST_EDITS_REVERSED = 20
AS_PRINTED = 2e-5
"""A typed time or length is that of an earlier draft if it is within this share of the horizon, or rounds to it."""
HALF_A_HUNDREDTH = 0.005001


@dataclass(frozen=True)
class Edit:
    """What the planner wants of some stages."""

    choices: Sequence[Bookings]
    """The ways to carry it out, the likeliest first. The one that upsets least is taken."""
    other_readings: Sequence[Bookings] = ()
    """Further ways, which count only if they go back to an earlier draft."""
    may_change_output: bool = False
    """The run goes to a stage whose rules may change its length, so its length does not tell a reverse edit."""
    far_choices: Sequence[Bookings] = ()
    """These ways take the run to another time. They come last if they upset a stock, which is then hard to mend."""

    @property
    def stages(self) -> list[str]:
        return list(self.choices[0])

    @property
    def is_aimed(self) -> bool:
        return any(booking.is_aimed for bookings in self.choices[0].values() for booking in bookings)


def settled(draft: Draft, layout: Layout, edit: Edit) -> Draft:
    """Carry out an edit. A small plan then gets its cheapest timing, unless that would undo what was asked for."""
    if earlier := reversed_to(draft, layout, edit):
        return earlier
    local = settled_locally(draft, layout, edit)
    edited = [(stage, each) for stage, bookings in edit.choices[0].items() for each in bookings if each.is_edited]
    levels = [draft.plant.stage(stage).schemes[booking.scheme].level for stage, booking in edited if booking.is_fixed]
    if draft.is_large or edit.is_aimed or not local.has_every_stage or any(low < high for low, high in levels):
        return local
    return retimed(local, thorough=False).draft or local


def settled_locally(draft: Draft, layout: Layout, edit: Edit) -> Draft:
    old = layout.faults

    def upset(placed: Layout) -> tuple[int, float, bool, bool, int, int]:
        new = placed.faults - old
        beyond_stocks = sum(rule not in STOCK_RULES for rule, _ in new)
        is_far = bool(new) and any(placed is each for each in placings[len(edit.choices) :])
        return beyond_stocks, _miss(placed, edit), bool(new), is_far, new.total(), placed.runs_shifted

    placings = [layout.placing(choice) for choice in (*edit.choices, *edit.far_choices)]
    distinct = [each for at, each in enumerate(placings) if all(each.schedule != one.schedule for one in placings[:at])]
    ranked = sorted(distinct, key=upset)
    best = _mended([each for each in ranked if upset(each)[:2] == upset(ranked[0])[:2]], set(old)) or ranked[0]
    is_retimed = edit.is_aimed and all(
        _schemes(best.bookings[at]) == _schemes(layout.bookings[at]) for at in edit.stages
    )
    edited = replace(draft.edited_on(*edit.stages), subject=_subject(best.bookings), is_retimed=is_retimed)
    return draft_of(edited, best)


def _miss(placed: Layout, edit: Edit) -> float:
    """Return by how many slacks a run misses the start that the planner gave it."""
    wanted = [each.start for bookings in edit.choices[0].values() for each in bookings if each.is_aimed]
    got = [each.start for stage in edit.stages for each in placed.bookings[stage] if each.is_aimed]
    slack = placed.boards[edit.stages[0]].slack
    return sum(abs(start - aim) // slack for aim, start in zip(wanted, got, strict=False))


def _mended(ranked: Sequence[Layout], old: set[FaultKind]) -> Layout | None:
    """Mend what the edit has broken, and if that is in reach, the stocks of the edited runs that were broken before."""
    effort = Effort.for_plan(ranked[0])
    touched = {fault for fault in old if fault[0] in STOCK_RULES and fault[1] in _edited_tanks(ranked[0])}
    if touched and (mended := restocked(ranked[0], old - touched, effort.half())):
        return mended
    return next(filter(None, (restocked(each, old, effort) for each in ranked)), None)


def _edited_tanks(layout: Layout) -> set[str]:
    schemes = [
        layout.boards[stage].stage.schemes[booking.scheme]
        for stage, bookings in layout.bookings.items()
        for booking in bookings
        if booking.is_edited
    ]
    return {tank for scheme in schemes for tank in (*scheme.produces, *scheme.consumes)}


def _subject(bookings: Bookings) -> RunNumber | None:
    return next((run for run, booking in numbered(bookings) if booking.is_subject), None)


def _schemes(bookings: Sequence[Booking]) -> list[str]:
    return [booking.scheme for booking in bookings]


def reversed_to(draft: Draft, layout: Layout, edit: Edit) -> Draft | None:
    """Return the earlier draft that is what an edit asks for, if there is one."""
    for earlier in _earlier_drafts(draft, edit.is_aimed):
        if any(earlier.run_items(name) != draft.run_items(name) for name in layout.boards.keys() - edit.stages):
            continue
        by_length = not (edit.may_change_output and earlier is draft.previous)
        for choice in (*edit.choices, *edit.other_readings):
            wanted = {stage: merged(layout.boards[stage], bookings) for stage, bookings in choice.items()}
            if all(_has(earlier, layout.boards[stage], bookings, by_length) for stage, bookings in wanted.items()):
                return _taken_up(earlier, draft, wanted)
    return None


def _earlier_drafts(draft: Draft, is_aimed: bool) -> Iterator[Draft]:
    for count in range(MOST_EDITS_REVERSED):
        if draft.previous is None or (draft.is_retimed and (count or not is_aimed)):
            return
        draft = draft.previous
        if draft.known_reach and draft.known_reach.fits:
            yield draft


def _has(earlier: Draft, board: StageBoard, bookings: Sequence[Booking], by_length: bool) -> bool:
    name = board.stage.name
    items = earlier.run_items(name)
    if name not in earlier.sequences or [item.scheme for item in items] != _schemes(bookings):
        return False
    near = min(max(AS_PRINTED * board.horizon, HALF_A_HUNDREDTH), 100 * AS_PRINTED * board.horizon)
    for booking, item, run in zip(bookings, items, earlier.runs(name), strict=False):
        if booking.is_aimed and abs(booking.start - board.reading(run.start)) > near:
            return False
        if booking.is_fixed and abs(booking.length - run.length) > near and (by_length or not booking.is_edited):
            return False
        if item.length and not booking.is_fixed:
            return False
    return True


def _taken_up(earlier: Draft, draft: Draft, wanted: Bookings) -> Draft | None:
    """The data may have changed since, as by a pin. The earlier times then count only if they break no more rules."""
    if earlier.plant is not draft.plant:
        earlier = earlier.for_plant(draft.plant)
        if len(earlier.whole.faults) > len(draft.whole.faults):
            return None
    return earlier.noting(subject=_subject(wanted))
