"""The Files tab, which lists the data files and the solutions that are stored for each."""

from typing import ClassVar, NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widgets import DataTable, Static

from psmp.console.catalogue import Entry, catalogue, stored_summary
from psmp.files.quoting import quote
from psmp.report.table import figure
from psmp.tui.keys import FILES, bindings
from psmp.tui.views.view import Host, View


class _Row(NamedTuple):
    entry: Entry
    solution: int | None
    """The number of a solution, or None on the row of the file itself."""

    @property
    def arguments(self) -> str:
        """The words by which a command names this file or solution."""
        name = quote(self.entry.name)
        return f"{name} {self.solution}" if self.solution else name


class FilesView(View):
    BINDINGS: ClassVar[list[BindingType]] = bindings(FILES)

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.table: DataTable[Text] = DataTable(cursor_type="row")
        self._rows: list[_Row] = []

    def compose(self) -> ComposeResult:
        folder = Text.assemble(("Data folder ", "dim"), str(self.workspace.folder.path.resolve()))
        yield Static(folder, classes="caption")
        yield self.table

    def update(self) -> None:
        table, cursor_row = self.table, self.table.cursor_row
        table.clear(columns=True).add_columns("File", Text("Cost", justify="right"), "Status", "")
        self._rows = []
        for entry in catalogue(self.workspace.folder):
            self._rows.append(_Row(entry, None))
            table.add_row(Text(entry.name, "bold"), Text(), Text(entry.place, "dim"), Text(entry.title))
            for number in entry.solution_store.numbers():
                cost, status, method = stored_summary(entry.solution_store, number)
                cost_text = Text(figure(cost) if isinstance(cost, float) else cost, justify="right")
                self._rows.append(_Row(entry, number))
                table.add_row(Text(f"  solution {number}"), cost_text, Text(status), Text(method, "dim"))
        table.move_cursor(row=cursor_row)

    def scroll_pages(self, pages: int) -> None:
        self.table.move_cursor(row=self.table.cursor_row + pages * self.table.size.height)

    @property
    def _row(self) -> _Row:
        return self._rows[self.table.cursor_row]

    def on_data_table_row_selected(self) -> None:
        self.action_open()

    def action_open(self) -> None:
        row, document = self._row, self.workspace.memory.document
        is_in_memory = document is not None and document.name == row.entry.name
        if row.entry.path and not (row.solution and is_in_memory):  # opening a solution keeps unsaved changes
            self.host.submit(f"LOAD {quote(row.entry.name)}")
        if row.solution:
            self.host.submit(f"PRFSOL {row.arguments}")

    def action_print(self) -> None:
        command = "PRFSOL" if self._row.solution else "LTFDAT"
        self.host.submit(f"{command} {self._row.arguments}", tab="Log")

    def action_rework(self) -> None:
        self.host.submit(f"REWORK {self._row.arguments}")

    def action_delete(self) -> None:
        self.host.run_now(f"DLFILE {self._row.arguments}")
