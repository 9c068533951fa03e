"""The verdict on a whole answer: its design, its cycles, and the designs under the other policies."""

from collections.abc import Iterator
from math import inf, isclose

from psmp.files.results import CLOSED_GAP
from psmp.studies.sizing.answer import Alternative, Answer
from psmp.studies.sizing.check.cycles import cycle_faults
from psmp.studies.sizing.check.designs import design_faults
from psmp.studies.sizing.check.equipment import MOST_FAULTS, capital_cost, cost_faults, exceeds, form_faults
from psmp.studies.sizing.problem import POLICIES, Sizing
from psmp.studies.study import Verdict


def check(problem: Sizing, answer: Answer) -> Verdict:
    if faults := list(form_faults(problem, answer)):
        return Verdict(inf, faults)
    faults = list(design_faults(problem, problem.campaigns, answer))
    for cycle in answer.all_cycles:
        faults += [f"the schedule of {cycle.cycles} cycles: {fault}" for fault in cycle_faults(problem, cycle)]
    for other in answer.alternatives:
        faults += [f"{POLICIES[other.campaigns]}: {fault}" for fault in _alternative_faults(problem, other)]
    return Verdict(capital_cost(problem, answer), faults[:MOST_FAULTS])


def _alternative_faults(problem: Sizing, other: Alternative) -> Iterator[str]:
    should_have_design = other.status in ("optimal", "feasible")
    if other.design is None:
        if should_have_design:
            yield f"its status is {other.status}, but it has no design"
    elif not should_have_design:
        yield f"its status is {other.status}, but it has a design"
    elif faults := list(form_faults(problem, other.design)):
        yield from faults
    else:
        yield from design_faults(problem, other.campaigns, other.design)
        cost, bound = capital_cost(problem, other.design), other.bound or 0.0
        yield from cost_faults(other.cost or 0.0, cost)
        if exceeds(bound, cost) or (other.status == "optimal" and not isclose(bound, cost, rel_tol=2 * CLOSED_GAP)):
            yield f"its bound {bound:g} does not agree with its status and its cost, {cost:g}"
