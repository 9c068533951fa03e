"""Smoothing the utilities of a cyclic batch process: Hasebe (1984), Chapter 5."""

from psmp.files.paths import EVERY
from psmp.report.table import counted
from psmp.studies.study import Goal, Study, lazily
from psmp.studies.utilities import entry, report
from psmp.studies.utilities.answer import Starts
from psmp.studies.utilities.check import check
from psmp.studies.utilities.problem import Utilities
from psmp.studies.utilities.validation import mistakes

MODULES = ("trains", EVERY, "modules", EVERY)


def _outline(problem: Utilities) -> str:
    return f"{counted(len(problem.trains), 'train')}, {counted(len(problem.utilities), 'utility', 'utilities')}"


def _goal(problem: Utilities) -> Goal:
    weighted = [utility for utility in problem.utilities.values() if utility.weight]
    return Goal("peak", weighted[0].unit) if [each.weight for each in weighted] == [1] else Goal("weighted peak")


STUDY = Study(
    problem=Utilities,
    answer=Starts,
    mistakes=mistakes,
    outline=_outline,
    goal=_goal,
    enter=entry.enter,
    solve=lazily("psmp.studies.utilities.solver:solve"),
    check=check,
    report=report.report,
    methods=("auto", "classic"),
    references={
        "utilities": [(*MODULES, "use", EVERY)],
        "equipment": [(*MODULES, "equipment", EVERY)],
        "trains": [("trains", EVERY, "after")],
    },
    by_hand=entry.by_hand,
    by_hand_help="MANUAL A=0 B=6.5  gives these trains their start times; the others' are searched for\n"
    "MANUAL 0 6 8.6  gives the start times of the trains in turn",
)
