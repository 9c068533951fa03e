"""Each rule of the plant file has a small plant here, whose optimum can be worked out on paper.

A tank of 40 opens at 20 and is drained at 10 a day for 10 days. `on` makes 20 a day for 1 a day, `off` does nothing,
and a change-over costs 10. So `on` can last 4 days at the most, and so can `off`; and 4 days of `on` are needed.
"""

from dataclasses import dataclass

from psmp.campaign.model.plant import Plant
from psmp.campaign.model.validation import build_plant


@dataclass(frozen=True)
class RuleCase:
    plant: Plant
    best_sequence: str
    cost: float
    classic_refuses: str | None = None
    """The key that the classic method names, if it cannot honour the rule."""
    is_linear: bool = True
    """Stock that is priced at every moment makes the cost quadratic, so it is neither proved nor exported."""


def paper_plant(stage=(), on=(), off=(), tank=(), days=10, **top):
    """Build the plant with more keys in its tables. `off=None` drops that scheme, and None drops a tank's key."""
    stage = dict(stage)
    schemes = {"on": {"cost": 1, "produces": {"T": 20}, **dict(on)}}
    if off is not None:
        schemes["off"] = dict(off)
    schemes |= stage.pop("schemes", {})
    changeover_cost = {before: dict.fromkeys(schemes, 10) for before in schemes}
    tank = {"max": 40, "initial": 20, **dict(tank)}
    data = {
        "tanks": {"T": {key: value for key, value in tank.items() if value is not None}},
        "stages": [{"name": "unit", "changeover_cost": changeover_cost, "schemes": schemes, **stage}],
        "periods": [{"length": days, "demand": {"T": 10}}],
    }
    return build_plant(data | top, "paper")


def shipment(time, amount):
    return [{"tank": "T", "time": time, "amount": amount}]


IDLE = {"idle": True}
FLUSH = {"schemes": {"flush": {"cost": 1, "min_run": 1}}, "forbidden": {"on": ["off"]}}


def plant_with_rule(rule, **stage):
    """Build the plant with one change-over rule on the state, which `on` has from its tank."""
    return paper_plant(
        {"changeovers": "usual", **stage},
        off={"attributes": {"state": "cold"}},
        attributes={"T": {"state": "hot"}},
        changeovers={"usual": {"rules": {"only": {"attribute": "state", **rule}}}},
    )


OPERATING_RULES = {
    "no rule": RuleCase(paper_plant(), "off on off", 2 * 10 + 4),
    # The opening stock does not last through a change-over, so `on` must come first.
    "changeover_time": RuleCase(paper_plant({"changeover_time": {"off": {"on": 3}}}), "on off on", 2 * 10 + 6),
    "level": RuleCase(paper_plant(on={"level": [0.5, 1]}), "on", 10 * 0.5),
    "idle": RuleCase(paper_plant(IDLE, off=None), "on", 4, "idle"),
    "restart cost": RuleCase(paper_plant(IDLE, off=None, days=14), "on idle on", 10 + 6, "idle"),
    "restart time": RuleCase(paper_plant({"changeover_time": {"on": {"on": 4}}}, off=None), "on idle on", 10 + 6),
    "min_run": RuleCase(paper_plant(off={"min_run": 3}), "on off on", 2 * 10 + 6),
    "min_run cut off": RuleCase(paper_plant(IDLE, on={"min_run": 9}, off=None, days=3), "on", 1, "idle"),
    "max_run": RuleCase(paper_plant(on={"max_run": 3}), "on off on off", 3 * 10 + 4),
    "forbidden": RuleCase(paper_plant(FLUSH), "off on flush", 2 * 10 + 4 + 4),
    "time by rule": RuleCase(plant_with_rule({"to": "hot", "time": 3}), "on off on", 2 * 10 + 6),
    "ban by rule": RuleCase(
        plant_with_rule({"from": "hot", "to": "cold", "forbidden": True}, schemes=FLUSH["schemes"]),
        "off on flush",
        2 * 10 + 4 + 4,
    ),
    "allowed_anyway": RuleCase(
        plant_with_rule({"from": "hot", "forbidden": True}, allowed_anyway={"on": ["off"]}), "off on off", 2 * 10 + 4
    ),
    "running": RuleCase(paper_plant({"running": "on"}), "on off on", 2 * 10 + 6),
    "down": RuleCase(paper_plant({"down": [[0, 2]]}), "on off", 10 + 4, "down"),
    # One run goes on through both stops, and only its running time counts.
    "down in a run": RuleCase(paper_plant({"down": [[2, 5], [6, 7]]}, on={"max_run": 6}), "on", 6, "down"),
    "down_every": RuleCase(paper_plant({"down_every": [{"every": 2, "from": 1, "to": 2}]}), "on", 5, "down"),
    "orders": RuleCase(paper_plant(orders=shipment(2, 40)), "on off", 10 + 6, "orders"),
    "deliveries": RuleCase(paper_plant(deliveries=shipment(2, 40)), "off on", 10 + 4, "deliveries"),
    "final": RuleCase(paper_plant(tank={"final": 30}), "on off on", 2 * 10 + 6, "final"),
    "min": RuleCase(paper_plant(tank={"min": 10, "max": 50, "initial": 30}), "off on off", 2 * 10 + 4),
    "feeds": RuleCase(paper_plant(on={"consumes": {"air": 1e6}}, feeds=["air"]), "off on off", 2 * 10 + 4),
}

