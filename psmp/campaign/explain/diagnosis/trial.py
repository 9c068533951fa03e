"""Solving a changed plant just far enough to know that it has a schedule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import dropwhile, pairwise
from math import ceil, inf

from psmp.campaign.bounds.relaxation import Plan, Relaxation
from psmp.campaign.check.replay import replay
from psmp.campaign.explain.diagnosis.effort import Effort
from psmp.campaign.explain.diagnosis.fixed_runs import bad_start
from psmp.campaign.explain.diagnosis.relaxation import has_blend
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.search.annealing.first_guess import cycle_count
from psmp.campaign.search.lp.line import REST, Line, Piece, RunSequence
from psmp.campaign.search.lp.polish import polished
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.solver.budget import Budget

MOST_SEARCHES = 10
WORK_PER_SCHEME = 60
SHARE_OF_A_SEARCH, LEAST_SECONDS = 0.4, 1.5  # of the time that is left, on a large plant
MOST_RUNS_LAID_OUT = 160
CYCLE_FACTORS = (1, 2, 4)


class RefutedError(Exception):
    """The changed plant provably has no schedule either."""


@dataclass
class Trials:
    effort: Effort
    seed: int
    found: list[Schedule] = field(default_factory=list)
    """The schedules of the trials so far, and the nearest misses of those that failed."""
    searches: int = 0

    def schedule_for(self, case: Scenario, search: bool = True, start: Schedule | None = None) -> Schedule | None:
        """One that the replay accepts. Without a `search`, only the LP is asked."""
        for schedule in self._attempts(case, search, start):
            if not replay(case.plant, schedule).faults:
                self.found.append(schedule)
                return schedule
        return None

    def _attempts(self, case: Scenario, search: bool, start: Schedule | None) -> Iterator[Schedule]:
        if start:
            yield start
        self.effort.check()
        if not case.is_large:
            yield from self._timed_by_lp(case, start)
        elif not has_blend(case.scaled):
            raise RefutedError
        if search:
            yield from self.searched(case, start)

    def _timed_by_lp(self, case: Scenario, start: Schedule | None) -> Iterator[Schedule]:
        scaled = case.scaled
        plan = Relaxation(scaled).steady_plan()
        if plan is None or bad_start(case, self.effort):
            raise RefutedError
        for guess in [scaled.timings_from(start)] if start else cycles_of(case, plan):
            self.effort.check()
            if timings := polished(scaled, case.pins, guess, self.effort.is_over, mend=True):
                yield scaled.schedule_from(timings)

    def searched(self, case: Scenario, start: Schedule | None = None, any_will_do: bool = True) -> Iterator[Schedule]:
        """What a short search proposes. It leaves time for other searches."""
        if self.searches >= MOST_SEARCHES:
            return
        self.effort.check()
        self.searches += 1
        outer, seconds = self.effort.budget, self.effort.seconds_left
        work: float | None = min(WORK_PER_SCHEME * max(case.scheme_count, 6), outer.work_limit or inf)
        if case.is_large and outer.work_limit is None:  # the search paces itself by its limit, which must be reachable
            work, seconds = None, max(seconds * SHARE_OF_A_SEARCH, min(seconds, LEAST_SECONDS))
        budget = Budget(seconds if seconds < inf else None, work, outer.cancel)
        settings = SearchOptions(self.seed, case.fixed, start or {}, any_will_do=any_will_do, may_compile=False)
        outcome = solve_auto(case.plant, settings, budget)
        if outcome.proved_infeasible:
            raise RefutedError
        self.found += [outcome.closest] if outcome.closest else []
        yield from (proposal.schedule for proposal in outcome.proposals)


def cycles_of(case: Scenario, plan: Plan) -> Iterator[Timings]:
    """The plan with each period cut into ever more rounds of its schemes, which comes ever nearer to the blend."""
    scaled = case.scaled
    lengths, cycles = [end - start for start, end in pairwise([0.0, *plan.ends])], cycle_count(scaled, plan)
    for rounds in dict.fromkeys(tuple(ceil(f * cycles * length) for length in lengths) for f in CYCLE_FACTORS):
        timings = {
            stage: line.timed(_after(line, case.pins[stage], list(_pieces(scaled, plan, stage, rounds))))
            for stage, line in enumerate(scaled.lines)
        }
        if sum(len(timed.schemes) for timed in timings.values()) > MOST_RUNS_LAID_OUT:
            return
        yield timings


def _after(line: Line, pins: RunSequence, pieces: list[Piece]) -> list[Piece]:
    """The fixed runs, and then those pieces that they leave time for."""
    clock, fixed = 0.0, []
    for scheme, length in pins:
        start, clock = clock, min(clock + (length or 1 / (len(pieces) + len(pins))), 1.0)
        fixed += [Piece(scheme, start, clock, line.levels[scheme][1])] if scheme != REST else []
    later = [piece._replace(start=max(piece.start, clock)) for piece in pieces if piece.end > clock]
    return [*fixed, *dropwhile(lambda piece: bool(pins) and piece.scheme == pins[-1].scheme, later)]


def _pieces(scaled: ScaledPlant, plan: Plan, stage: int, rounds: Sequence[int]) -> Iterator[Piece]:
    for clock, shares, count in zip([0.0, *plan.ends], plan.times, rounds, strict=False):
        for (scheme, level), time in list(shares[stage].items()) * count:
            if scheme != REST and time / count > SHORTEST_RUN:
                yield Piece(scheme, clock, clock + time / count, level)
                clock += time / count
            elif scaled.lines[stage].idle:
                clock += time / count
