"""Size a generated plant of 20 products and 12 stages, beside a plain peer: python -m benchmarks.sizing

The peer is the textbook method: SciPy's SLSQP on the model in logarithms, inside depth-first branch and bound.
Both get the same time. PSMP's time includes the rounding and the sizing under the other two policies.
"""

import argparse
import random
from itertools import product
from math import inf
from time import monotonic

import numpy as np
from scipy.optimize import minimize

from benchmarks.harness import print_row
from psmp.solver.budget import Budget
from psmp.studies.sizing import STUDY
from psmp.studies.sizing.problem import POLICIES, Sizing
from psmp.studies.solving import solve
from psmp.studies.study import Options

EQUIPMENT = {
    "one unit": {},
    "up to 4 units": {"max_units": 4, "min_volume": 300, "max_volume": 16000},
    "standard sizes": {"max_units": 4, "sizes": [500, 1000, 1600, 2500, 3200, 4000, 5000, 6300, 8000, 10000, 16000]},
}


def generated(seed, products, stages, **equipment):
    draw = random.Random(seed)
    paces = [draw.uniform(0.4, 1.6) for _ in range(stages)]
    return {
        "horizon": 6000,
        "stages": [{"name": f"S{at + 1}", "cost_factor": draw.randint(200, 600), **equipment} for at in range(stages)],
        "products": {
            f"P{at + 1}": {
                "demand": 1000 * draw.randint(50, 250),
                "size_factors": [round(draw.uniform(0.7, 8), 1) for _ in paces],
                "times": [round(pace * draw.uniform(1, 10), 1) for pace in paces],
            }
            for at in range(products)
        },
    }


