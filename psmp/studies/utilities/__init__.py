"""This study smooths the utilities of a cyclic batch process: Hasebe (1984), Chapter 5."""

from psmp.report.table import counted
from psmp.studies.study import Goal, Study, lazily
from psmp.studies.utilities import entry, report
from psmp.studies.utilities.answer import Starts
from psmp.studies.utilities.check import check
from psmp.studies.utilities.problem import Utilities
from psmp.studies.utilities.validation import mistakes


def _outline(problem: Utilities) -> str:
    return f"{counted(len(problem.trains), 'train')}, {counted(len(problem.utilities), 'utility', 'utilities')}"


def _goal(problem: Utilities) -> Goal:
    weighted = [utility for utility in problem.utilities.values() if utility.weight]
    if len(weighted) == 1 and weighted[0].weight == 1:
        return Goal("peak", weighted[0].unit)
    return Goal("weighted peak")


STUDY = Study(
    problem=Utilities,
    answer=Starts,
    mistakes=mistakes,
    outline=_outline,
    goal=_goal,
    enter=entry.enter,
    solve=lazily("psmp.studies.utilities.solver.method:solve"),
    check=check,
    report=report.report,
    methods=("auto", "classic"),
    by_hand=entry.by_hand,
    by_hand_help="MANUAL A=0 B=6.5  gives these trains their start times; the others' are searched for\n"
    "MANUAL 0 6 8.6  gives the start times of the trains in turn",
)
