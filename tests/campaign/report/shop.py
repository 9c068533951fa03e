"""A small dated shop with orders, a crew, batches and a pin, whose lists can be worked out on paper."""

import psmp
from psmp.campaign.model.schedule import Run
from tests.campaign.generated import result_of

SHOP = """\
start = 2027-03-01T06:00:00
units = { time = "h", amount = "t" }
feeds = ["oil"]
periods = [{ length = 48 }]
orders = [
  { tank = "P", time = 2, amount = 5, id = "A1", customer = "Acme" },
  { tank = "P", time = 10, amount = 25, id = "A2", customer = "=Bolt" },
  { tank = "Q", time = 12, amount = 24, id = "A3", customer = "Acme" },
  { tank = "Q", time = 40, amount = 100 },
]
tanks = { P = { initial = 10 }, Q = { initial = 0, backlog_cost = 1 } }
resources.crew = { capacity = 2, off = [[40, 48]] }

[[stages]]
name = "line 1"
idle = true
down = [[16, 20]]
pinned = [{ scheme = "P", start = 1, end = 2 }]
changeover_uses = { crew = 2 }
changeover_time.P.Q = 2
schemes.P = { consumes = { oil = 6 }, produces = { P = 5 }, batch_time = 2 }
schemes.Q = { produces = { Q = 4 } }

[[stages]]
name = "line 2"
idle = true
schemes.slow = { produces = { Q = 2 }, level = [0.5, 1], uses = { crew = 1 } }
"""
RUNS = {"line 1": [Run("P", 0, 8), Run("Q", 10, 16), Run("Q", 20, 24)], "line 2": [Run("slow", 30, 40, 0.5)]}


def store_shop(folder):
    """Write the plant as `shop`, with its schedule as solution 1."""
    (folder / "shop.toml").write_text(SHOP, encoding="utf-8")
    (folder / "shop.solutions").mkdir()
    result = result_of(psmp.load("shop"), RUNS)
    psmp.save(result, folder / "shop.solutions" / "1.json")
    return result
