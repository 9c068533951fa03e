"""Read the files of published industrial cases, and turn them into plants. The files are not part of PSMP."""

from dataclasses import dataclass
from itertools import permutations
from random import Random

import numpy as np

from psmp.campaign.model.validation import build_plant


@dataclass
class PackingLine:
    """A line's arrays are indexed by its own products."""

    products: list[int]
    least_lot: np.ndarray
    hours: np.ndarray
    """The line has these hours in each week."""
    hours_per_unit: np.ndarray
    changeover_hours: np.ndarray
    cost_per_unit: np.ndarray
    changeover_cost: np.ndarray


@dataclass
class CareCase:
    """The personal-care factory of Araujo, Birgin, Kawamura and Ronconi. Stock costs are for a unit and a week."""

    lines: list[PackingLine]
    warehouse: float
    slots_per_week: int
    opening: np.ndarray
    """Each product opens with this stock, less its backlog."""
    demand: np.ndarray
    """The demand is indexed by product and week."""
    holding_cost: np.ndarray
    backlog_cost: np.ndarray


def read_care(path):
    """The file has two rows of sizes, a row of products for each line, and then tables in a fixed order."""
    rows = [row.split() for row in path.read_text(encoding="latin-1").splitlines() if row.split()]
    (products, weeks, slots, line_count), warehouse = map(int, rows[0]), float(rows[1][0])
    line_products = [[int(word) - 1 for word in row] for row in rows[2 : 2 + line_count]]
    numbers = [float(word) for row in reversed(rows[2 + line_count :]) for word in reversed(row)]

    def table(*shape):
        return np.reshape([numbers.pop() for _ in range(np.prod(shape))], shape)

    def by_line(dimensions):
        return [table(*[len(own)] * dimensions) for own in line_products]

    least_lots, hours, hours_per_unit = by_line(1), table(line_count, weeks), by_line(1)
    opening, demand, changeover_hours = table(products) - table(products), table(products, weeks), by_line(2)
    holding, backlog, unit_costs, changeover_costs = table(products), table(products), by_line(1), by_line(2)
    if numbers or hours.min() != hours.max():
        raise ValueError(f"{path} has numbers left over, or lines whose weeks differ in length")
    columns = zip(
        line_products, least_lots, hours, hours_per_unit, changeover_hours, unit_costs, changeover_costs, strict=True
    )
    lines = [PackingLine(*line) for line in columns]
    return CareCase(lines, warehouse, slots // weeks, opening, demand, holding, backlog)


def care_plant(case, name):
    week, names = float(case.lines[0].hours[0]), [f"P{product + 1}" for product in range(len(case.opening))]
    stages = []
    for number, line in enumerate(case.lines, 1):
        own = [names[product] for product in line.products]
        stage = {"name": f"line {number}", "idle": True, "schemes": {}, "changeover_time": {}, "changeover_cost": {}}
        for at, product in enumerate(own):
            pace = float(line.hours_per_unit[at])
            stage["schemes"][product] = {"produces": {product: 1 / pace}, "cost": float(line.cost_per_unit[at]) / pace}
            if line.least_lot[at]:
                stage["schemes"][product]["min_run"] = float(line.least_lot[at]) * pace
        for a, b in permutations(range(len(own)), 2):
            stage["changeover_time"].setdefault(own[a], {})[own[b]] = float(line.changeover_hours[a, b])
            stage["changeover_cost"].setdefault(own[a], {})[own[b]] = float(line.changeover_cost[a, b])
        stages.append(stage)
    stocks = np.column_stack([case.opening, case.holding_cost / week, case.backlog_cost / week]).tolist()
    keys = ("initial", "holding_cost", "backlog_cost")
    data = {
        "units": {"time": "h"},
        "tanks": {tank: dict(zip(keys, row, strict=True)) for tank, row in zip(names, stocks, strict=True)},
        "stores": {"warehouse": {"tanks": names, "max": case.warehouse}},
        "stock_counted": "period-end",
        "stages": stages,
        "periods": [
            {"length": week, "demand": dict(zip(names, rates, strict=True))}
            for rates in (case.demand.T / week).tolist()
        ],
    }
    return build_plant(data, name)


def read_coils(path):
    """Return the cost of each coil after each other, negative where it may not follow.

    A file lists its coils in a valid sequence, which would give a solver a start, so they are shuffled.
    """
    costs = np.loadtxt(path, delimiter=";", dtype=int)
    shuffled = Random(len(costs)).sample(range(len(costs)), len(costs))
    return costs[np.ix_(shuffled, shuffled)]


def coil_plant(costs, name):
    """Each coil is a scheme that must fill its own tank, in one run of one unit of time."""
    coils = [f"C{number + 1}" for number in range(len(costs))]
    rows = {coil: dict(zip(coils, row, strict=True)) for coil, row in zip(coils, costs.tolist(), strict=True)}
    line = {
        "name": "line",
        "schemes": {coil: {"min_run": 1, "produces": {coil: 1}} for coil in coils},
        "changeover_cost": {coil: {b: cost for b, cost in row.items() if cost > 0} for coil, row in rows.items()},
        "forbidden": {coil: [b for b, cost in row.items() if cost < 0 and b != coil] for coil, row in rows.items()},
    }
    tanks = {coil: {"initial": 0, "final": 1, "max": 1} for coil in coils}
    return build_plant({"tanks": tanks, "stages": [line], "periods": [{"length": len(coils)}]}, name)


@dataclass
class PigmentCase:
    """Pigment sequencing, problem 58 of CSPLib: one machine makes one batch a day, and no order may be late."""

    demand: np.ndarray
    """The batches that are due, by product and day."""
    holding_cost: int
    changeover_cost: np.ndarray


def read_pigment(path):
    """The file has the days, the products, the demand, the holding cost and the change-overs; then a known cost."""
    days, products, *numbers = map(int, path.read_text(encoding="latin-1").split())
    demand, (holding_cost, *rest) = numbers[: days * products], numbers[days * products :]
    costs = np.reshape(rest[: products**2], (products, products))
    return PigmentCase(np.reshape(demand, (products, days)), holding_cost, costs)


def pigment_plant(case, name):
    names = [f"P{product + 1}" for product in range(len(case.demand))]
    costs = {a: dict(zip(names, row, strict=True)) for a, row in zip(names, case.changeover_cost.tolist(), strict=True)}
    schemes = {product: {"produces": {product: 1}} for product in names}
    data = {
        "units": {"time": "day"},
        "stock_counted": "period-end",
        "periods": [{"length": 1}] * case.demand.shape[1],
        "orders": [
            {"tank": names[product], "time": day + 1, "amount": int(case.demand[product, day])}
            for product, day in np.argwhere(case.demand).tolist()
        ],
        "tanks": {product: {"initial": 0, "holding_cost": case.holding_cost} for product in names},
        "stages": [{"name": "machine", "idle": True, "step": 1, "schemes": schemes, "changeover_cost": costs}],
    }
    return build_plant(data, name)
