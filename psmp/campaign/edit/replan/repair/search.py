"""A local search for the valid schedule that changes the fewest of an old plan's runs.

It walks through broken schedules too. A limit that stays passed weighs more and more, until it is worth a further
change; this is the breakout method. Changes are taken back as soon as they are not needed.
"""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import asinh, inf, log
from random import Random
from typing import NamedTuple

from psmp.campaign.edit.replan.repair.moves import Moves
from psmp.campaign.edit.replan.repair.stage_rules import TimedRun
from psmp.campaign.edit.replan.repair.state import Edit, Limit, State
from psmp.solver.budget import Budget

logger = logging.getLogger(__name__)

Runs = Sequence[Sequence[TimedRun]]

MOVES_IN_A_ROUND = 40
"""The weights are adjusted, and the budget is looked at, after so many moves."""
WORK_OF_A_ROUND = 5.0
"""A round takes about as long as so many of the annealer's units of work."""
TEMPERATURE = 0.25
"""A move that is one change worse is taken with the chance exp(-1 / TEMPERATURE)."""
WEIGHT_OF_SHIFT = 0.05
"""In the walk, moving a run by a usual length counts as this much of a change."""
WEIGHT_OF_COST = 0.5
"""Among plans with equally few changes, the cost of a usual run counts as a shift by this many usual lengths."""
WEIGHT_OF_COST_IN_WALK = 0.3
"""This steers the walk away from plans that save a change by letting customers wait."""
FIRST_WEIGHT = 1.0
WEIGHT_STEP = 0.5
WEIGHT_DECAY = 0.97
"""After each round a limit that is passed gains that much weight, and every weight shrinks by this factor."""
SHARE_AIMED = 0.75
"""In a broken schedule, so many of the moves are aimed at a trouble. The others take changes back."""
PATIENCE, PATIENCE_PER_CHANGE = 60, 8
"""A walk ends after so many rounds without a better schedule, and so many more for each change that it has made."""
FRUITLESS_WALKS = 12
"""The search ends when so many walks in a row have not lessened the changes."""
TIDYING_ROUNDS_PER_CHANGE = 6
SHARE_FOR_TIDYING = 0.1
"""At the end the best schedule is tidied for so many rounds, for which this share of the budget is kept."""


class Found(NamedTuple):
    """Of two schedules, the lesser is the better."""

    excess: float
    """It is 0 if the schedule is valid."""
    changes: int
    tie_break: float


