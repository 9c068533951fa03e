"""The edits of single runs: MOVE, SWAP, SPLIT, JOIN and RESIZE. Each returns the next draft."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from psmp.campaign.check.replay import WholeRun
from psmp.campaign.edit.board.booking import Booking, StageBoard, normal_level
from psmp.campaign.edit.board.layout import Layout, layout_of, require_times
from psmp.campaign.edit.board.placing import joined
from psmp.campaign.edit.board.settling import Edit, settled
from psmp.campaign.edit.draft import Draft, RunNumber
from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Scheme, Stage
from psmp.errors import PsmpError

PAUSES_TRIED = 2
"""A run that is moved without a time is also tried in so many of the nearest pauses that have room for it."""


def moved(draft: Draft, run: RunNumber, to: str, time: float | None) -> Draft:
    """Take a run to another stage or time, with the same output. Without a time it stays as near as it can."""
    layout = layout_of(draft)
    source, target = layout.boards[run.stage], layout.boards[to]
    booking = _free_booking(layout, run)
    if time is not None and time < draft.past.until - target.slack:
        raise PsmpError(f"at: {draft.plant.spell_time(time)} is too early; {_settled(layout)}")
    start = target.reading(source.start_time(booking.start) if time is None else time)
    arrival = _carried(layout, booking, source, target)
    arrival = replace(arrival, start=start, is_aimed=time is not None, is_subject=True)
    left = {run.stage: _without(layout.bookings[run.stage], run)}
    others = left.get(to, layout.bookings[to])
    near = [{**left, to: bookings} for bookings in _places(target, others, arrival)]
    far = [{**left, to: bookings} for bookings in _pauses(target, others, arrival)]
    anywhere = [{**left, to: _inserted(others, at, arrival)} for at in range(len(others) + 1)]
    return settled(draft, layout, Edit(near, anywhere, may_change_output=to != run.stage, far_choices=far))


def swapped(draft: Draft, first: RunNumber, second: RunNumber) -> Draft:
    """Let two runs change places, each with its output."""
    if first == second:
        raise PsmpError("a run cannot be swapped with itself")
    layout = layout_of(draft)
    wanted = {stage: list(layout.bookings[stage]) for stage in (second.stage, first.stage)}
    for run, other in ((first, second), (second, first)):
        booking = _carried(layout, _free_booking(layout, run), layout.boards[run.stage], layout.boards[other.stage])
        if run.stage == other.stage:  # its quantity is then as free as it was
            booking = replace(booking, is_fixed=layout.bookings[run.stage][run.number - 1].is_fixed)
        start = _free_booking(layout, other).start
        wanted[other.stage][other.number - 1] = replace(booking, start=start, is_subject=run == first)
    choices = [wanted]
    if first.stage == second.stage:
        at, last = sorted((first.number - 1, second.number - 1))
        board, old = layout.boards[first.stage], layout.bookings[first.stage]
        choices.append({first.stage: repacked(board, old, wanted[first.stage], at, last + 1)})
    return settled(draft, layout, Edit(choices, may_change_output=first.stage != second.stage))


def split(draft: Draft, run: RunNumber, *, time: float | None = None, quantity: float | None = None) -> Draft:
    """Cut a run in two: at a time, after a quantity, or in the middle."""
    layout = layout_of(draft)
    board, bookings = layout.boards[run.stage], layout.bookings[run.stage]
    booking = _open_booking(layout, run)
    if board.is_pinned(booking.scheme, booking.start, booking.end):
        raise _pinned(run)
    length = (max(booking.start, board.open_from) + booking.end) / 2 - booking.start
    if time is not None:
        length = board.reading(time) - booking.start
    elif quantity is not None:
        length = length_for(board.stage, booking.scheme, quantity, booking.level)
    shortest = SHORTEST_RUN * board.horizon
    if not shortest <= length <= booking.length - shortest:
        made = board.stage.schemes[booking.scheme].quantity_rate * booking.level * booking.length
        span = " to ".join(layout.plant.spell_time(board.time(each)) for each in (booking.start, booking.end))
        raise PsmpError(f"that leaves nothing for one part: {_named(run)} makes {made:.2f}, {span}")
    if booking.start + length < board.open_from - board.slack:
        raise PsmpError(f"that is too early; {_settled(layout)}")
    length = board.resized(booking, length).length
    if length > booking.length - shortest:
        unit = board.unit(booking.scheme)
        raise PsmpError(f"{_named(run)} cannot be split there into whole batches or steps of {unit:g}")
    even = replace(booking, levels=((1.0, booking.level),), is_fixed=True)
    first = even.edited(length=length)
    second = replace(even.edited(start=first.end, length=booking.length - length), is_held=False, is_subject=True)
    before, after = list(bookings[: run.number - 1]), list(bookings[run.number :])
    if board.may_restart(booking.scheme):
        wanted = [*before, first, second, *after]
    elif after and not after[0].is_held:  # the stage cannot stop between the parts, so its next run comes between them
        between = after[0].at(first.end + board.gap(first, after[0]))
        wanted = [*before, first, between, second.at(between.end + board.gap(between, second)), *after[1:]]
    elif before and not (booking.is_held or before[-1].is_held or after):
        between = before[-1].at(before[-1].start + length)
        wanted = [*before[:-1], first.at(before[-1].start), between, second]
    else:
        raise PsmpError(
            f"stage {run.stage} cannot stop between two runs of {booking.scheme}, and no run can come between"
        )
    return settled(draft, layout, Edit([{run.stage: wanted}]))


def joined_with(draft: Draft, run: RunNumber, number: int | None) -> Draft:
    """Add the output of another run of its scheme to a run: by default the next one, or else the one before."""
    layout = layout_of(draft)
    bookings, booking = layout.bookings[run.stage], _open_booking(layout, run)
    if number is None:
        alike = [at for at, each in enumerate(bookings, 1) if each.scheme == booking.scheme and at != run.number]
        if not alike:
            raise PsmpError(f"{_named(run)} is the only run of {booking.scheme} there; MOVE brings one from elsewhere")
        number = next((at for at in alike if at > run.number), alike[-1])
    if number == run.number:
        raise PsmpError("a run cannot be joined with itself")
    other_run = RunNumber(run.stage, number)
    other = _free_booking(layout, other_run)
    if other.scheme != booking.scheme:
        raise PsmpError(f"{_named(run)} is {booking.scheme}, but run {number} is {other.scheme}")
    both = replace(joined(booking, other), is_fixed=True, is_subject=True)
    places = [both] if booking.is_held or number > run.number else [both.at(both.start - other.length), both]
    choices = [{run.stage: _without(_replaced(bookings, run, each), other_run)} for each in places]
    return settled(draft, layout, Edit(choices))


def resized(draft: Draft, run: RunNumber, quantity: float) -> Draft:
    layout = layout_of(draft)
    board, booking = layout.boards[run.stage], _open_booking(layout, run)
    length, shortest = length_for(board.stage, booking.scheme, quantity, booking.level), SHORTEST_RUN * board.horizon
    if not shortest <= length <= board.uptime:
        raise PsmpError(f"{quantity:g} would take {length:.4g}, but a run there lasts {shortest:g} to {board.uptime:g}")
    wanted = replace(board.resized(booking, length), is_fixed=True, is_subject=True)
    if wanted.end < board.open_from - board.slack:
        raise PsmpError(f"{_named(run)} has made more than that; {_settled(layout)}")
    return settled(draft, layout, Edit([{run.stage: _replaced(layout.bookings[run.stage], run, wanted)}]))


def length_for(stage: Stage, scheme: str, quantity: float, level: float) -> float:
    rate = stage.schemes[scheme].quantity_rate * level
    if not rate:
        raise PsmpError(f"{scheme} on stage {stage.name} makes nothing, so it has a length but no quantity")
    return quantity / rate


def repacked(board: StageBoard, old: Sequence[Booking], new: Sequence[Booking], first: int, end: int) -> list[Booking]:
    """Let the bookings from `first` up to `end` follow each other from where the old ones began, with their pauses."""
    result = list(new)
    for at in range(first, end):
        paused = old[at].start - old[at - 1].end - board.gap(old[at - 1], old[at]) if first < at < len(old) else 0.0
        start = old[first].start
        if at > first:
            start = result[at - 1].end + board.gap(result[at - 1], result[at]) + paused
        if not result[at].is_held and abs(start - result[at].start) > board.slack:
            result[at] = result[at].at(start)
    return result


def timed_run(draft: Draft, run: RunNumber) -> WholeRun:
    require_times(draft)
    runs = draft.runs(run.stage)
    _check_number(run, len(runs))
    return runs[run.number - 1]


def _check_number(run: RunNumber, count: int) -> None:
    if not 1 <= run.number <= count:
        has = f"its runs are 1 to {count}" if count else "it has none"
        raise PsmpError(f"stage {run.stage} has no run {run.number}; {has}")


def _named(run: RunNumber) -> str:
    return f"run {run.number} of {run.stage}"


def _settled(layout: Layout) -> str:
    until = next(iter(layout.boards.values())).settled_until
    return f"this plan was replanned, and is settled up to {layout.plant.spell_time(until)}"


def _pinned(run: RunNumber) -> PsmpError:
    return PsmpError(f"{_named(run)} is pinned; UNPIN it first")


def _open_booking(layout: Layout, run: RunNumber) -> Booking:
    """Return a run that is not over."""
    board, bookings = layout.boards[run.stage], layout.bookings[run.stage]
    _check_number(run, len(bookings))
    booking = bookings[run.number - 1]
    if booking.is_held and booking.end < board.open_from - board.slack:
        raise PsmpError(f"{_named(run)} is over; {_settled(layout)}")
    return booking


def _free_booking(layout: Layout, run: RunNumber) -> Booking:
    """Return a run that may be taken away."""
    board, booking = layout.boards[run.stage], _open_booking(layout, run)
    if board.is_pinned(booking.scheme, booking.start, booking.end):
        raise _pinned(run)
    if booking.is_held:
        raise PsmpError(f"{_named(run)} has begun, and only SPLIT can free the rest of it; {_settled(layout)}")
    return booking


def _without(bookings: Sequence[Booking], run: RunNumber) -> list[Booking]:
    return [*bookings[: run.number - 1], *bookings[run.number :]]


def _replaced(bookings: Sequence[Booking], run: RunNumber, booking: Booking) -> list[Booking]:
    return _inserted(_without(bookings, run), run.number - 1, booking)


def _inserted(bookings: Sequence[Booking], at: int, booking: Booking) -> list[Booking]:
    return [*bookings[:at], booking, *bookings[at:]]


def _carried(layout: Layout, booking: Booking, source: StageBoard, target: StageBoard) -> Booking:
    """Return the run that has the same output on a stage, or the least more that is whole batches and its min_run."""
    name, levels, length = booking.scheme, booking.levels, booking.worked
    if target is not source:
        name = _same_product(layout.plant, source.stage, booking.scheme, target.stage)
        old, new = source.stage.schemes[booking.scheme], target.stage.schemes[name]
        level = normal_level(new)
        if product := next(iter(_products(old)), None):
            length *= booking.level * old.produces[product] / (new.produces[product] * level)
        levels = ((1.0, level),)
    length = target.whole(name, max(length, target.limits(name)[0]), at_least=True)
    return Booking(name, booking.start, length, levels, is_fixed=True, is_edited=True)


def stages_for(plant: Plant, stage: str, scheme: str) -> list[str]:
    """Return the other stages that can make what a stage's scheme makes."""
    source = plant.stage(stage)
    return [other.name for other in plant.stages if other is not source and _alike(source, scheme, other)]


