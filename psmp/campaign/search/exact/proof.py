"""The lower bound, raised step by step until it meets the best schedule.

First come each tank's envelope, the LP relaxation and the bounds on change-overs. Then, unless the plant is large, the
stages' sequences are combined in rising order of cost, and each combination is tried in every event order. Whatever
has not been tried costs at least as much as the next combination does.
"""

import logging
from collections.abc import Callable, Generator, Iterator, Sequence
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from psmp.campaign.bounds.changeovers import ChangeoverBound, is_worth_bounding
from psmp.campaign.bounds.envelope import Envelopes
from psmp.campaign.bounds.first_runs import cost_of_first_runs
from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.scaled.breaches import breaches
from psmp.campaign.scaled.constants import COST_TIE
from psmp.campaign.scaled.known_rules import bounds_hold, exact_search_holds
from psmp.campaign.scaled.phases import RunSequence
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.exact.dear_schemes import DearSchemes
from psmp.campaign.search.exact.interleaving import Interleaving
from psmp.campaign.search.exact.stage_sequences import StageSequence, StageSequences
from psmp.campaign.search.lp.polish import polished, with_margins
from psmp.solver.lp import UndecidedError, counting_work, log_undecided

logger = logging.getLogger(__name__)

MOST_STEPS = 200_000
"""Beyond this the search would need much memory and gain little."""
MOST_COLUMNS = 4000
"""If periods times schemes and tanks come to more, one sequence LP takes too long, and only the bounds are found."""
MOST_SCHEMES = 150
"""A stage with more schemes gets no bound on its change-overs, whose number grows with the square."""
TANKS_PER_STEP = 100
WORK_PER_STEP = 0.05
"""What a step takes beside its LPs."""
WORK_PER_ENVELOPE = 0.2
WORK_PER_POLISH = 40
FAR_DEARER = 10
"""If a scheme costs this many times the cutoff to use, it is worth starting again without it."""
MOST_RESTARTS = 3


class _Combination(NamedTuple):
    """A choice of one sequence for each stage. Among those of equal cost, the earlier ranks have fewer runs."""

    least_cost: float
    ranks: tuple[int, ...]
    """For each stage, the place of its sequence among all of its own, cheapest first."""
    last_raised: int
    """Only the ranks from this stage on may be raised, so that each combination is met just once."""