STOCK_RULES = {
    "no max": RuleCase(paper_plant(tank={"max": None}), "on", 10),
    # The stock's curve encloses 20, 80 and 80 in the three runs.
    "holding_cost": RuleCase(
        paper_plant(tank={"max": None, "holding_cost": 0.1}),
        "off on off",
        2 * 10 + 4 + 0.1 * 180,
        "holding_cost",
        is_linear=False,
    ),
    # The tank is full on day 2 and empty on day 6. By day 10 it owes 40.
    "backlog_cost": RuleCase(
        paper_plant(tank={"backlog_cost": 0.08}), "on off", 10 + 2 + 0.08 * 4 * 40 / 2, "backlog_cost", is_linear=False
    ),
    # The stock is below 10 for two days, and touches 0 between them.
    "safety_stock": RuleCase(
        paper_plant(tank={"safety_stock": 10, "safety_cost": 0.5}),
        "on off on",
        2 * 10 + 6 + 0.5 * 2 * 10 / 2,
        "safety_cost",
        is_linear=False,
    ),
    "shortfall_cost": RuleCase(
        paper_plant(tank={"final": 30, "shortfall_cost": 0.05}), "off on off", 2 * 10 + 4 + 0.05 * 30, "shortfall_cost"
    ),
    "stores": RuleCase(
        paper_plant(tank={"max": None}, stores={"shed": {"tanks": ["T"], "max": 80, "space": {"T": 2}}}),
        "off on off",
        2 * 10 + 4,
        "stores",
    ),
    # Only the closing stock is priced, so the tank may rise to 60 on the way.
    "holding at period ends": RuleCase(
        paper_plant(tank={"max": None, "holding_cost": 0.1}, stock_counted="period-end"),
        "on off",
        10 + 4,
        "holding_cost",
    ),
    # What is owed is made up by the end, and so costs nothing.
    "backlog at period ends": RuleCase(
        paper_plant(tank={"backlog_cost": 1}, stock_counted="period-end"), "off on", 10 + 4, "backlog_cost"
    ),
}

NO_MAX = {"max": None}
CREW = {"crew": 1}
SLOW_STOP = {"changeover_time": {"on": {"off": 1}}, "changeover_uses": CREW}


def crew(**keys):
    return {"crew": {"capacity": 1, **keys}}


