"""The judge of a network's schedule. It replays events in time, and knows nothing of grids or event points."""

from collections.abc import Sequence

from psmp.studies.network.answer import Batch, Schedule
from psmp.studies.network.check.batches import batch_faults, pin_faults, unit_faults
from psmp.studies.network.check.levels import load_faults, stock_faults, utility_use
from psmp.studies.network.problem import Network
from psmp.studies.study import Verdict

MOST_FAULTS = 50


def check(network: Network, schedule: Schedule) -> Verdict:
    batches = schedule.batches
    faults = [fault for batch in batches for fault in batch_faults(network, batch)]
    if faults:  # stocks and loads mean nothing until each batch makes sense
        return Verdict(0.0, faults[:MOST_FAULTS])
    for rule in (unit_faults, pin_faults, stock_faults, load_faults):
        faults += rule(network, batches)
    objective = makespan(batches) if network.goal == "makespan" else sum(profit_terms(network, batches).values())
    return Verdict(objective, faults[:MOST_FAULTS])


def makespan(batches: Sequence[Batch]) -> float:
    return max((batch.emptied for batch in batches), default=0.0)


def turnover(network: Network, batches: Sequence[Batch]) -> dict[str, tuple[float, float]]:
    """How much of each material is made, and how much is used."""
    made, used = dict.fromkeys(network.materials, 0.0), dict.fromkeys(network.materials, 0.0)
    for batch in batches:
        task = network.tasks[batch.task]
        for totals, shares in ((made, task.outputs), (used, task.inputs)):
            for name, share in shares.items():
                totals[name] += share * batch.size
    return {name: (made[name], used[name]) for name in network.materials}


def profit_terms(network: Network, batches: Sequence[Batch]) -> dict[str, float]:
    amounts = turnover(network, batches).items()
    return {
        "materials": sum((network.materials[name].price * (made - used) for name, (made, used) in amounts), 0.0),
        "utilities": -sum(
            (u.price * utility_use(network, batch, name) for name, u in network.utilities.items() for batch in batches),
            0.0,
        ),
        "batches": -sum((network.equipment[batch.unit].tasks[batch.task].cost for batch in batches), 0.0),
    }
