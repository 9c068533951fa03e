"""MANUAL gives a stage a whole sequence. The runs that it had already keep their times and lengths."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from statistics import median

from psmp.campaign.edit.board.booking import EARLIER, Booking, StageBoard, normal_level
from psmp.campaign.edit.board.edits import repacked
from psmp.campaign.edit.board.layout import Layout, layout_of
from psmp.campaign.edit.board.placing import joined
from psmp.campaign.edit.board.retiming import retimed
from psmp.campaign.edit.board.settling import Edit, reversed_to, settled_locally
from psmp.campaign.edit.draft import Draft
from psmp.campaign.model.schedule import SequenceItem
from psmp.errors import PsmpError

SHARE_OF_A_TYPICAL_RUN = 0.25  # for a new run that no shortage gives a length


def with_sequence(draft: Draft, stage: str, sequence: tuple[SequenceItem, ...], by_quantity: bool = False) -> Draft:
    """Return the next draft. With `by_quantity`, a length stands for a quantity at the scheme's normal level."""
    for_lp = draft.with_sequence(stage, sequence)
    reach = draft.known_reach
    if not (reach and reach.fits and (draft.keeps_times or draft.has_every_stage)):
        return _gone_back(draft, for_lp) or for_lp
    layout = layout_of(draft)
    if not sequence:
        _check_past(layout, stage, ())
        return _without_stage(draft, stage) if draft.edits_locally else for_lp
    edit = _edit(layout, stage, sequence, by_quantity)
    _check_past(layout, stage, edit.choices[0][stage])
    if sequence != draft.sequences.get(stage) and (earlier := reversed_to(draft, layout, edit)):
        return earlier
    schemes = draft.plant.stage(stage).schemes
    levels = [schemes[item.scheme].level for item in sequence if item.length and item.scheme in schemes]
    keeps_levels = by_quantity and any(low < high for low, high in levels)  # the LP would choose other levels
    if draft.is_large or keeps_levels:
        return settled_locally(draft, layout, edit)
    if not draft.past and for_lp.quick_reach().is_valid:
        return for_lp
    local = settled_locally(draft, layout, edit)
    fixes_pause = any(item.length and item.scheme not in schemes for item in sequence)  # only the LP remembers that
    if not draft.past and (fixes_pause or not local.is_schedule):
        return for_lp
    return (retimed(local, thorough=False).draft if local.has_every_stage else None) or local


def _gone_back(draft: Draft, wanted: Draft) -> Draft | None:
    """Return the last draft that had times, if it has the wanted sequences."""
    earlier = draft.previous
    while earlier and not (earlier.known_reach and earlier.known_reach.fits):
        earlier = earlier.previous
    return earlier if earlier and earlier.plant is draft.plant and earlier.sequences == wanted.sequences else None


def _without_stage(draft: Draft, stage: str) -> Draft:
    runs = {name: runs for name, runs in draft.whole.runs.items() if name != stage}
    edited = replace(draft.edited_on(), by_hand=tuple(name for name in draft.by_hand if name != stage))
    return edited.with_times(runs, draft.fixed_runs)


def _check_past(layout: Layout, stage: str, wanted: Sequence[Booking]) -> None:
    board = layout.boards[stage]
    begun = [each for each in layout.bookings[stage] if each.start < board.open_from - board.slack]
    for at, old in enumerate(begun):
        new = wanted[at] if at < len(wanted) else None
        is_kept = new and (new.scheme, new.start) == (old.scheme, old.start)
        if not (new and is_kept and abs(min(new.end, board.open_from) - min(old.end, board.open_from)) <= board.slack):
            until = layout.plant.spell_time(board.settled_until)
            runs = " ".join(each.scheme for each in begun)
            raise PsmpError(f"stage {stage} must begin with {runs} as they are: this plan is settled up to {until}")


def _edit(layout: Layout, stage: str, sequence: Sequence[SequenceItem], by_quantity: bool) -> Edit:
    board, old = layout.boards[stage], layout.bookings[stage]
    items = [item for item in sequence if item.scheme in board.stage.schemes]
    old_schemes, schemes = [each.scheme for each in old], [item.scheme for item in items]
    head = _common_length(old_schemes, schemes)
    tail = _common_length(old_schemes[head:][::-1], schemes[head:][::-1])
    kept, places = _matches(old, schemes, head, tail)
    spare = [each for at, each in enumerate(old) if at not in kept.values()]

    wanted: list[Booking] = []
    for at, item in enumerate(items):
        if at in kept:
            booking = old[kept[at]]
        else:
            booking = _taken(spare, item.scheme) or _new(layout, board, item.scheme)
            before = wanted[-1] if wanted else None
            start = places.get(at, (before.end if before else 0.0) + board.changeover(before, item.scheme))
            if not booking.is_held:
                booking = _onto_pin(board, old, booking.edited(start=start))
        wanted.append(_with_length(board, booking, item.length, by_quantity))
    _absorb(wanted, spare, head, len(wanted) - tail)
    _fix_pauses(board, wanted, sequence)
    if edited := [at for at, each in enumerate(wanted) if each.is_edited]:
        wanted[edited[0]] = replace(wanted[edited[0]], is_subject=True)
    choices = [wanted]
    if head < len(old) - tail and head + 1 < len(wanted) - tail:
        choices.append(repacked(board, old, wanted, head, len(wanted) - tail))
    return Edit([{stage: each} for each in choices])


