"""A command's preview: its choices above, and what would come of them below."""

from typing import ClassVar

from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import OptionList, Static

from psmp.console.frontend import Preview, PreviewAnswer
from psmp.report.axis import shortened
from psmp.report.table import pad
from psmp.tui.colours import AMBER, RED
from psmp.tui.dialogs.questions import Dialog

WIDEST_NAME = 28
WIDEST_VALUE = 22


class PreviewDialog(Dialog[PreviewAnswer]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("f,F", "filter"), Binding("i,I", "accept")]

    def __init__(self, preview: Preview) -> None:
        super().__init__()
        self.preview = preview
        names = min(max(cell_len(row[0]) for row in preview.rows), WIDEST_NAME)
        values = min(max(cell_len(row[1]) for row in preview.rows), WIDEST_VALUE)
        rows = [
            Text.assemble(
                pad(shortened(name, names), names + 2), (pad(shortened(value, values), values + 2), "bold"), remark
            )
            for name, value, remark in preview.rows
        ]
        self.choices = OptionList(*rows, compact=True)

    def compose(self) -> ComposeResult:
        preview = self.preview
        notes = [Text(f"✗ {preview.error}", RED)] if preview.error else []
        notes += [Text(f"• {note[:1].upper()}{note[1:]}", AMBER) for note in preview.notes]
        box = self.box("Enter changes · F filters rows · I imports · Tab: notes · Esc cancels")
        box.border_title = Text(preview.title)
        with box:
            yield self.choices
            yield VerticalScroll(Static(Text("\n").join(notes)), id="notes")

    def on_mount(self) -> None:
        self.choices.highlighted = min(self.preview.cursor, len(self.preview.rows) - 1)
        self.call_after_refresh(self.choices.scroll_to_highlight)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(PreviewAnswer("choose", event.option_index))

    def action_filter(self) -> None:
        self.dismiss(PreviewAnswer("filter", self.choices.highlighted or 0))

    def action_accept(self) -> None:
        self.dismiss(PreviewAnswer("choose", 0))
