"""This module follows the earliest and latest times of a sequence given by hand, to see if it can keep the pins."""

from collections.abc import Iterator, Sequence
from math import ceil, inf
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE
from psmp.campaign.model.plant import Pin, Plant, Stage
from psmp.campaign.model.schedule import SequenceItem


class MissedPin(NamedTuple):
    pin: Pin
    item_count: int
    """The first so many items miss the pin."""
    is_open: bool
    """Whether further runs could still keep it."""


class _Range(NamedTuple):
    least: float
    most: float


class _Held(NamedTuple):
    """A pin, between two readings of the stage's clock."""

    start: float
    end: float
    pin: Pin


def missed_pin(plant: Plant, stage: Stage, sequence: Sequence[SequenceItem]) -> MissedPin | None:
    """Return a pin that the sequence misses however it is timed. Tanks and steps are left out of account."""
    slack = 2 * TOLERANCE * plant.horizon
    held = (_Held(stage.working_time(0.0, pin.start), stage.working_time(0.0, pin.end), pin) for pin in stage.pinned)
    pins = sorted((each for each in held if each.end - each.start > slack), key=lambda each: each.start)
    ends = {0: _Range(0.0, 0.0)}  # when the latest run can end, by the number of pins that are kept by then
    previous, rest = None, 0.0
    for count, item in enumerate(sequence, 1):
        if len(pins) in ends:
            return None
        if item.scheme not in stage.schemes:
            rest += item.length or 0.0
            continue
        gap, lengths = _gap(stage, previous, item.scheme, rest), _lengths(stage, item, is_first=previous is None)
        later: dict[int, _Range] = {}
        for kept, end in ends.items():
            start = _Range(end.least + gap.least, end.most + gap.most)
            for now_kept, (least, most) in _ends_of_run(pins, kept, item.scheme, start, lengths, slack):
                known = later.get(now_kept, _Range(inf, -inf))
                later[now_kept] = _Range(min(least, known.least), max(most, known.most))
        if not later:
            return MissedPin(pins[max(ends)].pin, count, is_open=False)
        ends, previous, rest = later, item.scheme, 0.0
    return None if len(pins) in ends else MissedPin(pins[max(ends)].pin, len(sequence), is_open=True)


def _gap(stage: Stage, previous: str | None, scheme: str, rest: float) -> _Range:
    setup = previous or stage.running
    time = stage.time_of_changeover(setup, scheme) if setup else 0.0
    may_be_spared = previous is None and (scheme == setup or stage.is_stopped)
    least = max(0.0 if may_be_spared else time, rest)
    return _Range(least, inf if stage.idle or rest else time + (stage.step or 0.0))


def _lengths(stage: Stage, item: SequenceItem, is_first: bool) -> _Range:
    if item.length:
        return _Range(item.length, item.length)
    scheme = stage.schemes[item.scheme]
    least = 0.0 if is_first and item.scheme == stage.running else scheme.min_run or 0.0
    if scheme.batch_time and not (is_first and item.scheme == stage.running):
        least = scheme.batch_time * max(ceil(least / scheme.batch_time - TOLERANCE), 1)
    return _Range(least, scheme.max_run or inf)


def _ends_of_run(
    pins: Sequence[_Held], kept: int, scheme: str, start: _Range, lengths: _Range, slack: float
) -> Iterator[tuple[int, _Range]]:
    """Yield when a run can end if it keeps none of the next pins, one of them, and so on."""
    end = _Range(start.least + lengths.least, start.most + lengths.most)
    for count in range(kept, len(pins) + 1):
        if count > kept:
            if pins[count - 1].pin.scheme != scheme or start.least > pins[kept].start + slack:
                return
            end = _Range(max(end.least, pins[count - 1].end), min(start.most, pins[kept].start) + lengths.most)
        most = min(end.most, pins[count].start if count < len(pins) else inf)
        if end.least <= most + slack:
            yield count, _Range(end.least, most)
