"""A first guess gets times here that fit its stage: no overlaps, and no gaps where the stage may not idle."""

from collections.abc import Sequence
from dataclasses import dataclass

from psmp.campaign.scaled.constants import INSTANT, REST
from psmp.campaign.scaled.phases import RunSequence
from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.search.annealing.first_guess import GuessedSegment
from psmp.campaign.search.annealing.kernel.arrays import SHORTEST_SEGMENT

SHORTEST_PLACED = 2 * SHORTEST_SEGMENT


@dataclass
class PlacedSegment:
    """The fields are those of the kernel's `Segment`, but for the two that are explained."""

    scheme: int
    length: float
    level: float
    idle_time: float
    """The stage idles for so long before the segment's change-over."""
    least_gap: float
    restarts: bool
    continues: bool
    is_fixed: bool
    """The user has fixed the length of the segment's run."""
    start: float = 0.0


def place(stage: ScaledStage, guess: Sequence[GuessedSegment], fixed: RunSequence) -> list[PlacedSegment] | None:
    """Return the segments with times, or None if they cannot fill the stage's time. Lengths may break their limits."""
    room = stage.uptime
    if room <= SHORTEST_SEGMENT:
        return []
    segments = _with_changeovers(stage, guess, fixed)
    ends_in_fixed_pause = bool(fixed) and fixed[-1].scheme == REST
    if ends_in_fixed_pause and len(segments) == sum(item.scheme != REST for item in fixed):
        room -= fixed[-1].length or 0.0
    while segments and sum(segment.least_gap + SHORTEST_PLACED for segment in segments) > room:
        segments.pop()
    if not segments:
        return [] if stage.idle else None

    spare_time = room - sum(segment.idle_time + segment.least_gap + segment.length for segment in segments)
    if spare_time < 0:
        spare_time += _cut_idle_time(segments, -spare_time)
    if spare_time < 0 or not stage.idle:
        _stretch(segments, spare_time)

    clock = 0.0
    for segment in segments:
        segment.start = clock + segment.idle_time + segment.least_gap
        clock = segment.start + segment.length
    fits = abs(room - clock) < INSTANT or (stage.idle and clock < room)
    return segments if fits else None


def _with_changeovers(stage: ScaledStage, guess: Sequence[GuessedSegment], fixed: RunSequence) -> list[PlacedSegment]:
    """Return the segments that run, each with the change-over and the idle time before it."""
    segments: list[PlacedSegment] = []
    still_fixed = list(fixed)
    setup, is_fixed = stage.running, False
    rest = None  # the length of the rest since the last run, if there is one
    for scheme, length, level in guess:
        if scheme == REST:
            rest = (rest or 0.0) + length
            continue
        restarts = scheme == setup and rest is not None and stage.may_follow(setup, scheme)
        is_new_run = restarts or scheme != setup
        least_gap = stage.least_gap(setup, scheme) if is_new_run else 0.0
        idle_time = rest if rest and is_new_run and (stage.idle or stage.step) else 0.0  # or it waits for the grid
        if is_new_run or not segments:
            pause = still_fixed.pop(0).length if still_fixed and still_fixed[0].scheme == REST else None
            if pause:
                least_gap, idle_time = stage.changeover_time[setup][scheme] + pause, 0.0
            is_fixed = bool(still_fixed.pop(0).length) if still_fixed else False
        segments.append(
            PlacedSegment(
                scheme=scheme,
                length=max(length, SHORTEST_PLACED),
                level=level,
                idle_time=idle_time,
                least_gap=least_gap,
                restarts=restarts,
                continues=not is_new_run,
                is_fixed=is_fixed,
            )
        )
        setup, rest = scheme, None
    return segments


def _cut_idle_time(segments: Sequence[PlacedSegment], wanted: float) -> float:
    """Shorten all idle times by one factor, and return the time that this has freed."""
    idle_time = sum(segment.idle_time for segment in segments)
    if not idle_time:
        return 0.0
    freed = min(wanted, idle_time)
    for segment in segments:
        segment.idle_time *= 1 - freed / idle_time
    return freed


def _stretch(segments: Sequence[PlacedSegment], growth: float) -> None:
    """Lengthen the runs by so much in all, or shorten them. Fixed runs change only if the others cannot do it."""
    for changed in ([segment for segment in segments if not segment.is_fixed], segments):
        flexible_time = sum(segment.length - SHORTEST_SEGMENT for segment in changed)
        if flexible_time > max(-growth, 0.0):
            for segment in changed:
                segment.length += (segment.length - SHORTEST_SEGMENT) * growth / flexible_time
            return
