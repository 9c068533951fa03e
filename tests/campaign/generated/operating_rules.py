"""These plants mix the operating rules and those of the shop floor."""

import random
from functools import partial
from itertools import chain, pairwise
from math import ceil, floor

from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from tests.campaign.generated import stage_floor_rules as floor_rules
from tests.campaign.generated.resources import add_resources
from tests.campaign.generated.witness import rule_chooser, stocks_under

RULES = (
    *("changeover_time", "level", "idle", "min_run", "max_run", "forbidden", "running", "down"),
    *("orders", "deliveries", "final"),
)
FLOOR_RULES = ("uses", "changeover_uses", "off", "step", "batch_time", "pinned", "families")
ALL_RULES = (*RULES, *FLOOR_RULES)
NEEDS = {"changeover_uses": {"changeover_time"}, "off": {"changeover_uses", "changeover_time"}}
"""These rules mean nothing without those others."""


def generate_with_rules(
    seed, rules=RULES, stages=None, schemes=None, periods=None, cycles=None, slack=None, parallel=None, always=()
):
    """Return a plant with operating rules, and its witness. Sizes left out are drawn.

    Each stage and tank takes some of `rules`, and all of `always`; a rule given alone is always taken. Every scheme
    runs `cycles` times, a tank is `slack` times as large as the schedule needs, and with `parallel` the last two stages
    share their tanks.
    """
    assert {*rules, *always} <= set(ALL_RULES)
    rng = random.Random(seed)
    stages, schemes = stages or rng.randint(1, 3), schemes or rng.randint(2, 5)
    periods, cycles, slack = periods or rng.randint(1, 3), cycles or rng.randint(1, 3), slack or rng.uniform(1.2, 1.8)
    parallel = stages > 1 and (rng.random() < 0.4 if parallel is None else parallel)
    lengths = [rng.randint(20, 40) for _ in range(periods)]
    horizon, names = sum(lengths), [chr(ord("A") + at) for at in range(schemes)]

    always = {*always, *(rules if len(rules) == 1 else ())}
    takes = rule_chooser(rng, rules, always.union(*(NEEDS.get(rule, ()) for rule in always)))

    data = {"feeds": ["feed"], "stages": [], "periods": [{"length": length, "demand": {}} for length in lengths]}
    witness, made = {}, {}
    for number in range(stages):
        stage, pieces, rule_set = _stage_with_rules(rng, takes, names, cycles, horizon)
        if rule_set:
            stage["changeovers"] = f"set{number + 1}"
            data.setdefault("changeovers", {})[stage["changeovers"]] = rule_set
        tier = number - 1 if parallel and number == stages - 1 else number  # parallel stages share their tanks
        share = 0.5 if parallel and number >= stages - 2 else 1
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
    for name, history in stocks_under(data, witness).items():
        low, high = min(history.stock), max(history.stock)
        margin = (high - low) * (slack - 1) / 2 + 1
        tank = {"min": 50, "max": ceil(51 + high - low + 2 * margin), "initial": ceil(50 + margin - low)}
        if takes("final"):
            tank["final"] = floor(tank["initial"] + history.stock[-1] - margin * rng.random())
        data["tanks"][name] = tank
    add_resources(rng, takes, data, witness)
    return build_plant(data, "generated"), witness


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
    """Return a stage's table, without its rates, its part of the witness, and its rule set if it has one."""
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
    sequence = []
    for name in (name for _ in range(cycles) for name in rng.sample(names, len(names))):
        if sequence[-1:] != [name]:
            sequence += [name] * (2 if name in restartable and rng.random() < 0.15 else 1)
    rule_set, times = None, stage.get("changeover_time", {})
    if takes("families"):
        rule_set = floor_rules.draw_families(rng, stage, typical)
        floor_rules.ban_a_change_of_format(rng, stage, rule_set, sequence)
        times = floor_rules.changeover_times(stage, rule_set)
    working_time = horizon - sum(end - start for start, end in stage.get("down", []))
    draw_runs = partial(_draw_runs, rng, stage, times, sequence, working_time)
    runs = floor_rules.in_steps_and_batches(rng, takes, stage, draw_runs, horizon)
    _limit_around(rng, takes, stage, runs)
    pieces = [_pieces_of(rng, stage, run, horizon) for run in runs]
    if takes("pinned"):
        stage["pinned"] = floor_rules.draw_pins(rng, pieces)
    return stage, list(chain(*pieces)), rule_set


def _pieces_of(rng, stage, run, horizon):
    """Draw a run's levels, and lay it on real time."""
    low, high = stage["schemes"][run.scheme].get("level", [1, 1])
    changes = [(run.start + run.end) / 2] if low < high and rng.random() < 0.3 else []
    if changes and "step" in stage:
        inside = [moment for moment in floor_rules.moments_of(stage, horizon) if run.start < moment < run.end - 1e-6]
        changes = rng.sample(inside, min(len(inside), 1))
    pieces = []
    for span in pairwise([run.start, *changes, run.end]):
        level = rng.choice([low, high, rng.uniform(low, high)])
        pieces += [Run(run.scheme, *part, level) for part in _around_down_time(*span, stage.get("down", []))]
    return pieces


def _draw_runs(rng, stage, changeover_times, sequence, working_time):
    """Draw the runs' times on the stage's own clock, which stops while it is down."""
    setups = [stage.get("running"), *sequence]
    changeovers = [changeover_times.get(a, {}).get(b, 0) for a, b in pairwise(setups)]
    waits = [rng.uniform(0.1, 0.5) if stage.get("idle") and rng.random() < 0.4 else 0 for _ in setups]
    if setups[0] == sequence[0] and not waits[0]:
        changeovers[0] = 0
    for at in range(1, len(sequence)):
        if sequence[at] == sequence[at - 1] and not changeovers[at]:
            waits[at] = rng.uniform(0.1, 0.5)
    weights = [rng.uniform(0.6, 1.4) for _ in sequence]
    unit = (working_time - sum(changeovers)) / (sum(weights) + sum(waits))
    runs, clock = [], 0.0
    for name, changeover, wait, weight in zip(sequence, changeovers, waits, weights, strict=False):
        start = clock + wait * unit + changeover
        clock = min(working_time, start + weight * unit)
        runs.append(Run(name, start, clock))
    return runs


def _limit_around(rng, takes, stage, runs):
    """Limit levels, run lengths and successions, but no more than the runs allow."""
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
    """Turn a span of the stage's own clock into spans of real time."""
    spans = []
    for stop, restart in down:
        if end <= stop:
            break
        if start < stop:
            spans.append((start, stop))
        start, end = max(start, stop) + restart - stop, end + restart - stop
    return [(float(a), float(b)) for a, b in [*spans, (start, end)] if b - a > 1e-9]
