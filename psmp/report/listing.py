"""A listing of a plan, whose rows know their places in the chart, so that the screen can lead from one to the other."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rich.console import Console, ConsoleOptions, RenderResult

from psmp.report.blocks import Block, printed
from psmp.report.table import Table


class Place(NamedTuple):
    """A place is the name of a lane or a plot, and a time."""

    lane: str
    time: float


@dataclass(frozen=True)
class LinkedTable(Table):
    places: Sequence[Place | None] = ()
    """For each row, where the chart shows it."""


@dataclass(frozen=True)
class Listing:
    blocks: Sequence[Block]
    narrows_to: Sequence[str] = ()
    """The names of the bars and plots that it is about, if it is about only some."""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield printed(self.blocks)
