"""Random plants that are known to have a schedule: one is drawn first, and the tanks are built around it."""

import random
from itertools import pairwise
from math import ceil, floor

import numpy as np

from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import accept
from psmp.campaign.model.schedule import Proposal, Run
from psmp.campaign.model.validation import build_plant

LAYOUTS = ("chain", "parallel", "recycle", "side demand")
RULES = (
    *("changeover_time", "level", "idle", "min_run", "max_run", "forbidden", "running", "down"),
    *("orders", "deliveries", "final"),
)
STOCK_RULES = ("holding_cost", "backlog_cost", "safety_cost", "shortfall_cost", "no max", "stores")


def result_of(plant, schedule):
    return accept(plant, Proposal(schedule, replay(plant, schedule).cost), {})


def generate(seed, stages=2, schemes=3, periods=2, slack=1.5, layout="chain", cycles=1):
    """The plant, and the schedule that it was built around."""
    rng = random.Random(seed)
    lengths = [rng.randint(20, 40) for _ in range(periods)]
    horizon, names = sum(lengths), [chr(ord("A") + at) for at in range(schemes)]
    data = {"feeds": ["feed"], "stages": [], "periods": [{"length": length, "demand": {}} for length in lengths]}
    witness, made = {}, {}
    for stage in range(stages):
        is_twin = layout == "parallel" and stage == stages - 1 > 0
        level = stage - is_twin
        order = rng.sample(names, schemes) * (periods * cycles)
        weights = [rng.uniform(0.6, 1.4) for _ in order]
        moments = [horizon * sum(weights[:at]) / sum(weights) for at in range(len(order) + 1)]
        runs = [Run(name, *span) for name, span in zip(order, pairwise(moments), strict=True)]
        table = {}
        for at, name in enumerate(names):
            busy = sum(run.length for run in runs if run.scheme == name)
            source, product = f"T{level - 1}{name}", f"T{level}{name}"
            share = 0.5 if layout in ("parallel", "side demand") and stage >= stages - 2 else 1.0
            rate = rng.uniform(80, 160) if level == 0 else share * made[source] / busy
            produces = {product: round(rate, 1)}
            if rng.random() < 0.4 and schemes > 1:
                back = layout == "recycle" and level > 0
                produces[f"T{level - back}{names[at - 1]}"] = round(rate * 0.2, 1)
            consumes = {source if level else "feed": round(rate, 1)}
            table[name] = {"cost": round(rng.uniform(0.5, 2.5), 2), "consumes": consumes, "produces": produces}
            for tank, amount in [*produces.items()]:
                made[tank] = made.get(tank, 0) + amount * busy
        costs = {a: {b: rng.randint(50, 99) for b in names if b != a} for a in names}
        data["stages"].append({"name": f"stage{stage + 1}", "schemes": table, "changeover_cost": costs})
        witness[f"stage{stage + 1}"] = runs
    data["tanks"] = {name: {"max": 1e9, "initial": 0} for name in sorted(made)}
    for name, history in replay(build_plant(data, "generated"), witness).tanks.items():
        for period in data["periods"] if history.stock[-1] > 0.05 * made[name] else ():
            period["demand"][name] = round(history.stock[-1] / horizon * rng.uniform(0.8, 1.2), 1)
    for name, history in replay(build_plant(data, "generated"), witness).tanks.items():
        low, high = min(history.stock), max(history.stock)
        margin = (high - low) * (slack - 1) / 2 + 1
        data["tanks"][name] = {
            "min": 50,
            "max": round(52 + high - low + 2 * margin),
            "initial": round(51 + margin - low),
        }
    return build_plant(data, "generated"), witness


