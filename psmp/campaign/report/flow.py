"""The way of the materials, from feeds through stages and tanks to demand."""

from dataclasses import dataclass
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from psmp.campaign.model.plant import Plant, Stage
from psmp.report.table import counted, pad


@dataclass(frozen=True)
class FittedFlow:
    """The diagram, more compact where the page is too narrow for it."""

    plant: Plant

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for is_compact in (False, True):
            diagram = flow_diagram(self.plant, is_compact)
            if max(map(cell_len, diagram.plain.splitlines())) <= options.max_width:
                break
        diagram.no_wrap = False
        yield diagram


def flow_diagram(plant: Plant, is_compact: bool = False) -> Text:
    """A box for each stage, with what it draws on its left, and on its right what it fills and who takes that.

    If it is compact, the takers are listed under the boxes.
    """
    takers: dict[str, list[str]] = {name: [] for name in plant.tanks}
    for stage in plant.stages:
        for name in plant.tanks_among(stage.raw_materials):
            takers[name].append(stage.name)
    for name in plant.tanks_in_demand:
        takers[name].append("demand")
    for name in plant.tanks_among([order.tank for order in plant.orders]):
        takers[name].append("orders")
    delivered = plant.tanks_among([delivery.tank for delivery in plant.deliveries])

    def vessel(name: str) -> str:
        return f"({name})" if name in plant.tanks else name

    left = max((cell_len(vessel(name)) for stage in plant.stages for name in stage.raw_materials), default=0)
    right = max((cell_len(vessel(name)) for stage in plant.stages for name in stage.products), default=0)
    inner = max(12, *(cell_len(line) + 2 for stage in plant.stages for line in _inside(stage)))
    margin, diagram = " " * (left + 3), Text(no_wrap=True)
    for stage in plant.stages:
        diagram.append(f"{margin}╭{'─' * inner}╮\n", "dim")
        for at, (used, label, made) in enumerate(zip_longest(stage.raw_materials, _inside(stage), stage.products)):
            diagram.append(f"{pad(vessel(used), left, right=True)} ─▶" if used else margin)
            diagram.append("│", "dim").append(pad(f" {label or ''}", inner), "dim" if at else "bold").append("│", "dim")
            if made:
                onward = f"─▶ {', '.join(takers[made])}" if takers.get(made) else "stays" if made in takers else ""
                diagram.append(f"─▶ {pad(vessel(made), right)} {'' if is_compact else onward}".rstrip())
            diagram.append("\n")
        diagram.append(f"{margin}╰{'─' * inner}╯\n", "dim")
    touched = {name for stage in plant.stages for name in (*stage.products, *stage.raw_materials)}
    for name in plant.tanks:
        onward = f"─▶ {', '.join(takers[name])}" if takers[name] else ""
        if name in delivered:
            diagram.append(f"deliveries ─▶ {vessel(name)} {onward}\n")
        elif is_compact and name in touched:
            diagram.append(f"{vessel(name)} {onward or 'stays'}\n")
        elif name not in touched:
            diagram.append(f"{vessel(name)} {f'{onward}; nothing fills it' if onward else 'is not used'}\n")
    for name, store in plant.stores.items():
        diagram.append(f"Store {name} holds {counted(len(store.tanks), 'tank')}\n")
    return diagram.append("Tanks are in brackets; other materials are feeds.", "dim")


def _inside(stage: Stage) -> list[str]:
    """The stage's name, its size, and the operating rules that it has."""
    schemes = stage.schemes.values()
    rules = {
        f"starts on {stage.running}": stage.running is not None,
        "may idle": stage.idle,
        counted(len(stage.down), "down time"): stage.down,
        "set-up times": any(stage.changeover_time.values()),
        "forbidden pairs": any(stage.forbidden.values()),
        "level ranges": any(scheme.level != [1, 1] for scheme in schemes),
        "run limits": any(scheme.min_run or scheme.max_run for scheme in schemes),
    }
    return [stage.name, counted(len(schemes), "scheme"), *(rule for rule, has in rules.items() if has)]