SHOP_FLOOR = {
    "step": RuleCase(paper_plant(IDLE | {"step": 3}, off=None, tank=NO_MAX), "on", 6, "step"),
    # The stage may switch on days 0, 1.5, 4.5, 7.5 and 10.
    "step_from": RuleCase(paper_plant(IDLE | {"step": 3, "step_from": 1.5}, off=None, tank=NO_MAX), "on", 4.5, "step"),
    # The stage waits for half a day, which is free. So it pays less than it could with no step.
    "wait for a step": RuleCase(
        paper_plant({"step": 1, "changeover_time": {"on": {"off": 0.5}}}, {"cost": 3}, {"cost": 1}, NO_MAX),
        "on off",
        10 + 3 * 4 + 5,
        "step",
    ),
    # The order needs the level 0.75 on the first day, and that holds until the next step.
    "level on a step": RuleCase(
        paper_plant({"step": 2}, {"level": [0.25, 1]}, off=None, tank=NO_MAX, days=2, orders=shipment(1, 25)),
        "on",
        2 * 0.75,
        "step",
    ),
    "batch_time": RuleCase(paper_plant(IDLE, {"batch_time": 2.5}, off=None, tank=NO_MAX), "on", 5, "batch_time"),
    "batch cut off": RuleCase(paper_plant(IDLE, {"batch_time": 2}, off=None, days=3), "on", 1, "batch_time"),
    "pinned": RuleCase(
        paper_plant({"pinned": [{"scheme": "on", "start": 0, "end": 1}]}), "on off on", 2 * 10 + 6, "pinned"
    ),
    # No four days in a row begin before the tank is empty.
    "uses": RuleCase(
        paper_plant(IDLE, {"uses": CREW}, off=None, tank=NO_MAX, resources=crew(off=[[3, 5]])),
        "on idle on",
        10 + 4,
        "uses",
    ),
    # `on` must go on until the crew is back.
    "changeover_uses": RuleCase(
        paper_plant(SLOW_STOP, {"cost": 3}, tank=NO_MAX, resources=crew(off=[[3, 6]])),
        "on off",
        10 + 3 * 6,
        "changeover_uses",
    ),
    "off_every": RuleCase(
        paper_plant(SLOW_STOP, {"cost": 3}, tank=NO_MAX, resources=crew(off_every=[{"every": 5, "from": 3, "to": 5}])),
        "on off",
        10 + 3 * 5,
        "resources",
    ),
}

STATE_AT_TIME_0 = {
    # `on` may go on for a day at most, and so a third change-over is needed.
    "running_for": RuleCase(
        paper_plant({"running": "on", "running_for": 3}, on={"max_run": 4}), "off on off", 3 * 10 + 4, "running_for"
    ),
    # Without the waiver, `on` would go on for 3 days and overfill the tank.
    "min_run_waived": RuleCase(
        paper_plant({"running": "on", "running_for": 1, "min_run_waived": True}, on={"min_run": 4}),
        "on off on",
        2 * 10 + 6,
        "running_for",
    ),
    # The change-over in progress is already paid for, and has 2 of its 3 days to go.
    "changing_to": RuleCase(
        paper_plant({"running": "off", "changing_to": "on", "stopped_for": 1, "changeover_time": {"off": {"on": 3}}}),
        "on off",
        10 + 4,
        "changing_to",
    ),
    # The run has had one day of its first batch.
    "running_for with batches": RuleCase(
        paper_plant(IDLE | {"running": "on", "running_for": 1}, {"batch_time": 3}, off=None, tank=NO_MAX),
        "on",
        5,
        "batch_time",
    ),
    # The day that is left of the change-over must be over before the crew goes. Then 3.5 days of `on` fill the tank.
    "changing_to with a crew": RuleCase(
        paper_plant(
            IDLE
            | {"running": "off", "changing_to": "on", "stopped_for": 2}
            | {"changeover_time": {"off": {"on": 3}}, "changeover_uses": CREW},
            resources=crew(off=[[1.5, 3]]),
        ),
        "on idle on",
        10 + 4,
        "changing_to",
    ),
    # The shortest pause before a restart is no change-over, and needs no crew.
    "stopped_for with a crew": RuleCase(
        paper_plant(
            IDLE | {"running": "on", "stopped_for": 0, "changeover_uses": CREW},
            off=None,
            resources=crew(off=[[0, 10]]),
        ),
        "on",
        10 + 4,
        "stopped_for",
    ),
    # The tank opens 20 too full, and has until day 2 to come back.
    "recover_by": RuleCase(paper_plant(tank={"initial": 60, "recover_by": 2}), "off on", 10 + 4, "recover_by"),
}

CASES = OPERATING_RULES | STOCK_RULES | SHOP_FLOOR | STATE_AT_TIME_0
