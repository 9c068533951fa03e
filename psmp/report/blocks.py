"""A report is a list of blocks, which the terminal, the screen, a page and a workbook each show in their own way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, Group, RenderResult
from rich.text import Text

from psmp.report.chart import Chart
from psmp.report.table import Table, Unbroken


@dataclass(frozen=True)
class Diagram:
    """A diagram is drawn with characters, so its lines must never be wrapped."""

    title: str
    lines: Sequence[str]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield Text(f"\n{self.title}", "bold")
        yield from map(Unbroken, self.lines)


@dataclass(frozen=True)
class Highlights(Table):
    """Each row is a name, a figure and a remark. A page sets them side by side, with the figures large."""


Block = Table | Chart | Diagram | str
"""A string is a paragraph."""


@dataclass(frozen=True)
class Report:
    summary: Sequence[Block]
    """The blocks that RUN prints."""
    details: Sequence[Block] = ()
    """The blocks that PRFSOL adds."""
    appendix: Sequence[Block] = ()
    """The blocks that a page keeps folded away until they are asked for."""
    pictured: Sequence[Chart] = ()
    """The charts of a picture, if they are not those of the summary."""

    def __iter__(self) -> Iterator[Block]:
        return iter([*self.summary, *self.details, *self.appendix])

    @property
    def charts(self) -> list[Chart]:
        return [block for block in self if isinstance(block, Chart)]


def printed(blocks: Sequence[Block] | Report) -> Group:
    """Return the blocks as the terminal shows them."""
    return Group(*(Text(f"\n{block}") if isinstance(block, str) else block for block in blocks))
