"""What is proved about a plant that has no schedule. Each step keeps what it has when time runs out."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf

from psmp.campaign.bounds.relaxation import default_checkpoints
from psmp.campaign.explain.diagnosis.adjustments import Trouble
from psmp.campaign.explain.diagnosis.causes import describe, describe_lone
from psmp.campaign.explain.diagnosis.conflict import Conflict, conflicts
from psmp.campaign.explain.diagnosis.effort import GIVING_UP, Effort
from psmp.campaign.explain.diagnosis.fixed_runs import bad_start, blame, explain_start
from psmp.campaign.explain.diagnosis.full_stores import store_conflict
from psmp.campaign.explain.diagnosis.lone_failures import LoneFailure, lone_failures
from psmp.campaign.explain.diagnosis.long_runs import run_too_short
from psmp.campaign.explain.diagnosis.relaxation import has_blend
from psmp.campaign.explain.diagnosis.rules import Rule, deadlock
from psmp.campaign.explain.scenario import MOST_SCHEMES, Scenario
from psmp.campaign.model.schedule import Diagnosis, Sequences
from psmp.solver.budget import Budget
from psmp.solver.lp import stopping_when

SECONDS_BEFORE_SEARCH = 0.3
SECONDS_BEFORE_LARGE_SEARCH = 1.0  # an LP that has a solution is over much sooner than one that has none


def is_hopeless(case: Scenario, budget: Budget, ask_blend: bool) -> bool:
    """Whether a quick proof shows that there is no schedule. The search's own LP sees less of a large plant."""
    if case.scheme_count > MOST_SCHEMES:
        case = case.without_changeovers()
    seconds = SECONDS_BEFORE_LARGE_SEARCH if case.is_large else SECONDS_BEFORE_SEARCH
    effort = Effort(budget, "looking for a quick proof", min(seconds, (budget.time_limit or inf) / 10))
    is_coarse = len(default_checkpoints(case.scaled)) < len(case.scaled.period_ends)
    with suppress(*GIVING_UP), stopping_when(effort.is_over):
        return bool(
            (is_coarse and not has_blend(case.scaled, checkpoints=()))
            or ((ask_blend or is_coarse) and not has_blend(case.scaled))
            or (case.fixed and bad_start(case, effort))
            or (not case.is_large and run_too_short(case.scaled, effort))
        )
    return False


@dataclass
class Findings:
    case: Scenario
    cause: Diagnosis | None = None
    troubles: list[Trouble] = field(default_factory=list)
    """Those that the blending LP proves."""
    starts: Sequences = field(default_factory=dict)
    """The runs fixed by hand that are to blame."""
    rules: Sequence[Rule] | None = None
    """The rules that are to blame, if that is known."""

    @property
    def at_fault(self) -> tuple[str, ...]:
        return self.cause.tanks if self.cause else ()

    def find_cause(self, effort: Effort) -> None:
        case = self.case
        self._find_conflicts(effort)
        if self.cause:
            return
        if full := store_conflict(case.scaled, effort):
            trouble = Trouble(full.tanks, full.tanks, full.tanks, full.time * case.plant.horizon, full.stores)
            self._note(trouble, full.describe(case.plant))
        elif starts := bad_start(case, effort):
            self.starts, self.rules, self.cause = starts, (), Diagnosis(f"{blame(starts)}.")
            self.starts, self.cause = explain_start(case, starts, effort)
        elif found := deadlock(case, effort):
            self.starts, self.rules, self.cause = found.starts, found.rules, found.diagnosis

    def _find_conflicts(self, effort: Effort) -> None:
        case = self.case
        lone = sorted(lone_failures(case.scaled))
        with suppress(*GIVING_UP):
            for conflict in conflicts(case.scaled, lone, effort):
                self._note(_trouble(case, conflict), describe(case.scaled, conflict))
        named = {name for trouble in self.troubles for name in (*trouble.dry, *trouble.full)}
        if others := [failure for failure in lone if case.scaled.tank_name(failure.tank) not in named]:
            self._note(_lone_trouble(case, others), describe_lone(case.scaled, others, bool(self.cause)))
            self.troubles = [Trouble.merged(self.troubles)]  # so many tanks most likely share one cause, such as a stop

    def _note(self, trouble: Trouble, message: str) -> None:
        self.troubles.append(trouble)
        earlier = [self.cause.message] if self.cause else []
        self.cause = Diagnosis("\n".join([*earlier, message]), (*self.at_fault, *trouble.at_fault))


def _trouble(case: Scenario, conflict: Conflict) -> Trouble:
    name = case.scaled.tank_name
    dry, full = ([name(bound.tank) for bound in conflict.bounds if bound.full == side] for side in (False, True))
    return Trouble(dry, full, [name(bound.tank) for bound in conflict.at_fault], conflict.time * case.plant.horizon)


def _lone_trouble(case: Scenario, failures: Sequence[LoneFailure]) -> Trouble:
    name = case.scaled.tank_name
    dry, full = ([name(each.tank) for each in failures if each.full == side] for side in (False, True))
    return Trouble(dry, full, [*dry, *full], max(failures).time * case.plant.horizon)
