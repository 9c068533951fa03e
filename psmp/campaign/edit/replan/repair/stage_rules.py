"""A stage's rules, for runs that have times of their own. All times here are readings of the stage's clock."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.scaled.constants import INSTANT, REST, SHORTEST_NOTICED, UNNOTICED
from psmp.campaign.scaled.stage import Range, ScaledPin, ScaledStage
from psmp.campaign.scaled.timing import Piece

SLACK = UNNOTICED / 2
"""A rule may be missed by this much time, which the replay does not notice."""
BATCH_COUNTS_TRIED = (0, 1, -1, 2, -2, 3, -3, 4)
"""For whole batches that end on the grid, so many more batches than were wished for are tried in turn."""


@dataclass(eq=False, slots=True)
class TimedRun:
    """A whole run. It is never changed, and equals only itself."""

    stage: int
    scheme: int
    start: float
    end: float
    level: float
    """The mean level."""
    pieces: Sequence[Piece]
    """When it runs in the plant's time, and at which levels."""

    @property
    def length(self) -> float:
        return self.end - self.start


Link = tuple[TimedRun | None, TimedRun | None]
"""Two runs that follow each other. None stands for time 0 and for the horizon."""


def links_of(runs: Sequence[TimedRun]) -> list[Link]:
    return list(pairwise([None, *runs, None]))


@dataclass(frozen=True)
class Opening:
    """What a stage is bound to at the cut point, beyond what a plant can say."""

    must_run: bool = False
    """A change-over has been paid for, so its run must follow."""
    is_between_steps: bool = False
    """No run may start at once, and the one in progress keeps its `level` until the next step."""
    level: float | None = None


