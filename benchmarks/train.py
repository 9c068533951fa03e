"""Compare the train's search with plain enumeration: `python -m benchmarks.train [LARGEST NUMBER OF TANKS]`."""

import sys
from fractions import Fraction
from math import ceil, inf
from random import Random
from time import process_time

from benchmarks.harness import print_header, print_row
from psmp.solver.budget import Budget
from psmp.studies.exact import exact
from psmp.studies.solving import solve
from psmp.studies.study import Options
from psmp.studies.tank.solver.formulas import TankFormulas
from psmp.studies.train import STUDY

GRID_SIZES = 100
COLUMNS = [
    "Tanks",
    "Variations",
    "Sizes",
    "Status",
    "Cost",
    "Seconds",
    "Enumeration's cost",
    "Its seconds",
    "Speed ratio",
]


def random_train(seed, tanks, flexible=False, **settings):
    """Draw a train around the example in the thesis's Chapter 4, with one or two stages between tanks."""
    random = Random(seed)
    stages, places = [], {}

    def side():
        strays = {"early": random.randint(0, 2), "late": random.randint(0, 4), "under": 0.1, "over": 0.2}
        return {"pump": random.choice([5, 20, 30]), **strays} if flexible else {}

    for section in range(tanks + 1):
        for _ in range(random.randint(1, 2)):
            cycle_time = {"fixed": random.randint(4, 40), "factor": random.randint(0, 20) / 10}
            cost = {"factor": random.randint(10, 30) / 10, "exponent": 0.7}
            stages.append({"name": f"S{len(stages) + 1}", "cycle_time": cycle_time, "cost": cost})
        if section < tanks:
            cost = {"factor": random.randint(2, 8) / 10, "exponent": 0.7}
            places[f"T{section + 1}"] = {"after": stages[-1]["name"], "cost": cost, "inflow": side(), "outflow": side()}
    return {"kind": "train", "rate": 0.1, "stages": stages, "tanks": places, **settings}


def enumerated(problem, sizes):
    """Run the thesis's dynamic programme (Eq. 3-63) as it stands, on every pair of sizes at every tank."""

    def price(law, size):
        return law.fixed + law.factor * float(size) ** law.exponent if size else 0.0

    def stage_cost(stage, size):
        needed = exact(stage.cycle_time.fixed) + exact(stage.cycle_time.factor) * size
        items = ceil(exact(problem.rate) * needed / size)
        return items * price(stage.cost, size * (1 + exact(stage.margin))) if items <= problem.max_items else inf

    def tank_cost(tank, before, after):
        is_needed = before != after or not tank.optional
        volume = TankFormulas(problem.buffer(tank, before, after)).smallest_volume if is_needed else 0
        return inf if tank.max_volume is not None and volume > exact(tank.max_volume) else price(tank.cost, volume)

    first, *rest = [{size: sum(stage_cost(s, size) for s in section) for size in sizes} for section in problem.sections]
    for name, costs in zip(problem.tanks_in_order, rest, strict=True):
        tank = problem.tanks[name]
        first = {b: costs[b] + min(first[a] + tank_cost(tank, a, b) for a in sizes) for b in sizes}
    return min(first.values())


def timed(data):
    problem, began = STUDY.build(data, "benchmark"), process_time()
    return problem, solve(STUDY, problem, Options(), Budget(10)), process_time() - began


def main(most_tanks=20):
    print_header(COLUMNS)
    sizes = [Fraction(step, 20) for step in range(1, GRID_SIZES + 1)]
    timed(random_train(0, 0))  # keeps the first imports out of the figures
    for tanks in (count for count in (1, 3, 8, 20) if count <= most_tanks):
        for flexible in (False, True):
            data = random_train(tanks, tanks, flexible, listed=1)
            problem, on_grid, seconds = timed(data | {"standard_sizes": list(map(float, sizes))})
            began = process_time()
            cost = enumerated(problem, sizes)
            peer = process_time() - began
            _, free, free_seconds = timed(data)
            case = [tanks, "yes" if flexible else "no"]
            ours = [on_grid.status, f"{on_grid.objective:.4f}", f"{seconds:.2f}"]
            print_row([*case, f"{GRID_SIZES} standard", *ours, f"{cost:.4f}", f"{peer:.2f}", f"{peer / seconds:.1f}"])
            print_row([*case, "free", free.status, f"{free.objective:.4f}", f"{free_seconds:.2f}", "", "", ""])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
