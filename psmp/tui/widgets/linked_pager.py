"""A pager with a cursor on the rows of its linked tables."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.strip import Strip

from psmp.report.listing import LinkedTable, Place
from psmp.tui.widgets.pager import Pager

CURRENT = Style(reverse=True)
HEADER = Style(underline=True)
UNBOUNDED_WIDTH = 10_000
WIDENING = 8  # columns, by which a table that does not fit is given more room
MOST_WIDENINGS = 4


class _Row(NamedTuple):
    line: int
    header_line: int
    place: Place | None


class LinkedPager(Pager):
    """Each row keeps to one line, so a wide table scrolls sideways. The header of the table at the top stays."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)"),
        Binding("down", "move(1)"),
        Binding("pageup", "move_pages(-1)"),
        Binding("pagedown", "move_pages(1)"),
        Binding("home", "to_end(-1)"),
        Binding("end", "to_end(1)"),
    ]

    @dataclass
    class Chosen(Message):
        """The current row was clicked."""

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[_Row] = []
        self.current_row = 0

    @property
    def place(self) -> Place | None:
        return self._rows[self.current_row].place if self.current_row < len(self._rows) else None

    def _forget_lines(self) -> None:
        super()._forget_lines()
        self._rows = []

    def _draw_part(self, number: int, width: int) -> list[Strip]:
        table = self._parts[number]
        if not isinstance(table, LinkedTable):
            return super()._draw_part(number, width)
        lines = super()._draw_part(number, UNBOUNDED_WIDTH)
        if max(line.cell_length for line in lines) > width:  # a table makes itself narrower if that saves a fold
            for room in range(width, width + MOST_WIDENINGS * WIDENING, WIDENING):
                if len(narrower := super()._draw_part(number, room)) == len(lines):
                    lines = narrower
                    break
        first = len(self._lines) + len(lines) - len(table.rows)
        self._rows += [_Row(line, first - 1, place) for line, place in enumerate(table.places, first)]
        return lines

    def action_move(self, rows: int) -> None:
        """Move the cursor. Beyond the first and the last row, the text around the tables scrolls into sight."""
        wanted = self.current_row + rows
        self.current_row = max(min(wanted, len(self._rows) - 1), 0)
        top = self.scroll_offset.y + (wanted - self.current_row)
        if self._rows and (rows == 0 or abs(wanted - self.current_row) < abs(rows)):
            line = self._rows[self.current_row].line
            top = max(min(top, line - 1), line - self.scrollable_content_region.height + 1)
        self.scroll_to(y=top, animate=False, immediate=True)
        self.refresh()

    def action_move_pages(self, pages: int) -> None:
        self.action_move(pages * max(self.size.height - 2, 1))

    def action_to_end(self, direction: int) -> None:
        self.action_move(direction * len(self._lines))

    def _row_at(self, line: int) -> int | None:
        number = bisect_left(self._rows, line, key=lambda row: row.line)
        return number if number < len(self._rows) and self._rows[number].line == line else None

    def on_click(self, event: events.Click) -> None:
        number = self._row_at(self.scroll_offset.y + event.y)
        if number == self.current_row:
            self.post_message(self.Chosen())
        elif number is not None:
            self.action_move(number - self.current_row)

    def render_line(self, y: int) -> Strip:
        top = self.scroll_offset.y
        number = self._row_at(top + y)
        if number is None:
            return super().render_line(y)
        if y == 0:
            return super().render_line(self._rows[number].header_line - top).apply_style(HEADER)
        line = super().render_line(y)
        if number != self.current_row:
            return line
        return Strip([Segment("▸", self.rich_style), *line.crop(1)]).apply_style(CURRENT)
