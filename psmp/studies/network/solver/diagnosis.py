"""Why there is no schedule, in terms of the material and the unit that are short."""

from collections.abc import Iterator, Sequence

import pulp

from psmp.studies.network.problem import Order
from psmp.studies.network.solver.allowance import Allowance
from psmp.studies.network.solver.model.objective import utility_use
from psmp.studies.network.solver.plan import Plan, worth
from psmp.studies.network.solver.plant import Plant
from psmp.studies.network.solver.totals import Totals

MOST_NAMED = 3


def cause(plant: Plant, closest: Plan | None, allowance: Allowance) -> str:
    network = plant.network
    sentences = [
        f"{pin.task} cannot start on {pin.unit} at {pin.start:g} as pinned: the unit is not free for long enough, "
        "its inputs cannot be there, or its outputs have nowhere to go"
        for pin, is_missed in zip(network.pinned, closest.missed if closest else (), strict=False)
        if is_missed
    ][:MOST_NAMED]
    unmet = [pair for pair in zip(network.orders, closest.short if closest else (), strict=False) if pair[1]]
    unmet.sort(key=lambda pair: (pair[0].due is None, pair[0].due))
    for order, short in unmet[:MOST_NAMED]:
        when = "ordered" if order.due is None else f"due at {order.due:g}"
        sentences.append(
            f"the closest schedule found is {short:.6g} short of the {order.amount:g} {order.material} {when}"
        )
    if network.orders and (unmet or not sentences):
        due = unmet[0][0].due if unmet else None
        orders = [order for order in network.orders if due is None or (order.due is not None and order.due <= due)]
        sentences += _shortages(plant, orders, network.horizon if due is None else due, allowance)
    return "; ".join(sentences)


def _shortages(plant: Plant, orders: Sequence[Order], by: float | None, allowance: Allowance) -> Iterator[str]:
    model = Totals(plant, orders, None)
    quickest = model.solve(model.span + 1e-4 * pulp.lpSum(model.work.values()), False, allowance)
    if quickest.objective is None:
        yield from _stock_shortages(model, allowance)
        return
    wanted = ", ".join(dict.fromkeys(order.material for order in orders))
    needs = {unit: worth(work, quickest) for unit, work in model.work.items()}
    for name, utility in plant.network.utilities.items():
        if utility.max and (time := worth(utility_use(name, model.totals), quickest) / utility.max) > max(
            needs.values(), default=0
        ):
            yield f"the supply of {name} is short: at its limit, what {wanted} needs takes {time:.6g}"
    if busy := [unit for unit, need in needs.items() if need]:
        end = quickest[model.span] if by is None else by
        unit = max(busy, key=lambda unit: needs[unit] - model.free_time(unit, end))
        lead = model.first_start(unit)
        limit = "" if by is None else f" of the {by:g} that there is"
        wait = f", and has no inputs before {lead:.6g}" if lead else ""
        down = ", and has down time" if plant.network.equipment[unit].down else ""
        yield f"the unit most short of time for {wanted} is {unit}, which needs {needs[unit]:.6g}{limit}{wait}{down}"


def _stock_shortages(model: Totals, allowance: Allowance) -> Iterator[str]:
    slack = pulp.lpSum([*model.lack.values(), *model.excess.values()])
    least = model.solve(slack, False, allowance, forgiving=True)
    for name, lack in model.lack.items():
        if least[lack] > 1e-6:
            yield f"the orders need {least[lack]:.6g} more {name} than is in stock, and no unit can make it"
    for name, excess in model.excess.items():
        if least[excess] > 1e-6:
            yield f"the orders leave {least[excess]:.6g} more {name} than its store holds"
    if least.status == "infeasible":
        yield "no amounts of the tasks add up to the orders: look at the recycles, and at the utilities' limits"