def generate_with_rules(
    seed, rules=RULES, stages=None, schemes=None, periods=None, cycles=None, slack=None, parallel=None
):
    """A plant with operating rules, and the schedule that it was built around. Sizes left out are drawn.

    Each stage and tank takes some of `rules`; a rule given alone is always taken. Every scheme runs `cycles` times,
    a tank is `slack` times as large as the schedule needs, and with `parallel` the last two stages share their tanks.
    """
    assert set(rules) <= set(RULES)
    rng = random.Random(seed)
    stages, schemes = stages or rng.randint(1, 3), schemes or rng.randint(2, 5)
    periods, cycles, slack = periods or rng.randint(1, 3), cycles or rng.randint(1, 3), slack or rng.uniform(1.2, 1.8)
    parallel = stages > 1 and (rng.random() < 0.4 if parallel is None else parallel)
    lengths = [rng.randint(20, 40) for _ in range(periods)]
    horizon, names = sum(lengths), [chr(ord("A") + at) for at in range(schemes)]

    def takes(rule):
        return rule in rules and (len(rules) == 1 or rng.random() < 0.55)

    data = {"feeds": ["feed"], "stages": [], "periods": [{"length": length, "demand": {}} for length in lengths]}
    witness, made = {}, {}
    for number in range(stages):
        stage, pieces = _stage_with_rules(rng, takes, names, cycles, horizon)
        tier, share = number - (parallel and number == stages - 1), 0.5 if parallel and number >= stages - 2 else 1
        for at, (name, scheme) in enumerate(stage["schemes"].items()):
            busy = sum(piece.length * piece.level for piece in pieces if piece.scheme == name)
            source = f"T{tier - 1}{name}" if tier else "feed"
            rate = round(share * made[source] / busy if tier else rng.uniform(80, 160), 1)
            scheme |= {"consumes": {source: rate}, "produces": {f"T{tier}{name}": rate}}
            if rng.random() < 0.25 and schemes > 1:
                scheme["produces"][f"T{tier}{names[at - 1]}"] = round(rate * 0.2, 1)
            for tank, amount in scheme["produces"].items():
                made[tank] = made.get(tank, 0) + amount * busy
        data["stages"].append({"name": f"stage{number + 1}", **stage})
        witness[f"stage{number + 1}"] = pieces
    data["tanks"] = {name: {"max": 1e9, "initial": 0} for name in sorted(made)}
    _draw_demand(rng, takes, data, witness, made)
    for name, history in replay(build_plant(data, "generated"), witness).tanks.items():
        low, high = min(history.stock), max(history.stock)
        margin = (high - low) * (slack - 1) / 2 + 1
        tank = {"min": 50, "max": ceil(51 + high - low + 2 * margin), "initial": ceil(50 + margin - low)}
        if takes("final"):
            tank["final"] = floor(tank["initial"] + history.stock[-1] - margin * rng.random())
        data["tanks"][name] = tank
    return build_plant(data, "generated"), witness


def with_stock_rules(seed, plant, witness, rules=STOCK_RULES, counted=None):
    """The plant with priced stock and stores, and the witness, which is still valid.

    Each tank takes some of `rules`; a rule given alone is always taken. `counted` is drawn if it is left out. A tank
    that may owe gets so little opening stock that the witness is late.
    """
    assert set(rules) <= set(STOCK_RULES)
    rng, data = random.Random(seed), plant.as_data()
    data["stock_counted"] = counted or rng.choice(["always", "period-end"])
    consumed = {name for stage in plant.stages for name in stage.raw_materials}

    def takes(rule):
        return rule in rules and (len(rules) == 1 or rng.random() < 0.55)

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
    """The most room that these tanks take together, at the moments that count."""
    histories = {name: history for name, history in replay(plant, witness).tanks.items() if name in space}
    moments = np.unique(np.concatenate([history.times for history in histories.values()]))
    if plant.stock_counted == "period-end":
        moments = np.array([0.0, *plant.period_ends])
    around = np.concatenate([moments - 1e-7, moments + 1e-7])
    return float(sum(space[name] * np.interp(around, h.times, h.stock).clip(0) for name, h in histories.items()).max())


