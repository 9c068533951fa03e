"""The parts of a short listing of what a command changed."""

from collections.abc import Iterator, Sequence

from rich.console import RenderableType
from rich.text import Text

from psmp.report.table import Table

MOST_ROWS = 20


def arrow(old: object, new: object) -> str:
    """Return "old → new", or the value alone if it did not change."""
    was, now = (f"{value:.8g}" if isinstance(value, float) else str(value) for value in (old, new))
    return now if old == new else f"{was} → {now}"


def first_rows(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> Iterator[RenderableType]:
    """Yield a table of the first rows, if there are any, and say how many are left out."""
    if rows:
        yield Table(title, header, rows[:MOST_ROWS])
    if len(rows) > MOST_ROWS:
        yield Text(f"  and {len(rows) - MOST_ROWS} more")