class StageRules:
    """It makes one stage's runs, and says whether they keep the rules."""

    def __init__(self, number: int, stage: ScaledStage, opening: Opening) -> None:
        self.number = number
        self.stage = stage
        self.opening = opening
        self.grid = stage.grid
        self._pin_ends = [pin.end for pin in stage.pins]

    def run(self, scheme: int, start: float, end: float, level: float) -> TimedRun:
        low, high = self.stage.levels[scheme]
        level = min(max(level, low), high)
        if self.opening.level is not None and self.goes_on(scheme, start):
            next_step = min(self.grid[1], end)
            pieces = self._pieces(scheme, start, next_step, self.opening.level)
            pieces += self._pieces(scheme, next_step, end, level)
        else:
            pieces = self._pieces(scheme, start, end, level)
        return TimedRun(self.number, scheme, start, end, level, pieces)

    def runs_of(self, pieces: Sequence[Piece]) -> list[TimedRun]:
        """Join the pieces that only down time or a change of level divides."""
        groups: list[list[Piece]] = []
        for piece in pieces:
            last = groups[-1][-1] if groups else None
            if last and last.scheme == piece.scheme and self.stage.uptime_between(last.end, piece.start) <= UNNOTICED:
                groups[-1].append(piece)
            else:
                groups.append([piece])
        runs = []
        for group in groups:
            start, end = self.stage.clock(group[0].start), self.stage.clock(group[-1].end)
            lengths = [piece.end - piece.start for piece in group]
            level = sum(piece.level * length for piece, length in zip(group, lengths, strict=True)) / sum(lengths)
            runs.append(TimedRun(self.number, group[0].scheme, start, end, level, group))
        return runs

    def _pieces(self, scheme: int, start: float, end: float, level: float) -> list[Piece]:
        return [Piece(scheme, since, until, level) for since, until in self.real_spans(start, end)]

    def real_spans(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        """Yield the spans of the plant's time in which the stage's clock goes from one reading to another."""
        stage = self.stage
        return (
            span for span in stage.up_spans(stage.time_at(start), stage.time_at(end)) if span[1] - span[0] > INSTANT
        )

    def goes_on(self, scheme: int, start: float) -> bool:
        """Say whether a run is the one in progress at time 0."""
        return start <= SLACK and scheme == self.stage.running

    def setup_before(self, link: Link) -> int | None:
        """Return the set-up that the link's change-over starts from, or None if it has no change-over."""
        before, run = link
        if run is None or (before is None and self.goes_on(run.scheme, run.start)):
            return None
        return before.scheme if before else self.stage.running

    def lengths(self, scheme: int, start: float) -> Range:
        limits = self.stage.run_limits[scheme]
        if not self.goes_on(scheme, start):
            return limits
        least, most = self.stage.still_to_run
        return Range(max(least, SHORTEST_NOTICED), min(most, limits.most))

    def in_whole_units(self, scheme: int, length: float) -> float:
        """Round a change of length up to what the steps and batches let a run change by."""
        unit = max(self.stage.step, self.stage.batch_times.get(scheme, 0.0))
        return unit * ceil(length / unit - SLACK) if unit else length

    def moment_from(self, clock: float) -> float:
        """Return the first moment at or after this one at which a run may start or end."""
        if not self.grid:
            return clock
        return self.grid[min(bisect_left(self.grid, clock - SLACK), len(self.grid) - 1)]

    def moment_until(self, clock: float) -> float:
        return self.grid[max(bisect_right(self.grid, clock + SLACK) - 1, 0)] if self.grid else clock

    def nearest_moment(self, clock: float) -> float:
        clock = min(max(clock, 0.0), self.stage.uptime)
        if not self.grid:
            return clock
        return min(self.moment_until(clock), self.moment_from(clock), key=lambda moment: abs(moment - clock))

    def earliest_start(self, before: TimedRun | None, scheme: int) -> float:
        """Return when a new run could start. On a stage that may not idle it must start then."""
        if before:
            return self.moment_from(before.end + self.stage.least_gaps[before.scheme][scheme])
        gap = self.stage.least_gaps[self.stage.running][scheme]
        return self.moment_from(max(gap, SHORTEST_NOTICED) if self.opening.is_between_steps else gap)

    def far_end(self, scheme: int, anchor: float, wished: float, direction: int) -> float:
        """Return the allowed end nearest to a wished one, for a run that starts at `anchor`.

        With a direction of -1 the run ends at `anchor`, and its start is returned.
        """
        least, most = self.lengths(scheme, anchor if direction > 0 else wished)
        length = min(max(direction * (wished - anchor), least), most)
        if direction > 0 and anchor + length >= self.stage.uptime - SLACK:
            return self.stage.uptime
        lengths = [length]
        if batch := self.stage.batch_times.get(scheme):
            begun = self._batches_begun(scheme, anchor if direction > 0 else wished)
            if begun is not None:
                count = round((begun + length) / batch)
                lengths = [(count + more) * batch - begun for more in BATCH_COUNTS_TRIED]
                ends = (anchor + direction * each for each in lengths if least - SLACK <= each <= most + SLACK)
                return next((end for end in ends if self._is_moment(end)), self.nearest_moment(wished))
        end = self.nearest_moment(anchor + direction * length)
        outwards, inwards = (self.moment_from, self.moment_until)[::direction]
        if direction * (end - anchor) < least - SLACK:
            return outwards(anchor + direction * least)
        return inwards(anchor + direction * most) if direction * (end - anchor) > most + SLACK else end

    def _batches_begun(self, scheme: int, start: float) -> float | None:
        """Return how long a run has lasted when it starts, or None if its batches need not be whole."""
        return self.stage.batches_begun if self.goes_on(scheme, start) else 0.0

    def _is_moment(self, clock: float) -> bool:
        return abs(self.nearest_moment(clock) - clock) <= SLACK

    def allows(self, link: Link) -> bool:
        """Judge the change-over between two runs, and the later run."""
        before, run = link
        stage = self.stage
        is_opening = before is None and not (run and self.goes_on(run.scheme, run.start))
        if is_opening and (stage.still_to_run.least or (run is None and self.opening.must_run)):
            return False
        if stage.pins and self.broken_pin(link):
            return False
        if run is None:
            return stage.idle or (before.end if before else 0.0) >= stage.uptime - SLACK
        return self._allows_start(link, run) and self._allows_run(run)

    def _allows_start(self, link: Link, run: TimedRun) -> bool:
        stage, before, setup = self.stage, link[0], self.setup_before(link)
        if setup is None:
            return True
        if not stage.may_follow(setup, run.scheme) or run.start < self.earliest_start(before, run.scheme) - SLACK:
            return False
        if stage.idle:
            return True
        start = stage.start_after(before.end if before else 0.0, stage.least_gaps[setup][run.scheme])
        return start is not None and run.start <= start + SLACK

    def _allows_run(self, run: TimedRun) -> bool:
        stage = self.stage
        least, most = self.lengths(run.scheme, run.start)
        is_cut_off = run.end >= stage.uptime - SLACK
        if not (min(least, SHORTEST_RUN) if is_cut_off else least) - SLACK <= run.length <= most + SLACK:
            return False
        low, high = stage.levels[run.scheme]
        if not all(low - SLACK <= piece.level <= high + SLACK for piece in run.pieces):
            return False
        if (batch := stage.batch_times.get(run.scheme)) and not is_cut_off:
            begun = self._batches_begun(run.scheme, run.start)
            if begun is not None and abs(begun + run.length - batch * round((begun + run.length) / batch)) > SLACK:
                return False
        return not self.grid or self._keeps_steps(run)

    def _keeps_steps(self, run: TimedRun) -> bool:
        held = self.opening.level
        if held is not None and self.goes_on(run.scheme, run.start) and abs(run.pieces[0].level - held) > SLACK:
            return False
        changes = (after.start for before, after in pairwise(run.pieces) if abs(after.level - before.level) > SLACK)
        return all(map(self._is_moment, (run.start, run.end, *map(self.stage.clock, changes))))

    def broken_pin(self, link: Link) -> ScaledPin | None:
        """Return a pin that reaches into the gap between two runs, or into a later run of another scheme."""
        before, run = link
        since = before.end if before else 0.0
        start, end, scheme = (run.start, run.end, run.scheme) if run else (self.stage.uptime, self.stage.uptime, REST)
        for at in range(bisect_right(self._pin_ends, since + SLACK), len(self._pin_ends)):
            pin = self.stage.pins[at]
            if pin.start >= end - SLACK:
                break
            if pin.scheme != scheme or max(pin.start, since) < start - SLACK:
                return pin
        return None