def _alike(source: Stage, scheme: str, target: Stage) -> list[str]:
    """Return the target's schemes that make what a scheme makes. One of the same name comes first."""
    products = _products(source.schemes[scheme])
    if not products:
        return [scheme] if scheme in target.schemes else []
    able = [name for name, each in target.schemes.items() if set(_products(each)) >= set(products)]
    return sorted(able, key=lambda name: (name != scheme, len(target.schemes[name].produces)))


def _products(scheme: Scheme) -> list[str]:
    return [tank for tank, rate in scheme.produces.items() if rate * scheme.level[1]]


def _same_product(plant: Plant, source: Stage, scheme: str, target: Stage) -> str:
    if names := _alike(source, scheme, target):
        return names[0]
    able = stages_for(plant, source.name, scheme)
    advice = f"{', '.join(able)} can" if able else f"only {source.name} can"
    raise PsmpError(
        f"stage {target.name} cannot make {' and '.join(_products(source.schemes[scheme])) or scheme}; {advice}"
    )


def _places(board: StageBoard, others: Sequence[Booking], run: Booking) -> Iterator[list[Booking]]:
    """Yield the sequences with a run before and after what is in its way."""
    over = sum(each.end <= run.start + board.slack for each in others)
    until = run.start if run.is_aimed else run.end
    is_in_the_way = over < len(others) and others[over].start < until - board.slack
    after_pins = [
        at
        for at, each in enumerate(others, 1)
        if at > over and each.is_held and each.start < run.end + board.gap(run, each)
    ]
    first = _settled_count(board, others)
    for at in dict.fromkeys(max(at, first) for at in (over, over + is_in_the_way, *after_pins[-1:])):
        yield _inserted(others, at, run)


def _settled_count(board: StageBoard, bookings: Sequence[Booking]) -> int:
    return sum(each.is_held and each.start < board.open_from for each in bookings)


def _pauses(board: StageBoard, others: Sequence[Booking], run: Booking) -> Iterator[list[Booking]]:
    """Yield the sequences with a run in the nearest pauses that have room for it."""
    if run.is_aimed or not board.stage.idle:
        return
    starts = {}
    for at in range(_settled_count(board, others), len(others) + 1):
        before = others[at - 1] if at else None
        earliest = max(before.end if before else 0.0, board.open_from) + board.changeover(before, run.scheme)
        latest = (others[at].start - board.gap(run, others[at]) if at < len(others) else board.uptime) - run.length
        if earliest <= latest:
            starts[at] = min(max(run.start, earliest), latest)
    for at in sorted(starts, key=lambda at: abs(starts[at] - run.start))[:PAUSES_TRIED]:
        yield _inserted(others, at, run.at(starts[at]))
