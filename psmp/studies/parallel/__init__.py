"""The study that phases parallel batch units so that the tanks round them are smallest (Hasebe 1984, Chapter 2)."""

from psmp.studies.parallel.answer import Phasing
from psmp.studies.parallel.check import check
from psmp.studies.parallel.entry import BY_HAND_HELP, by_hand, enter
from psmp.studies.parallel.problem import Parallel, goal, outline
from psmp.studies.parallel.report import remarks, report
from psmp.studies.parallel.validation import mistakes
from psmp.studies.study import Study, lazily

STUDY = Study(
    problem=Parallel,
    answer=Phasing,
    mistakes=mistakes,
    outline=outline,
    goal=goal,
    enter=enter,
    solve=lazily("psmp.studies.parallel.solver.method:solve"),
    check=check,
    report=report,
    remarks=remarks,
    by_hand=by_hand,
    by_hand_help=BY_HAND_HELP,
)
