"""The classic method for a whole plant: stage by stage, from the last to the first."""

import logging
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Diagnosis, Outcome, Proposal, Sequences
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming, StageTiming
from psmp.campaign.search.classic.refusal import refuse_rules_beyond_classic
from psmp.campaign.search.classic.single_stage import stage_alone
from psmp.campaign.search.classic.stage_search import Keep, StageSearch
from psmp.solver.budget import Budget, OutOfBudgetError

logger = logging.getLogger(__name__)

MOST_STAGE_SEARCHES = 300
"""Falling back through W candidates on each of K stages could take W^K searches."""
WORK_PER_LP = 1
WIDER_KEEP = 3
"""After a failure, the user is advised to keep this many times the sequences."""


class _Attempt(NamedTuple):
    number: int
    """The stage that was searched."""
    search: StageSearch


def solve_classic(plant: Plant, keep: Keep, fixed: Sequences, budget: Budget) -> Outcome:
    refuse_rules_beyond_classic(plant)
    return _BackwardSearch(ScaledPlant.of(plant), keep, fixed, budget).run()


class _BackwardSearch:
    """Schedules each stage for the stages after it, and falls back on their next candidates if it fails."""

    def __init__(self, scaled: ScaledPlant, keep: Keep, fixed: Sequences, budget: Budget) -> None:
        self._scaled = scaled
        self._keep = keep
        self._fixed = scaled.fixed_from(fixed)
        self._budget = budget
        self._proposals: list[Proposal] = []
        self._attempts: list[_Attempt] = []

    def run(self) -> Outcome:
        try:
            for timing in self._completions(len(self._scaled.stages) - 1, later={}, every_candidate=True):
                self._proposals.append(self._scaled.proposal_from(timing))
                logger.debug("the classic method found a schedule that costs %.8g", self._proposals[-1].cost)
        except OutOfBudgetError:
            logger.info("the classic method was stopped with %d schedules", len(self._proposals))
            return Outcome(self._proposals, self._stopped(self._attempts[-1]))
        logger.info("the classic method ended with %d schedules", len(self._proposals))
        if self._proposals:
            return Outcome(self._proposals)
        furthest = max(self._attempts, key=lambda attempt: (-attempt.number, attempt.search.reached))
        return Outcome(diagnosis=self._failed(furthest))

    def _completions(self, number: int, later: PlantTiming, every_candidate: bool) -> Iterator[PlantTiming]:
        """Yield the schedule built on each stage's cheapest workable candidate, then one for each other candidate."""
        if number < 0:
            yield later
            return
        for candidate in self._candidates(number, later):
            timings = self._completions(number - 1, {**later, number: candidate}, every_candidate)
            for timing in timings if every_candidate else islice(timings, 1):
                every_candidate = False
                yield timing

    def _candidates(self, number: int, later: PlantTiming) -> list[StageTiming]:
        if len(self._attempts) >= MOST_STAGE_SEARCHES:
            return []
        name = self._scaled.plant.stages[number].name
        budget = self._budget

        def before_lp(reached: float) -> None:
            if budget.should_stop() or budget.work_left < WORK_PER_LP:
                raise OutOfBudgetError
            budget.charge(WORK_PER_LP)
            best = min((proposal.cost for proposal in self._proposals), default=None)
            budget.report(f"stage {name}, {reached:.0%} of the horizon", best)

        search = StageSearch(stage_alone(self._scaled, number, later), self._keep, self._fixed[number], before_lp)
        self._attempts.append(_Attempt(number, search))
        candidates = search.candidates()
        logger.debug("stage %s has %d candidates", name, len(candidates))
        return candidates

    def _stopped(self, attempt: _Attempt) -> Diagnosis:
        place = self._place_of(attempt)
        return Diagnosis(f"The classic method was stopped {place}. Give it more time, or keep fewer sequences.")

    def _failed(self, attempt: _Attempt) -> Diagnosis:
        verb = "stalled" if attempt.search.stalled else "stopped"
        message = f"The classic method {verb} {self._place_of(attempt)}"
        wider = ",".join(str(count * WIDER_KEEP) for count in self._keep)
        remedies = [f"keeping more sequences (--keep {wider})"]
        tanks: tuple[str, ...] = ()
        if limit := attempt.search.limit:
            tank = self._scaled.tank_name(limit.tank)
            tanks = (tank,)
            message += f", where tank {tank} is {'full' if limit.is_upper else 'at its minimum'}"
            remedies.append(f"a larger tank {tank}")
        if any(self._fixed):
            remedies.append("fixing fewer runs")
        return Diagnosis(f"{message}. A schedule may still exist: try {', or '.join(remedies)}.", tanks)

    def _place_of(self, attempt: _Attempt) -> str:
        plant = self._scaled.plant
        time = plant.spell_time(attempt.search.reached * plant.horizon)
        place = f"on stage {plant.stages[attempt.number].name} at {time}"
        if plant.calendar:
            return place
        return f"{place} of {plant.horizon:g} {plant.units.time}".rstrip()
