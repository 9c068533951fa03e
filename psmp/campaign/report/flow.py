"""The flow diagram shows the way of the materials, from feeds through stages and tanks to demand."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from psmp.campaign.model.plant import Plant, Stage
from psmp.report.table import counted, pad

NARROWEST_BOX = 12


@dataclass(frozen=True)
class FittedFlow:
    """This prints the flow diagram, in its compact form where the page is too narrow for it."""

    plant: Plant

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for is_compact in (False, True):
            diagram = flow_diagram(self.plant, is_compact)
            if max(map(cell_len, diagram.plain.splitlines())) <= options.max_width:
                break
        diagram.no_wrap = False
        yield diagram


def flow_diagram(plant: Plant, is_compact: bool = False) -> Text:
    """Draw a box for each stage, with what it draws on its left, and on its right what it fills and who takes that.

    In the compact form, the takers are listed under the boxes.
    """
    arrows = _arrows_to_takers(plant)
    diagram = _stage_boxes(plant, {} if is_compact else {name: arrow or "stays" for name, arrow in arrows.items()})
    delivered = {delivery.tank for delivery in plant.deliveries}
    at_a_stage = {name for stage in plant.stages for name in (*stage.products, *stage.raw_materials)}
    for name, arrow in arrows.items():
        if name in delivered:
            diagram.append(f"deliveries ─▶ ({name}) {arrow}\n")
        elif name not in at_a_stage:
            diagram.append(f"({name}) {arrow}; nothing fills it\n" if arrow else f"({name}) is not used\n")
        elif is_compact:
            diagram.append(f"({name}) {arrow or 'stays'}\n")
    for name, store in plant.stores.items():
        diagram.append(f"Store {name} holds {counted(len(store.tanks), 'tank')}\n")
    return diagram.append("Tanks are in brackets; other materials are feeds.", "dim")


def _arrows_to_takers(plant: Plant) -> dict[str, str]:
    """Return for each tank an arrow to whatever draws from it, or "" if nothing does."""
    takers: dict[str, list[str]] = {name: [] for name in plant.tanks}
    for stage in plant.stages:
        for name in plant.tanks_among(stage.raw_materials):
            takers[name].append(stage.name)
    for name in plant.tanks_in_demand:
        takers[name].append("demand")
    for name in plant.tanks_among([order.tank for order in plant.orders]):
        takers[name].append("orders")
    return {name: f"─▶ {', '.join(names)}" if names else "" for name, names in takers.items()}


def _stage_boxes(plant: Plant, after_product: Mapping[str, str]) -> Text:
    def label(material: str) -> str:
        return f"({material})" if material in plant.tanks else material

    left_width = max((cell_len(label(name)) for stage in plant.stages for name in stage.raw_materials), default=0)
    right_width = max((cell_len(label(name)) for stage in plant.stages for name in stage.products), default=0)
    box_width = max(NARROWEST_BOX, *(cell_len(line) + 2 for stage in plant.stages for line in _box_lines(stage)))
    margin = " " * (left_width + len(" ─▶"))
    diagram = Text(no_wrap=True)
    for stage in plant.stages:
        diagram.append(f"{margin}╭{'─' * box_width}╮\n", "dim")
        for number, (used, line, made) in enumerate(
            zip_longest(stage.raw_materials, _box_lines(stage), stage.products)
        ):
            diagram.append(f"{pad(label(used), left_width, right=True)} ─▶" if used else margin)
            diagram.append("│", "dim")
            diagram.append(pad(f" {line or ''}", box_width), "bold" if number == 0 else "dim")
            diagram.append("│", "dim")
            if made:
                diagram.append(f"─▶ {pad(label(made), right_width)} {after_product.get(made, '')}".rstrip())
            diagram.append("\n")
        diagram.append(f"{margin}╰{'─' * box_width}╯\n", "dim")
    return diagram


def _box_lines(stage: Stage) -> list[str]:
    """Return the stage's name, its size, and the operating rules that it has."""
    schemes = stage.schemes.values()
    rules = {
        f"starts on {stage.running}": stage.running is not None,
        "may idle": stage.idle,
        counted(len(stage.down), "down time"): stage.down,
        "set-up times": any(stage.changeover_time.values()),
        "forbidden pairs": any(stage.forbidden.values()),
        "level ranges": any(scheme.level != [1, 1] for scheme in schemes),
        "run limits": any(scheme.min_run or scheme.max_run for scheme in schemes),
        "whole batches": any(scheme.batch_time for scheme in schemes),
        f"steps of {stage.step or 0:g}": stage.step,
        counted(len(stage.pinned), "pin"): stage.pinned,
    }
    rules |= {f"uses {resource}": True for resource in stage.resources}
    return [stage.name, counted(len(schemes), "scheme"), *(rule for rule, has in rules.items() if has)]
