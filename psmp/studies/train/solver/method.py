"""The method for a train: search for the cheapest design, rank the other counts of items, and plan each tank."""

import logging
from collections.abc import Iterator
from itertools import islice, pairwise
from math import inf

from psmp.solver.budget import Budget
from psmp.studies.exact import exact, typed
from psmp.studies.study import Options, Outcome
from psmp.studies.tank.solver.method import plan_for
from psmp.studies.train.answer import Alternative, Design, Equipment, TrainDesign
from psmp.studies.train.problem import TrainProblem
from psmp.studies.train.solver.design_search import OPTIMALITY_GAP, DesignSearch
from psmp.studies.train.solver.diagnosis import why_no_batch_size, why_tanks_are_too_small
from psmp.studies.train.solver.section import Section
from psmp.studies.train.solver.span_graph import Candidate, SpanGraph
from psmp.studies.train.solver.tank_cost import TankCost

logger = logging.getLogger(__name__)


def solve(problem: TrainProblem, options: Options[TrainDesign], budget: Budget) -> Outcome[TrainDesign]:
    sections = [Section(problem, stages) for stages in problem.sections]
    causes = [why_no_batch_size(problem, section) for section in sections if not section.spans]
    if causes:
        return Outcome(proved_infeasible=True, cause="\n".join(causes))
    tanks = [
        TankCost(problem, name, before, after)
        for name, (before, after) in zip(problem.tanks_in_order, pairwise(sections), strict=True)
    ]
    graph = SpanGraph(sections, tanks)
    search = DesignSearch(graph, budget)
    ranked = list(islice(search.ranked_designs(), problem.listed))
    best, bound = search.root.best, search.root.bound
    logger.info("after %d passes, %d designs are ranked and the bound is %.10g", search.passes, len(ranked), bound)
    if best is None and bound == inf:
        return Outcome(proved_infeasible=True, cause=why_tanks_are_too_small(problem, graph, budget))
    if best is None:
        return Outcome(bound=bound)
    if bound > best.cost * (1 + OPTIMALITY_GAP):
        logger.warning("the bound %.10g lies above a design that costs %.10g", bound, best.cost)

    chosen = _design(graph, best)
    alternatives = [_alternative(graph, candidate) for candidate in ranked[1:]]
    notes = list(_notes_on_max_items(problem, chosen))
    if problem.listed > 1 and len(ranked) < problem.listed and not search.is_exhausted:
        notes.append("The search reached its limit, so the list of other counts of items is cut short.")
    answer = TrainDesign(stages=chosen.stages, tanks=chosen.tanks, alternatives=alternatives)
    return Outcome(answer, objective=best.cost, bound=min(bound, best.cost), notes=notes)


def _design(graph: SpanGraph, candidate: Candidate) -> Design:
    """Return a candidate with the size of each stage's items and the plan of each tank."""
    stages = {}
    for section, size, counts in zip(graph.sections, candidate.sizes, candidate.counts, strict=True):
        for stage, items in zip(section.stages, counts, strict=True):
            if not stage.continuous:
                item_size = size * (1 + exact(stage.margin))
                stages[stage.name] = Equipment(items=items, batch_size=typed(size), item_size=typed(item_size))
    tanks = {}
    for tank, (before, after) in zip(graph.tanks, pairwise(candidate.sizes), strict=True):
        if not tank.is_left_out(before, after):
            formulas = tank.formulas(before, after)
            volume = formulas.smallest_volume if tank.given_volume is None else tank.given_volume
            tanks[tank.name] = plan_for(formulas, volume)
    return Design(stages=stages, tanks=tanks)


def _alternative(graph: SpanGraph, candidate: Candidate) -> Alternative:
    """Return a design for the ranking, which leaves out the variations that each tank absorbs."""
    design = _design(graph, candidate)
    tanks = {name: tank.model_copy(update={"region": []}) for name, tank in design.tanks.items()}
    return Alternative(stages=design.stages, tanks=tanks, cost=candidate.cost)


def _notes_on_max_items(problem: TrainProblem, design: Design) -> Iterator[str]:
    for stage in problem.stages:
        is_free = stage.cycle_time and not stage.items and problem.max_items > 1
        if is_free and design.stages[stage.name].items == problem.max_items:
            yield f"Stage {stage.name} has as many items as max_items allows; more might cost less."
