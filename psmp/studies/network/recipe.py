"""The recipe network, drawn a task at a time in the order in which material flows."""

from collections.abc import Iterator, Mapping
from itertools import zip_longest

from rich.cells import cell_len

from psmp.report.blocks import Block, Diagram
from psmp.report.table import pad
from psmp.studies.exact import exact
from psmp.studies.network.problem import Network


def remarks(network: Network) -> list[Block]:
    notes: list[Block] = [recipe_diagram(network)]
    done = {task for _, task, _ in network.duties()}
    if unplaced := [name for name in network.tasks if name not in done]:
        notes.append(f"No unit does {', '.join(unplaced)}.")
    made = {name for task in done for name in network.tasks[task].outputs}
    used = {name for task in done for name in network.tasks[task].inputs}
    if absent := [n for n, m in network.materials.items() if n in used - made and not m.feed and not m.initial]:
        notes.append(f"Nothing supplies {', '.join(absent)}: give `initial`, or `feed = true`.")
    return notes


def recipe_diagram(network: Network) -> Diagram:
    order = _in_order_of_flow(network)
    rows = [row for at, name in enumerate(order) for row in _task_rows(network, name, order[: at + 1])]
    widths = [max(cell_len(row[column]) for row in rows) for column in range(5)]
    lines = []
    for taken, joint, task, fork, made, unit in rows:
        box = task.center(len(task) + widths[2] - cell_len(task), "─" if task else " ")
        lines.append(f"  {pad(taken, widths[0], right=True)}{joint}{box}{fork}{pad(made, widths[4])}  {unit}".rstrip())
    return Diagram("Recipe network" + " (↺ is recycled)" * any("↺" in row[4] for row in rows), lines)


def _in_order_of_flow(network: Network) -> list[str]:
    there = {name for name, material in network.materials.items() if material.feed or material.initial}
    left, order = dict(network.tasks), []
    while left:
        name = next((name for name, task in left.items() if there.issuperset(task.inputs)), next(iter(left)))
        there.update(left.pop(name).outputs)
        order.append(name)
    return order


def _task_rows(network: Network, name: str, so_far: list[str]) -> Iterator[tuple[str, ...]]:
    task = network.tasks[name]
    upstream = {material for earlier in so_far for material in network.tasks[earlier].inputs}
    marks = {
        material: (f" at {float(exact(task.ready[material])):g}" if material in task.ready else "")
        + " ↺" * (material in upstream)
        for material in task.outputs
    }
    taken, made = _shares(task.inputs, {}), _shares(task.outputs, marks)
    units = [unit for unit, done, _ in network.duties() if done == name]
    joints = [f" ─{sign}─" for sign in _signs(len(taken), "┤", "┘")]
    forks = [f"─{sign}▸ " for sign in _signs(len(made), "├", "└")]
    for at, (left, joint, fork, right, unit) in enumerate(zip_longest(taken, joints, forks, made, units, fillvalue="")):
        if at:
            joint, fork = joint[:3], f" {fork[1:]}"
        yield (
            left,
            joint.ljust(4),
            "" if at else f"[{name}]",
            fork.ljust(4),
            right,
            unit and f"{'  ' if at else 'on'} {unit}",
        )


def _shares(shares: Mapping[str, float], marks: Mapping[str, str]) -> list[str]:
    return [f"{share:g} " * (share != 1) + name + marks.get(name, "") for name, share in shares.items()]


def _signs(count: int, middle: str, last: str) -> list[str]:
    return ["─"] * count if count < 2 else ["┬", *[middle] * (count - 2), last]
