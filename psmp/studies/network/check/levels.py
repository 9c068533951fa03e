"""Stocks and utility loads from event to event. What happens at the same moment is netted."""

from collections.abc import Iterator, Sequence

from psmp.studies.network.answer import Batch
from psmp.studies.network.check.batches import SLACK, beyond, ready_at
from psmp.studies.network.problem import Network

Steps = list[tuple[float, float]]
"""Times in order, each with the level from then on."""


def _steps(opening: float, changes: Steps) -> Steps:
    steps, level = [(0.0, opening)], opening
    for time, change in sorted(changes):
        level += change
        if beyond(time, steps[-1][0]):
            steps.append((time, level))
        else:
            steps[-1] = (steps[-1][0], level)
    return steps


def stocks(network: Network, batches: Sequence[Batch]) -> dict[str, Steps]:
    """Of every material but the feeds, without what waits in a unit."""
    changes: dict[str, Steps] = {name: [] for name in network.materials}
    for batch in batches:
        task = network.tasks[batch.task]
        for name, share in task.inputs.items():
            changes[name].append((batch.start, -share * batch.size))
        for name, share in task.outputs.items():
            late = [(wait.until, wait.amount) for wait in batch.waits if wait.material == name]
            changes[name] += [(ready_at(network, batch, name), share * batch.size - sum(a for _, a in late)), *late]
    for order in network.orders:
        if order.due is not None:
            changes[order.material].append((order.due, -order.amount))
    return {name: _steps(m.initial, changes[name]) for name, m in network.materials.items() if not m.feed}


def stock_faults(network: Network, batches: Sequence[Batch]) -> Iterator[str]:
    for name, steps in stocks(network, batches).items():
        tasks = {task for task, recipe in network.tasks.items() if name in recipe.inputs or name in recipe.outputs}
        slack = SLACK * max([1.0, *(batch.size for batch in batches if batch.task in tasks)])
        room = network.materials[name].room
        for time, level in steps:
            if level < -slack:
                yield f"{name} is {-level:g} short at {time:g}"
                break
            if room is not None and level > room + slack:
                yield f"{name} has {level:g} in store at {time:g}, but room for {room:g}"
                break
        wanted = sum(order.amount for order in network.orders if order.material == name and order.due is None)
        if wanted and steps[-1][1] < wanted - slack:
            yield f"{name} ends with {steps[-1][1]:g}, but {wanted:g} is ordered"


def utility_use(network: Network, batch: Batch, utility: str) -> float:
    use = network.tasks[batch.task].utilities
    return use.per_batch.get(utility, 0.0) + use.per_amount.get(utility, 0.0) * batch.size


def loads(network: Network, batches: Sequence[Batch], utility: str) -> Steps:
    """A batch draws evenly from its start to its end."""
    rates = [(batch, utility_use(network, batch, utility) / (batch.end - batch.start)) for batch in batches]
    return _steps(0.0, [step for batch, rate in rates if rate for step in ((batch.start, rate), (batch.end, -rate))])


def load_faults(network: Network, batches: Sequence[Batch]) -> Iterator[str]:
    for name, utility in network.utilities.items():
        time, peak = max(loads(network, batches, name), key=lambda step: step[1])
        if utility.max is not None and peak > utility.max + SLACK * max(utility.max, 1.0):
            yield f"the load on {name} is {peak:g} at {time:g}, above its limit of {utility.max:g}"
