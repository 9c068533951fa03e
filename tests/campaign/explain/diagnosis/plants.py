"""These changes and plants have no schedule, for reasons that can be worked out on paper."""

import re
import tomllib

from psmp.campaign.check.result import result_data
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.sequences import parse_fixes
from psmp.campaign.model.validation import build_plant
from psmp.campaign.solve import Options, solve
from psmp.files.store import json_bytes
from psmp.solver.budget import Budget

DEMAND = ["periods.2.demand.P3=260"]
ORDER = ["orders.+={tank=P2,time=1,amount=1100}"]
NO_I3 = ["stages.column.schemes.B.produces.I3=1", "stages.column.schemes.C.produces.I3=1"]
BATCH = "stages.batch.schemes."
# The line makes 10 a day of either product.
SHOP = """
units = { time = "day", amount = "t" }
periods = [{ length = 10 }, { length = 10 }]
orders = [{ tank = "X", time = 10, amount = 50 }, { tank = "Y", time = 10, amount = 40 }]
tanks = { X = { initial = 0 }, Y = { initial = 0 } }
[[stages]]
name = "line"
idle = true
schemes.A = { produces = { X = 10 } }
schemes.B = { produces = { Y = 10 } }
changeover_cost = { A = { B = 30 }, B = { A = 30 } }
"""
SHED = "stores.shed={tanks=[X,Y],max=70}"


def shop():
    return build_plant(tomllib.loads(SHOP), "shop")


def changed(plant, changes):
    return Scenario(plant, {}).changed(changes).plant


def solved(plant, changes=(), fixes=(), work=100, **options):
    plant = Scenario(plant, {}).changed(changes).plant
    return solve(plant, Options(fixed=parse_fixes(plant, fixes), **options), Budget(work_limit=work))


def diagnosed(*changes):
    result = solve(changed(shop(), changes), Options(), Budget(work_limit=100))
    assert result.status == "infeasible"
    said = json_bytes(result_data(result)["diagnosis"]).decode()
    assert not re.search(r"\b(inf|nan|Infinity|NaN)\b", said)
    return result.plant, result.diagnosis


def verified(diagnosis, key):
    """Return the first verified remedy that changes this key."""
    return next(one for one in diagnosis.remedies if one.verified and any(f"{key}=" in each for each in one.changes))
