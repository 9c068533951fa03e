"""The mistakes between a network's entries."""

from collections.abc import Collection, Iterable, Iterator

from psmp.errors import unknown
from psmp.files.mistakes import Mistake
from psmp.files.paths import Location
from psmp.studies.exact import exact
from psmp.studies.network.problem import LARGEST, SMALLEST, Material, Network, Task, Unit

MOST_DUTIES = 500
MOST_BATCHES = 20_000
"""That could be started within the horizon, counting each task on each of its units."""


def mistakes(network: Network) -> Iterator[Mistake]:
    found = [
        *(mistake for name, material in network.materials.items() for mistake in _material(name, material)),
        *(mistake for name, task in network.tasks.items() for mistake in _task(network, name, task)),
        *(mistake for name, unit in network.equipment.items() for mistake in _unit(network, name, unit)),
        *_orders(network),
        *_pins(network),
        *_goal(network),
    ]
    yield from found or _size(network)


def longest_horizon(network: Network) -> float:
    return MOST_BATCHES / sum(1 / float(exact(duty.time)) for _, _, duty in network.duties())


def _strangers(place: Location, names: Iterable[str], what: str, known: Collection[str]) -> Iterator[Mistake]:
    return (Mistake((*place, name), unknown(what, name, known)) for name in names if name not in known)


def _material(name: str, material: Material) -> Iterator[Mistake]:
    place = ("materials", name)
    if material.feed:
        for key in ("initial", "storage", "max", "waits_in_unit"):
            if getattr(material, key) != Material.model_fields[key].default:
                yield Mistake((*place, key), "does not apply to a feed, which never runs out; drop it or `feed`")
    elif material.storage != "tank" and material.max is not None:
        yield Mistake((*place, "max"), f"is the size of a tank, but storage is '{material.storage}'")
    elif material.room is not None and material.initial > material.room:
        yield Mistake((*place, "initial"), f"{material.initial:g} is more than the {material.room:g} that can be kept")
    if material.storage == "zero-wait" and material.waits_in_unit:
        yield Mistake((*place, "waits_in_unit"), "a zero-wait material cannot wait; for that, storage is 'none'")


def _task(network: Network, name: str, task: Task) -> Iterator[Mistake]:
    place = ("tasks", name)
    if not task.inputs and not task.outputs:
        yield Mistake(place, "needs inputs or outputs")
    yield from _strangers((*place, "inputs"), task.inputs, "material", network.materials)
    yield from _strangers((*place, "outputs"), task.outputs, "material", network.materials)
    yield from _strangers((*place, "ready"), task.ready, "output", task.outputs)
    for key, use in task.utilities:
        yield from _strangers((*place, "utilities", key), use, "utility", network.utilities)
    times = {unit: exact(duty.time) for unit, done, duty in network.duties() if done == name}
    for output, ready in task.ready.items():
        if exact(ready) < SMALLEST:
            yield Mistake((*place, "ready", output), f"must be at least {SMALLEST:g}")
        elif times and exact(ready) > min(times.values()):
            unit = min(times, key=times.__getitem__)
            yield Mistake((*place, "ready", output), f"is later than the task's time on {unit}, {float(times[unit]):g}")


def _unit(network: Network, name: str, unit: Unit) -> Iterator[Mistake]:
    place = ("equipment", name)
    yield from _strangers((*place, "tasks"), unit.tasks, "task", network.tasks)
    if unit.min > unit.max:
        yield Mistake((*place, "min"), f"{unit.min:g} is above the largest batch, {unit.max:g}")
    for task, duty in unit.tasks.items():
        least, most = unit.sizes(task)
        if least > most and unit.min <= unit.max:
            yield Mistake((*place, "tasks", task), f"its least batch, {least:g}, is above its largest, {most:g}")
        if not SMALLEST <= exact(duty.time) <= LARGEST:
            yield Mistake((*place, "tasks", task, "time"), f"must be from {SMALLEST:g} to {LARGEST:g}")
        if exact(duty.cleaning) > LARGEST:
            yield Mistake((*place, "tasks", task, "cleaning"), f"must be at most {LARGEST:g}")
    yield from _strangers((*place, "changeovers"), unit.changeovers, "task of this unit", unit.tasks)
    for before, times in unit.changeovers.items():
        yield from _strangers((*place, "changeovers", before), times, "task of this unit", unit.tasks)
        for after in (after for after, time in times.items() if exact(time) > LARGEST):
            yield Mistake((*place, "changeovers", before, after), f"must be at most {LARGEST:g}")
    for at, (start, end) in enumerate(unit.down):
        if start >= end:
            yield Mistake((*place, "down", at), f"must end after it starts, but is from {start:g} to {end:g}")


def _orders(network: Network) -> Iterator[Mistake]:
    for at, order in enumerate(network.orders):
        material = network.materials.get(order.material)
        if material is None:
            yield Mistake(("orders", at, "material"), unknown("material", order.material, network.materials))
        elif material.feed:
            yield Mistake(("orders", at, "material"), f"{order.material} is a feed, which is bought and not made")
        if order.due is not None and network.horizon is not None and order.due > network.horizon:
            yield Mistake(("orders", at, "due"), f"{order.due:g} is after the horizon, {network.horizon:g}")


def _pins(network: Network) -> Iterator[Mistake]:
    seen = set()
    for at, pin in enumerate(network.pinned):
        unit = network.equipment.get(pin.unit)
        if unit is None:
            yield Mistake(("pinned", at, "unit"), unknown("unit", pin.unit, network.equipment))
        elif pin.task not in unit.tasks:
            yield Mistake(("pinned", at, "task"), unknown(f"task of {pin.unit}", pin.task, unit.tasks))
        elif pin.size is not None and not (sizes := unit.sizes(pin.task))[0] <= pin.size <= sizes[1]:
            yield Mistake(("pinned", at, "size"), f"must be from {sizes[0]:g} to {sizes[1]:g}, but is {pin.size:g}")
        if network.horizon is not None and pin.start >= network.horizon:
            yield Mistake(("pinned", at, "start"), f"{pin.start:g} is not before the horizon, {network.horizon:g}")
        if (pin.unit, pin.start) in seen:
            yield Mistake(("pinned", at), f"another batch is pinned on {pin.unit} at {pin.start:g}")
        seen.add((pin.unit, pin.start))


def _goal(network: Network) -> Iterator[Mistake]:
    if network.goal == "profit" and network.horizon is None:
        yield Mistake(("horizon",), "is required when the goal is profit")
    if network.goal == "makespan" and not network.orders:
        yield Mistake(("goal",), "the least makespan needs orders, such as orders.+={material=P,amount=10}")


def _size(network: Network) -> Iterator[Mistake]:
    if (duties := len(list(network.duties()))) > MOST_DUTIES:
        yield Mistake(("equipment",), f"{duties} pairs of unit and task are more than the limit of {MOST_DUTIES}")
    elif network.horizon is not None and network.horizon > (longest := longest_horizon(network)):
        cause = f"holds more than the limit of {MOST_BATCHES} possible batches; it may be {longest:.6g} at most"
        yield Mistake(("horizon",), cause)
