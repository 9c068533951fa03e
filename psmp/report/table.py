"""Plain tables that stay in line with any script, and fold when they are wider than the page."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.segment import Segment
from rich.text import Text

GAP = "  "


def figure(value: float) -> str:
    """Two decimals, unless that would hide a small value or spell out an enormous one."""
    if 1e-6 < abs(value) < 0.005 or abs(value) >= 1e12:
        return f"{value:.3g}"
    return f"{round(value, 2) + 0.0:.2f}"


def with_unit(value: float, unit: str) -> str:
    return f"{figure(value)} {unit}".rstrip()


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def titled(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def heading(title: str) -> Text:
    return Text.assemble("\n", (title, "bold"), "\n", ("═" * min(cell_len(title), 78), "dim"))


def pad(text: str, width: int, right: bool = False) -> str:
    spaces = " " * (width - cell_len(text))
    return spaces + text if right else text + spaces


@dataclass(frozen=True)
class Unbroken:
    """A line that is to be copied, so that no line break may get into it."""

    text: str

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield from (Segment(self.text), Segment.line())


@dataclass(frozen=True)
class Table:
    """Text stands to the left and numbers to the right. The first column is repeated on each fold."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        columns = []
        for number, name in enumerate(self.header):
            values = [row[number] for row in self.rows]
            cells = [name, *(figure(value) if isinstance(value, float) else str(value) for value in values)]
            width, right = max(map(cell_len, cells)), any(not isinstance(value, str) for value in values)
            columns.append([pad(cell, width, right) for cell in cells])
        for fold, shown in enumerate(_folds(columns, options.max_width)):
            header, *lines = (GAP + GAP.join(cells).rstrip() for cells in zip(*shown, strict=True))
            title = "\n" + self.title + (", continued" if fold else "") + "\n" if self.title else "\n"
            if lines and sum(cell_len(column[0]) + len(GAP) for column in shown) <= options.max_width:
                yield Text.assemble((title, "bold"), (header, "italic"))
                for line in lines:  # Rich takes a long time to find that a line needs no wrapping
                    yield from (Segment(line), Segment.line())
            else:
                yield Text.assemble((title, "bold"), (header, "italic"), "\n", "\n".join(lines))


def _folds(columns: list[list[str]], width: int) -> Iterator[list[list[str]]]:
    fold = columns[:1]
    for column in columns[1:]:
        if len(fold) > 1 and sum(cell_len(shown[0]) + len(GAP) for shown in [*fold, column]) > width:
            yield fold
            fold = columns[:1]
        fold.append(column)
    yield fold
