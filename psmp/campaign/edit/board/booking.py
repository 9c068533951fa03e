"""A booking is a run as the board handles it: a start and a length on its stage's clock, which skips down time."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, inf, log10

from psmp.campaign.check.replay import TOLERANCE, WholeRun
from psmp.campaign.model.plant import SHORTEST_RUN, Scheme, Stage
from psmp.campaign.model.schedule import Run
from psmp.campaign.scaled.stage import ScaledStage

LATER, EARLIER = 1, -1
TIME_DIGITS = 13  # significant digits of the horizon; rounding to them gives a typed time back as it was typed
MOST_BATCHES_TO_A_STEP = 60  # so many batches are tried for a length that is whole steps too


@dataclass(frozen=True)
class Booking:
    scheme: str
    start: float
    length: float
    levels: tuple[tuple[float, float], ...] = ((1.0, 1.0),)
    """The share of the length and the level of each part."""
    pieces: tuple[Run, ...] = ()
    """The run as the schedule has it. An edited or shifted booking has none."""
    is_fixed: bool = False
    """The planner gave its length or its quantity."""
    is_held: bool = False
    """It is pinned or has begun, so it stays where it is."""
    is_aimed: bool = False
    """The planner gave its start, so other runs make way."""
    is_edited: bool = False
    is_subject: bool = False
    """The edit is about this run above all."""
    is_new: bool = False
    """Its length is only a guess."""

    @property
    def end(self) -> float:
        return self.start + self.length

    @property
    def worked(self) -> float:
        """Its length, and any down time that the data have gained since it was planned."""
        return sum(piece.length for piece in self.pieces) or self.length

    @property
    def level(self) -> float:
        return sum(share * level for share, level in self.levels)

    def at(self, start: float, length: float | None = None) -> "Booking":
        return replace(self, start=start, length=self.length if length is None else length, pieces=())

    def edited(self, *, start: float | None = None, length: float | None = None) -> "Booking":
        return replace(self.at(self.start if start is None else start, length), is_edited=True)


Bookings = Mapping[str, Sequence[Booking]]
"""The bookings of some stages in their sequence, by the stage's name."""


def normal_level(scheme: Scheme) -> float:
    low, high = scheme.level
    return min(max(1.0, low), high)


def quantity_of(stage: Stage, run: WholeRun) -> float:
    return stage.schemes[run.scheme].quantity_rate * run.mean_level * run.length


