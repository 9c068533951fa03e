"""One stage as the solvers see it, and what its operating rules make of an order of schemes.

The horizon is 1. Lengths are read off the stage's own clock, which stops while the stage is down.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple

from psmp.campaign.model.plant import SHORTEST_RUN

INSTANT = 1e-9
"""Moments closer than this are one."""
UNNOTICED = 1e-6
"""A run or a pause no longer than this does not count as one."""

REST = -1
"""In place of a scheme: the stage stands idle or changes over. As a set-up: there is none yet."""
ANY = -2
"""In place of an order's last scheme: from here on the stage may blend all that it can do."""

Rates = Mapping[int, float]
"""Net flow into each tank."""


class Entry(NamedTuple):
    """A `Step` in the scaled plant's terms. A rest need only be entered where it is fixed, a restart, or the last."""

    scheme: int
    length: float | None = None


RunSequence = tuple[Entry, ...]


class Phase(NamedTuple):
    """A run or a rest, with all that the rules say about its length."""

    scheme: int
    least: float = 0.0
    most: float = inf
    least_if_last: float = 0.0

    @property
    def is_free(self) -> bool:
        return self.least <= SHORTEST_RUN and self.most > self.least


Phases = tuple[Phase, ...]


class Piece(NamedTuple):
    """A stretch of time with one scheme at one level."""

    scheme: int
    start: float
    end: float
    level: float


class Timed(NamedTuple):
    """One stage's phases: their schemes, and the moments between them, from 0 to the end."""

    schemes: tuple[int, ...]
    moments: tuple[float, ...]
    levels: tuple[tuple[float, float], ...] = ()
    """From when on which level holds, for schemes that have a choice."""

    @property
    def order(self) -> RunSequence:
        return tuple(map(Entry, self.schemes))

    def scheme_at(self, time: float) -> int:
        return self.schemes[min(bisect_right(self.moments, time), len(self.schemes)) - 1]


