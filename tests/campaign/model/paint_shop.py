"""A line that fills four paints, whose change-overs follow from their colour and their can."""

from random import Random

from psmp.campaign.model.changes import change
from psmp.campaign.model.validation import build_plant

PAINTS = {"W1": ("white", "1L"), "W5": ("white", "5L"), "R1": ("red", "1L"), "B5": ("black", "5L")}


def paint_data(*changes):
    rules = {
        "wash": {"attribute": "colour", "time": 2, "cost": 20},
        "rinse": {"attribute": "colour", "from": "white", "time": 0.5},
        "never": {"attribute": "colour", "from": "black", "to": "white", "forbidden": True},
        "refit": {"attribute": "can", "time": 1.5, "cost": 30},
    }
    schemes = {name: {"produces": {name: 10}, "min_run": 1} for name in PAINTS}
    data = {
        "tanks": {name: {"initial": 10} for name in PAINTS},
        "attributes": {name: {"colour": colour, "can": can} for name, (colour, can) in PAINTS.items()},
        "changeovers": {"paint": {"rules": rules}},
        "stages": [{"name": "line", "changeovers": "paint", "idle": True, "schemes": schemes}],
        "periods": [{"length": 20, "demand": dict.fromkeys(PAINTS, 1)}],
    }
    return change(data, changes)[0]


def paint_shop(*changes):
    return build_plant(paint_data(*changes), "paint")


def large_shop_data(lines, products, seed=0):
    """Return a plant whose products have random attributes, with rules of every form."""
    random = Random(seed)
    values = {"recipe": [f"r{n}" for n in range(25)], "can": list("abcde"), "nuts": ["yes", "no"]}
    names = [f"P{number}" for number in range(1, products + 1)]
    attributes = {name: {key: random.choice(choices) for key, choices in values.items()} for name in names}
    first, second = (attributes[name]["recipe"] for name in names[:2])
    del attributes[names[2]]["can"]
    rules = {
        "check": {"time": 0.25},
        "wash": {"attribute": "recipe", "time": 2, "cost": 100},
        "rinse": {"attribute": "recipe", "from": first, "time": 1},
        "scrub": {"attribute": "recipe", "to": second, "time": 3, "cost": 0},
        "refit": {"attribute": "can", "time": 1.5, "cost": 40},
        "nuts": {"attribute": "nuts", "from": "yes", "to": "no", "forbidden": True},
    }
    stages = [
        {"name": f"line {n}", "changeovers": "all", "schemes": {name: {"produces": {name: 5}} for name in names}}
        for n in range(1, lines + 1)
    ]
    return {
        "tanks": {name: {"initial": 0} for name in names},
        "attributes": attributes,
        "changeovers": {"all": {"combine": "sum", "rules": rules}},
        "stages": stages,
        "periods": [{"length": 100}],
    }