def in_units(plant, amount, time, cost):
    """The same plant with its amounts, times and costs multiplied by these factors."""
    factors = {
        **dict.fromkeys(("min", "max", "initial", "final", "safety_stock", "amount"), amount),
        **dict.fromkeys(("length", "time", "min_run", "max_run", "changeover_time", "down"), time),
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

    return build_plant(converted(plant.as_data(), None), "in other units")


def _draw_demand(rng, takes, data, witness, made):
    """Orders and steady demand take away about what the schedule and the deliveries leave over."""
    plant = build_plant(data, "generated")
    for name, history in replay(plant, witness).tanks.items():
        surplus = history.stock[-1]
        is_product = surplus > 0.05 * made[name]
        for key, sign in (("deliveries", 1), ("orders", -1)):
            for _ in range(rng.randint(1, 2) if takes(key) and (is_product or rng.random() < 0.5) else 0):
                amount = ceil(made[name] * rng.uniform(0.05, 0.2))
                shipment = {"tank": name, "time": rng.randint(0, round(plant.horizon)), "amount": amount}
                data.setdefault(key, []).append(shipment)
                surplus += sign * amount
        for period in data["periods"] if is_product and surplus > 0 else ():
            period["demand"][name] = round(surplus / plant.horizon * rng.uniform(0.8, 1.2), 1)


def _stage_with_rules(rng, takes, names, cycles, horizon):
    """A stage without its rates, and its pieces."""
    stage = {"schemes": {name: {"cost": round(rng.uniform(0.5, 2.5), 2)} for name in names}}
    typical = horizon / (len(names) * cycles)
    if takes("idle"):
        stage["idle"] = True
    if takes("running"):
        stage["running"] = rng.choice(names)
    if takes("down"):
        starts = sorted(rng.sample(range(0, horizon - 1, 4), rng.randint(1, 2)))
        stage["down"] = [[start, min(horizon, start + rng.randint(1, 3))] for start in starts]
    if takes("changeover_time"):
        stage["changeover_time"] = {
            a: {b: round(typical * rng.uniform(0.02, 0.15), 2) for b in names if b != a or rng.random() < 0.3}
            for a in names
        }
    stage["changeover_cost"] = {a: {b: rng.randint(50, 99) for b in names if b != a} for a in names}
    restartable = [a for a in names if stage.get("idle") or a in stage.get("changeover_time", {}).get(a, {})]
    for name in restartable:
        stage["changeover_cost"][name][name] = rng.choice([0, rng.randint(5, 40)])
    order = []
    for name in (name for _ in range(cycles) for name in rng.sample(names, len(names))):
        if order[-1:] != [name]:
            order += [name] * (2 if name in restartable and rng.random() < 0.15 else 1)
    runs = _timed(rng, stage, order, horizon - sum(end - start for start, end in stage.get("down", [])))
    _limit_around(rng, takes, stage, runs)
    pieces = []
    for name, start, end, _ in runs:
        low, high = stage["schemes"][name].get("level", [1, 1])
        moments = [start, *([(start + end) / 2] if low < high and rng.random() < 0.3 else []), end]
        for span in pairwise(moments):
            level = rng.choice([low, high, rng.uniform(low, high)])
            pieces += [Run(name, *part, level) for part in _around_down_time(*span, stage.get("down", []))]
    return stage, pieces


def _timed(rng, stage, order, working_time):
    """The runs on the stage's own clock, which stops while it is down."""
    setups = [stage.get("running"), *order]
    changeovers = [stage.get("changeover_time", {}).get(a, {}).get(b, 0) for a, b in pairwise(setups)]
    waits = [rng.uniform(0.1, 0.5) if stage.get("idle") and rng.random() < 0.4 else 0 for _ in setups]
    if setups[0] == order[0] and not waits[0]:
        changeovers[0] = 0
    for at in range(1, len(order)):
        if order[at] == order[at - 1] and not changeovers[at]:
            waits[at] = rng.uniform(0.1, 0.5)
    weights = [rng.uniform(0.6, 1.4) for _ in order]
    unit = (working_time - sum(changeovers)) / (sum(weights) + sum(waits))
    runs, clock = [], 0.0
    for name, changeover, wait, weight in zip(order, changeovers, waits, weights, strict=False):
        start = clock + wait * unit + changeover
        clock = min(working_time, start + weight * unit)
        runs.append(Run(name, start, clock))
    return runs


def _limit_around(rng, takes, stage, runs):
    """Levels, run lengths and successions, limited no more than the runs allow."""
    used = set(pairwise([stage.get("running"), *(run.scheme for run in runs)]))
    for name, scheme in stage["schemes"].items():
        lengths = [run.length for run in runs if run.scheme == name]
        if takes("level"):
            scheme["level"] = [rng.choice([0.5, 0.6, 0.7, 0.8]), rng.choice([1, 1, 1.2])]
        if takes("min_run"):
            scheme["min_run"] = floor(100 * min(lengths) * rng.uniform(0.5, 1)) / 100
        if takes("max_run"):
            scheme["max_run"] = ceil(100 * max(lengths) * rng.uniform(1, 1.4)) / 100
        unused = [other for other in stage["schemes"] if other != name and (name, other) not in used]
        if unused and takes("forbidden"):
            stage.setdefault("forbidden", {})[name] = rng.sample(unused, rng.randint(1, len(unused)))


def _around_down_time(start, end, down):
    """A stretch of the stage's own clock, as stretches of real time."""
    spans = []
    for stop, restart in down:
        if end <= stop:
            break
        if start < stop:
            spans.append((start, stop))
        start, end = max(start, stop) + restart - stop, end + restart - stop
    return [(float(a), float(b)) for a, b in [*spans, (start, end)] if b - a > 1e-9]
