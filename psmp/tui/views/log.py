"""The Log tab, which shows every command with its output, and with --verbose the program's log as well."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from psmp.tui.keys import LOG, bindings
from psmp.tui.views.view import Host, View
from psmp.tui.widgets.pager import Pager


class LogView(View):
    BINDINGS: ClassVar[list[BindingType]] = bindings(LOG)

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.pager = Pager()
        self._entries_shown = 0

    def compose(self) -> ComposeResult:
        yield self.pager

    def update(self) -> None:
        for entry in self.host.log_entries[self._entries_shown :]:
            self.pager.add_parts(entry)
        self._entries_shown = len(self.host.log_entries)

    def scroll_pages(self, pages: int) -> None:
        self.pager.scroll_pages(pages)

    def action_record(self) -> None:
        self.host.submit("RECORD")
