"""The Log tab."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType

from psmp.tui.keys import LOG, bindings
from psmp.tui.pager import Pager
from psmp.tui.views.view import View


class LogView(View):
    BINDINGS: ClassVar[list[BindingType]] = bindings(LOG)
    shown = 0

    def compose(self) -> ComposeResult:
        yield Pager()

    def update(self) -> None:
        for entry in self.bench.logged[self.shown :]:
            self.query_one(Pager).add_parts([*entry, Text()])
        self.shown = len(self.bench.logged)

    def page(self, pages: int) -> None:
        self.query_one(Pager).page(pages)

    def action_record(self) -> None:
        self.bench.submit("RECORD")
