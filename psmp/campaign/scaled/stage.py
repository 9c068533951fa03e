"""One stage in the solvers' units, with a field for each operating rule.

A new rule gets its field and its scaled value here. What it means for the sequence LP goes in `phases.py`.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from psmp.campaign.model.plant import SHORTEST_RUN, Scheme, Stage
from psmp.campaign.scaled.clock import StageClock
from psmp.campaign.scaled.constants import ANY, INSTANT, REST, SHORTEST_NOTICED, UNNOTICED, Rates
from psmp.campaign.scaled.scaling import Scaling
from psmp.solver.lp import Floats

Mode = tuple[int, float]
"""A scheme, and a level to run it at."""


class Range(NamedTuple):
    least: float
    most: float


class ScaledPin(NamedTuple):
    """The stage runs a scheme between two readings of its clock."""

    start: float
    end: float
    scheme: int


Uses = Mapping[int, float]
"""The amount in use of each of some resources."""


@dataclass(frozen=True)
class ScaledStage(StageClock):
    """A stage whose schemes are numbered in the file's order. Its first four fields are indexed by scheme."""

    rates: Sequence[Rates]
    running_cost: Sequence[float]
    levels: Sequence[Range]
    run_limits: Sequence[Range]
    """How long one run may last."""
    changeover_cost: Sequence[Sequence[float]]
    """Indexed by set-up and then by scheme. The last row, for `REST`, is zero unless the stage opens stopped."""
    changeover_time: Sequence[Sequence[float]]
    """Indexed like `changeover_cost`."""
    forbidden: frozenset[tuple[int, int]]
    """The change-overs, as pairs of set-up and scheme, that may not be made."""
    running: int
    """The scheme that is in progress at time 0, or `REST`."""
    idle: bool
    """Whether the stage may stand idle."""
    still_to_run: Range = Range(0.0, inf)  # noqa: RUF009
    """How much longer the run in progress must and may last."""
    opening_pause: Mapping[int, float] = field(default_factory=dict)
    """For the scheme that has stopped by time 0, how much longer the pause before its restart must last."""
    barred: frozenset[int] = frozenset()
    """The schemes that not even the LP relaxation may use."""
    step: float = 0.0
    """Runs start, end and change level only on the `grid` that this spans. It is 0 if they may do so at any time."""
    step_from: float = 0.0
    batch_times: Mapping[int, float] = field(default_factory=dict)
    """The schemes that run in whole batches, each with the time of one."""
    batches_begun: float | None = None
    """How long the run in progress at time 0 has lasted, if it must end on a whole batch."""
    pins: Sequence[ScaledPin] = ()
    """The pins in time order. Those of one scheme that touch or overlap are made one."""
    uses: Mapping[int, Uses] = field(default_factory=dict)
    """The schemes that use resources, each with what it uses."""
    changeover_uses: Uses = field(default_factory=dict)

    @classmethod
    def of(cls, stage: Stage, scaling: Scaling) -> "ScaledStage":
        """Scale a stage's rules. `with_opening_state` adds what it is in the middle of at time 0."""
        horizon = scaling.horizon
        schemes = list(stage.schemes.values())
        numbers = {name: number for number, name in enumerate(stage.schemes)}
        clock = StageClock(sorted((start / horizon, min(end / horizon, 1.0)) for start, end in stage.down))
        return cls(
            rates=[scaling.rates(scheme.produces, scheme.consumes) for scheme in schemes],
            running_cost=[scheme.cost * horizon / scaling.cost_unit for scheme in schemes],
            levels=[Range(*scheme.level) for scheme in schemes],
            run_limits=[_run_limits(scheme, horizon) for scheme in schemes],
            changeover_cost=_changeover_matrix(stage.changeover_cost, numbers, scaling.cost_unit),
            changeover_time=_changeover_matrix(stage.changeover_time, numbers, horizon),
            forbidden=frozenset(
                (numbers[before], numbers[after]) for before, afters in stage.forbidden.items() for after in afters
            ),
            running=REST if stage.running is None else numbers[stage.running],
            idle=stage.idle,
            down=clock.down,
            step=(stage.step or 0.0) / horizon,
            step_from=stage.step_from / horizon,
            batch_times={number: each.batch_time / horizon for number, each in enumerate(schemes) if each.batch_time},
            pins=_pins(stage, numbers, clock, horizon),
            uses={number: uses for number, each in enumerate(schemes) if (uses := scaling.uses(each.uses))},
            changeover_uses=scaling.uses(stage.changeover_uses),
        )

    @cached_property
    def grid(self) -> list[float]:
        """The readings of the clock at which a run may start or end, in order. It is empty if there is no step."""
        if not self.step:
            return []
        steps = np.arange(self.step_from % self.step, 1.0, self.step).tolist()
        edges = {self.clock(time) for time in (0.0, 1.0, *(start for start, _ in self.down))}
        readings = sorted(edges.union(map(self.clock, steps)))
        grid = [0.0]
        for reading in readings:
            if reading - grid[-1] > INSTANT:
                grid.append(reading)
            elif reading in edges and len(grid) > 1:
                grid[-1] = reading  # an edge is exact, whereas a multiple of the step has been rounded
        return grid

    def start_after(self, clock: float, gap: float) -> float | None:
        """Return when a stage that may not idle starts the run that follows a change-over begun at `clock`.

        With a step it waits for the grid first. It may not wait for a down time, as no run can start then.
        """
        ready = clock + gap
        if not self.step:
            return ready
        at = bisect_left(self.grid, ready - UNNOTICED / 2)
        if at == len(self.grid):
            return None
        start = self.grid[at]
        waits_for_down_time = start > ready + UNNOTICED / 2 and self.stops_at(start)
        return None if waits_for_down_time else start

    def shortest_run(self, scheme: int) -> float:
        """Return a length that a new run of the scheme has at least, unless the horizon cuts it off."""
        least = self.run_limits[scheme].least
        if batch := self.batch_times.get(scheme):
            least = _rounded_up(least, batch)
        if not self.step:
            return least
        return _rounded_up(least, self.step) if self.has_even_grid else max(least, self._shortest_step)

    def rest_limits(self, gap: float) -> Range:
        """Return how long a rest that holds this least gap can last. A step adds a wait, even without `idle`."""
        if not (self.step and gap):
            return Range(gap, inf if self.idle else gap)
        least = _rounded_up(gap, self.step) if self.has_even_grid else max(gap, self._shortest_step)
        return Range(least, inf if self.idle else least if self.has_even_grid else gap + self.step)

    @cached_property
    def _shortest_step(self) -> float:
        """The last step is left out, since only the horizon ends it."""
        return min((end - start for start, end in pairwise(self.grid[:-1])), default=self.step)

    @property
    def has_even_grid(self) -> bool:
        """Whether the stage is stepped, and every step but the last is a whole one on its clock."""
        return bool(self.step) and self._shortest_step >= self.step - INSTANT

    def most_used(self, resource: int) -> float:
        """Return the most of a resource that the stage can have in use."""
        return max(uses.get(resource, 0.0) for uses in (self.changeover_uses, *self.uses.values()))

    @cached_property
    def schemes(self) -> range:
        return range(len(self.rates))

    @cached_property
    def tanks(self) -> set[int]:
        """The tanks that some scheme fills or draws from."""
        return {tank for rates in self.rates for tank in rates}

    @cached_property
    def can_rest(self) -> bool:
        """Whether the stage can spend time without running, either idle or changing over."""
        return self.idle or any(any(row) for row in self.changeover_time)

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
        """Whether the stage can begin with any scheme at no cost."""
        has_forbidden_start = any(before == REST for before, _ in self.forbidden)
        return self.running == REST and not has_forbidden_start and not any(self.changeover_cost[REST])

    def is_flexible(self, scheme: int) -> bool:
        """Whether the scheme has a range of levels to choose from."""
        return scheme >= 0 and self.levels[scheme].least < self.levels[scheme].most

    def modes(self, scheme: int) -> list[Mode]:
        """Return the modes that a phase of this scheme is a mixture of. The scheme may be `REST` or `ANY`."""
        if scheme == REST:
            return [(REST, 0.0)]
        if scheme != ANY:
            return [(scheme, level) for level in dict.fromkeys(self.levels[scheme])]
        usable = [each for each in self.schemes if each not in self.barred]
        if self.can_rest:
            usable.append(REST)
        return [mode for each in usable for mode in self.modes(each)]

    def flows(self, scheme: int, level: float) -> Rates:
        if scheme == REST:
            return {}
        if level == 1:
            return self.rates[scheme]
        return {tank: rate * level for tank, rate in self.rates[scheme].items()}

    @cached_property
    def firm_flows(self) -> dict[int, Rates]:
        """The flows of `REST` and of each scheme that has only one level."""
        schemes = [scheme for scheme in (*self.schemes, REST) if not self.is_flexible(scheme)]
        return {scheme: self.flows(*self.modes(scheme)[0]) for scheme in schemes}

    def may_follow(self, before: int, after: int) -> bool:
        """Whether a new run of `after` may follow the set-up `before`."""
        time = self.changeover_time[before][after]
        can_fill_gap = self.idle or time >= self.least_gaps[before][after] or bool(self.step and time)
        return can_fill_gap and (before, after) not in self.forbidden

    @cached_property
    def least_gaps(self) -> list[list[float]]:
        """The least time between two runs, by set-up and scheme. Every solver takes it from here."""
        gaps = [list(row) for row in self.changeover_time]
        for scheme in self.schemes:
            gaps[scheme][scheme] = max(gaps[scheme][scheme], SHORTEST_RUN)  # a restart needs a pause to tell it apart
        for scheme, pause in self.opening_pause.items():
            gaps[REST][scheme] = max(gaps[REST][scheme], pause)
        return gaps

    def least_gap(self, before: int, after: int) -> float:
        return self.least_gaps[before][after]

    def changeovers(self, schemes: Iterable[int]) -> Iterator[tuple[int, int]]:
        """Yield the set-up and the scheme of each change-over or restart. A run that goes on from time 0 has none."""
        setup = self.running
        has_rested = False
        for scheme in schemes:
            if scheme != REST and (scheme != setup or has_rested):
                yield setup, scheme
                setup = scheme
            has_rested = scheme == REST

    def cost_of_changeovers(self, schemes: Iterable[int]) -> float:
        return sum((self.changeover_cost[before][after] for before, after in self.changeovers(schemes)), 0.0)

    def allowed_changeover_costs(self) -> Floats:
        """Return a copy of `changeover_cost` in which the forbidden change-overs cost infinitely much."""
        costs = np.array(self.changeover_cost)
        for before, after in self.forbidden:
            costs[before, after] = inf
        return costs


