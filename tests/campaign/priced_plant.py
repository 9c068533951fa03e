"""One small plant with every stock cost, and a schedule whose costs can be worked out on paper."""

from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant

PRICES = {"holding_cost": 1, "backlog_cost": 10, "safety_stock": 4, "safety_cost": 100, "shortfall_cost": 1000}
RUNS = {"line": [Run("make", 6, 10)]}
"""P falls from 4 to -2 at time 6, and rises to 6 at time 10. Q stays at 3."""


def plant_of(tank=None, **keys):
    data = {
        "tanks": {"P": {"initial": 4, "final": 7, **PRICES, **(tank or {})}, "Q": {"initial": 3}},
        "stages": [{"name": "line", "idle": True, "schemes": {"make": {"cost": 2, "produces": {"P": 3}}}}],
        "periods": [{"length": 5, "demand": {"P": 1}}] * 2,
    }
    return build_plant(data | keys, "test")


def shed(room):
    return {"shed": {"tanks": ["P", "Q"], "max": room, "space": {"Q": 2}}}


def order_book(*orders):
    return plant_of(periods=[{"length": 10}], orders=[{"tank": "P", "time": t, "amount": a} for t, a in orders])
