"""Why no design fits the tanks. Only a limit on a tank can rule out sizes that the stages accept."""

from fractions import Fraction
from math import inf

from psmp.solver.budget import Budget
from psmp.studies.exact import exact
from psmp.studies.tank.numbers import in_full, rounded_up
from psmp.studies.train.problem import CostLaw, TrainProblem
from psmp.studies.train.solver.chain import Chain
from psmp.studies.train.solver.link import Link
from psmp.studies.train.solver.search import Search
from psmp.studies.train.solver.section import Section

STEPS_FOR_A_TANK = 200
MOST_NAMED = 3


def too_small(problem: TrainProblem, chain: Chain, budget: Budget) -> str:
    alone = [link for link, bounds in zip(chain.links, chain.link_bounds, strict=True) if bounds.min() == inf]
    limits, remedy = [], "allow more volume, more items or smaller variations"
    limited = [(link, link.limit) for link in alone or chain.links if link.limit is not None]
    for link, limit in limited[:MOST_NAMED]:
        key, least = "max_volume" if link.given is None else "volume", _least_volume(problem, link.name, budget)
        needs = f", but it takes {rounded_up(least)}" if least and least > limit else ""
        limits.append(f"tank {link.name} ({key} = {in_full(limit)}{needs})")
        if (initial := exact(link.tank.initial)) > limit:
            remedy = f"the opening hold-up of {link.name} alone is {in_full(initial)}"
    limits += [f"{len(limited) - MOST_NAMED} more"] * (len(limited) > MOST_NAMED)
    return f"no batch sizes that the stages accept fit {' and '.join(limits)}; {remedy}"


def _least_volume(problem: TrainProblem, name: str, budget: Budget) -> Fraction | None:
    """The same search, with only this tank's volume to pay for. None unless it is soon proved."""
    if budget.should_stop():
        return None
    at, tank = problem.tanks_in_order.index(name), problem.tanks[name]
    unlimited = tank.model_copy(update={"cost": CostLaw(factor=1), "volume": None, "max_volume": None})
    sections = [
        Section(problem, [stage.model_copy(update={"cost": CostLaw()}) for stage in stages])
        for stages in problem.sections[at : at + 2]
    ]
    link = Link(problem.model_copy(update={"tanks": {name: unlimited}}), name, *sections)
    brief = Budget(budget.seconds_left, work_limit=STEPS_FOR_A_TANK, cancel=budget.cancel)
    best = next(Search(Chain(sections, [link]), brief).ranked(), None)
    return link.sizing(*best.sizes).smallest_volume if best and best.cost else None
