"""This study sizes a multiproduct batch plant for the way it will be scheduled (Birewar and Grossmann, 1987)."""

from psmp.studies.sizing.answer import Answer
from psmp.studies.sizing.check import check
from psmp.studies.sizing.entry import enter
from psmp.studies.sizing.flowshop import follow_up
from psmp.studies.sizing.problem import Sizing, mistakes, outline
from psmp.studies.sizing.report import report
from psmp.studies.study import Goal, Study, lazily

STUDY = Study(
    problem=Sizing,
    answer=Answer,
    mistakes=mistakes,
    outline=outline,
    goal=lambda problem: Goal("capital cost", problem.units.cost),
    enter=enter,
    solve=lazily("psmp.studies.sizing.solver.method:solve"),
    check=check,
    report=report,
    follow_up=follow_up,
)
