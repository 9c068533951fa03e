"""From a plant to a result: choose the method, and let the replay judge what it proposes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from psmp import seam
from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Result, accept
from psmp.campaign.explain.diagnosis.inquiry import diagnose
from psmp.campaign.explain.diagnosis.quick_proof import is_hopeless
from psmp.campaign.explain.diagnosis.recovering import diagnose_recovery
from psmp.campaign.explain.diagnosis.time_limits import leaving_time_for_diagnosis
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Outcome, Proposal, Schedule, Sequences
from psmp.campaign.model.sequences import spell_sequence
from psmp.campaign.model.size import seconds_to_store
from psmp.campaign.scaled.plant import proposal_for
from psmp.campaign.scaled.recovery import for_search, recovering
from psmp.campaign.search.classic.method import solve_classic
from psmp.campaign.search.classic.refusal import rules_beyond_classic
from psmp.campaign.search.classic.stage_search import Keep
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.errors import PsmpError
from psmp.files.results import Status
from psmp.solver.budget import Budget

CLASSIC = "classic"
METHODS = (seam.DEFAULT_METHOD, CLASSIC)
SECONDS_FOR_ALTERNATIVES = 0.4  # each is replayed, and stored with a copy of the plant


@dataclass(frozen=True)
class Options(seam.Options[Schedule]):
    """The options of every kind, and those that only a plant's methods take."""

    start: Schedule = field(default_factory=dict)
    keep: Keep = field(default_factory=Keep)
    fixed: Sequences = field(default_factory=dict)
    """The runs with which each of these stages must begin."""
    with_remedies: bool = True
    """If there is no schedule, look for remedies and the least bad schedule as well as the cause."""

    def __post_init__(self) -> None:
        self.check_method(METHODS)
        if self.start and self.is_classic:
            raise PsmpError("the classic method cannot start from a schedule; the default method, auto, can")
        considered, longest, dominant = self.keep
        if not (0 <= longest <= dominant <= considered and dominant >= 1):
            raise PsmpError(f"Q,R,W is {considered},{longest},{dominant}, but R ≤ W ≤ Q and 1 ≤ W must hold")

    @property
    def is_classic(self) -> bool:
        return self.method == CLASSIC

    def settings(self, budget: Budget) -> dict[str, Any]:
        settings: dict[str, Any] = super().settings(budget)
        if self.is_classic:
            settings = {"method": CLASSIC, "keep": list(self.keep)}
        if self.fixed:
            settings["fixed"] = {stage: spell_sequence(sequence, ",") for stage, sequence in self.fixed.items()}
        return settings


def solve(plant: Plant, options: Options, budget: Budget) -> Result:
    if not options.is_classic:
        budget.limit_by_default()
        if recovering(plant):
            return _solve_while_recovering(plant, options, budget)
    scenario = Scenario(plant, options.fixed)
    settings = options.settings(budget)
    outcome = _search(scenario, options, budget)
    if outcome.proposals:
        return _accepted(plant, outcome.proposals, settings, outcome.bound)
    if options.is_classic and not outcome.proved_infeasible:
        return Result(plant, "not_found", diagnosis=outcome.diagnosis, settings=settings)
    diagnosis = diagnose(scenario, outcome, options.seed, budget, options.with_remedies)
    if diagnosis.least_bad and not replay(plant, diagnosis.least_bad).faults:
        if not options.fixed:  # the search for a nearly valid schedule came upon a valid one
            return accept(plant, proposal_for(plant, diagnosis.least_bad), settings, outcome.bound)
        diagnosis = replace(diagnosis, least_bad=None)
    status: Status = "infeasible" if outcome.proved_infeasible else "not_found"
    return Result(plant, status, bound=outcome.bound, diagnosis=diagnosis, settings=settings)


def _search(scenario: Scenario, options: Options, budget: Budget) -> Outcome:
    plant = scenario.plant
    will_be_refused = options.is_classic and rules_beyond_classic(plant)
    # The default method begins with the LP relaxation anyway.
    if not will_be_refused and is_hopeless(scenario, budget, ask_relaxation=options.is_classic):
        return Outcome(proved_infeasible=True)
    if options.is_classic:
        return solve_classic(plant, options.keep, options.fixed, budget)
    if scenario.floor_rules and options.with_remedies:
        budget = leaving_time_for_diagnosis(budget)
    return solve_auto(plant, _search_options(options), budget)


def _search_options(options: Options) -> SearchOptions:
    return SearchOptions(seed=options.seed, fixed=options.fixed, start=options.start)


def _accepted(plant: Plant, proposals: Sequence[Proposal], settings: dict[str, Any], bound: float | None) -> Result:
    """Return the first proposal as a result, with as many alternatives as there is time to store."""
    offered = proposals[: 1 + int(SECONDS_FOR_ALTERNATIVES / seconds_to_store(plant))]
    first, *others = (accept(plant, proposal, settings, bound) for proposal in offered)
    return replace(first, alternatives=others)


def _solve_while_recovering(plant: Plant, options: Options, budget: Budget) -> Result:
    """Solve a plant whose tank opens beyond a limit. The search sees a stricter plant, so its proofs do not hold."""
    settings = options.settings(budget)
    outcome = solve_auto(for_search(plant), _search_options(options), budget)
    if outcome.proposals:
        proposals = [proposal_for(plant, each.schedule) for each in outcome.proposals]
        return _accepted(plant, proposals, settings, bound=None)
    diagnosis = diagnose_recovery(Scenario(plant, options.fixed), options.seed, budget)
    return Result(plant, "not_found", diagnosis=diagnosis, settings=settings)
