"""From a plant to a result: choose the method, and let the replay judge what it proposes."""

from dataclasses import dataclass, field, replace
from typing import Any

from psmp.campaign.auto.method import Search, solve_auto
from psmp.campaign.classic.method import solve_classic
from psmp.campaign.classic.stage_search import Keep
from psmp.campaign.orders import spell_order
from psmp.campaign.plant import Plant
from psmp.campaign.result import Result, Status, accept
from psmp.campaign.schedule import Orders, Schedule
from psmp.errors import PsmpError, unknown
from psmp.solver.control import Control

METHODS = ("auto", "classic")
DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    keep: Keep = field(default_factory=Keep)
    seed: int = 1
    fixed: Orders = field(default_factory=dict)
    start: Schedule = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise PsmpError(unknown("method", self.method, METHODS))
        if self.start and self.method == "classic":
            raise PsmpError("the classic method cannot start from a schedule; the default method, auto, can")
        considered, longest, dominant = self.keep
        if not (0 <= longest <= dominant <= considered and dominant >= 1):
            raise PsmpError(f"Q,R,W is {considered},{longest},{dominant}, but R ≤ W ≤ Q and 1 ≤ W must hold")


def solve(plant: Plant, options: Options, control: Control) -> Result:
    settings: dict[str, Any] = {"method": options.method}
    if options.method == "classic":
        settings["keep"] = list(options.keep)
        outcome = solve_classic(plant, options.keep, options.fixed, control)
    else:
        if control.time_limit is None and control.work_limit is None:
            control.time_limit = DEFAULT_SECONDS
        limits = {"time_limit": control.time_limit, "work_limit": control.work_limit}
        settings |= {"seed": options.seed} | {name: limit for name, limit in limits.items() if limit}
        outcome = solve_auto(plant, Search(options.seed, options.fixed, options.start), control)
    if options.fixed:
        settings["fixed"] = {stage: spell_order(order, ",") for stage, order in options.fixed.items()}
    if not outcome.proposals:
        status: Status = "infeasible" if outcome.proved_infeasible else "not_found"
        return Result(plant, status, bound=outcome.bound, diagnosis=outcome.diagnosis, settings=settings)
    first, *others = (accept(plant, proposal, settings, outcome.bound) for proposal in outcome.proposals)
    return replace(first, alternatives=others)