@dataclass(frozen=True)
class Line:
    rates: Sequence[Rates]
    running_cost: Sequence[float]
    levels: Sequence[tuple[float, float]]
    run_limits: Sequence[tuple[float, float]]
    changeover_cost: Sequence[Sequence[float]]
    changeover_time: Sequence[Sequence[float]]
    """Like the costs, it ends in a row for the set-up `REST`: zeros, unless the stage has stopped by time 0."""
    forbidden: frozenset[tuple[int, int]]
    running: int
    idle: bool
    down: Sequence[tuple[float, float]]
    still_to_run: tuple[float, float] = (0.0, inf)
    """What `running` must and may yet last, if it has run before time 0."""
    barred: frozenset[int] = frozenset()
    """Schemes that not even a blend may use."""

    @cached_property
    def schemes(self) -> range:
        return range(len(self.rates))

    @cached_property
    def tanks(self) -> set[int]:
        return {tank for rates in self.rates for tank in rates}

    @cached_property
    def can_rest(self) -> bool:
        return self.idle or any(map(any, self.changeover_time))

    @cached_property
    def likely_first(self) -> int:
        """The scheme in progress, or else the one that is cheapest to begin with."""
        if self.running != REST:
            return self.running
        return min(
            self.schemes, key=lambda after: (not self.may_follow(REST, after), self.changeover_cost[REST][after])
        )

    @property
    def starts_freely(self) -> bool:
        is_barred = any(before == REST for before, _ in self.forbidden)
        return self.running == REST and not (is_barred or any(self.changeover_cost[REST]))

    def is_flexible(self, scheme: int) -> bool:
        return scheme >= 0 and self.levels[scheme][0] < self.levels[scheme][1]

    def modes(self, scheme: int) -> list[tuple[int, float]]:
        """The pairs of scheme and level that a phase is a blend of."""
        if scheme == ANY:
            schemes = [each for each in self.schemes if each not in self.barred] + [REST] * self.can_rest
            return [mode for each in schemes for mode in self.modes(each)]
        return [(REST, 0.0)] if scheme == REST else [(scheme, level) for level in dict.fromkeys(self.levels[scheme])]

    def flows(self, scheme: int, level: float) -> Rates:
        if scheme == REST:
            return {}
        return self.rates[scheme] if level == 1 else {tank: rate * level for tank, rate in self.rates[scheme].items()}

    @cached_property
    def firm_flows(self) -> dict[int, Rates]:
        """Of each phase that leaves the stage no choice."""
        schemes = [scheme for scheme in (*self.schemes, REST) if not self.is_flexible(scheme)]
        return {scheme: self.flows(*self.modes(scheme)[0]) for scheme in schemes}

    @cached_property
    def _lost(self) -> list[float]:
        """The down time before each window, and last all of it."""
        return list(accumulate((end - start for start, end in self.down), initial=0.0))

    @cached_property
    def _stops(self) -> list[float]:
        return [start for start, _ in self.down]

    @cached_property
    def _stops_on_clock(self) -> list[float]:
        return [start - lost for start, lost in zip(self._stops, self._lost, strict=False)]

    def clock(self, time: float) -> float:
        if not (begun := bisect_left(self._stops, time)):
            return time
        return time - self._lost[begun] + max(self.down[begun - 1][1] - time, 0.0)

    def time_at(self, clock: float) -> float:
        """The first time at which the stage's clock shows this."""
        return min(clock + self._lost[bisect_left(self._stops_on_clock, clock - INSTANT)], 1.0)

    def is_down(self, time: float) -> bool:
        begun = bisect_right(self._stops, time)
        return begun > 0 and time < self.down[begun - 1][1]

    def may_follow(self, before: int, after: int) -> bool:
        can_stop = before != after or self.idle or self.changeover_time[before][after] >= SHORTEST_RUN
        return can_stop and (before, after) not in self.forbidden

    def least_gap(self, before: int, after: int) -> float:
        return max(self.changeover_time[before][after], SHORTEST_RUN if before == after else 0.0)

    def phases(self, order: RunSequence) -> Phases:
        """The order with a rest wherever the stage must or may have one."""
        phases: list[Phase] = []
        setup, pause = self.running, None
        for entry in order:
            if entry.scheme == REST:
                pause = entry
                continue
            least, most = self.run_limits[entry.scheme]
            gap = self.least_gap(setup, entry.scheme)
            if entry.scheme == setup and not (phases or pause):
                least, most = max(self.still_to_run[0], 2 * UNNOTICED), min(most, self.still_to_run[1])
            elif pause and pause.length:
                gap = self.changeover_time[setup][entry.scheme] + pause.length
                phases.append(Phase(REST, gap, gap, gap))
            elif gap or pause or self.idle:
                phases.append(Phase(REST, gap, inf if self.idle else gap, gap))
            if entry.length:
                phases.append(Phase(entry.scheme, max(entry.length, least), min(entry.length, most), entry.length))
            else:
                phases.append(Phase(entry.scheme, least, most, min(least, SHORTEST_RUN)))
            setup, pause = entry.scheme, None
        if pause:
            length = pause.length or 0.0
            phases.append(Phase(REST, length, length or (inf if self.idle else 0.0), length))
        return tuple(phases)

    def essential(self, order: RunSequence) -> RunSequence:
        """The order without the rests that go without saying."""
        schemes = [self.running, *(entry.scheme for entry in order), ANY]
        return tuple(
            entry
            for entry, before, after in zip(order, schemes, schemes[2:], strict=False)
            if entry.scheme != REST or entry.length or before == after
        )

    def continuations(self, order: RunSequence, fixed: RunSequence = ()) -> list[RunSequence]:
        """The order with one more run, in each way that the rules and the runs fixed by hand allow."""
        setup, pinned = order[-1].scheme if order else self.running, fixed[len(order) :]
        if pinned and pinned[0].scheme != REST:
            additions = [pinned[:1]]
        elif pinned:
            additions = [pinned[:2]] if pinned[1:] else [(*pinned, Entry(scheme)) for scheme in self.schemes]
        else:
            additions = [(Entry(scheme),) for scheme in self.schemes if scheme != setup or not order]
            additions += [(Entry(REST), Entry(setup))] if setup != REST else []
        return [
            (*order, *added)
            for added in additions
            if self.may_follow(setup, added[-1].scheme) or (not order and added[0].scheme == setup)
        ]

    def changeovers(self, schemes: Iterable[int]) -> Iterator[tuple[int, int]]:
        """From which set-up to which scheme, restarts included. A run that goes on from time 0 has none."""
        setup, has_rested = self.running, False
        for scheme in schemes:
            if scheme != REST and (scheme != setup or has_rested):
                yield setup, scheme
                setup = scheme
            has_rested = scheme == REST

    def cost_of_changeovers(self, schemes: Iterable[int]) -> float:
        return sum((self.changeover_cost[before][after] for before, after in self.changeovers(schemes)), 0.0)

    def cost_of(self, timed: Timed) -> float:
        running = sum(
            self.running_cost[scheme] * level * (end - start) for scheme, start, end, level in self.pieces(timed)
        )
        return running + self.cost_of_changeovers(timed.schemes)

    def pieces(self, timed: Timed) -> list[Piece]:
        """When the stage is really running, and how."""
        pieces: list[Piece] = []
        for piece in self._levelled(timed):
            for start, end in self._while_up(piece.start, piece.end):
                last = pieces[-1] if pieces else None
                is_joined = last and last.scheme == piece.scheme and start - last.end <= INSTANT
                if last and is_joined and abs(last.level - piece.level) <= INSTANT:
                    pieces[-1] = last._replace(end=end)
                elif end - start > INSTANT:
                    pieces.append(Piece(piece.scheme, start, end, piece.level))
        return pieces

    def _levelled(self, timed: Timed) -> Iterator[Piece]:
        changes = [time for time, _ in timed.levels]
        for scheme, (start, end) in zip(timed.schemes, pairwise(timed.moments), strict=True):
            if changes and self.is_flexible(scheme):
                low, high = self.levels[scheme]
                cuts = changes[bisect_right(changes, start) : bisect_right(changes, end)]
                for since, until in pairwise([start, *cuts, end]):
                    level = timed.levels[max(bisect_right(changes, (since + until) / 2) - 1, 0)][1]
                    yield Piece(scheme, since, until, min(max(level, low), high))
            elif scheme >= 0:
                yield Piece(scheme, start, end, self.levels[scheme][1])

    def _while_up(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        first = max(bisect_right(self._stops, start) - 1, 0)
        for stops, resumes in self.down[first : bisect_left(self._stops, end)]:
            if resumes > start:
                yield start, max(stops, start)
                start = min(resumes, end)
        yield start, end

    def timed(self, pieces: Sequence[Piece]) -> Timed:
        """The phases that these pieces are of. A stage that may idle gets a last rest if the rules leave room."""
        runs: list[Piece] = []
        for piece in pieces:
            if runs and runs[-1].scheme == piece.scheme and not self._lapses(runs[-1].end, piece.start):
                runs[-1] = runs[-1]._replace(end=piece.end)
            else:
                runs.append(piece)
        order = tuple(Entry(run.scheme) for run in runs)
        if not runs or (runs[0].scheme == self.running and self._lapses(0.0, runs[0].start)):
            order = (Entry(REST), *order)
        phases = self.phases(order)
        if runs and self.idle:
            is_cut_short = self.clock(runs[-1].end) - self.clock(runs[-1].start) < phases[-1].least - INSTANT
            phases += (Phase(REST),) * (not is_cut_short or self._lapses(runs[-1].end, 1.0))
        moments, done = [0.0], 0
        for phase in phases[:-1]:
            moments.append(runs[done].start if phase.scheme == REST else runs[done].end)
            done += phase.scheme != REST
        levels = tuple((piece.start, piece.level) for piece in pieces if self.is_flexible(piece.scheme))
        return Timed(tuple(phase.scheme for phase in phases), (*moments, 1.0), levels)

    def _lapses(self, start: float, end: float) -> bool:
        return self.clock(end) - self.clock(start) > UNNOTICED
