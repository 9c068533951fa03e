"""WHY and SWEEP are tested on these plants, whose costs can be worked out on paper."""

import tomllib

from psmp.campaign.model.validation import build_plant

# A is cheap and fills its tank at 1 a day; B is dear. Each change-over costs 10.
SMALL = """
[tanks]
P = { max = 4, initial = 0 }
Q = { max = 100, initial = 0 }

[[stages]]
name = "mill"
schemes.A = { cost = 1, produces = { P = 1 } }
schemes.B = { cost = 3, produces = { Q = 1 }, max_run = 8 }
changeover_cost = { A = { B = 10 }, B = { A = 10 } }

[[periods]]
length = 10
"""
# The mill makes 2 a day, and 12 are due on day 8.
MILL = """
periods = [{ length = 10 }]
orders = [{ tank = "P", time = 8, amount = 12 }]
tanks.P = { initial = 0, holding_cost = 1, backlog_cost = 20 }
stores.shed = { tanks = ["P"], max = 8 }
[[stages]]
name = "mill"
idle = true
schemes.A = { produces = { P = 2 } }
changeover_cost.A.A = 100
"""


def write_small(folder):
    (folder / "small.toml").write_text(SMALL, encoding="utf-8")


def plant_with(size):
    data = tomllib.loads(SMALL.replace("max = 4", f"max = {size}"))
    return build_plant(data, "small")
