"""The Data tab. Each edit is given as a CGMDAT command."""

import csv
import io
from dataclasses import dataclass
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import OptionList, Static

from psmp.console.editing import assignment, block_changes
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.cells import Cell, EditorTable
from psmp.files.mistakes import DataError
from psmp.files.paths import Location, spell
from psmp.report.table import counted
from psmp.tui.dialogs import Ask, Choose
from psmp.tui.keys import DATA, bindings
from psmp.tui.pager import Pager
from psmp.tui.views.grid import STARTS_A_VALUE, CellEditor, Grid
from psmp.tui.views.view import View


@dataclass(frozen=True)
class Wrong:
    cell: Cell
    text: str
    reason: str


class DataView(View):
    BINDINGS: ClassVar[list[BindingType]] = bindings(DATA)

    def compose(self) -> ComposeResult:
        self.tables, self.grid, self.flow = OptionList(id="tables", compact=True), Grid(), Pager()
        self.caption, self.reason = Static(classes="caption"), Static(id="reason")
        self.editor = CellEditor(self.grid, self._accept)
        self.names: list[str] = []
        self.number = 0
        self.sheet: EditorTable | None = None
        self.wrong: dict[Location, Wrong] = {}
        self._drawn: tuple[Document | None, int] = (None, 0)
        yield Horizontal(
            self.tables, Vertical(self.caption, self.grid, self.flow, self.reason, self.editor, id="sheet")
        )

    def update(self) -> None:
        document = self.workspace.document
        if document is self._drawn[0] and self.number == self._drawn[1]:
            return
        kind, overview = document.kind, document.kind.overview(document.problem)
        tables = kind.sheet_names(document.problem, document.data)
        names = [*tables, overview[0]] if overview else tables
        if names != self.names:
            if len(names) != len(self.names) and self.names:
                self.number = names.index(self.names[self.number]) if self.names[self.number] in names else 0
            self.names = names
            self.tables.clear_options().add_options(map(Text, names))
        is_other_sheet = self._drawn[0] is None or (self._drawn[0].name, self._drawn[1]) != (document.name, self.number)
        self.tables.highlighted, self._drawn, self.wrong = self.number, (document, self.number), {}
        had_focus = self.grid.has_focus or self.flow.has_focus
        self.sheet = kind.sheet(document.problem, document.data, self.number) if self.number < len(tables) else None
        self.grid.display, self.flow.display = self.sheet is not None, self.sheet is None
        _, caption, drawing = overview or ("", "", "")
        if self.sheet is None:
            self.flow.set_parts([drawing])
        self.caption.update(Text(self.sheet.caption if self.sheet else caption, "dim"), layout=False)
        self._fill()
        if is_other_sheet:
            self.grid.move_cursor(row=0, column=1)
        if had_focus:
            self.take_focus()

    def _fill(self) -> None:
        if self.sheet:
            self.grid.fill(self.sheet, {location: wrong.text for location, wrong in self.wrong.items()})
        reasons = "\n".join(f"✗ {wrong.text}: {wrong.reason}" for wrong in self.wrong.values())
        self.reason.update(Text(reasons))
        self.reason.display = bool(reasons)

    def take_focus(self) -> None:
        self.screen.set_focus(self.grid if self.sheet else self.flow)

    def page(self, pages: int) -> None:
        self.grid.move_cursor(row=self.grid.cursor_row + pages * self.grid.size.height)
        self.flow.page(pages)

    def on_option_list_option_highlighted(self) -> None:
        self.number = self.tables.highlighted or 0
        self.update()

    def on_option_list_option_selected(self) -> None:
        self.take_focus()

    def action_next_table(self, step: int) -> None:
        self.number = (self.number + step) % len(self.names)
        self.update()

    @property
    def _cell(self) -> Cell:
        row, column = self.grid.cursor_coordinate
        return self.sheet.rows[row].cells[column] if self.sheet and self.sheet.rows else Cell("")

    def on_key(self, event: events.Key) -> None:
        if self.screen.focused is not self.grid or not self._cell.location:
            return
        if event.key == "enter" or (event.character and event.character in STARTS_A_VALUE):
            event.stop()
            self.action_edit(None if event.key == "enter" else event.character)

    def on_data_table_cell_highlighted(self) -> None:
        if self.sheet and self.workspace.document.is_study:
            self.caption.update(Text(self._cell.meaning or self.sheet.caption, "dim"), layout=False)

    def on_data_table_cell_selected(self) -> None:
        self.action_edit()

    def action_edit(self, typed: str | None = None) -> None:
        if (cell := self._cell).location:
            shown = self.wrong[cell.location].text if cell.location in self.wrong else cell.text
            self.editor.open(typed or shown, select=typed is None, is_number=cell.is_number)

    def _accept(self, text: str) -> bool:
        """A wrong value may come right with the next one, as a new min does with its max, so try them together."""
        cell, document = self._cell, self.workspace.document
        assert cell.location
        self.wrong.pop(cell.location, None)
        waiting = [(wrong.cell, wrong.text) for wrong in self.wrong.values()]
        for typed in ([*waiting, (cell, text)], [(cell, text)]):
            changes = list(filter(None, (assignment(document.data, *entry) for entry in typed)))
            if len(typed) == 1 or _is_valid(document, changes):
                return self._apply(changes, typed)
        return False

    def _apply(self, changes: list[str], typed: list[tuple[Cell, str]]) -> bool:
        error = self.bench.at_once(f"CGMDAT {' '.join(changes)}").error if changes else None
        if error:
            mistakes = error.mistakes if isinstance(error, DataError) else ()
            reasons = {
                place: mistake.cause
                for mistake in reversed(mistakes)
                for cell, _ in typed
                if (place := cell.location) and _is_on_one_path(place, mistake.location)
            }
            general = mistakes[0].cause if mistakes else str(error).rpartition(": ")[2]
            for cell, text in [entry for entry in typed if entry[0].location in reasons] or typed:
                assert cell.location
                self.wrong[cell.location] = Wrong(cell, text, reasons.get(cell.location, general))
            self.bench.message.tell("Nothing is changed. Enter mends a marked cell, and Del drops it.", "warning")
        self._fill()
        return error is None

    def on_grid_pasted(self, event: Grid.Pasted) -> None:
        block = list(
            csv.reader(io.StringIO(event.text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\n")), "excel-tab")
        )
        try:
            changes, typed = block_changes(self.workspace.document, self.number, self.grid.cursor_coordinate, block)
        except PsmpError as error:
            self.bench.message.tell(str(error), "error")
            return
        if self._apply(changes, typed):
            self.bench.message.tell(f"Pasted {counted(len(typed), 'cell')}.")

    def action_clear_cell(self) -> None:
        cell = self._cell
        if cell.location in self.wrong:
            del self.wrong[cell.location]
            self.bench.message.tell("")
            self._fill()
        elif cell.location:
            self._accept("")

    def action_add_row(self) -> None:
        if self.sheet and self.sheet.new_row and not self.bench.at_once(f"CGMDAT {self.sheet.new_row}").error:
            self.grid.move_cursor(row=len(self.sheet.rows) - 1, column=0)
            self.take_focus()

    def action_remove_row(self) -> None:
        if not self.sheet or not self.sheet.rows or not (removal := self.sheet.rows[self.grid.cursor_row].removal):
            return
        data = self.workspace.document.data
        line = "CGMDAT " + " ".join(f"{spell(data, location)}=" for location in removal)

        def remove(choice: str | None = "remove") -> None:
            if choice == "remove":
                self.bench.at_once(line)

        if len(removal) == 1:
            remove()
        else:
            name = self.sheet.rows[self.grid.cursor_row].cells[0].text
            question = f"{name} is used in {counted(len(removal) - 1, 'place')}. Remove it from those too?"
            self.bench.open_dialog(Choose(question, ("cancel", "remove")), remove)

    def action_add_column(self) -> None:
        columns = {name.replace("\n", " "): new for name, new in (self.sheet.new_columns if self.sheet else {}).items()}

        def add(name: str | None) -> None:
            if name in columns and not self.bench.at_once(f"CGMDAT {columns[name]}").error and self.sheet:
                self.grid.move_cursor(column=[title.replace("\n", " ") for title in self.sheet.header].index(name))
            elif name and name not in columns:
                self.bench.message.tell(f"'{name}' is not in the list; add it under Tanks or Feeds first.", "warning")

        if columns:
            self.bench.open_dialog(Ask("Add a column", list(columns)), add)
        else:
            self.bench.message.tell("This table takes no more columns.")


def _is_valid(document: Document, changes: list[str]) -> bool:
    try:
        document.changed(changes)
    except PsmpError:
        return False
    return True


def _is_on_one_path(first: Location, second: Location) -> bool:
    """A cell may hold a whole list, or one end of a pair."""
    return first[: len(second)] == second[: len(first)]
