"""The table of the Data tab, and the editor that opens in one of its cells."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import ClassVar, NamedTuple

from rich.cells import cell_len
from rich.console import JustifyMethod
from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.coordinate import Coordinate
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widgets import DataTable, Input

from psmp.files.cells import Cell, EditorTable
from psmp.files.paths import Location
from psmp.report.axis import shortened
from psmp.tui.colours import RED
from psmp.tui.widgets.edges import marked_as_cut

NARROWEST_COLUMN = 6
NARROWEST_TEXT_EDITOR = 20  # names and lists grow as they are typed
LONGEST_WRONG_VALUE = 20


class _Column(NamedTuple):
    title: str
    width: int


class Grid(DataTable[Text]):
    @dataclass
    class Pasted(Message):
        text: str

    def __init__(self) -> None:
        super().__init__(fixed_columns=1, zebra_stripes=True)
        self._texts: list[list[Text]] = []
        self._shown_columns: list[_Column] = []

    def fill(self, table: EditorTable, wrong_values: Mapping[Location, str]) -> None:
        """Show a table. Only what differs is redrawn, which keeps a large one quick and its scroll position still."""
        texts = [[_cell_text(cell, wrong_values) for cell in row.cells] for row in table.rows]
        columns = []
        for number, title in enumerate(table.header):
            title_width = max(map(cell_len, title.split("\n")))
            columns.append(_Column(title, max(NARROWEST_COLUMN, title_width, *(row[number].cell_len for row in texts))))
        if columns == self._shown_columns and len(texts) == len(self._texts):
            self._update_changed_cells(texts)
        else:
            self._rebuild(columns, texts)
        self._texts = texts
        self._shown_columns = columns

    def _update_changed_cells(self, texts: list[list[Text]]) -> None:
        for row, row_texts in enumerate(texts):
            for column, text in enumerate(row_texts):
                if text != self._texts[row][column]:
                    self.update_cell_at(Coordinate(row, column), text)

    def _rebuild(self, columns: list[_Column], texts: list[list[Text]]) -> None:
        cursor = self.cursor_coordinate
        self.clear(columns=True)
        self.header_height = 2 if any("\n" in column.title for column in columns) else 1
        for number, column in enumerate(columns):
            justify = texts[0][number].justify if texts else None
            self.add_column(Text(column.title, justify=justify), width=column.width)
        self.add_rows(texts)
        self.move_cursor(row=cursor.row, column=cursor.column)

    def cursor_region(self) -> Region:
        """Return where the cursor's cell is within the widget, as it is scrolled."""
        row, column = self.cursor_coordinate
        widths = [shown.width + 2 * self.cell_padding for shown in self._shown_columns]
        scrolled_by = self.scroll_offset.x if column else 0  # the first column is fixed
        x = sum(widths[:column]) - scrolled_by
        y = row + self.header_height - self.scroll_offset.y
        return Region(x, y, width=widths[column], height=1)

    def render_line(self, y: int) -> Strip:
        line, left = super().render_line(y), self.scroll_offset.x
        widths = [shown.width + 2 * self.cell_padding for shown in self._shown_columns]
        edges = list(accumulate(widths))
        right = self.scrollable_content_region.width
        # A column that only loses its padding is whole.
        if edges and left + right < edges[-1] and not {left + right, left + right + 1} & set(edges):
            line = marked_as_cut(line, right - 1)
        if edges and left and not {edges[0] + left, edges[0] + left - 1} & set(edges):
            line = marked_as_cut(line, edges[0])
        return line

    def on_paste(self, event: events.Paste) -> None:
        event.stop()
        self.post_message(self.Pasted(event.text))


def _cell_text(cell: Cell, wrong_values: Mapping[Location, str]) -> Text:
    if not cell.location:
        return Text(cell.text, "dim", justify="left")
    justify: JustifyMethod = "right" if cell.is_number else "left"
    if cell.location in wrong_values:
        wrong = shortened(wrong_values[cell.location], LONGEST_WRONG_VALUE)
        return Text(f"✗ {wrong}", f"bold underline {RED}", justify=justify)
    if cell.is_implied:
        return Text(cell.text, "dim", justify=justify)
    if cell.text or cell.is_name:
        return Text(cell.text, justify=justify)
    return Text("·", "dim", justify=justify)


class CellEditor(Input):
    """An input that lies over the cursor's cell. `accept` takes the typed text, and returns whether it was valid."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "close(None)"),
        Binding("enter", "close((0, 0))"),
        Binding("up", "close((-1, 0))"),
        Binding("down", "close((1, 0))"),
        Binding("tab", "close((0, 1))"),
        Binding("shift+tab", "close((0, -1))"),
    ]

    def __init__(self, grid: Grid, accept: Callable[[str], bool]) -> None:
        super().__init__(id="cell-editor", compact=True, select_on_focus=False)
        self.grid = grid
        self.accept = accept

    def open(self, text: str, *, select: bool, is_number: bool) -> None:
        cell = self.grid.cursor_region()
        width = cell.width if is_number else max(cell.width, NARROWEST_TEXT_EDITOR)
        rightmost = max(self.grid.size.width - width, 0)
        self.styles.offset = (min(cell.x, rightmost), cell.y + self.grid.virtual_region.y)
        self.styles.width = width
        self.display = True
        self.value = text
        self.cursor_position = len(text)
        if select:
            self.select_all()
        self.screen.set_focus(self)

    def action_close(self, step: tuple[int, int] | None) -> None:
        """Accept the text and move by a step of rows and columns. Without a step, drop the text."""
        self.screen.set_focus(self.grid)
        self.display = False
        if step is not None and self.accept(self.value):
            self.grid.move_cursor(row=self.grid.cursor_row + step[0], column=self.grid.cursor_column + step[1])

    def on_blur(self) -> None:
        if self.screen.focused is not self:
            self.display = False
