"""A train at least cost."""

from itertools import islice
from math import inf

from psmp.solver.budget import Budget
from psmp.studies.exact import exact, typed
from psmp.studies.study import Options, Outcome
from psmp.studies.tank.solver import plan
from psmp.studies.train.answer import Alternative, Design, Equipment, TrainDesign
from psmp.studies.train.problem import TrainProblem
from psmp.studies.train.solver.chain import Chain, Choice
from psmp.studies.train.solver.diagnosis import too_small
from psmp.studies.train.solver.link import Link
from psmp.studies.train.solver.search import Search
from psmp.studies.train.solver.section import Section


def solve(problem: TrainProblem, options: Options[TrainDesign], budget: Budget) -> Outcome[TrainDesign]:
    sections = [Section(problem, stages) for stages in problem.sections]
    if obstacles := [section.obstacle() for section in sections if not section.spans]:
        return Outcome(proved_infeasible=True, cause="\n".join(obstacles))
    links = [Link(problem, name, *sections[at : at + 2]) for at, name in enumerate(problem.tanks_in_order)]
    chain = Chain(sections, links)
    search = Search(chain, budget)
    ranked = list(islice(search.ranked(), problem.listed))
    best, bound = search.whole.best, search.whole.bound
    if best is None and bound == inf:
        return Outcome(proved_infeasible=True, cause=too_small(problem, chain, budget))
    if best is None:
        return Outcome(bound=bound)
    chosen = _design(chain, best, is_chosen=True)
    notes = [
        f"Stage {stage.name} has as many items as max_items allows; more might cost less."
        for stage in problem.stages
        if stage.cycle_time and not stage.items and chosen.stages[stage.name].items == problem.max_items > 1
    ]
    if len(ranked) < problem.listed and problem.listed > 1 and not search.is_exhausted:
        notes.append("The search reached its limit, so the list of other counts of items is cut short.")
    others = [Alternative(**dict(_design(chain, other, is_chosen=False)), cost=other.cost) for other in ranked[1:]]
    answer = TrainDesign(**dict(chosen), alternatives=others)
    return Outcome(answer, best.cost, min(bound, best.cost), notes=notes)


def _design(chain: Chain, choice: Choice, is_chosen: bool) -> Design:
    stages = {
        stage.name: Equipment(items=items, batch_size=typed(size), item_size=typed(size * (1 + exact(stage.margin))))
        for section, size, counts in zip(chain.sections, choice.sizes, choice.counts, strict=True)
        for stage, items in zip(section.stages, counts, strict=True)
        if not stage.continuous
    }
    tanks = {}
    for link, before, after in zip(chain.links, choice.sizes, choice.sizes[1:], strict=False):
        if not link.is_left_out(before, after):
            sizing = link.sizing(before, after)
            whole = plan(sizing, sizing.smallest_volume if link.given is None else link.given)
            tanks[link.name] = whole if is_chosen else whole.model_copy(update={"region": []})
    return Design(stages=stages, tanks=tanks)
