"""Tiny stepped plants, and their optimum by trying what each stage could do in each step. Only the replay judges."""

import random
from itertools import pairwise, product
from math import inf, prod

from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.errors import PsmpError


def tiny_plant(seed, most_tries=250):
    """Return a plant that loads, with rules drawn at random, and with at most so many ways to fill its steps."""
    rng = random.Random(seed)
    while True:
        try:
            plant = build_plant(_tiny_data(rng), "tiny")
        except PsmpError:
            continue  # such as a pin that contradicts the down time
        if prod((len(each.schemes) + 1) ** len(steps_of(plant, each)) for each in plant.stages) <= most_tries:
            return plant


def _tiny_data(rng):
    horizon = rng.choice([4, 4.5, 5, 6, 7])
    stages = [_stage(rng, f"unit {number}", horizon) for number in range(rng.choice([1, 1, 2]))]
    if len(stages) == 2 and rng.random() < 0.4:
        for scheme in stages[1]["schemes"].values():
            scheme |= {"consumes": {"A": 1}, "produces": {"B": 2}}
    first = rng.choice([1.5, 2, 3])
    data = {
        "stages": stages,
        "tanks": {name: _tank(rng) for name in "AB"},
        "periods": [
            {"length": length, "demand": {name: rng.choice([0, 0, 0.3, 0.7]) for name in "AB"}}
            for length in (first, horizon - first)
        ],
        "orders": [
            {"tank": rng.choice("AB"), "time": rng.choice([2, 2.5, 3, 4, horizon]), "amount": rng.randint(1, 3)}
            for _ in range(rng.randint(0, 3))
        ],
        "resources": {"crew": {"capacity": rng.choice([1, 1, 2]), "off": _windows(rng, horizon, 0.5)}},
        "stock_counted": rng.choice(["always", "period-end"]),
    }
    if rng.random() < 0.2:
        data["stores"] = {"shed": {"tanks": ["A", "B"], "max": rng.randint(6, 10)}}
    if rng.random() < 0.2:
        data["deliveries"] = [{"tank": rng.choice("AB"), "time": rng.choice([1, 2.5]), "amount": 2}]
    return data


def _some(rng, chance, **choices):
    return {key: rng.choice(values) for key, values in choices.items() if rng.random() < chance}


def _windows(rng, horizon, chance):
    start = rng.randrange(int(2 * horizon) - 1) / 2
    return [[start, min(start + rng.choice([0.5, 1, 1.5]), horizon)]] if rng.random() < chance else []


def _tank(rng):
    prices = _some(rng, 0.3, holding_cost=[0.2, 1], final=[2, 4], shortfall_cost=[3], max=[6, 9])
    if rng.random() < 0.3:
        prices |= rng.choice([{"backlog_cost": 2}, {"safety_stock": 2.5, "safety_cost": 1.5}])
    return {"initial": rng.randint(1, 5), **prices}


def _stage(rng, name, horizon):
    names = rng.choice([["a"], ["b"], ["a", "b"], ["a", "b"], ["a", "b"]])
    schemes = {
        scheme: {"produces": {scheme.upper(): rng.choice([1, 2, 3])}, "cost": rng.randint(0, 3)}
        | _some(rng, 0.25, min_run=[1.5, 2], max_run=[2, 3], batch_time=[1, 1.5, 2], uses=[{"crew": 1}])
        for scheme in names
    }
    stage = {
        "name": name,
        "schemes": schemes,
        "step": rng.choice([1, 1, 1.5, 2]),
        "idle": rng.random() < 0.6,
        "down": _windows(rng, horizon, 0.35),
        "changeover_cost": {before: {after: rng.randint(0, 4) for after in names} for before in names},
        "changeover_time": {before: _some(rng, 0.5, **dict.fromkeys(names, (0.5, 1, 1.25))) for before in names},
    } | _some(rng, 0.5, running=names, changeover_uses=[{"crew": 1}])
    stage |= _some(rng, 0.1, step_from=[0.5], forbidden=[{rng.choice(names): [rng.choice(names)]}])
    stage["pinned"] = [{"scheme": rng.choice(names), "start": a, "end": b} for a, b in _windows(rng, horizon, 0.3)]
    if "running" in stage:
        states = [{}, {"running_for": rng.choice([0.5, 1, 2, 3])}, {"stopped_for": 0}]
        stage |= rng.choice([*states, {"changing_to": rng.choice(names), "stopped_for": 0.25}])
    return stage


def steps_of(plant, stage):
    """Return the spans between neighbouring moments at which the stage may switch, without those in down time."""
    multiples = (stage.step_from + count * stage.step for count in range(-20, 20))
    moments = {0, plant.horizon, *(edge for window in stage.down for edge in window)}
    moments.update(time for time in multiples if 0 < time < plant.horizon)
    return [(a, b) for a, b in pairwise(sorted(moments)) if not any(stop <= a < end for stop, end in stage.down)]


def _own_schedules(plant, stage):
    """Yield the stage's runs for each way to fill its steps that breaks none of its own rules."""
    steps = steps_of(plant, stage)
    for choice in product([None, *stage.schemes], repeat=len(steps)):
        runs = [Run(scheme, start, end) for scheme, (start, end) in zip(choice, steps, strict=True) if scheme]
        if len(plant.stages) == 1 or not any(f.stage == stage.name for f in replay(plant, {stage.name: runs}).faults):
            yield runs


def valid_schedules(plant):
    """Yield the cost of every valid schedule, with the schedule."""
    for runs in product(*(_own_schedules(plant, stage) for stage in plant.stages)):
        schedule = dict(zip(plant.stage_names, runs, strict=True))
        replayed = replay(plant, schedule)
        if not replayed.faults:
            yield replayed.cost, schedule


def least_cost(plant):
    return min((cost for cost, _ in valid_schedules(plant)), default=inf)
