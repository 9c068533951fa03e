"""The shift LP finds the least shifts of some runs that bring some stocks within their limits.

By a time t a run has worked for min(length, max(0, t - start)), which is neither convex nor concave. Each row takes a
cautious view of it that is exact where the runs are now, as in the convex-concave procedure (Yuille and Rangarajan,
2003). So no event order is needed, and a tank's rows hold only the runs that touch it.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil, inf
from typing import NamedTuple

from psmp.campaign.edit.board.booking import Booking, Bookings
from psmp.campaign.edit.board.layout import Layout
from psmp.campaign.edit.board.limits import Checkpoint, StockLimit
from psmp.solver.lp import LinearProgram, Terms

NEIGHBOURS = 2
"""So many runs on each side may make way for a run that shifts."""
COST_OF_RESIZING = 4.0
"""Shifting a run costs 1 for each unit of time. A planner minds another quantity more than another time."""
DISCOUNT_IF_EDITED = 0.3
"""An edited run has moved anyway."""
MOST_ROUNDINGS = 6
NOISE = 1e-9  # as a share of the horizon

Place = tuple[str, int]
"""A stage, and a position among its bookings."""


@dataclass(frozen=True)
class _Sum:
    """A weighted sum of columns, and a constant. Times in it are shares of the horizon."""

    constant: float = 0.0
    terms: Terms = field(default_factory=dict)

    def plus(self, other: "_Sum", weight: float = 1.0) -> "_Sum":
        terms = dict(self.terms)
        for column, each in other.terms.items():
            terms[column] = terms.get(column, 0.0) + weight * each
        return _Sum(self.constant + weight * other.constant, terms)

    def value(self, values: Sequence[float]) -> float:
        return self.constant + sum(weight * values[column] for column, weight in self.terms.items())


class _Flow(NamedTuple):
    """A run that adds room before a limit, or takes room if its rate is negative."""

    place: Place
    booking: Booking
    rate: float


class ShiftLP:
    def __init__(self, home: Layout, now: Layout, limits: Sequence[StockLimit], stages: Collection[str]) -> None:
        """Build the program around the layout `now`. Shifts count from `home`, which has the same sequences.

        The runs that bear on the limits may shift, with their neighbours, and so may all runs of the `stages`.
        """
        self._home, self._now = home, now
        self._horizon = now.plant.horizon
        self._program = LinearProgram()
        self._costs: Terms = {}
        self._units: dict[int, tuple[float, int]] = {}
        """For a column that must be a multiple of a unit: that unit, and the column that points the other way."""
        self._starts: dict[Place, _Sum] = {}
        self._lengths: dict[Place, _Sum] = {}
        flows = [list(self._flows(limit)) for limit in limits]
        wanted = {flow.place for of_limit in flows for stage_flows in of_limit for flow in stage_flows}
        for stage in now.bookings:
            self._add_stage(stage, wanted, is_all_free=stage in stages)
        for limit, of_limit in zip(limits, flows, strict=True):
            if of_limit:
                self._add_limit(limit, of_limit)

    @property
    def size(self) -> int:
        return self._program.size

    def solve(self) -> Bookings:
        """Return the bookings of the stages on which something shifts. There are none if no shifts will do."""
        optimum = self._program.minimise(self._costs) if self._costs else None
        for _ in range(MOST_ROUNDINGS):
            if not (optimum and self._round_up(optimum.values)):
                break
            optimum = self._program.minimise(self._costs)
        if optimum is None:
            return {}
        shifted = {stage: self._read(stage, optimum.values) for stage in dict.fromkeys(at for at, _ in self._starts)}
        return {stage: bookings for stage, bookings in shifted.items() if bookings != self._now.bookings[stage]}

    def _round_up(self, values: Sequence[float]) -> bool:
        """Raise each shift that is not whole steps or batches to the next that is. Return whether there was one."""
        low, high = self._program.low, self._program.high
        was_broken = False
        for column, (unit, opposite) in self._units.items():
            whole = unit * ceil((values[column] - NOISE) / unit)
            if whole - values[column] <= NOISE:
                continue
            was_broken = True
            if whole > high[column] + NOISE:
                high[column] = whole - unit
            else:
                low[column], high[opposite] = min(whole, high[column]), low[opposite]
        return was_broken

    def _read(self, stage: str, values: Sequence[float]) -> list[Booking]:
        bookings = []
        for at, home in enumerate(self._home.bookings[stage]):
            start, length = self._start((stage, at)).value(values), self._length((stage, at)).value(values)
            is_home = abs(start - home.start / self._horizon) + abs(length - home.length / self._horizon) <= NOISE
            bookings.append(home if is_home else home.at(start * self._horizon, length * self._horizon))
        return bookings

    # The runs, and their stages' rules.

    def _start(self, place: Place) -> _Sum:
        return self._starts.get(place) or _Sum(self._now.bookings[place[0]][place[1]].start / self._horizon)

    def _length(self, place: Place) -> _Sum:
        return self._lengths.get(place) or _Sum(self._now.bookings[place[0]][place[1]].length / self._horizon)

    def _end(self, place: Place) -> _Sum:
        return self._start(place).plus(self._length(place))

    def _row(self, total: _Sum, low: float = -inf, high: float = inf) -> None:
        if terms := {column: weight for column, weight in total.terms.items() if weight}:
            self._program.row(terms, terms.values(), low - total.constant, high - total.constant)

    def _shift(self, home: float, low: float, high: float, cost: float, unit: float) -> _Sum:
        """Return a time that may lie between two others, and whose distance from home has a cost."""
        horizon = self._horizon
        up = self._program.column(max(low - home, 0.0) / horizon, max(high - home, 0.0) / horizon)
        down = self._program.column(max(home - high, 0.0) / horizon, max(home - low, 0.0) / horizon)
        self._costs |= {up: cost, down: cost}
        if unit:
            self._units |= {up: (unit / horizon, down), down: (unit / horizon, up)}
        return _Sum(home / horizon, {up: 1.0, down: -1.0})

    def _add_stage(self, stage: str, wanted: Collection[Place], is_all_free: bool) -> None:
        bookings, board = self._now.bookings[stage], self._now.boards[stage]
        near = range(-NEIGHBOURS, NEIGHBOURS + 1)
        free = [at for at in range(len(bookings)) if is_all_free or any((stage, at + by) in wanted for by in near)]
        if not free:
            return
        crews = self._now.crews(stage)
        for at in free:
            before = bookings[at - 1] if at else None
            starts, latest_end = crews.free_around(bookings[at], board.changeover(before, bookings[at].scheme))
            self._add_run((stage, at), *starts)
            if latest_end < inf:
                self._row(self._end((stage, at)), high=latest_end / self._horizon)
        for at in sorted({*free, *(at + 1 for at in free)} - {len(bookings)}):
            self._add_gap(stage, at)
        uptime = board.uptime / self._horizon
        is_cut_off = bookings[-1].length < board.limits(bookings[-1].scheme)[0] - board.slack
        may_end_early = board.stage.idle and not is_cut_off
        self._row(self._end((stage, len(bookings) - 1)), low=-inf if may_end_early else uptime, high=uptime)

    def _add_run(self, place: Place, earliest: float, latest: float) -> None:
        stage, at = place
        board, home = self._now.boards[stage], self._home.bookings[stage][at]
        cost = DISCOUNT_IF_EDITED if home.is_edited else 1.0
        goes_on = not at and board.goes_on(home)
        if not (home.is_held or home.is_aimed or goes_on):
            gap = board.gap(self._home.bookings[stage][at - 1] if at else None, home)
            earliest = max(earliest, min(board.open_from + gap, home.start))
            self._starts[place] = self._shift(home.start, earliest, latest, cost, board.stage.step or 0.0)
        is_in_progress = home.start < board.open_from <= home.end
        if home.is_fixed or (home.is_held and not is_in_progress) or board.is_pinned(home.scheme, home.start, home.end):
            return
        least, most = board.limits(home.scheme)
        if goes_on:
            most -= board.stage.running_for or 0.0
        if goes_on or at == len(self._home.bookings[stage]) - 1:
            least = min(least, home.length)
        if home.is_held:
            least = max(least, board.open_from - home.start)
        cost = DISCOUNT_IF_EDITED if home.is_new else COST_OF_RESIZING
        self._starts.setdefault(place, self._start(place))
        self._lengths[place] = self._shift(home.length, least, max(most, least), cost, board.unit(home.scheme))

    def _add_gap(self, stage: str, at: int) -> None:
        bookings, board = self._now.bookings[stage], self._now.boards[stage]
        before = bookings[at - 1] if at else None
        gap = board.gap(before, bookings[at])
        if step := board.stage.step:
            gap = step * ceil((gap - board.slack) / step)
        present = bookings[at].start - (before.end if before else 0.0)
        if abs(present - gap) <= 4 * board.slack:  # the replay has let this rounding pass
            gap = min(gap, present)
        between = self._start((stage, at)).plus(self._end((stage, at - 1)) if before else _Sum(), -1.0)
        self._row(between, low=gap / self._horizon, high=inf if board.stage.idle else gap / self._horizon)

    # The stocks.

    def _flows(self, limit: StockLimit) -> Iterator[list[_Flow]]:
        """Yield each stage's runs that bear on a limit."""
        for stage, bookings in self._now.bookings.items():
            schemes = self._now.boards[stage].stage.schemes
            rates = {name: limit.rate_of(schemes[name]) for name in {booking.scheme for booking in bookings}}
            flows = [
                _Flow((stage, at), booking, rates[booking.scheme] * booking.level)
                for at, booking in enumerate(bookings)
                if rates[booking.scheme] and booking.level
            ]
            if flows:
                yield flows

    def _add_limit(self, limit: StockLimit, flows: Sequence[Sequence[_Flow]]) -> None:
        for checkpoint in limit.checkpoints:
            self._add_checkpoint(limit, flows, checkpoint, _Sum())
        if not limit.is_checked_at_runs:
            return
        for place, booking, rate in (flow for of_stage in flows for flow in of_stage):
            # The room stops falling where a run that adds to it starts, or where one that takes from it ends.
            reading, moment = (booking.start, self._start(place)) if rate > 0 else (booking.end, self._end(place))
            board = self._now.boards[place[0]]
            time = board.start_time(reading) if rate > 0 else board.time(reading)
            delay = moment.plus(_Sum(reading / self._horizon), -1.0)
            self._add_checkpoint(limit, flows, Checkpoint(time, limit.room_at(time)), delay, own=place)

    def _add_checkpoint(
        self,
        limit: StockLimit,
        flows: Sequence[Sequence[_Flow]],
        checkpoint: Checkpoint,
        delay: _Sum,
        own: Place | None = None,
    ) -> None:
        """Keep the room above 0 at a checkpoint. That of a run's start or end, `own`, moves with it by `delay`."""
        if checkpoint.time < limit.holds_from or checkpoint.time > self._horizon:
            return
        plant, horizon = self._now.plant, self._horizon
        unit = max(abs(flow.rate) for of_stage in flows for flow in of_stage)
        is_broken = checkpoint.room / unit < -10 * NOISE * horizon
        period = plant.periods[min(bisect_left(plant.period_ends, checkpoint.time), len(plant.periods) - 1)]
        drain = sum(weight * period.demand.get(tank, 0.0) for tank, weight in limit.weights.items())
        room = _Sum((checkpoint.room if is_broken else max(checkpoint.room, 0.0)) / unit / horizon)
        room = room.plus(delay, -drain / unit)
        for of_stage in flows:
            reading = self._now.boards[of_stage[0].place[0]].reading(checkpoint.time)
            moment = delay.plus(_Sum(reading / horizon))
            for flow, worked in self._time_worked(of_stage, reading, moment, own, is_broken):
                so_far = min(max(reading - flow.booking.start, 0.0), flow.booking.length) / horizon
                room = room.plus(_Sum(worked.constant - so_far, worked.terms), flow.rate / unit)
        self._row(room, low=0.0)

    def _time_worked(
        self, flows: Sequence[_Flow], reading: float, moment: _Sum, own: Place | None, is_broken: bool
    ) -> Iterator[tuple[_Flow, _Sum]]:
        """Yield how long each run has worked by a moment: no more than that if it adds room, and else no less."""
        tie = NOISE * self._horizon
        adding = [flow for flow in flows if flow.rate > 0 and flow.place != own]
        begun = sum(flow.booking.start < reading + (tie if is_broken else -tie) for flow in adding)
        for flow in adding[: max(begun - 1, 0)]:
            yield flow, self._length(flow.place)
        if begun:
            last = adding[begun - 1]
            yield last, self._bounded(-1, self._length(last.place), moment.plus(self._start(last.place), -1.0))
        for flow in flows:
            if flow.rate < 0 and flow.place == own:
                yield flow, self._length(flow.place)
        for flow in (flow for flow in flows if flow.rate < 0 and flow.place != own):
            if flow.booking.end > reading + (-tie if is_broken else tie):
                yield flow, self._bounded(1, _Sum(), moment.plus(self._start(flow.place), -1.0))
                return
            yield flow, self._length(flow.place)

    def _bounded(self, side: int, first: _Sum, second: _Sum) -> _Sum:
        """Return a time that is at least (1) or at most (-1) each of two others."""
        if not (first.terms or second.terms):
            return _Sum(side * max(side * first.constant, side * second.constant))
        bounded = _Sum(terms={self._program.column(low=-inf): 1.0})
        for other in (first, second):
            self._row(_Sum().plus(bounded.plus(other, -1.0), side), low=0.0)
        return bounded
