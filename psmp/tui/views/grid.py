"""A table of cells with an editor that opens in the cell."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from rich.cells import cell_len
from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.coordinate import Coordinate
from textual.message import Message
from textual.widgets import DataTable, Input

from psmp.files.cells import Cell, EditorTable
from psmp.files.paths import Location

NARROWEST_COLUMN = 6
STARTS_A_VALUE = "0123456789.-"


class Grid(DataTable[Text]):
    @dataclass
    class Pasted(Message):
        text: str

    def __init__(self) -> None:
        super().__init__(fixed_columns=1, zebra_stripes=True)
        self._shown: list[list[Text]] = []
        self._shape: list[tuple[str, int]] = []

    def fill(self, sheet: EditorTable, wrong: Mapping[Location, str]) -> None:
        """Only what differs is redrawn, which keeps a large table quick and its scroll position still."""
        texts = [[_shown(cell, wrong) for cell in row.cells] for row in sheet.rows]
        shape = [
            (name, max(NARROWEST_COLUMN, *map(cell_len, name.split("\n")), *(row[at].cell_len for row in texts)))
            for at, name in enumerate(sheet.header)
        ]
        if shape == self._shape and len(texts) == len(self._shown):
            for row, (new, old) in enumerate(zip(texts, self._shown, strict=True)):
                for column in (at for at, text in enumerate(new) if text != old[at]):
                    self.update_cell_at(Coordinate(row, column), new[column])
        else:
            cursor = self.cursor_coordinate
            self.clear(columns=True)
            self.header_height = 1 + any("\n" in name for name in sheet.header)
            for at, (name, width) in enumerate(shape):
                self.add_column(Text(name, justify=texts[0][at].justify if texts else None), width=width)
            self.add_rows(texts)
            self.move_cursor(row=cursor.row, column=cursor.column)
        self._shown, self._shape = texts, shape

    def cursor_place(self) -> tuple[int, int, int]:
        """The x, y and width of the cursor's cell, as it is on the screen."""
        row, column = self.cursor_coordinate
        widths = [width + 2 * self.cell_padding for _, width in self._shape]
        return (
            sum(widths[:column]) - (self.scroll_offset.x if column else 0),
            row + self.header_height - self.scroll_offset.y,
            widths[column],
        )

    def on_paste(self, event: events.Paste) -> None:
        event.stop()
        self.post_message(self.Pasted(event.text))


def _shown(cell: Cell, wrong: Mapping[Location, str]) -> Text:
    is_number = cell.is_number
    if cell.location and cell.location in wrong:
        return Text(
            f"✗ {wrong[cell.location][:20]}", "bold underline #e5484d", justify="right" if is_number else "left"
        )
    if cell.location and not cell.is_name:
        return Text(cell.text or "·", "" if cell.text else "dim", justify="right" if is_number else "left")
    return Text(cell.text, "" if cell.location else "dim", justify="left")


class CellEditor(Input):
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
        self.grid, self.accept = grid, accept

    def open(self, text: str, select: bool, is_number: bool) -> None:
        x, y, width = self.grid.cursor_place()
        width = width if is_number else max(width, 20)  # names and lists grow
        self.styles.offset = (min(x, max(self.grid.size.width - width, 0)), y + self.grid.virtual_region.y)
        self.styles.width, self.display, self.value = width, True, text
        self.cursor_position = len(text)
        if select:
            self.select_all()
        self.screen.set_focus(self)

    def action_close(self, step: tuple[int, int] | None) -> None:
        self.screen.set_focus(self.grid)
        self.display = False
        if step is not None and self.accept(self.value):
            self.grid.move_cursor(row=self.grid.cursor_row + step[0], column=self.grid.cursor_column + step[1])

    def on_blur(self) -> None:
        if self.screen.focused is not self:
            self.display = False
