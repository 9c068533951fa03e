"""The lower bound, raised step by step until it meets the best schedule.

First come the blending LP and each stage's bound on its change-overs. Then the stages' orders are combined in rising
order of cost, and each combination is tried in every layout; whatever has not been tried costs at least as much as
the next combination does.
"""

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from psmp.campaign.bounds.changeovers import ChangeoverBound
from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.search.exact.stage_sequences import StageSequence, StageSequences
from psmp.campaign.search.lp.line import RunSequence
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.campaign.search.lp.sequence_lp import PERIOD_END, Layout, SequenceLP
from psmp.solver.lp import UndecidedError, work_done

MOST_STEPS = 200_000  # beyond this the search would need much memory and gain little
NO_EXCESS = 1e-8


class _Period(NamedTuple):
    """The stages that switch in a period: first in a succession that is decided, then in one that is not."""

    decided: Layout
    undecided: Layout

    @classmethod
    def of(cls, decided: Layout, undecided: Layout) -> "_Period":
        return cls(decided, undecided) if len(set(undecided)) > 1 else cls((*decided, *undecided), ())

    def then(self, stage: int) -> "_Period":
        at = self.undecided.index(stage)
        return self.of((*self.decided, stage), (*self.undecided[:at], *self.undecided[at + 1 :]))


class Proof:
    def __init__(self, scaled: ScaledPlant, fixed: Sequence[RunSequence], on_schedule: Callable[[Timings], object]):
        self.scaled, self.fixed, self.on_schedule = scaled, fixed, on_schedule
        self.untried = 0.0
        """No schedule that this search has not met costs less. Infinite once there is none."""
        self.cheapest = inf
        self.cutoff = inf
        """Schedules that cost this much are passed over, so it must be the cost of one that is known, or more."""
        self.is_bounding, self.is_over = True, False
        self.steps = 0
        self._search = self._raise_bound()

    @property
    def bound(self) -> float:
        return min(self.untried, self.cheapest)

    def step(self) -> float:
        """About one LP. Returns the work that it took."""
        self.steps, before = self.steps + 1, work_done()
        try:
            next(self._search)
            self.is_over = self.steps >= MOST_STEPS
        except (StopIteration, UndecidedError):
            self.is_over = True
        return work_done() - before + 0.05

    def _raise_bound(self) -> Iterator[None]:
        blend = Relaxation(self.scaled)
        optimum = blend.program.minimise(blend.cost)
        self.untried = operating = optimum.objective if optimum else inf
        yield
        if optimum is None:
            return
        bounds = [ChangeoverBound(self.scaled, stage, fixed) for stage, fixed in enumerate(self.fixed)]
        improving = [bound.improve() for bound in bounds]
        while improving:
            improving = [steps for steps in improving if next(steps, False) is None]
            self.untried = operating + sum(bound.value for bound in bounds)
            yield
        self.is_bounding = False
        if self.untried < inf:
            yield from self._combine(
                operating, [StageSequences(self.scaled, b.stage, self.fixed[b.stage], b) for b in bounds]
            )

    def _combine(self, operating: float, stages: list[StageSequences]) -> Iterator[None]:
        def cost(ranks: tuple[int, ...]) -> float:
            return operating + sum(stage.cost_of(rank) for stage, rank in zip(stages, ranks, strict=True))

        # A combination is a rank for each stage. Raising only from the last raised stage on meets each just once.
        waiting = [(0.0, (0,) * len(stages), 0)]
        while waiting:
            known, ranks, raised = heappop(waiting)
            self.untried = max(self.untried, known)
            unfound = [stage for stage, rank in zip(stages, ranks, strict=True) if rank >= len(stage.found)]
            if cost(ranks) > known or unfound:
                if cost(ranks) <= known:
                    unfound[self.steps % len(unfound)].step()
                    yield
                if cost(ranks) < inf:
                    heappush(waiting, (cost(ranks), ranks, raised))
                continue
            chosen = [stage.found[rank] for stage, rank in zip(stages, ranks, strict=True)]
            least = sum(choice.changeovers for choice in chosen) + max(choice.operating for choice in chosen)
            if least < self.cutoff:
                yield from self._interleave(chosen, _periods(chosen))
            yield
            for stage in range(raised, len(stages)):
                following = tuple(rank + (at == stage) for at, rank in enumerate(ranks))
                heappush(waiting, (known, following, stage))
        self.untried = inf

    def _interleave(self, chosen: list[StageSequence], periods: list[_Period]) -> Iterator[None]:
        """Solve with the switches' succession partly open. Where that breaks a limit, decide which comes next."""
        undecided = [at for at, period in enumerate(periods) if period.undecided]
        if undecided and self.scaled.has_levels:  # the LP shares time among levels only between moments in succession
            yield from self._decide(chosen, periods, undecided[0], 0.0)
            return
        layout: list[int] = []
        loose: set[int] = set()
        for period in periods:
            layout += [*period.decided, *period.undecided]
            loose.update(range(len(layout) - len(period.undecided), len(layout)))
            layout.append(PERIOD_END)
        timing = SequenceLP(
            self.scaled, [choice.phases for choice in chosen], tuple(layout[:-1]), loose=loose
        ).cheapest()
        yield
        if timing is None or (cost := self.scaled.cost_of(timing.stages)) >= self.cutoff:
            return
        excess = _excess_by_period(self.scaled, timing.stages) if loose else [0.0]
        broken = [at for at, amount in enumerate(excess) if amount >= NO_EXCESS and periods[at].undecided]
        if broken:
            yield from self._decide(chosen, periods, min(broken, key=lambda at: len(periods[at].undecided)), cost)
        else:
            self.cheapest = min(self.cheapest, cost)
            self.on_schedule(timing.stages)

    def _decide(self, chosen: list[StageSequence], periods: list[_Period], at: int, least: float) -> Iterator[None]:
        for stage in dict.fromkeys(periods[at].undecided):
            if least < self.cutoff:
                yield from self._interleave(chosen, [*periods[:at], periods[at].then(stage), *periods[at + 1 :]])


def _periods(chosen: list[StageSequence]) -> list[_Period]:
    switches: list[list[int]] = [[] for _ in range(chosen[0].layout.count(PERIOD_END) + 1)]
    for choice in chosen:
        for at, chain in enumerate(choice.layout):
            if chain != PERIOD_END:
                switches[choice.layout[:at].count(PERIOD_END)].append(chain)
    return [_Period.of((), tuple(of_period)) for of_period in switches]


def _excess_by_period(scaled: ScaledPlant, timings: Timings) -> list[float]:
    """How far the tanks between stages pass their limits at the worst."""
    tanks, clock, period = sorted(scaled.shared_tanks), 0.0, 0
    stocks, excess = [0.0] * len(tanks), [0.0] * len(scaled.period_ends)
    for moment in sorted(
        {*scaled.period_ends, *(moment for timed in timings.values() for moment in timed.moments[1:])}
    ):
        period += clock >= scaled.period_ends[period]
        working = [(scaled.lines[at], timed) for at, timed in timings.items() if at not in scaled.down[period]]
        flows = [line.firm_flows[timed.scheme_at(clock)] for line, timed in working]
        for rates in (scaled.outside[period], *flows):
            stocks = [
                stock + rates.get(tank, 0.0) * (moment - clock) for tank, stock in zip(tanks, stocks, strict=True)
            ]
        for tank, stock in zip(tanks, stocks, strict=True):
            low, high = scaled.limits_in(period, tank)
            excess[period] = max(excess[period], stock - high, low - stock)
        clock = moment
    return excess
