"""These make-and-pack factories are invented. A schedule is drawn first, and the tanks are built around it.

Mixers fill bulk tanks, from which parallel lines pack. Nothing runs at weekends, and each order has a time of its own.
"""

from dataclasses import dataclass
from itertools import pairwise, permutations
from math import ceil, floor
from random import Random

from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant

WEEK, SHIFT_HOURS = 168, 120
LEAST_RUN, LONGEST_CHANGEOVER = 1.0, 2.0
BUSY = 0.8  # the share of the lines' spare time that the drawn schedule runs for
PRODUCTS_PER_BULK = 5


@dataclass(frozen=True)
class FactorySize:
    mixers: int = 3
    lines: int = 8
    products: int = 80
    weeks: int = 4
    orders: int = 400


def generate(size, seed=1, priced=False):
    """Return the plant, and the schedule that it was built around."""
    random = Random(seed)
    bulks = [f"bulk {number + 1}" for number in range(ceil(size.products / PRODUCTS_PER_BULK))]
    bulk_of = {f"item {number + 1}": bulks[number // PRODUCTS_PER_BULK] for number in range(size.products)}
    stages, schedule, drawn = [], {}, dict.fromkeys(bulks, 0.0)
    homes = {item: at % size.lines for at, item in enumerate(random.sample(list(bulk_of), size.products))}
    spares = {item: random.randrange(size.lines) for item in bulk_of}
    for line in range(size.lines):
        rates = {item: round(random.uniform(2, 8), 1) for item in bulk_of if line in (homes[item], spares[item])}
        schemes = {
            item: {"cost": 25, "consumes": {bulk_of[item]: rate}, "produces": {item: rate}, "min_run": LEAST_RUN}
            for item, rate in rates.items()
        }
        stages.append(_stage(f"line {line + 1}", schemes, bulk_of, size.weeks, random))
        own = {item: random.uniform(1, 4) for item in bulk_of if homes[item] == line}
        schedule[stages[-1]["name"]] = runs = _weekly_cycles(own, size.weeks)
        for run in runs:
            drawn[bulk_of[run.scheme]] += run.length * rates[run.scheme]
    for mixer in range(size.mixers):
        own = {bulk: drawn[bulk] for bulk in bulks[mixer :: size.mixers]}
        runs = _weekly_cycles(own, size.weeks)
        rate = round(sum(own.values()) / sum(run.length for run in runs), 1)
        schemes = {bulk: {"cost": 10, "produces": {bulk: rate}, "min_run": LEAST_RUN} for bulk in bulks}
        stages.insert(mixer, _stage(f"mixer {mixer + 1}", schemes, {bulk: bulk for bulk in bulks}, size.weeks, random))
        schedule[stages[mixer]["name"]] = runs
    data = {
        "units": {"time": "h", "amount": "t"},
        "tanks": {name: {"initial": 0} for name in (*bulks, *bulk_of)},
        "stages": stages,
        "periods": [{"length": size.weeks * WEEK}],
    }
    made = replay(build_plant(data, "factory"), schedule).tanks
    data["orders"] = _orders({item: made[item].stock[-1] for item in bulk_of}, size, random)
    for name, history in replay(build_plant(data, "factory"), schedule).tanks.items():
        low, high = min(history.stock), max(history.stock)
        initial = ceil(0.1 * (high - low) - low)
        tank = data["tanks"][name] = {"initial": initial, "final": floor(0.9 * (initial + history.stock[-1]))}
        if priced and name in bulk_of:
            tank |= {"holding_cost": 0.02, "backlog_cost": 0.4}
        else:
            tank["max"] = ceil(initial + high + 0.3 * (high - low))
    return build_plant(data, "factory"), schedule


def _stage(name, schemes, bulk_of, weeks, random):
    """A change-over is quick between two products of one bulk."""
    times, costs = {scheme: {} for scheme in schemes}, {scheme: {scheme: 40} for scheme in schemes}
    for a, b in permutations(schemes, 2):
        times[a][b] = 0.25 if bulk_of[a] == bulk_of[b] else round(random.uniform(0.75, LONGEST_CHANGEOVER), 2)
        costs[a][b] = round(60 + 150 * times[a][b])
    weekends = [[week * WEEK + SHIFT_HOURS, (week + 1) * WEEK] for week in range(weeks)]
    rules = {"idle": True, "down": weekends, "changeover_time": times, "changeover_cost": costs}
    return {"name": name, "schemes": schemes, **rules}


def _weekly_cycles(weights, weeks):
    """Each scheme runs once a week, for longer the more it weighs."""
    spare = SHIFT_HOURS - len(weights) * (LEAST_RUN + LONGEST_CHANGEOVER)
    if not weights or spare <= 0:
        raise ValueError("each line needs from 1 to 39 products of its own, and each mixer as many bulks")
    runs = []
    for week in range(weeks):
        clock = week * WEEK
        for scheme, weight in weights.items():
            start = clock + LONGEST_CHANGEOVER
            clock = start + LEAST_RUN + BUSY * spare * weight / sum(weights.values())
            runs.append(Run(scheme, start, clock))
    return runs


def _orders(made, size, random):
    """The orders take what the schedule makes, in parts of random size, one in each equal stretch of the horizon."""
    orders, horizon = [], size.weeks * WEEK
    for at, (item, amount) in enumerate(made.items()):
        count = len(range(at, size.orders, len(made)))
        shares = [random.uniform(1, 3) for _ in range(count)]
        stretches = pairwise(horizon * part / count for part in range(count + 1)) if count else ()
        for share, stretch in zip(shares, stretches, strict=True):
            time = round(random.uniform(*stretch), 2)
            orders.append({"tank": item, "time": time, "amount": round(amount * share / sum(shares), 3)})
    return sorted(orders, key=lambda order: order["time"])
