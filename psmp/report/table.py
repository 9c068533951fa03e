"""Plain tables, which fold when they are wider than the page, and the wording of numbers and titles."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.segment import Segment
from rich.text import Text

GAP = "  "
NEGLIGIBLE = 1e-6  # anything smaller is a solver's rounding, and is shown as 0.00
ENORMOUS = 1e12
LONGEST_RULE = 78


def figure(value: float) -> str:
    """Spell a number with two decimals, unless that would hide a small value or spell out an enormous one."""
    if NEGLIGIBLE < abs(value) < 0.005 or abs(value) >= ENORMOUS:
        return f"{value:.3g}"
    return f"{round(value, 2) + 0.0:.2f}"  # adding 0.0 turns -0.0 into 0.0


def with_unit(value: float, unit: str) -> str:
    return f"{figure(value)} {unit}".rstrip()


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return "1 tank" or "2 tanks"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count} {plural or noun + 's'}"


def titled(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def heading(title: str) -> Text:
    return Text.assemble("\n", (title, "bold"), "\n", ("═" * min(cell_len(title), LONGEST_RULE), "dim"))


def cell_text(value: object) -> str:
    return figure(value) if isinstance(value, float) else str(value)


def pad(text: str, width: int, right: bool = False) -> str:
    """Fill a text up to so many columns, counting a wide character as two."""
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

    @classmethod
    def of_columns(cls, title: str, columns: Mapping[str, Sequence[object]]) -> "Table":
        """Make a table from each column's title and values, which is plainer where some columns are optional."""
        return cls(title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)])

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        columns = [self._padded_column(number) for number in range(len(self.header))]
        widths = [cell_len(column[0]) + len(GAP) for column in columns]
        for count, fold in enumerate(folds(widths, options.max_width)):
            rows = zip(*(columns[number] for number in fold), strict=True)
            header, *lines = (GAP + GAP.join(cells).rstrip() for cells in rows)
            head = Text.assemble((self._title_lines(is_continued=count > 0), "bold"), (header, "italic"))
            if lines and sum(widths[number] for number in fold) <= options.max_width:
                yield head
                for line in lines:  # Rich takes a long time to find that a line needs no wrapping
                    yield from (Segment(line), Segment.line())
            else:
                yield head.append("\n" + "\n".join(lines))

    def _title_lines(self, is_continued: bool) -> str:
        if not self.title:
            return "\n"
        return f"\n{self.title}, continued\n" if is_continued else f"\n{self.title}\n"

    def _padded_column(self, number: int) -> list[str]:
        values = [row[number] for row in self.rows]
        cells = [self.header[number], *map(cell_text, values)]
        width = max(map(cell_len, cells))
        has_numbers = any(not isinstance(value, str) for value in values)
        return [pad(cell, width, right=has_numbers) for cell in cells]


def folds(widths: Sequence[int], room: int) -> Iterator[list[int]]:
    """Yield the numbers of the columns in groups that fit the room. Each group begins with the first column."""
    if not widths:
        return
    fold = [0]
    for number in range(1, len(widths)):
        if len(fold) > 1 and sum(widths[column] for column in [*fold, number]) > room:
            yield fold
            fold = [0]
        fold.append(number)
    yield fold
