"""From a plant to a result: choose the method, and let the replay judge what it proposes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Result, accept
from psmp.campaign.explain.diagnosis import Case, diagnose, is_hopeless
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Outcome, Proposal, Schedule, Sequences
from psmp.campaign.model.sequences import spell_sequence
from psmp.campaign.model.size import seconds_to_store
from psmp.campaign.search.classic.method import rules_beyond_classic, solve_classic
from psmp.campaign.search.classic.stage_search import Keep
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.campaign.search.recovery import for_search, recovering, within_limits
from psmp.errors import PsmpError, unknown
from psmp.files.results import Status
from psmp.solver.budget import Budget

METHODS = ("auto", "classic")
SECONDS_FOR_ALTERNATIVES = 0.4  # each is replayed, and stored with a copy of the plant


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    keep: Keep = field(default_factory=Keep)
    seed: int = 1
    fixed: Sequences = field(default_factory=dict)
    start: Schedule = field(default_factory=dict)
    with_remedies: bool = True
    """If there is no schedule, look for remedies and the least bad schedule as well as the cause."""

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise PsmpError(unknown("method", self.method, METHODS))
        if self.start and self.method == "classic":
            raise PsmpError("the classic method cannot start from a schedule; the default method, auto, can")
        considered, longest, dominant = self.keep
        if not (0 <= longest <= dominant <= considered and dominant >= 1):
            raise PsmpError(f"Q,R,W is {considered},{longest},{dominant}, but R ≤ W ≤ Q and 1 ≤ W must hold")


def solve(plant: Plant, options: Options, budget: Budget) -> Result:
    is_classic, case = options.method == "classic", Case(plant, options.fixed)
    if not is_classic:
        budget.limit_by_default()
    if recovering(plant) and not is_classic:
        return _solve_unproved(plant, options, budget)
    settings, outcome = settings_of(options, budget), _search(case, options, budget)
    if outcome.proposals:
        return _accepted(plant, outcome.proposals, settings, outcome.bound)
    if is_classic and not outcome.proved_infeasible:
        return Result(plant, "not_found", diagnosis=outcome.diagnosis, settings=settings)
    diagnosis = diagnose(case, outcome, options.seed, budget, options.with_remedies)
    if diagnosis.least_bad and not (replayed := replay(plant, diagnosis.least_bad)).faults:
        if not options.fixed:  # the search for a nearly valid schedule came upon a valid one
            return accept(plant, Proposal(diagnosis.least_bad, replayed.cost), settings, outcome.bound)
        diagnosis = replace(diagnosis, least_bad=None)
    status: Status = "infeasible" if outcome.proved_infeasible else "not_found"
    return Result(plant, status, bound=outcome.bound, diagnosis=diagnosis, settings=settings)


def _accepted(plant: Plant, proposals: Sequence[Proposal], settings: dict[str, Any], bound: float | None) -> Result:
    offered = proposals[: 1 + int(SECONDS_FOR_ALTERNATIVES / seconds_to_store(plant))]
    first, *others = (accept(plant, proposal, settings, bound) for proposal in offered)
    return replace(first, alternatives=others)


def _solve_unproved(plant: Plant, options: Options, budget: Budget) -> Result:
    """The search sees a stricter plant while a tank recovers, so nothing that it proves holds for this one."""
    settings = settings_of(options, budget)
    outcome = solve_auto(for_search(plant), SearchOptions(options.seed, options.fixed, options.start), budget)
    if outcome.proposals:
        proposals = [Proposal(each.schedule, replay(plant, each.schedule).cost) for each in outcome.proposals]
        return _accepted(plant, proposals, settings, None)
    diagnosis = diagnose(Case(within_limits(plant), options.fixed), outcome, options.seed, budget, with_remedies=False)
    return Result(plant, "not_found", diagnosis=replace(diagnosis, least_bad=None), settings=settings)


def _search(case: Case, options: Options, budget: Budget) -> Outcome:
    is_classic = options.method == "classic"
    is_refused = is_classic and rules_beyond_classic(case.plant)
    if not is_refused and is_hopeless(case, budget, ask_blend=is_classic):  # auto begins with the blend anyway
        return Outcome(proved_infeasible=True)
    if is_classic:
        return solve_classic(case.plant, options.keep, options.fixed, budget)
    return solve_auto(case.plant, SearchOptions(options.seed, options.fixed, options.start), budget)


def settings_of(options: Options, budget: Budget) -> dict[str, Any]:
    settings: dict[str, Any] = {"method": options.method}
    if options.method == "classic":
        settings["keep"] = list(options.keep)
    else:
        settings |= {"seed": options.seed, **budget.limits}
    if options.fixed:
        settings["fixed"] = {stage: spell_sequence(order, ",") for stage, order in options.fixed.items()}
    return settings
