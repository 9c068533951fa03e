"""This study sizes the tank between two batch sizes, or finds what one absorbs (Hasebe 1984, Chapters 3 and 4)."""

from psmp.studies.study import Goal, Study, lazily
from psmp.studies.tank.answer import TankPlan
from psmp.studies.tank.check import check
from psmp.studies.tank.entry import enter
from psmp.studies.tank.problem import TankProblem, mistakes, outline
from psmp.studies.tank.report import report

STUDY = Study(
    problem=TankProblem,
    answer=TankPlan,
    mistakes=mistakes,
    outline=outline,
    goal=lambda problem: Goal("volume needed", problem.units.amount),
    enter=enter,
    solve=lazily("psmp.studies.tank.solver.method:solve"),
    check=check,
    report=report,
)
