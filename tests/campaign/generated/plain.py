"""These plants have only tanks, schemes, change-over costs and steady demand, as in the thesis."""

import random
from itertools import pairwise

from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from tests.campaign.generated.witness import stocks_under

LAYOUTS = ("chain", "parallel", "recycle", "side demand")


def generate(seed, stages=2, schemes=3, periods=2, slack=1.5, layout="chain", cycles=1):
    """Return a plant and its witness. Each tank is `slack` times as large as the witness needs."""
    rng = random.Random(seed)
    lengths = [rng.randint(20, 40) for _ in range(periods)]
    horizon, names = sum(lengths), [chr(ord("A") + at) for at in range(schemes)]
    data = {"feeds": ["feed"], "stages": [], "periods": [{"length": length, "demand": {}} for length in lengths]}
    witness, made = {}, {}
    for stage in range(stages):
        is_twin = layout == "parallel" and stage == stages - 1 > 0
        tier = stage - 1 if is_twin else stage  # twins share their tanks
        sequence = rng.sample(names, schemes) * (periods * cycles)
        weights = [rng.uniform(0.6, 1.4) for _ in sequence]
        moments = [horizon * sum(weights[:at]) / sum(weights) for at in range(len(sequence) + 1)]
        runs = [Run(name, *span) for name, span in zip(sequence, pairwise(moments), strict=True)]
        table = {}
        for at, name in enumerate(names):
            busy = sum(run.length for run in runs if run.scheme == name)
            source, product = f"T{tier - 1}{name}", f"T{tier}{name}"
            share = 0.5 if layout in ("parallel", "side demand") and stage >= stages - 2 else 1.0
            rate = rng.uniform(80, 160) if tier == 0 else share * made[source] / busy
            produces = {product: round(rate, 1)}
            if rng.random() < 0.4 and schemes > 1:
                by_product_tier = tier - 1 if layout == "recycle" and tier > 0 else tier
                produces[f"T{by_product_tier}{names[at - 1]}"] = round(rate * 0.2, 1)
            consumes = {source if tier else "feed": round(rate, 1)}
            table[name] = {"cost": round(rng.uniform(0.5, 2.5), 2), "consumes": consumes, "produces": produces}
            for tank, amount in produces.items():
                made[tank] = made.get(tank, 0) + amount * busy
        costs = {a: {b: rng.randint(50, 99) for b in names if b != a} for a in names}
        data["stages"].append({"name": f"stage{stage + 1}", "schemes": table, "changeover_cost": costs})
        witness[f"stage{stage + 1}"] = runs
    data["tanks"] = {name: {"max": 1e9, "initial": 0} for name in sorted(made)}
    for name, history in stocks_under(data, witness).items():
        for period in data["periods"] if history.stock[-1] > 0.05 * made[name] else ():
            period["demand"][name] = round(history.stock[-1] / horizon * rng.uniform(0.8, 1.2), 1)
    for name, history in stocks_under(data, witness).items():
        low, high = min(history.stock), max(history.stock)
        margin = (high - low) * (slack - 1) / 2 + 1
        data["tanks"][name] = {
            "min": 50,
            "max": round(52 + high - low + 2 * margin),
            "initial": round(51 + margin - low),
        }
    return build_plant(data, "generated"), witness
