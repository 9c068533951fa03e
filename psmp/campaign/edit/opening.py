"""A plant may open with a stock beyond a limit. That stock is treated as REPLAN treats one that was measured."""

from collections.abc import Iterator
from dataclasses import replace

from psmp.campaign.check.replay import NO_FACTS, TOLERANCE, Facts, replay
from psmp.campaign.check.result import Plan, Result
from psmp.campaign.edit.replan.measurements import (
    UNKNOWN_YET,
    with_recovery_times,
)
from psmp.campaign.edit.replan.method import Request, present_state, replan
from psmp.campaign.explain.opening_stocks import opening_troubles
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.solve import Options, solve
from psmp.errors import PsmpError
from psmp.solver.budget import Budget


def solve_from_opening(plant: Plant, options: Options, budget: Budget) -> Result:
    """Solve a plant. If it opens beyond a limit, the result's facts say when each such stock is back."""
    troubles = opening_troubles(plant)
    if not troubles:
        return solve(plant, options, budget)
    if options.is_classic:
        raise PsmpError(f"{troubles[0]}; the classic method cannot plan from there, but the default method, auto, can")
    result = replan(plant, Plan(options.start), Request(at=0.0), options, budget)
    return replace(result, settings=options.settings(budget))


def opening_facts(plant: Plant, schedule: Schedule) -> Facts:
    """Return the facts that excuse a schedule's opening stocks until they are first back, if they ever are."""
    if not opening_troubles(plant):
        return NO_FACTS
    facts = present_state(plant, Plan({}), Request(at=0.0)).facts
    facts = with_recovery_times(plant, facts, replay(plant, schedule, facts=facts), deadlines={})
    return Facts(tuple(one for one in facts.measured if one.recover_by != UNKNOWN_YET))


def missed_deadlines(result: Result) -> Iterator[str]:
    """Warn of each `recover_by` that gave way to the stocks which had none."""
    plant = result.plant
    for one in result.facts.measured:
        due = plant.tanks[one.tank].recover_by
        if one.time == 0 and due and (one.recover_by or 0.0) > due + TOLERANCE * plant.horizon:
            yield f"tank {one.tank} is not back by its recover_by, {plant.spell_time(due)}; give the others one too"
