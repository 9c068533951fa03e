"""The Files tab."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widgets import DataTable, Static

from psmp.console.catalogue import Entry, catalogue, stored_summary
from psmp.files.quoting import quote
from psmp.report.table import figure
from psmp.tui.keys import FILES, bindings
from psmp.tui.views.view import View


class FilesView(View):
    BINDINGS: ClassVar[list[BindingType]] = bindings(FILES)

    def compose(self) -> ComposeResult:
        self.rows: list[tuple[Entry, int | None]] = []
        self.table: DataTable[Text] = DataTable(cursor_type="row")
        folder = Text.assemble(("Data folder ", "dim"), str(self.workspace.folder.path.resolve()))
        yield Static(folder, classes="caption")
        yield self.table

    def update(self) -> None:
        table, at = self.table, self.table.cursor_row
        table.clear(columns=True).add_columns("File", Text("Cost", justify="right"), "Status", "")
        self.rows = []
        for entry in catalogue(self.workspace.folder):
            self.rows.append((entry, None))
            table.add_row(Text(entry.name, "bold"), Text(), Text(entry.place, "dim"), Text(entry.title))
            for number in entry.solution_store.numbers():
                cost, status, method = stored_summary(entry.solution_store, number)
                shown = Text(figure(cost) if isinstance(cost, float) else cost, justify="right")
                self.rows.append((entry, number))
                table.add_row(Text(f"  solution {number}"), shown, Text(status), Text(method, "dim"))
        table.move_cursor(row=at)

    def page(self, pages: int) -> None:
        self.table.move_cursor(row=self.table.cursor_row + pages * self.table.size.height)

    @property
    def _chosen(self) -> tuple[Entry, str, int | None]:
        entry, number = self.rows[self.table.cursor_row]
        return entry, quote(entry.name) + (f" {number}" if number else ""), number

    def on_data_table_row_selected(self) -> None:
        self.action_open()

    def action_open(self) -> None:
        entry, arguments, number = self._chosen
        document = self.workspace.memory.document
        if entry.path and not (number and document and document.name == entry.name):
            self.bench.submit(f"LOAD {quote(entry.name)}")
        if number:
            self.bench.submit(f"PRFSOL {arguments}")

    def action_print(self) -> None:
        _, arguments, number = self._chosen
        self.bench.submit(f"{'PRFSOL' if number else 'LTFDAT'} {arguments}", tab="Log")

    def action_rework(self) -> None:
        self.bench.submit(f"REWORK {self._chosen[1]}")

    def action_delete(self) -> None:
        self.bench.at_once(f"DLFILE {self._chosen[1]}")