def _common_length(first: Sequence[str], second: Sequence[str]) -> int:
    pairs = enumerate(zip(first, second, strict=False))
    return next((at for at, (one, other) in pairs if one != other), min(len(first), len(second)))


def _matches(
    old: Sequence[Booking], schemes: list[str], head: int, tail: int
) -> tuple[dict[int, int], dict[int, float]]:
    """Return the old position of each run that stays, and the start of each that takes another's place."""
    kept = {at: at for at in range(head)} | {len(schemes) - at: len(old) - at for at in range(1, tail + 1)}
    places = {}
    middle = [each.scheme for each in old[head : len(old) - tail]]
    matcher = SequenceMatcher(None, middle, schemes[head : len(schemes) - tail], autojunk=False)
    for what, first, last, new_first, new_last in matcher.get_opcodes():
        if what == "equal":
            kept |= {head + new_first + by: head + first + by for by in range(last - first)}
        elif what == "replace" and new_last > new_first:
            places[head + new_first] = old[head + first].start
    return kept, places


def _taken(spare: list[Booking], scheme: str) -> Booking | None:
    """Take a run that has left its place."""
    at = next((at for at, each in enumerate(spare) if each.scheme == scheme), None)
    return None if at is None else spare.pop(at)


def _new(layout: Layout, board: StageBoard, name: str) -> Booking:
    """Return a run that makes what its products lack, or else a short one."""
    scheme, level = board.stage.schemes[name], normal_level(board.stage.schemes[name])
    lengths = [each.length for each in layout.bookings[board.stage.name]] or [board.uptime / len(board.stage.schemes)]
    length = SHARE_OF_A_TYPICAL_RUN * median(lengths)
    needs = []
    for product, rate in scheme.produces.items():
        tank, stock = layout.plant.tanks[product], layout.replay.tanks[product].stock
        is_short = any(fault.tank == product for fault in layout.replay.faults) or tank.backlog_cost is not None
        if is_short and rate * level:
            needs.append(max(tank.min - min(stock), tank.least_final - stock[-1]) / (rate * level))
    if max(needs, default=0.0) > board.slack:
        length = min(max(needs), max(lengths))
    least, most = board.limits(name)
    length = board.whole(name, min(max(length, least), most), at_least=True)
    return Booking(name, 0.0, length, ((1.0, level),), is_new=True)


def _onto_pin(board: StageBoard, old: Sequence[Booking], booking: Booking) -> Booking:
    """Put a run on a pin of its scheme that lies there, if no run meets that pin yet."""
    next_start = min((each.start for each in old if each.start > booking.start + board.slack), default=board.uptime)
    for scheme, start, end in board.pins:
        is_met = any(each.scheme == scheme and each.start < end and each.end > start for each in old)
        if scheme == booking.scheme and not is_met and booking.start < end and start <= next_start:
            start = board.on_grid(start, EARLIER)
            length = board.whole(scheme, max(end - start, board.limits(scheme)[0]), at_least=True)
            return replace(booking.at(start, length), is_held=True)
    return booking


def _with_length(board: StageBoard, booking: Booking, length: float | None, by_quantity: bool) -> Booking:
    if length is None:
        return replace(booking, is_fixed=False)
    if abs(length - booking.length) <= board.slack:
        return replace(booking, is_fixed=True)
    levels = ((1.0, normal_level(board.stage.schemes[booking.scheme])),) if by_quantity else booking.levels
    return replace(board.resized(booking, length), is_fixed=True, levels=levels)


def _absorb(wanted: list[Booking], spare: list[Booking], first: int, end: int) -> None:
    """Where two runs of one scheme have become one, as when the run between them is gone, that one makes both."""
    if len(spare) != 2:
        return
    for at in range(max(first - 1, 0), min(end + 1, len(wanted))):
        if not wanted[at].is_fixed and (other := _taken(spare, wanted[at].scheme)):
            wanted[at] = joined(wanted[at], other)


def _fix_pauses(board: StageBoard, wanted: list[Booking], sequence: Sequence[SequenceItem]) -> None:
    """Give the run after a pause of fixed length its start."""
    at = 0
    for item in sequence:
        if item.scheme in board.stage.schemes:
            at += 1
        elif item.length and at < len(wanted) and not wanted[at].is_held:
            before = wanted[at - 1] if at else None
            start = (before.end if before else 0.0) + item.length + board.changeover(before, wanted[at].scheme)
            wanted[at] = replace(wanted[at].edited(start=start), is_aimed=True)
