"""The lower bound, raised step by step until it meets the best schedule.

First come each tank's envelope, the blending LP and the bounds on change-overs. Then, unless the plant is large, the
stages' orders are combined in rising order of cost, and each combination is tried in every layout; whatever has not
been tried costs at least as much as the next combination does.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from psmp.campaign.bounds.changeovers import ChangeoverBound, is_worth_bounding
from psmp.campaign.bounds.envelope import NOTICEABLE, Envelopes
from psmp.campaign.bounds.first_runs import cost_of_first_runs
from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.search.exact.dear_schemes import costs_of_use, without
from psmp.campaign.search.exact.stage_sequences import StageSequence, StageSequences
from psmp.campaign.search.lp.descent import TIE
from psmp.campaign.search.lp.line import RunSequence
from psmp.campaign.search.lp.polish import polished, with_margins
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.stock_curves import StockCurves
from psmp.campaign.search.lp.timing import PERIOD_END, Layout
from psmp.solver.lp import UndecidedError, work_done

MOST_STEPS = 200_000  # beyond this the search would need much memory and gain little
MOST_COLUMNS = 4000  # periods times schemes and tanks; with more, one LP of an order takes too long
MOST_SCHEMES = 150  # of a stage; its change-overs grow with the square
TANKS_PER_STEP = 100
WORK_PER_TANK = 0.2
EFFORT_PER_SCHEDULE = 40
FAR_DEARER = 10  # times the cutoff: a scheme that costs this much to use is worth starting again without
MOST_RESTARTS = 3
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
        """No schedule that it has met costs less. Where stock always counts, none may cost as little."""
        self.cutoff = inf
        """Schedules that cost this much are passed over, so it must be the cost of one that is known, or more."""
        self.has_bound = False
        """Until it has, `bound` is 0 and says nothing."""
        self.is_bounding, self.is_over = True, False
        self.steps = 0
        self._least_stock_cost = 0.0  # of stock that always counts, which the LPs leave out
        self._other_work = 0.0
        width = len(scaled.low) + sum(len(line.rates) for line in scaled.lines)
        is_narrow = all(len(line.rates) <= MOST_SCHEMES for line in scaled.lines)
        self._is_small = is_narrow and width * len(scaled.period_ends) <= MOST_COLUMNS
        self._costs_of_use = [costs_of_use(line) for line in scaled.lines] if self._is_small else []
        self._dearest_in_use = max(map(max, self._costs_of_use), default=0.0)
        self._cheapest_barred, self._restarts = inf, 0
        self._search = self._raise_bound()

    @property
    def bound(self) -> float:
        return min(self.untried, self.cheapest, self._cheapest_barred)

    def step(self) -> float:
        """About one LP. Returns the work that it took."""
        self.steps, before = self.steps + 1, work_done() + self._other_work
        if self._dearest_in_use > FAR_DEARER * self.cutoff and self._restarts < MOST_RESTARTS:
            self._start_again(FAR_DEARER * self.cutoff)
        try:
            next(self._search)
            self.is_over = self.steps >= MOST_STEPS
        except (StopIteration, UndecidedError):
            self.is_bounding, self.is_over = False, True
        return work_done() + self._other_work - before + 0.05

    def _start_again(self, too_dear: float) -> None:
        costs = [cost for of_line in self._costs_of_use for cost in of_line]
        self._dearest_in_use = max((cost for cost in costs if cost <= too_dear), default=0.0)
        self._cheapest_barred = min(cost for cost in costs if cost > too_dear)
        lines = [
            without(line, frozenset(scheme for scheme, cost in enumerate(of_line) if cost > too_dear))
            for line, of_line in zip(self.scaled.lines, self._costs_of_use, strict=True)
        ]
        self.scaled, self._restarts = replace(self.scaled, stages=lines), self._restarts + 1
        self._least_stock_cost, self.is_bounding, self._search = 0.0, True, self._raise_bound()

    def _raise_bound(self) -> Iterator[None]:
        scaled = self.scaled
        needed = yield from self._look_at_tanks()
        blend = Relaxation(scaled)
        if needed is None or (optimum := blend.program.minimise(blend.cost)) is None:
            self.untried, self.has_bound = inf, True
            return
        operating = max(optimum.objective, 0.0) + self._least_stock_cost
        self.untried, self.has_bound = max(self.untried, operating), True
        yield
        self.untried = max(self.untried, operating + cost_of_first_runs(scaled, needed))
        yield
        bounds = []
        for stage, line in enumerate(scaled.lines):
            if len(line.rates) <= MOST_SCHEMES and (self._is_small or is_worth_bounding(scaled, stage, needed)):
                bounds.append(ChangeoverBound(scaled, stage, self.fixed[stage]))
                yield
        improving = [bound.improve() for bound in bounds]
        while improving:
            steps = improving.pop(0)
            if next(steps, False) is None:
                improving.append(steps)
            self.untried = max(self.untried, operating + sum(bound.value for bound in bounds))
            yield
        self.is_bounding = False
        if self.untried < inf and self._is_small:
            stages = []
            for bound in bounds:
                stages.append(StageSequences(scaled, self.fixed[bound.stage], bound, optimum.objective))
                yield
            yield from self._combine(operating, stages)

    def _look_at_tanks(self) -> Generator[None, None, set[int] | None]:
        """Returns the tanks that some stage must fill, or None if one cannot be kept within its limits."""
        scaled, envelopes, needed = self.scaled, Envelopes(self.scaled), set()
        for tank in range(len(scaled.low)):
            if tank and not tank % TANKS_PER_STEP:
                yield
            envelope, self._other_work = envelopes.of(tank), self._other_work + WORK_PER_TANK
            if envelope.is_empty:
                return None
            if envelope.owed > NOTICEABLE:
                needed.add(tank)
            if scaled.is_quadratic and tank in scaled.prices:
                self._least_stock_cost += envelopes.least_cost(envelope)
        return needed

    def _could_win(self, least: float) -> bool:
        """A tie does not, so that the first schedule found, which has the fewest runs, stays."""
        return least < self.cutoff * (1 - TIE)

    def _combine(self, operating: float, stages: list[StageSequences]) -> Iterator[None]:
        def cost(ranks: tuple[int, ...]) -> float:
            return operating + sum(stage.cost_of(rank) for stage, rank in zip(stages, ranks, strict=True))

        # A combination is a rank for each stage. Raising only from the last raised stage on meets each just once.
        # Among those of equal cost, the earlier ranks have fewer runs.
        waiting = [(0.0, (0,) * len(stages), 0)]
        while waiting:
            known, ranks, raised = heappop(waiting)
            self.untried = max(self.untried, known)
            if self.scaled.is_quadratic and self.untried >= self.cheapest:
                return  # the bound can rise no further, and is seldom met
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
            if self._could_win(least + self._least_stock_cost):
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
        if timing is None:
            return
        least = sum(choice.changeovers for choice in chosen) + timing.objective + self._least_stock_cost
        if not self._could_win(least):
            return
        broken = _broken_periods(self.scaled, timing.stages) if loose else set()
        if broken:
            at = min([at for at in undecided if at in broken] or undecided, key=lambda at: len(periods[at].undecided))
            yield from self._decide(chosen, periods, at, least)
            return
        scaled = self.scaled
        timings: Timings = timing.stages
        self.cheapest = min(self.cheapest, least if scaled.is_quadratic else scaled.cost_of(timings))
        if scaled.is_quadratic or with_margins(scaled) is not scaled:
            timings = polished(scaled, self.fixed, timings, lambda: False, most_effort=EFFORT_PER_SCHEDULE) or timings
        self.on_schedule(timings)

    def _decide(self, chosen: list[StageSequence], periods: list[_Period], at: int, least: float) -> Iterator[None]:
        for stage in dict.fromkeys(periods[at].undecided):
            if self._could_win(least):
                yield from self._interleave(chosen, [*periods[:at], periods[at].then(stage), *periods[at + 1 :]])


def _periods(chosen: list[StageSequence]) -> list[_Period]:
    switches: list[list[int]] = [[] for _ in range(chosen[0].layout.count(PERIOD_END) + 1)]
    for choice in chosen:
        for at, chain in enumerate(choice.layout):
            if chain != PERIOD_END:
                switches[choice.layout[:at].count(PERIOD_END)].append(chain)
    return [_Period.of((), tuple(of_period)) for of_period in switches]


def _broken_periods(scaled: ScaledPlant, timings: Timings) -> set[int]:
    """Those in which a store, or a tank between stages, passes a limit."""
    curves = StockCurves(scaled, timings, scaled.shared_tanks.union(*scaled.stores))
    return {period for period, excess in curves.excesses(scaled.shared_tanks) if excess >= NO_EXCESS}
