"""The Data tab, which shows the data as tables. Each edit is given as a CGMDAT command."""

import csv
import io
from typing import ClassVar, NamedTuple

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import OptionList, Static

from psmp.console.editing import assignment, block_changes
from psmp.document import Document
from psmp.errors import InternalError, PsmpError
from psmp.files.cells import Cell, EditorTable
from psmp.files.mistakes import DataError
from psmp.files.paths import Location, spell
from psmp.report.table import counted
from psmp.tui.dialogs.questions import Ask, Choose
from psmp.tui.keys import ADD_COLUMN, DATA, Key, bindings
from psmp.tui.views.view import Host, View
from psmp.tui.widgets.grid import CellEditor, Grid
from psmp.tui.widgets.pager import Pager

SIGNS_THAT_START_A_VALUE = ".-"  # and so does every letter and digit; other signs are keys
NO_CELL_HERE = "Nothing can be typed here. + adds a row, and Esc leads to the prompt."

Typed = list[tuple[Cell, str]]
"""Some cells, each with the text that was typed or pasted into it."""


class WrongValue(NamedTuple):
    """A text that was refused. It stays in its cell, marked, and out of the data."""

    cell: Cell
    text: str
    reason: str


class DataView(View):
    BINDINGS: ClassVar[list[BindingType]] = bindings(DATA)

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.table_list = OptionList(id="tables", compact=True)
        self.caption = Static(classes="caption")
        self.grid = Grid()
        self.overview = Pager()
        self.reasons = Static(id="reason")
        self.editor = CellEditor(self.grid, self._accept)
        self.table: EditorTable | None = None
        """The table that is shown, or None while the overview is."""
        self._names: list[str] = []
        self._number = 0
        self._wrong: dict[Location, WrongValue] = {}
        self._drawn_document: Document | None = None
        self._drawn_number = 0

    def compose(self) -> ComposeResult:
        right_side = Vertical(self.caption, self.grid, self.overview, self.reasons, self.editor, id="editor")
        yield Horizontal(self.table_list, right_side)

    def update(self) -> None:
        document, drawn = self.workspace.document, self._drawn_document
        if document is drawn and self._number == self._drawn_number:
            return
        had_focus = self.grid.has_focus or self.overview.has_focus
        self._show_table_of(document)
        is_same_table = drawn is not None and drawn.name == document.name and self._number == self._drawn_number
        self._drawn_document = document
        self._drawn_number = self._number
        self._wrong = {}
        self._fill()
        if not is_same_table:
            self.grid.move_cursor(row=0, column=1)
        if had_focus:
            self.take_focus()
        self.host.update_footer()

    def _show_table_of(self, document: Document) -> None:
        kind = document.kind
        table_names = kind.table_names(document.problem, document.data)
        overview = kind.overview(document.problem)
        overview_name, caption, drawing = overview or ("", "", "")
        self._list_names([*table_names, overview_name] if overview else table_names)
        if self._number < len(table_names):
            self.table = kind.editor_table(document.problem, document.data, self._number)
            caption = self.table.caption
        else:
            self.table = None
            self.overview.set_parts([drawing])
        self.grid.display = self.table is not None
        self.overview.display = self.table is None
        self.caption.update(Text(caption, "dim"), layout=False)

    def _list_names(self, names: list[str]) -> None:
        """List the tables. If some have come or gone, the open one is found by its name; a renamed one stays open."""
        if names != self._names:
            if self._names and len(names) != len(self._names):
                open_name = self._names[self._number]
                self._number = names.index(open_name) if open_name in names else 0
            self._names = names
            self.table_list.clear_options().add_options(map(Text, names))
        self.table_list.highlighted = self._number

    def _fill(self) -> None:
        if self.table:
            self.grid.fill(self.table, {location: wrong.text for location, wrong in self._wrong.items()})
        self.reasons.update(Text("\n".join(f"✗ {wrong.text}: {wrong.reason}" for wrong in self._wrong.values())))
        self.reasons.display = bool(self._wrong)

    def unavailable_keys(self) -> list[Key]:
        return [] if self.table and self.table.new_columns else [ADD_COLUMN]

    # Moving about.

    def take_focus(self) -> None:
        self.screen.set_focus(self.grid if self.table else self.overview)

    def scroll_pages(self, pages: int) -> None:
        self.grid.move_cursor(row=self.grid.cursor_row + pages * self.grid.size.height)
        self.overview.scroll_pages(pages)

    def on_option_list_option_highlighted(self) -> None:
        self._number = self.table_list.highlighted or 0
        with self.host.surviving_errors("showing a table"):
            self.update()

    def on_option_list_option_selected(self) -> None:
        self.take_focus()

    def action_next_table(self, step: int) -> None:
        self._number = (self._number + step) % len(self._names)
        self.update()

    @property
    def _cell(self) -> Cell:
        """The cell under the cursor. A table without rows has an empty one that cannot be changed."""
        row, column = self.grid.cursor_coordinate
        return self.table.rows[row].cells[column] if self.table and self.table.rows else Cell("")

    def on_data_table_cell_highlighted(self) -> None:
        if self.table:
            self.caption.update(Text(self._cell.meaning or self.table.caption, "dim"), layout=False)

    # Editing cells.

    def on_key(self, event: events.Key) -> None:
        """Text that is typed on this tab is never taken for keys, even where no cell can hold it."""
        typed = event.character if event.is_printable and event.character else ""
        is_text = bool(typed) and (typed.isalnum() or typed in SIGNS_THAT_START_A_VALUE)
        is_on_grid = self.screen.focused is self.grid
        if event.key == "enter" and is_on_grid:
            event.stop()
            self.action_edit()
        elif is_text and self.screen.focused is not self.editor:
            event.stop()
            if is_on_grid and self._cell.location:
                self.editor.open(typed, select=False, is_number=self._cell.is_number)
            else:
                self.host.message.tell(NO_CELL_HERE)

    def on_data_table_cell_selected(self) -> None:
        self.action_edit()

    def action_edit(self) -> None:
        cell = self._cell
        if cell.location:
            text = self._wrong[cell.location].text if cell.location in self._wrong else cell.text
            self.editor.open(text, select=True, is_number=cell.is_number)

    def action_clear_cell(self) -> None:
        cell = self._cell
        if cell.location in self._wrong:
            del self._wrong[cell.location]
            self.host.message.tell("")
            self._fill()
        elif cell.location:
            self._accept("")

    def _accept(self, text: str) -> bool:
        """Put a text into the cursor's cell, and return whether it was valid.

        A wrong value may come right with this one, as a new min does with its max, so they are first tried together.
        """
        cell, document = self._cell, self.workspace.document
        assert cell.location
        self._wrong.pop(cell.location, None)
        typed = [(cell, text)]
        together = [(wrong.cell, wrong.text) for wrong in self._wrong.values()] + typed
        if self._wrong and _is_valid(document, _assignments(document, together)):
            typed = together
        return self._apply(_assignments(document, typed), typed)

    def _apply(self, assignments: list[str], typed: Typed) -> bool:
        """Make the assignments and return True, or else mark the cells that are to blame."""
        error = self.host.run_now(f"CGMDAT {' '.join(assignments)}").error if assignments else None
        if isinstance(error, InternalError):
            return False  # no cell is to blame, and the message that names the log file must stay
        if error:
            self._wrong.update(_wrong_values(typed, error))
            self.host.message.tell("Nothing is changed. Enter mends a marked cell, and Del drops it.", "warning")
        self._fill()
        return error is None

    def on_grid_pasted(self, event: Grid.Pasted) -> None:
        text = event.text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\n")
        with self.host.surviving_errors("pasting"):
            block = list(csv.reader(io.StringIO(text), "excel-tab"))
            corner = self.grid.cursor_coordinate
            assignments, typed = block_changes(self.workspace.document, self._number, corner, block)
            if self._apply(assignments, typed):
                self.host.message.tell(f"Pasted {counted(len(typed), 'cell')}.")

    # Rows and columns.

    def action_add_row(self) -> None:
        if self.table and self.table.new_row and not self.host.run_now(f"CGMDAT {self.table.new_row}").error:
            self.grid.move_cursor(row=len(self.table.rows) - 1, column=0)
            self.take_focus()

    def action_remove_row(self) -> None:
        row = self.table.rows[self.grid.cursor_row] if self.table and self.table.rows else None
        if row is None or not row.removal:
            return
        data = self.workspace.document.data
        line = "CGMDAT " + " ".join(f"{spell(data, location)}=" for location in row.removal)

        def remove_if_chosen(choice: str | None) -> None:
            if choice == "remove":
                self.host.run_now(line)

        if uses := len(row.removal) - 1:
            question = f"{row.cells[0].text} is used in {counted(uses, 'place')}. Remove it from those too?"
            self.host.open_dialog(Choose(question, ("cancel", "remove")), remove_if_chosen)
        else:
            self.host.run_now(line)

    def action_add_column(self) -> None:
        if not (self.table and self.table.new_columns):
            self.host.message.tell("This table takes no more columns.")
            return
        assignments = {_one_line(title): new for title, new in self.table.new_columns.items()}

        def add(title: str | None) -> None:
            if not title:
                return
            if title not in assignments:
                self.host.message.tell(f"'{title}' is not in the list; add it under Tanks or Feeds first.", "warning")
            elif not self.host.run_now(f"CGMDAT {assignments[title]}").error and self.table:
                self.grid.move_cursor(column=list(map(_one_line, self.table.header)).index(title))

        self.host.open_dialog(Ask("Add a column", list(assignments)), add)


