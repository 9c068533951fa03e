"""The way of the materials, from feeds through stages and tanks to demand."""

from itertools import zip_longest

from rich.cells import cell_len
from rich.text import Text

from psmp.campaign.plant import Plant
from psmp.report.table import counted, pad


def flow_diagram(plant: Plant) -> Text:
    """A box for each stage, with what it draws on its left, and on its right what it fills and who takes that."""
    takers: dict[str, list[str]] = {name: [] for name in plant.tanks}
    for stage in plant.stages:
        for name in plant.tanks_among(stage.raw_materials):
            takers[name].append(stage.name)
    for name in plant.tanks_in_demand:
        takers[name].append("demand")

    def vessel(name: str) -> str:
        return f"({name})" if name in plant.tanks else name

    left = max((cell_len(vessel(name)) for stage in plant.stages for name in stage.raw_materials), default=0)
    right = max((cell_len(vessel(name)) for stage in plant.stages for name in stage.products), default=0)
    inner = max(12, *(cell_len(name) + 2 for name in plant.stage_names))
    margin, diagram = " " * (left + 3), Text(no_wrap=True)
    for stage in plant.stages:
        diagram.append(f"{margin}╭{'─' * inner}╮\n", "dim")
        inside = [stage.name, counted(len(stage.schemes), "scheme")]
        for at, (used, label, made) in enumerate(zip_longest(stage.raw_materials, inside, stage.products)):
            diagram.append(f"{pad(vessel(used), left, right=True)} ─▶" if used else margin)
            diagram.append("│", "dim").append(pad(f" {label or ''}", inner), "dim" if at else "bold").append("│", "dim")
            if made:
                onward = f"─▶ {', '.join(takers[made])}" if takers.get(made) else "stays" if made in takers else ""
                diagram.append(f"─▶ {pad(vessel(made), right)} {onward}")
            diagram.append("\n")
        diagram.append(f"{margin}╰{'─' * inner}╯\n", "dim")
    touched = {name for stage in plant.stages for name in (*stage.products, *stage.raw_materials)}
    for name in (name for name in plant.tanks if name not in touched):
        diagram.append(f"{vessel(name)} {'─▶ demand; nothing fills it' if takers[name] else 'is not used'}\n")
    return diagram.append("Tanks are in brackets; other materials are feeds.", "dim")
