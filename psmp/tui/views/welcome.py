"""The view that stands in for Data, Schedule and Manual while there is no file in memory."""

from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import OptionList, Static

from psmp.console.catalogue import catalogue
from psmp.files.quoting import quote
from psmp.report.table import pad
from psmp.tui.views.view import View

FIRST_STEPS = {
    "run hasebe": "schedule the example plant of Hasebe's thesis",
    "datain": "enter a plant of your own",
    "help": "list all commands",
}
NARROWEST_NAME = 12


class WelcomeView(View):
    has_keys = False
    names: tuple[str, ...] = ()

    def compose(self) -> ComposeResult:
        text = Text.assemble(("PSMP finds what each stage of a plant should run, when and for how long.", "bold"))
        text.append("\n\nType a command at the READY prompt below, and press Enter:\n\n")
        for command, does in FIRST_STEPS.items():
            text.append(f"  {command:<14}", "bold").append(f"{does}\n")
        yield Static(text.append("\nOr press Tab, and open one of these with the arrows and Enter:\n"))
        yield OptionList(compact=True)

    def update(self) -> None:
        entries = [entry for entry in catalogue(self.workspace.folder) if entry.path]
        width = max([NARROWEST_NAME, *(cell_len(entry.name) for entry in entries)]) + 2
        self.names = tuple(entry.name for entry in entries)
        options = self.query_one(OptionList).clear_options()
        options.add_options(Text.assemble((f"  {pad(entry.name, width)}", "bold"), entry.title) for entry in entries)

    def on_descendant_focus(self) -> None:
        options = self.query_one(OptionList)
        options.highlighted = options.highlighted or 0

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.host.submit(f"LOAD {quote(self.names[event.option_index])}")
