"""The generators, and the tests that use them, share these helpers."""

from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import accept
from psmp.campaign.model.schedule import Proposal
from psmp.campaign.model.validation import build_plant

SHARE_TAKEN = 0.55


def rule_chooser(rng, rules, always=()):
    """Return a function that says whether a stage or tank takes a rule. A rule that is given alone is always taken."""

    def takes(rule):
        return rule in always or (rule in rules and (len(rules) == 1 or rng.random() < SHARE_TAKEN))

    return takes


def stocks_under(data, witness):
    """Return each tank's stock over time, in a plant that is still being built."""
    return replay(build_plant(data, "generated"), witness).tanks


def result_of(plant, schedule):
    return accept(plant, Proposal(schedule, replay(plant, schedule).cost), {})


def in_units(plant, amount, time, cost):
    """Return the same plant with its amounts, times and costs multiplied by these factors."""
    factors = {
        **dict.fromkeys(("min", "max", "initial", "final", "safety_stock", "amount"), amount),
        **dict.fromkeys(("length", "time", "min_run", "max_run", "changeover_time", "down"), time),
        **dict.fromkeys(("step", "batch_time", "start", "end", "off"), time),
        **dict.fromkeys(("consumes", "produces", "demand"), amount / time),
        **dict.fromkeys(("holding_cost", "backlog_cost", "safety_cost"), cost / amount / time),
        "shortfall_cost": cost / amount,
        "cost": cost / time,
        "changeover_cost": cost,
    }

    def converted(value, factor):
        if isinstance(value, dict):
            return {key: converted(inner, factor or factors.get(key)) for key, inner in value.items()}
        if isinstance(value, list):
            return [converted(inner, factor) for inner in value]
        return value * factor if factor else value

    return build_plant(converted(spelled_out(plant), None), "in other units")


def spelled_out(plant):
    """Return the plant's data with matrices in place of rule sets, and windows in place of recurrences."""
    data = plant.as_data()
    data.pop("changeovers", None)
    for stage, entry in zip(plant.stages, data["stages"], strict=True):
        if entry.pop("changeovers", None):
            entry |= stage.model_dump(include={"changeover_cost", "changeover_time", "forbidden"})
        if entry.pop("down_every", None):
            entry["down"] = stage.down
    for name, entry in data.get("resources", {}).items():
        if entry.pop("off_every", None):
            entry["off"] = plant.resources[name].off
    return data
