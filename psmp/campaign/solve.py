"""From a plant to a result: choose the method, and let the replay judge what it proposes."""

from dataclasses import dataclass, field, replace
from typing import Any

from psmp.campaign.classic.method import solve_classic
from psmp.campaign.classic.stage_search import Keep
from psmp.campaign.orders import spell_order
from psmp.campaign.plant import Plant
from psmp.campaign.result import Result, Status, accept
from psmp.campaign.schedule import Orders
from psmp.errors import PsmpError, unknown
from psmp.solver.control import Control

METHODS = ("auto", "classic")


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    keep: Keep = field(default_factory=Keep)
    seed: int = 1
    fixed: Orders = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise PsmpError(unknown("method", self.method, METHODS))
        considered, longest, dominant = self.keep
        if not (0 <= longest <= dominant <= considered and dominant >= 1):
            raise PsmpError(f"Q,R,W is {considered},{longest},{dominant}, but R ≤ W ≤ Q and 1 ≤ W must hold")


def solve(plant: Plant, options: Options, control: Control) -> Result:
    settings: dict[str, Any] = {"method": "classic", "keep": list(options.keep)}
    outcome = solve_classic(plant, options.keep, options.fixed, control)
    if options.fixed:
        settings["fixed"] = {stage: spell_order(order, ",") for stage, order in options.fixed.items()}
    if not outcome.proposals:
        status: Status = "infeasible" if outcome.proved_infeasible else "not_found"
        return Result(plant, status, bound=outcome.bound, diagnosis=outcome.diagnosis, settings=settings)
    first, *others = (accept(plant, proposal, settings, outcome.bound) for proposal in outcome.proposals)
    return replace(first, alternatives=others)