class Repair:
    def __init__(self, state: State, seed: int, held: Mapping[int, int]) -> None:
        """So many of the first runs of the `held` stages stay as they are."""
        self.state = state
        self.random = Random(seed)
        self.moves = Moves(state, self.random)
        self.held = held
        self.start: Runs = list(state.runs)
        self.first_cost = state.cost
        self.cost_of_a_run = abs(state.cost) / (sum(map(len, state.runs)) or 1) or 1.0
        self.best, self.best_runs = self._found(), self.start
        self.weights: defaultdict[Limit, float] = defaultdict(lambda: FIRST_WEIGHT)

    def consider(self, runs: Runs) -> None:
        """Take a schedule that was found in another way as the best, if it is."""
        if self._keeps_held(dict(enumerate(runs))):
            self.state.go_to(runs)
            self._note()

    def find_any(self, budget: Budget) -> None:
        """Search until a schedule is valid."""
        while self.best.excess and not budget.is_spent():
            self._round(budget)

    def search(self, budget: Budget, share_to_find: float) -> None:
        """Search until nothing better turns up. Give up at a share of the budget if no schedule is valid by then."""
        fruitless = 0
        while fruitless < FRUITLESS_WALKS and (self.best.excess or self.best.changes):
            if self._is_over(budget, share_to_find):
                break
            before = self.best
            self.state.go_to(self.best_runs if fruitless % 2 == 0 else self.start)
            self._walk(budget, share_to_find)
            fruitless = 0 if self.best[:2] < before[:2] else fruitless + 1
            logger.info("a walk ends at %s; best %s", self._found(), self.best)
        if not self.best.excess:
            self._tidy(budget)

    def _is_over(self, budget: Budget, share_to_find: float) -> bool:
        return budget.is_spent() or budget.share_spent > (share_to_find if self.best.excess else 1 - SHARE_FOR_TIDYING)

    def _walk(self, budget: Budget, share_to_find: float) -> None:
        self.weights.clear()
        best, rounds_since = Found(inf, 0, 0.0), 0
        while rounds_since < PATIENCE + PATIENCE_PER_CHANGE * best.changes and not self._is_over(budget, share_to_find):
            found = self._round(budget)
            best, rounds_since = (found, 0) if found[:2] < best[:2] else (best, rounds_since + 1)

    def _round(self, budget: Budget) -> Found:
        """Try some moves, and return the best schedule among them."""
        best = self._found()
        for _ in range(MOVES_IN_A_ROUND):
            if self._step():
                best = min(best, self._found())
        for limit in self.weights:
            self.weights[limit] *= WEIGHT_DECAY
        for limit in self.state.excesses:
            self.weights[limit] += WEIGHT_STEP
        budget.charge(WORK_OF_A_ROUND)
        return best

    def _step(self) -> bool:
        """Try one move, and say whether it was taken."""
        state, random = self.state, self.random
        if state.excesses and random.random() < SHARE_AIMED:
            edit = self.moves.against(random.choice(list(state.excesses)))
        else:
            edit = self.moves.towards_old()
        trial = state.trial(edit)
        allowance = self._leeway() - trial.changes - WEIGHT_OF_SHIFT * trial.shift
        if (
            not (trial.removed or trial.added)
            or not self._keeps_held(edit)
            or not state.judge(trial, self.weights, allowance)
        ):
            return False
        dearer_by = self._weight_of(state.cost + trial.cost) - self._weight_of(state.cost)
        if dearer_by > self._leeway():
            return False
        state.take(trial)
        self._note()
        return True

    def _leeway(self) -> float:
        """Draw by how many changes a move may be worse, as in simulated annealing."""
        return -TEMPERATURE * log(1 - self.random.random())

    def _weight_of(self, cost: float) -> float:
        """Return as how many changes a cost counts in the walk. It grows so slowly that changes still come first."""
        return WEIGHT_OF_COST_IN_WALK * asinh((cost - self.first_cost) / self.cost_of_a_run)

    def _tidy(self, budget: Budget) -> None:
        """Bring the changed runs of the best schedule nearer to their old times, or make them cheaper."""
        state = self.state
        state.go_to(self.best_runs)
        for _ in range(TIDYING_ROUNDS_PER_CHANGE * self.best.changes):
            if budget.is_spent():
                return
            for _ in range(MOVES_IN_A_ROUND):
                trial = state.trial(self.moves.towards_old())
                is_allowed = trial.changes <= 0 and self._keeps_held(trial.edit) and state.judge(trial, self.weights, 0)
                if is_allowed and (trial.changes, self._tie_break(trial.shift, trial.cost)) < (0, 0.0):
                    state.take(trial)
                    self._note()
            budget.charge(WORK_OF_A_ROUND)

    def _keeps_held(self, edit: Edit) -> bool:
        held = ((stage, count) for stage, count in self.held.items() if stage in edit)
        return all(edit[stage][:count] == self.start[stage][:count] for stage, count in held)

    def _tie_break(self, shift: float, cost: float) -> float:
        return shift + WEIGHT_OF_COST * cost / self.cost_of_a_run

    def _found(self) -> Found:
        state = self.state
        return Found(sum(state.excesses.values()), state.changes, self._tie_break(state.shift, state.cost))

    def _note(self) -> None:
        if (found := self._found()) < self.best:
            self.best, self.best_runs = found, list(self.state.runs)
