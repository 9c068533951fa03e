"""The dialog that explains the tab in front and lists its keys."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from psmp.report.table import Table
from psmp.tui.dialogs.questions import Dialog
from psmp.tui.keys import EVERYWHERE, PROMPT, VIEWS
from psmp.tui.widgets.pager import Pager

ABOUT = {
    "Data": "The plant, as tables that are edited in place. Letters and digits are text here, and never keys. "
    "A block copied from a spreadsheet can be pasted at the "
    "cursor. A wrong value is marked ✗ and stays out of the data. A new name is followed everywhere.",
    "Schedule": "The runs of each stage above the stock of each tank. The figures on the left are read at the cursor; "
    "the limits are on the right. ▲ marks a full tank, ▼ one at its minimum and ◆ a least closing stock. "
    "A lane shows a change-over as ▒, idling as ·, down time as ╳, a reduced level as ~ and a pin as ⚑. "
    "A name with … is cut: + zooms in. ↑ and ↓ choose a line, whose run at the cursor can be pinned or moved. "
    "When a run finds no schedule, this tab shows the cause, the remedies and the least bad schedule, in which ! marks "
    "a tank beyond its limit.",
    "Manual": "You give each stage's order, and after every key the LP finds the lengths. A large plan keeps its "
    "times: an edit moves only what it must. An order that does not reach the horizon says how long it lasts and "
    "why. Completing keeps the stages that you changed (✎) as they begin.",
    "Lists": "The orders, the work lists or a product's runs, for the draft or the solution in hand. "
    "The list follows each change of the plan. ← and → scroll a wide one.",
    "Files": "The data folder and the examples, with the solutions stored for each.",
    "Log": "Every command, typed or by key, with what it printed.",
}


class HelpScreen(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("f1,question_mark,q,enter", "dismiss(None)")]

    def __init__(self, tab: str) -> None:
        super().__init__()
        self.tab = tab

    def compose(self) -> ComposeResult:
        groups = {f"In {self.tab}": VIEWS[self.tab], "Anywhere": EVERYWHERE, "At the prompt": PROMPT}
        tables = []
        for title, keys in groups.items():
            tables.append(Table(title, ["Key", "Does"], [(key.shown, key.does) for key in keys]))
        pager = Pager()
        closing = Text("\nLetter keys work in a view, not at the prompt. Type HELP there for the commands.")
        with self.box("↑↓ scroll · Esc closes"):
            yield pager
        pager.set_parts([Text(self.tab, "bold"), Text(ABOUT[self.tab]), *tables, closing])