class Proof:
    """The exact search. Its caller takes `step` after step, and is told of each valid schedule that it meets."""

    def __init__(
        self, scaled: ScaledPlant, fixed: Sequence[RunSequence], on_schedule: Callable[[PlantTiming], object]
    ) -> None:
        self._scaled = scaled
        self._fixed = fixed
        self._on_schedule = on_schedule
        self.untried = 0.0
        """No schedule that this search has not met costs less. It is infinite once there is none."""
        self.cheapest = inf
        """No schedule that it has met costs less. Where stock always counts, none may cost as little."""
        self.cutoff = inf
        """Schedules that cost this much are passed over, so it must be the cost of a known one, or more."""
        self.has_bound = False
        """Until it has, `bound` is 0 and says nothing."""
        self.is_bounding = True
        """Whether it is still at the bounds, which come before any sequence is tried."""
        self.seeks_optimum = True
        """If not, it tries sequences only while no schedule is known, for there may be none."""
        self.is_over = False
        self.steps = 0
        self._least_stock_cost = 0.0
        """A bound on the cost of stock that always counts, which the LPs leave out."""
        self._taken_bound = 0.0
        self._envelopes_this_step = 0
        self._is_small = _is_small(scaled)
        self._dear_schemes = DearSchemes(scaled) if self._is_small else None
        self._restarts = 0
        self._steps = self._raise_bound()

    @property
    def bound(self) -> float:
        """A cost that no schedule can beat."""
        cheapest_barred = self._dear_schemes.cheapest_barred if self._dear_schemes else inf
        return max(min(self.untried, self.cheapest, cheapest_barred), self._taken_bound)

    def step(self) -> float:
        """Go on by about one LP, and return the work that it took."""
        self.steps += 1
        self._envelopes_this_step = 0
        self._restart_without_dear_schemes()
        with counting_work() as work:
            try:
                next(self._steps)
                self.is_over = self.steps >= MOST_STEPS
            except StopIteration:
                self._end()
            except UndecidedError as error:
                log_undecided(logger, error, "the bound stays where it is")
                self._end()
        return work.work_done + self._envelopes_this_step * WORK_PER_ENVELOPE + WORK_PER_STEP

    def take_bound(self, bound: float, source: str) -> None:
        """Take a bound that was proved in some other way."""
        self._taken_bound = bound
        self._raise_to(bound)
        self._log_bound(source)

    def _end(self) -> None:
        self.is_bounding = False
        self.is_over = True

    def _restart_without_dear_schemes(self) -> None:
        limit = FAR_DEARER * self.cutoff
        if self._dear_schemes and self._dear_schemes.dearest_allowed > limit and self._restarts < MOST_RESTARTS:
            logger.debug("the proof starts again without the schemes that are far too dear")
            self._scaled = self._dear_schemes.bar_above(limit, self._scaled)
            self._restarts += 1
            self._least_stock_cost = 0.0
            self.is_bounding = True
            self._steps = self._raise_bound()

    def _raise_to(self, bound: float) -> None:
        self.untried = max(self.untried, bound)
        self.has_bound = True

    def _log_bound(self, source: str) -> None:
        logger.info("bound %.8g from %s", self.untried * self._scaled.cost_unit, source)

    def _raise_bound(self) -> Iterator[None]:
        """The whole search, which yields after each step."""
        scaled = self._scaled
        if not bounds_hold(scaled.plant):
            logger.info("no bound is claimed, since the plant has a rule that the bounds do not know")
            return
        needed = yield from self._check_envelopes()
        if needed is None:
            self._raise_to(inf)
            self._log_bound("a tank that cannot be kept within its limits")
            return
        relaxation = Relaxation(scaled)
        relaxed = relaxation.program.minimise(relaxation.cost)
        operating = max(relaxed.objective, 0.0) + self._least_stock_cost if relaxed else inf
        self._raise_to(operating)
        self._log_bound("the LP relaxation")
        if relaxed is None:
            return
        yield
        self._raise_to(operating + cost_of_first_runs(scaled, needed))
        yield
        bounds = yield from self._bound_changeovers(operating, needed)
        self._log_bound("the change-overs")
        self.is_bounding = False
        if self.untried < inf and self._is_small and exact_search_holds(scaled.plant):
            stages = []
            for bound in bounds:
                stages.append(StageSequences(scaled, self._fixed[bound.number], bound, relaxed.objective))
                yield
            yield from self._combine(operating, stages)

    def _check_envelopes(self) -> Generator[None, None, set[int] | None]:
        """Return the tanks that some stage must fill, or None if a tank cannot be kept within its limits."""
        scaled = self._scaled
        envelopes = Envelopes(scaled)
        needed = set()
        for tank in scaled.tanks:
            if tank > 0 and tank % TANKS_PER_STEP == 0:
                yield
            envelope = envelopes.of(tank)
            self._envelopes_this_step += 1
            if envelope.is_empty:
                return None
            if envelope.needs_production:
                needed.add(tank)
            if scaled.is_quadratic and tank in scaled.prices:
                self._least_stock_cost += envelopes.least_cost(envelope)
        return needed

    def _bound_changeovers(self, operating: float, needed: set[int]) -> Generator[None, None, list[ChangeoverBound]]:
        """Improve the stages' bounds in turn until none can rise. In a small plant, every stage has one."""
        scaled = self._scaled
        bounds = []
        for number, stage in enumerate(scaled.stages):
            if len(stage.schemes) <= MOST_SCHEMES and (self._is_small or is_worth_bounding(scaled, number, needed)):
                bounds.append(ChangeoverBound(scaled, number, self._fixed[number]))
                yield
        improving = [bound.improve() for bound in bounds]
        while improving:
            steps = improving.pop(0)
            is_finished = next(steps, True)  # a step yields None
            if not is_finished:
                improving.append(steps)
            self._raise_to(operating + sum(bound.value for bound in bounds))
            yield
        return bounds

    def _combine(self, operating: float, stages: list[StageSequences]) -> Iterator[None]:
        def least_cost(ranks: tuple[int, ...]) -> float:
            return operating + sum(stage.least_cost_of(rank) for stage, rank in zip(stages, ranks, strict=True))

        waiting = [_Combination(0.0, ranks=(0,) * len(stages), last_raised=0)]
        while waiting:
            if self.cutoff < inf and not self.seeks_optimum:
                return
            known_cost, ranks, last_raised = heappop(waiting)
            self._raise_to(known_cost)
            if self._scaled.is_quadratic and self.untried >= self.cheapest:
                return  # the bound can rise no further, and is seldom met
            unfound = [stage for stage, rank in zip(stages, ranks, strict=True) if rank >= len(stage.found)]
            has_risen = least_cost(ranks) > known_cost
            if unfound and not has_risen:
                unfound[self.steps % len(unfound)].step()
                yield
            if unfound or has_risen:
                if least_cost(ranks) < inf:
                    heappush(waiting, _Combination(least_cost(ranks), ranks, last_raised))
                continue
            yield from self._try([stage.found[rank] for stage, rank in zip(stages, ranks, strict=True)])
            yield
            for number in range(last_raised, len(stages)):
                raised = (*ranks[:number], ranks[number] + 1, *ranks[number + 1 :])
                heappush(waiting, _Combination(known_cost, raised, number))
        self._raise_to(inf)

    def _try(self, chosen: list[StageSequence]) -> Iterator[None]:
        if self._could_win(sum(each.changeover_cost for each in chosen) + max(each.other_cost for each in chosen)):
            yield from Interleaving(self._scaled, chosen, self._could_win, self._accept).steps()

    def _could_win(self, linear_cost: float) -> bool:
        """A tie does not win, so that the first schedule found, which has the fewest runs, stays."""
        return linear_cost + self._least_stock_cost < self.cutoff * (1 - COST_TIE)

    def _accept(self, timing: PlantTiming, linear_cost: float) -> None:
        scaled = self._scaled
        least = linear_cost + self._least_stock_cost if scaled.is_quadratic else scaled.cost_of(timing)
        self.cheapest = min(self.cheapest, least)
        if scaled.is_quadratic or with_margins(scaled) is not scaled or breaches(scaled, timing):
            timing = polished(scaled, self._fixed, timing, lambda: False, work_limit=WORK_PER_POLISH) or timing
        self._on_schedule(timing)


def _is_small(scaled: ScaledPlant) -> bool:
    """Whether the plant's sequences are worth trying one by one."""
    columns = (len(scaled.tanks) + scaled.scheme_count) * len(scaled.period_ends)
    return columns <= MOST_COLUMNS and all(len(stage.schemes) <= MOST_SCHEMES for stage in scaled.stages)