class Peer:
    """The peer's variables are the logarithms of volumes, units, batches and campaign lengths, then pair counts."""

    def __init__(self, problem, seconds=inf):
        self.problem, self.deadline = problem, monotonic() + seconds
        stages, recipes = problem.stages, problem.products.values()
        self.times = np.array([recipe.times for recipe in recipes]) / problem.horizon
        bulk = np.array([np.multiply(recipe.demand, recipe.size_factors) for recipe in recipes])
        count, is_single = len(recipes), problem.campaigns == "single"
        widths = [
            len(stages),
            len(stages),
            count,
            count if is_single else 0,
            count**2 if problem.campaigns == "mixed-zero-wait" else 0,
        ]
        self.volumes, self.units, self.batches, self.lengths, self.pairs = np.split(
            np.eye(sum(widths)), np.cumsum(widths[:-1])
        )
        rows = [(self.volumes[j] + self.batches[i], bulk[i, j]) for i, j in np.argwhere(bulk)]
        if is_single:
            for i, j in np.argwhere(self.times):
                rows.append((self.lengths[i] - self.batches[i] + self.units[j], self.times[i, j]))
        self.rows, self.floors = np.array([row for row, _ in rows]), np.log([floor for _, floor in rows])
        self.limits = [
            *(np.log([max(s.min_volume, min(s.sizes or [1])), s.max_volume or max(s.sizes or [1e7])]) for s in stages),
            *(np.log([stage.min_units, stage.max_units]) for stage in stages),
            *[(0, 15)] * count,
            *[(-20, 0)] * len(self.lengths),
            *[(0, 1e3)] * len(self.pairs),
        ]
        self.choices = {at: np.log(stage.allowed_sizes) for at, stage in enumerate(stages) if stage.sizes}
        self.choices |= {len(stages) + at: np.log(np.arange(1, s.max_units + 1)) for at, s in enumerate(stages)}

    def cost(self, x):
        """Return the logarithm of the cost, and its gradient."""
        stages = self.problem.stages
        powers = np.vstack([self.units + [[stage.cost_exponent] for stage in stages] * self.volumes, self.units])
        terms = np.exp(powers @ x) * [*(stage.cost_factor for stage in stages), *(stage.fixed_cost for stage in stages)]
        return np.log(terms.sum()), terms @ powers / terms.sum()

    def slacks(self, x):
        """Return the slack of each constraint, and its gradient."""
        found = [(self.rows @ x - self.floors, self.rows)]
        if len(self.lengths):
            shares = np.exp(self.lengths @ x)
            found.append(([1 - shares.sum()], [-shares @ self.lengths]))
        elif len(self.pairs):
            ends = self.times.cumsum(axis=1)
            hours = 100 * (ends[:, None] - (ends - self.times)).max(axis=2).ravel() @ self.pairs
            firsts, hundreds = self._by_product().sum(axis=1), np.exp(self.batches @ x) / 100
            found += [([1 - hours @ x], [-hours]), (firsts @ x - hundreds, firsts - hundreds[:, None] * self.batches)]
        else:
            work = np.exp(self.batches @ x)[:, None] * self.times
            found.append(
                (self.units @ x - np.log(work.sum(axis=0)), self.units - (work / work.sum(axis=0)).T @ self.batches)
            )
        return [np.concatenate(part) for part in zip(*found, strict=True)]

    def _by_product(self):
        return self.pairs.reshape(len(self.batches), len(self.batches), -1)

    def relaxed(self, limits, start):
        def watch(_):
            if monotonic() > self.deadline:
                raise StopIteration

        rules = [{"type": "ineq", "fun": lambda x: self.slacks(x)[0], "jac": lambda x: self.slacks(x)[1]}]
        if len(self.pairs) > 1:
            balance = (self._by_product().sum(axis=0) - self._by_product().sum(axis=1))[1:]
            rules.append({"type": "eq", "fun": lambda x: balance @ x, "jac": lambda _: balance})
        settings = {"method": "SLSQP", "options": {"maxiter": 300, "ftol": 1e-10}, "callback": watch}
        found = minimize(self.cost, start, jac=True, bounds=limits, constraints=rules, **settings)
        return found if self.slacks(found.x)[0].min() > -1e-8 else None

    def solve(self):
        """Return the least cost found, and whether the search came to its end."""
        middle = [*(high - 1 for _, high in self.limits[: len(self.volumes)]), *[0] * len(self.limits)]
        first_guess = np.array(middle[: len(self.limits)], float) + 5 * self.batches.sum(axis=0)
        best, open_nodes = inf, [(self.limits, first_guess)]
        while open_nodes and monotonic() < self.deadline:
            limits, start = open_nodes.pop()
            if not (found := self.relaxed(limits, start)) or found.fun >= best - 1e-8:
                continue
            distance, at = max((np.abs(values - found.x[at]).min(), at) for at, values in self.choices.items())
            if distance < 1e-7:
                best = found.fun
                continue
            values, (low, high) = self.choices[at], limits[at]
            for part in (
                (low, values[values < found.x[at]].max(initial=-inf)),
                (values[values > found.x[at]].min(initial=inf), high),
            ):
                if part[0] <= part[1]:
                    open_nodes.append(([*limits[:at], part, *limits[at + 1 :]], found.x))
        return float(np.exp(best)), monotonic() < self.deadline


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in ("products", 20), ("stages", 12), ("seconds", 7), ("seed", 1):
        parser.add_argument(f"--{name}", type=int, default=default)
    given = parser.parse_args()
    print("| Equipment | Campaigns | Cost | Gap | Seconds | Rounding adds | Peer's cost ÷ PSMP's | Peer's seconds |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for (name, equipment), campaigns in product(EQUIPMENT.items(), POLICIES):
        if campaigns == "mixed-zero-wait" and name == "standard sizes":
            continue
        data = generated(given.seed, given.products, given.stages, **equipment)
        problem, budget = Sizing.model_validate(data | {"campaigns": campaigns}), Budget(given.seconds)
        result = solve(STUDY, problem, Options(), budget)
        if result.answer is None:
            print_row([name, campaigns, result.status, "", "", "", "", ""])
            continue
        cycle = result.answer.cycle
        cells = [f"{result.objective:,.0f}", f"{result.gap:.2%}", f"{budget.elapsed:.1f}"]
        cells.append(f"{cycle.cost / result.objective - 1:.1%}" if cycle else "no cycle")
        if campaigns == "mixed-zero-wait" and equipment:
            cells += ["no such model", ""]
        else:
            started = monotonic()
            cost, ended = Peer(problem, given.seconds).solve()
            cells.append(f"{cost / result.objective:.4f}" if cost < inf else "none found")
            cells.append(f"{monotonic() - started:.1f}" + ("" if ended else ", stopped"))
        print_row([name, campaigns, *cells])


if __name__ == "__main__":
    main()
