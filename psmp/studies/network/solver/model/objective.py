"""The terms of the objectives."""

from collections.abc import Mapping

import pulp

from psmp.studies.network.problem import Network
from psmp.studies.network.solver.model.variables import Linear, Variables
from psmp.studies.network.solver.plant import Mode

Totals = Mapping[Mode, tuple[Linear, Linear]]
"""Each mode's number of batches, and the sum of their sizes."""


def material_value(network: Network, totals: Totals) -> Linear:
    def worth(shares: Mapping[str, float]) -> float:
        return sum(network.materials[name].price * share for name, share in shares.items())

    return pulp.lpSum([(worth(m.recipe.outputs) - worth(m.recipe.inputs)) * size for m, (_, size) in totals.items()])


def utility_use(utility: str, totals: Totals) -> Linear:
    uses = ((mode.use(utility), count, size) for mode, (count, size) in totals.items() if any(mode.use(utility)))
    return pulp.lpSum([per_batch * count + per_amount * size for (per_batch, per_amount), count, size in uses])


def utility_cost(network: Network, totals: Totals) -> Linear:
    return pulp.lpSum([utility.price * utility_use(name, totals) for name, utility in network.utilities.items()])


def batch_cost(totals: Totals) -> Linear:
    return pulp.lpSum([mode.cost * count for mode, (count, _) in totals.items() if mode.cost])


def profit(network: Network, totals: Totals) -> Linear:
    return material_value(network, totals) - utility_cost(network, totals) - batch_cost(totals)


def totals_of(v: Variables) -> Totals:
    return {mode: (v.count(slots), pulp.lpSum([v.size[s] for s in slots])) for mode, slots in v.of_mode.items()}


def makespan(v: Variables) -> Linear:
    if v.timeline.is_grid:
        return pulp.lpSum([(v.time[at + 1] - v.time[at]) * is_open for at, is_open in enumerate(v.open)])
    return pulp.lpSum([v.time[v.end]])


def shortfall(v: Variables) -> Linear:
    """The share of each order that is not met, and the pins that are not kept. It is 0 in a valid schedule."""
    orders = zip(v.network.orders, v.short, strict=True)
    return pulp.lpSum([*(1 / order.amount * short for order, short in orders), *v.missed])


def activity(v: Variables) -> Linear:
    """Less of it, with the goal kept, means no batches that serve nothing."""
    return pulp.lpSum([count + 1 / mode.most * size for mode, (count, size) in totals_of(v).items()])
