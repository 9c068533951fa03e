"""The Manual tab of a study, where anything that is given by hand is typed."""

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from psmp.tui.views.view import View

NOTHING_BY_HAND = "Nothing of this kind of study is given by hand. Change its data (F2), and run it again (F5)."


class TypedView(View):
    has_keys = False

    def compose(self) -> ComposeResult:
        yield Static(id="hint")

    def update(self) -> None:
        hint = self.workspace.document.study.by_hand_help
        self.query_one(Static).update(Text(f"Type at the prompt:\n\n{hint}" if hint else NOTHING_BY_HAND))
