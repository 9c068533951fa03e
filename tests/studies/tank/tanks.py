"""The tank that the tests share, and short ways to solve one."""

from fractions import Fraction

from psmp.kinds import kind_named
from psmp.solver.budget import Budget
from psmp.studies.solving import solve
from psmp.studies.study import Options
from psmp.studies.tank import STUDY

TINY = Fraction(1, 10**6)
VARIATIONS = {"pump": 30, "early": 2, "late": 4, "under": 0.2, "over": 0.2}
FLEXIBLE = {"rate": 0.1, "inflow": {"batch_size": 2.8, **VARIATIONS}, "outflow": {"batch_size": 1.8, **VARIATIONS}}


def solved(**data):
    return solve(STUDY, kind_named("tank").build({"kind": "tank", **data}, "tank"), Options(), Budget())


def between(inflow, outflow, **data):
    return solved(rate=1, inflow={"batch_size": inflow}, outflow={"batch_size": outflow}, **data)
