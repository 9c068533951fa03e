"""A trial solves a changed plant just far enough to know whether it has a schedule."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf
from typing import Literal

from psmp.campaign.bounds.steady_plan import steady_plan
from psmp.campaign.check.replay import replay
from psmp.campaign.explain.diagnosis.causes.fixed_runs import impossible_starts
from psmp.campaign.explain.diagnosis.relaxation import relaxation_is_feasible
from psmp.campaign.explain.diagnosis.remedies.cycles import MOST_PHASES, cyclic_timings
from psmp.campaign.explain.diagnosis.time_limits import check_budget
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.schedule import Outcome, Schedule
from psmp.campaign.search.lp.polish import polished
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.solver.budget import Budget

logger = logging.getLogger(__name__)

MOST_SEARCHES = 10
"""All the trials of a diagnosis share so many searches."""
MOST_SEARCHES_WITH_FLOOR_RULES = 30
"""With rules of the shop floor, no trial is solved without a search."""
WORK_PER_SCHEME = 60
LEAST_WORK = 360
WORK_LIMITS_IN_ALL, LEAST_WORK_IN_ALL = 2, 10_000
"""Under a work limit, searches are made until they have used so many times the limit, and at least this work."""
SHARE_IF_LARGE = 0.4
"""A search of a large plant, or of one with rules of the shop floor, gets this share of the time that is left."""
LEAST_SECONDS_IF_LARGE = 1.5
LEAST_SECONDS_WITH_FLOOR_RULES = 0.6
PATIENCE, LEAST_PATIENCE_SECONDS = 2.0, 0.5
"""Among trials that are alike, a search gets so many times the last that succeeded, and at least these seconds."""

Verdict = Literal["solved", "infeasible", "not_found"]


class _InfeasibleError(Exception):
    """The changed plant is proved to have no schedule either."""


@dataclass
class Trials:
    """The trials of one diagnosis share a budget, and collect the schedules that they come upon."""

    budget: Budget
    seed: int
    most_searches: int = MOST_SEARCHES
    schedules: list[Schedule] = field(default_factory=list)
    """The schedules of the trials that were solved, and the nearest misses of those that were not."""
    searches: int = 0
    are_alike: bool = False
    """Whether the plants differ so little that one solved trial tells how long the next one should take."""
    last_success: float = 0.0
    """The seconds of the last search that found a schedule, or its work under a work limit."""

    def verdict_on(self, scenario: Scenario, *, start: Schedule | None = None, may_search: bool = True) -> Verdict:
        """Try for a schedule that the replay accepts. Unless the trial `may_search`, only LPs are asked."""
        verdict: Verdict = "not_found"
        try:
            for schedule in self._attempts(scenario, start, may_search):
                if not replay(scenario.plant, schedule).faults:
                    self.schedules.append(schedule)
                    verdict = "solved"
                    break
        except _InfeasibleError:
            verdict = "infeasible"
        logger.debug("trial of %s: %s", " ".join(scenario.changes) or "other fixed runs", verdict)
        return verdict

    def cheap_schedules(self, scenario: Scenario) -> list[Schedule]:
        """Return what a search proposes if it goes on after its first schedule."""
        return [proposal.schedule for proposal in self._search(scenario, start=None, any_will_do=False).proposals]

    def _attempts(self, scenario: Scenario, start: Schedule | None, may_search: bool) -> Iterator[Schedule]:
        """Yield schedules that may be valid, the quickest to get first."""
        if start:
            yield start
        check_budget(self.budget)
        if scenario.floor_rules:  # cycles through the schemes know nothing of these rules
            if not relaxation_is_feasible(scenario.restricted):
                raise _InfeasibleError
        elif not (scenario.is_large or (self.are_alike and scenario.is_slow_to_search)):
            yield from self._timed_by_lp(scenario, start)
        elif not relaxation_is_feasible(scenario.scaled):
            raise _InfeasibleError
        if may_search:
            outcome = self._search(scenario, start, any_will_do=True)
            if outcome.proved_infeasible:
                raise _InfeasibleError
            yield from (proposal.schedule for proposal in outcome.proposals)

    def _timed_by_lp(self, scenario: Scenario, start: Schedule | None) -> Iterator[Schedule]:
        scaled = scenario.scaled
        plan = steady_plan(scaled)
        if plan is None or impossible_starts(scenario, self.budget):
            raise _InfeasibleError
        if start and sum(map(len, start.values())) > MOST_PHASES:
            return
        guesses = [scaled.timing_from(start)] if start else cyclic_timings(scenario, plan)
        for guess in guesses:
            check_budget(self.budget)
            if timing := polished(scaled, scenario.scaled_fixed, guess, self.budget.should_stop, mend=True):
                yield scaled.schedule_from(timing)

    def _search(self, scenario: Scenario, start: Schedule | None, any_will_do: bool) -> Outcome:
        most_work = max(WORK_LIMITS_IN_ALL * (self.budget.work_limit or inf), LEAST_WORK_IN_ALL)
        if self.searches >= self.most_searches or self.budget.work_done >= most_work:
            logger.info("a trial gets no search, because %d have been made", self.most_searches)
            return Outcome()
        check_budget(self.budget)
        self.searches += 1
        options = SearchOptions(
            self.seed, scenario.fixed, start or {}, any_will_do=any_will_do, may_compile=scenario.is_slow_to_search
        )
        budget = self._budget_for_search(scenario)
        outcome = solve_auto(scenario.plant, options, budget)
        if outcome.proposals:
            self.last_success = budget.work_done if self.budget.is_paced_by_work else budget.elapsed
        if outcome.closest:
            self.schedules.append(outcome.closest)
        return outcome

    def _budget_for_search(self, scenario: Scenario) -> Budget:
        """Return a budget that leaves time for other searches."""
        budget, seconds = self.budget, self.budget.seconds_left
        is_bargaining = self.are_alike and scenario.is_slow_to_search
        if (scenario.is_large or is_bargaining) and not budget.is_paced_by_work:
            # A search paces itself by its work limit, and a large one would not get there in time.
            seconds = max(SHARE_IF_LARGE * seconds, min(seconds, LEAST_SECONDS_IF_LARGE))
            if is_bargaining and self.last_success:
                seconds = min(seconds, max(PATIENCE * self.last_success, LEAST_PATIENCE_SECONDS))
            return budget.for_step(seconds, work_limit=None, quiet=True)
        if scenario.floor_rules and not budget.is_paced_by_work:  # many trials may fail before one finds the rule
            seconds = max(SHARE_IF_LARGE * seconds, min(seconds, LEAST_SECONDS_WITH_FLOOR_RULES))
        work = min(max(WORK_PER_SCHEME * scenario.scheme_count, LEAST_WORK), budget.work_limit or inf)
        if self.are_alike and self.last_success and budget.is_paced_by_work:
            work = min(work, max(PATIENCE * self.last_success, LEAST_WORK))
        return budget.for_step(seconds if seconds < inf else None, work, quiet=True)
