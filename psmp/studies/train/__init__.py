"""The study that designs a train of batch stages and tanks at least cost (Hasebe 1984, Chapters 3 and 4)."""

from psmp.studies.study import Goal, Study, lazily
from psmp.studies.train.answer import TrainDesign
from psmp.studies.train.check import check
from psmp.studies.train.entry import BY_HAND_HELP, by_hand, enter
from psmp.studies.train.problem import TrainProblem, outline
from psmp.studies.train.report import report
from psmp.studies.train.validation import mistakes

STUDY = Study(
    problem=TrainProblem,
    answer=TrainDesign,
    mistakes=mistakes,
    outline=outline,
    goal=lambda problem: Goal("cost", problem.units.cost),
    enter=enter,
    solve=lazily("psmp.studies.train.solver.method:solve"),
    check=check,
    report=report,
    by_hand=by_hand,
    by_hand_help=BY_HAND_HELP,
)
