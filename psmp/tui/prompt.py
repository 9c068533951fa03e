"""The READY prompt, with history and completion."""

from itertools import takewhile
from typing import TYPE_CHECKING, ClassVar

from textual import events
from textual.binding import BindingType
from textual.suggester import Suggester
from textual.widgets import Input

from psmp.console.history import recall, remember
from psmp.tui.keys import PROMPT, bindings

if TYPE_CHECKING:
    from psmp.tui.app import Workbench

MOST_COMPLETIONS_SHOWN = 24


class _FromHistory(Suggester):
    def __init__(self, history: list[str]) -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self.history = history

    async def get_suggestion(self, value: str) -> str | None:
        return next((line for line in reversed(self.history) if line.startswith(value)), None)


class Prompt(Input):
    BINDINGS: ClassVar[list[BindingType]] = bindings(PROMPT)
    app: "Workbench"

    def __init__(self) -> None:
        self.history = recall()
        hint = "Type a command, or press Tab to go into the view"
        super().__init__(placeholder=hint, compact=True, select_on_focus=False, suggester=_FromHistory(self.history))
        self.cursor_blink = False
        self._recalled, self._unsent = len(self.history), ""
        self._cycle: list[str] = []

    async def action_submit(self) -> None:
        line, self.value = self.value.strip(), ""
        if line:
            self._send(line)

    def _send(self, line: str) -> None:
        if self.history[-1:] != [line]:
            self.history.append(line)
            remember(line)
        self._recalled = len(self.history)
        self.app.submit(line)

    def _on_paste(self, event: events.Paste) -> None:
        """Pasted lines are commands; the last waits for Enter."""
        event.prevent_default()
        event.stop()
        *whole, rest = event.text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        for line in whole:
            line, self.value = (self.value + line).strip(), ""
            if line:
                self._send(line)
        self.replace(rest, *self.selection)

    def _set(self, line: str) -> None:
        self.value, self.cursor_position = line, len(line)

    def action_recall(self, step: int) -> None:
        if self._recalled == len(self.history):
            self._unsent = self.value
        self._recalled = min(max(self._recalled + step, 0), len(self.history))
        self._set([*self.history, self._unsent][self._recalled])

    def action_scroll_view(self, pages: int) -> None:
        self.app.view.page(pages)

    def action_complete(self) -> None:
        from psmp.console.completion import completions

        if not self.value:
            self.app.view.take_focus()
            return
        if self.value in self._cycle:
            self._set(self._cycle[(self._cycle.index(self.value) + 1) % len(self._cycle)])
            return
        start, options = completions(self.app.workspace, self.value)
        head = self.value.removesuffix(start)
        if len(options) == 1:
            self._set(head + options[0] + ("" if options[0][-1] in ".=" else " "))
        elif options:
            shared = "".join(alike[0] for alike in takewhile(lambda cs: len(set(cs)) == 1, zip(*options, strict=False)))
            self._cycle = [head + option for option in options]
            self._set(head + (shared if len(shared) > len(start) else options[0]))
        shown = options[:MOST_COMPLETIONS_SHOWN] + ["…"] * (len(options) > MOST_COMPLETIONS_SHOWN)
        self.app.message.tell("  ".join(shown) if len(options) > 1 else "")