def _rounded_up(length: float, unit: float) -> float:
    return unit * max(ceil((length - UNNOTICED / 2) / unit), 1)


def _run_limits(scheme: Scheme, horizon: float) -> Range:
    least = SHORTEST_RUN if scheme.min_run is None else max(scheme.min_run / horizon, SHORTEST_NOTICED)
    return Range(least, (scheme.max_run or inf) / horizon)


def _pins(stage: Stage, numbers: Mapping[str, int], clock: StageClock, horizon: float) -> list[ScaledPin]:
    given = (
        ScaledPin(
            clock.clock(min(pin.start / horizon, 1.0)), clock.clock(min(pin.end / horizon, 1.0)), numbers[pin.scheme]
        )
        for pin in stage.pinned
    )
    pins: list[ScaledPin] = []
    for pin in sorted(given):
        # A restart needs a pause, so one run must hold two pins that touch.
        if pins and pins[-1].scheme == pin.scheme and pin.start <= pins[-1].end + INSTANT:
            pins[-1] = pins[-1]._replace(end=max(pins[-1].end, pin.end))
        elif pin.end - pin.start > UNNOTICED:
            pins.append(pin)
    return pins


def _changeover_matrix(
    table: Mapping[str, Mapping[str, float]], numbers: Mapping[str, int], unit: float
) -> list[list[float]]:
    rows = [[0.0] * len(numbers) for _ in range(len(numbers) + 1)]
    for before, entries in table.items():
        row = rows[numbers[before]]
        for after, entry in entries.items():
            row[numbers[after]] = entry / unit
    return rows
