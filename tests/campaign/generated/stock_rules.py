"""Stock costs and stores are added to a generated plant."""

import random
from math import ceil, floor

import numpy as np

from psmp.campaign.check.replay import replay
from psmp.campaign.model.validation import build_plant
from tests.campaign.generated.witness import rule_chooser

STOCK_RULES = ("holding_cost", "backlog_cost", "safety_cost", "shortfall_cost", "no max", "stores")


def with_stock_rules(seed, plant, witness, rules=STOCK_RULES, counted=None):
    """Return the plant with priced stock and stores, and the witness, which is still valid.

    Each tank takes some of `rules`; a rule given alone is always taken. `counted` is drawn if it is left out. A tank
    that may owe gets so little opening stock that the witness is late.
    """
    assert set(rules) <= set(STOCK_RULES)
    rng, data = random.Random(seed), plant.as_data()
    data["stock_counted"] = counted or rng.choice(["always", "period-end"])
    consumed = {name for stage in plant.stages for name in stage.raw_materials}

    takes = rule_chooser(rng, rules)

    for name, history in replay(plant, witness).tanks.items():
        tank, low, high = data["tanks"][name], min(history.stock), max(history.stock)
        price = 100 / (high - low + 1) / plant.horizon  # a full tank costs about as much as a change-over
        last = history.stock[-1]
        if name not in consumed and takes("backlog_cost"):
            removed = round(low + (high - low) * rng.uniform(0.1, 0.6))
            tank |= {"initial": tank["initial"] - removed, "backlog_cost": price * rng.uniform(2, 10)}
            low, high, last = low - removed, high - removed, last - removed
            tank.pop("min", None)
            if tank.pop("final", None) is not None and last > 0:
                tank["final"] = floor(last * rng.random())
        if takes("holding_cost"):
            tank["holding_cost"] = price * rng.uniform(0.5, 2)
        if takes("safety_cost"):
            tank |= {
                "safety_stock": ceil(max(high, 1) * rng.uniform(0.3, 0.9)),
                "safety_cost": price * rng.uniform(1, 4),
            }
        if takes("shortfall_cost"):
            tank["final"] = min(ceil(max(last, 0) + (high - low) * rng.uniform(0, 0.5)), tank["max"])
            tank["shortfall_cost"] = price * plant.horizon * rng.uniform(0.5, 3)
        if takes("no max"):
            del tank["max"]
    for number in range(2 if "stores" in rules else 0):
        if takes("stores"):
            members = rng.sample(list(plant.tanks), rng.randint(min(2, len(plant.tanks)), len(plant.tanks)))
            space = {name: rng.choice([0.5, 1, 2]) for name in members}
            room = _most_space(build_plant(data | {"stores": {}}, "generated"), witness, space) * rng.uniform(
                1.001, 1.1
            )
            data.setdefault("stores", {})[f"store{number + 1}"] = {"tanks": members, "max": room + 1, "space": space}
    return build_plant(data, "generated"), witness


def _most_space(plant, witness, space):
    """Return the most room that these tanks take together, at the moments that count."""
    histories = {name: history for name, history in replay(plant, witness).tanks.items() if name in space}
    moments = np.unique(np.concatenate([history.times for history in histories.values()]))
    if plant.stock_counted == "period-end":
        moments = np.array([0.0, *plant.period_ends])
    around = np.concatenate([moments - 1e-7, moments + 1e-7])
    return float(sum(space[name] * np.interp(around, h.times, h.stock).clip(0) for name, h in histories.items()).max())