@dataclass(frozen=True)
class StageBoard:
    """One stage's clock, and its rules as they read on that clock."""

    stage: Stage
    scaled: ScaledStage
    horizon: float
    settled_until: float = 0.0
    """The plant's time up to which nothing may change."""

    @property
    def slack(self) -> float:
        """Times that differ by less are the same. Two such errors together are still within the replay's tolerance."""
        return TOLERANCE * self.horizon / 4

    @cached_property
    def uptime(self) -> float:
        return self.reading(self.horizon)

    @cached_property
    def open_from(self) -> float:
        return self.reading(self.settled_until)

    def reading(self, time: float) -> float:
        """Return what the stage's clock shows at a time of the plant."""
        return self.scaled.clock(time / self.horizon) * self.horizon

    def time(self, reading: float) -> float:
        """Return the first time at which the clock shows a reading. It runs on beyond the horizon."""
        if reading > self.uptime + self.slack:
            return self.horizon + reading - self.uptime
        time = self.scaled.time_at(reading / self.horizon) * self.horizon
        return round(time, TIME_DIGITS - ceil(log10(self.horizon)))

    def start_time(self, reading: float) -> float:
        """Return the last time at which the clock shows a reading, which is when a run would start."""
        time = self.time(reading)
        working = (start for start, end in self.stage.working_spans(time, self.horizon) if end - start > self.slack)
        return next(working, time)

    def booking_of(self, run: WholeRun, is_fixed: bool) -> Booking:
        start, end = self.reading(run.start), self.reading(run.end)
        levels = tuple((piece.length / run.length, piece.level) for piece in run.pieces)
        is_held = run.start < self.settled_until - self.slack or self.is_pinned(run.scheme, start, end)
        return Booking(run.scheme, start, max(end - start, self.slack), levels, run.pieces, is_fixed, is_held)

    @cached_property
    def pins(self) -> list[tuple[str, float, float]]:
        """Each pin's scheme, start and end."""
        return [(pin.scheme, self.reading(pin.start), self.reading(pin.end)) for pin in self.stage.pinned]

    def is_pinned(self, scheme: str, start: float, end: float) -> bool:
        return any(
            name == scheme and min(end, last) - max(start, first) > self.slack for name, first, last in self.pins
        )

    def runs_of(self, bookings: Sequence[Booking]) -> list[Run]:
        return [piece for booking in bookings for piece in booking.pieces or self._pieces(booking)]

    def _pieces(self, booking: Booking) -> Iterator[Run]:
        parts: list[tuple[float, float]] = []
        for share, level in booking.levels:
            parts.append((share + parts.pop()[0] if parts and parts[-1][1] == level else share, level))
        if self.stage.step and len(parts) > 1:  # a change of level would leave the grid
            parts = [(1.0, booking.level)]
        reading = booking.start
        for share, level in parts:
            since, reading = reading, reading + share * booking.length
            for start, end in self.stage.working_spans(self.time(since), self.time(reading)):
                if end - start > self.slack / 100:
                    yield Run(booking.scheme, start, end, level)

    def changeover(self, before: Booking | None, scheme: str) -> float:
        """Return the time of the change-over to a scheme. `before` is None for the stage's first run."""
        stage = self.stage
        setup = before.scheme if before else stage.running
        time = stage.time_of_changeover(setup, scheme) if setup else 0.0
        if before is None and scheme == stage.changing_to:
            return max(time - (stage.stopped_for or 0.0), 0.0)
        return time

    def gap(self, before: Booking | None, booking: Booking) -> float:
        """Return the least time between two runs."""
        if before is None and self.goes_on(booking):
            return 0.0
        time = self.changeover(before, booking.scheme)
        is_restart = booking.scheme == (before.scheme if before else self.stage.running)
        return max(time, SHORTEST_RUN * self.horizon) if is_restart and (before or not self.stage.is_stopped) else time

    def goes_on(self, first: Booking) -> bool:
        """Whether the stage's first run is the one in progress at time 0."""
        stage = self.stage
        return first.scheme == stage.running and not stage.is_stopped and (first.start <= self.slack or not stage.idle)

    def may_restart(self, scheme: str) -> bool:
        stage = self.stage
        can_stop = stage.idle or stage.time_of_changeover(scheme, scheme) > 0
        return can_stop and scheme not in stage.forbidden.get(scheme, ())

    def limits(self, scheme: str) -> tuple[float, float]:
        """Return the least and the greatest length of a run."""
        rules = self.stage.schemes[scheme]
        return max(rules.min_run or 0.0, SHORTEST_RUN * self.horizon), rules.max_run or inf

    def unit(self, scheme: str) -> float:
        """Return the time of which a run's length must be a multiple, or 0."""
        step, batch = self.stage.step, self.stage.schemes[scheme].batch_time
        if step and batch:
            lengths = (count * batch for count in range(1, MOST_BATCHES_TO_A_STEP))
            return next((each for each in lengths if abs(each - step * round(each / step)) <= self.slack), batch)
        return step or batch or 0.0

    def whole(self, scheme: str, length: float, *, at_least: bool = False) -> float:
        """Round a length to whole batches and steps."""
        unit = self.unit(scheme)
        if not unit:
            return length
        return unit * max(ceil((length - self.slack) / unit) if at_least else round(length / unit), 1)

    def resized(self, booking: Booking, length: float) -> Booking:
        """Return the run with the nearest length that is whole batches, and that ends on the grid."""
        if self.stage.schemes[booking.scheme].batch_time or not self.stage.step:
            return booking.edited(length=self.whole(booking.scheme, length))
        start = self.on_grid(booking.start, LATER)
        ends = [self.on_grid(start + length, direction) for direction in (LATER, EARLIER)]
        end = min(
            (end for end in ends if end > start + self.slack),
            key=lambda end: abs(end - start - length),
            default=start + self.stage.step,
        )
        return booking.edited(length=end - start)

    @cached_property
    def _grid(self) -> list[float]:
        return [reading * self.horizon for reading in self.scaled.grid]

    def on_grid(self, reading: float, direction: int) -> float:
        """Return the nearest reading, `LATER` or `EARLIER`, at which a run may start or end."""
        grid = self._grid
        if not grid or not 0 <= reading <= grid[-1]:
            return reading
        at = bisect_left(grid, reading - self.slack)
        return grid[at] if direction == LATER or grid[at] <= reading + self.slack else grid[at - 1]
