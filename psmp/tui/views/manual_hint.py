"""The Manual tab for a kind of file that has no draft. It says what can be typed at the prompt instead."""

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from psmp.tui.views.view import View

NOTHING_BY_HAND = "Nothing of this kind of study is given by hand. Change its data (F2), and run it again (F5)."


class ManualHintView(View):
    has_keys = False

    def compose(self) -> ComposeResult:
        yield Static(id="hint")

    def update(self) -> None:
        by_hand = self.workspace.document.kind.by_hand
        self.query_one(Static).update(Text(f"Type at the prompt:\n\n{by_hand.help}" if by_hand else NOTHING_BY_HAND))