def _one_line(title: str) -> str:
    return title.replace("\n", " ")


def _assignments(document: Document, typed: Typed) -> list[str]:
    found = [assignment(document.data, cell, text) for cell, text in typed]
    return [change for change in found if change]


def _is_valid(document: Document, assignments: list[str]) -> bool:
    try:
        document.changed(assignments)
    except PsmpError:
        return False
    return True


def _wrong_values(typed: Typed, error: PsmpError) -> dict[Location, WrongValue]:
    """Blame the cells that the error's mistakes lie in, or else all that were typed."""
    mistakes = error.mistakes if isinstance(error, DataError) else ()
    general_reason = mistakes[0].cause if mistakes else str(error).rpartition(": ")[2]
    blamed, others = {}, {}
    for cell, text in typed:
        assert cell.location
        reasons = [mistake.cause for mistake in mistakes if _is_on_one_path(cell.location, mistake.location)]
        if reasons:
            blamed[cell.location] = WrongValue(cell, text, reasons[0])
        else:
            others[cell.location] = WrongValue(cell, text, general_reason)
    return blamed or others


def _is_on_one_path(first: Location, second: Location) -> bool:
    """Return whether one location lies within the other. A cell may hold a whole list, or one end of a pair."""
    return first[: len(second)] == second[: len(first)]
