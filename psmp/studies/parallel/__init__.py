"""Parallel batch units between two tanks: Hasebe (1984), Chapter 2."""

from psmp.report.table import counted
from psmp.studies.parallel import entry, report
from psmp.studies.parallel.answer import Phasing
from psmp.studies.parallel.check import check
from psmp.studies.parallel.problem import Parallel, mistakes
from psmp.studies.study import Goal, Study, lazily


def _goal(problem: Parallel) -> Goal:
    is_plain = problem.weights.feed_tank == problem.weights.product_tank == 1
    return Goal("tank volume", problem.units.amount) if is_plain else Goal("weighted tank volume")


STUDY = Study(
    problem=Parallel,
    answer=Phasing,
    mistakes=mistakes,
    outline=lambda problem: counted(len(problem.vessels), "batch unit"),
    goal=_goal,
    enter=entry.enter,
    solve=lazily("psmp.studies.parallel.solver:solve"),
    check=check,
    report=report.report,
    remarks=report.remarks,
    by_hand=entry.by_hand,
    by_hand_help="MANUAL A=0 B=1.5  gives these units their phases; the others' are searched for\n"
    "MANUAL 0 1 0.5  gives the phases of the units in turn",
)
