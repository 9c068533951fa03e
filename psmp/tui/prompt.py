"""The READY prompt, with history and completion."""

from collections.abc import Sequence
from typing import ClassVar

from textual import events
from textual.binding import BindingType
from textual.suggester import Suggester
from textual.widgets import Input

from psmp.console.history import recall, remember
from psmp.tui.keys import PROMPT, bindings
from psmp.tui.views.view import Host

MOST_COMPLETIONS_SHOWN = 24
PLACEHOLDER = "Type a command, or press Tab to go into the view"


class _HistorySuggester(Suggester):
    """Suggests the latest command that begins with what has been typed."""

    def __init__(self, history: list[str]) -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self.history = history

    async def get_suggestion(self, value: str) -> str | None:
        return next((line for line in reversed(self.history) if line.startswith(value)), None)


def _shared_beginning(words: Sequence[str]) -> str:
    shared = words[0]
    while not all(word.startswith(shared) for word in words):
        shared = shared[:-1]
    return shared


class Prompt(Input):
    BINDINGS: ClassVar[list[BindingType]] = bindings(PROMPT)

    def __init__(self, host: Host) -> None:
        self.history = recall()
        suggester = _HistorySuggester(self.history)
        super().__init__(placeholder=PLACEHOLDER, compact=True, select_on_focus=False, suggester=suggester)
        self.cursor_blink = False
        self.host = host
        self._history_position = len(self.history)
        self._unsent_line = ""
        """What was being typed before the user went back through the history."""
        self._completed_lines: list[str] = []
        """The lines that further presses of Tab cycle through."""

    def set_line(self, line: str) -> None:
        self.value = line
        self.cursor_position = len(line)

    async def action_submit(self) -> None:
        self._send(self.value)

    def _send(self, line: str) -> None:
        self.value = ""
        line = line.strip()
        if not line:
            return
        if self.history[-1:] != [line]:
            self.history.append(line)
            remember(line)
        self._history_position = len(self.history)
        self.host.submit(line)

    def _on_paste(self, event: events.Paste) -> None:
        """Run each whole line that is pasted. The rest waits for Enter."""
        event.prevent_default()
        event.stop()
        *whole_lines, rest = event.text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        for line in whole_lines:
            self._send(self.value + line)
        self.replace(rest, *self.selection)

    def action_recall(self, step: int) -> None:
        if self._history_position == len(self.history):
            self._unsent_line = self.value
        self._history_position = min(max(self._history_position + step, 0), len(self.history))
        self.set_line([*self.history, self._unsent_line][self._history_position])

    def action_scroll_view(self, pages: int) -> None:
        self.host.view.scroll_pages(pages)

    def action_complete(self) -> None:
        if not self.value:
            self.host.view.take_focus()
        elif self.value in self._completed_lines:
            following = self._completed_lines.index(self.value) + 1
            self.set_line(self._completed_lines[following % len(self._completed_lines)])
        else:
            self._complete_word()

    def _complete_word(self) -> None:
        from psmp.console.completion import completions

        typed_part, options = completions(self.host.workspace, self.value)
        head = self.value.removesuffix(typed_part)
        if len(options) == 1:
            is_unfinished = options[0].endswith((".", "="))
            self.set_line(head + options[0] + ("" if is_unfinished else " "))
        elif options:
            shared = _shared_beginning(options)
            self._completed_lines = [head + option for option in options]
            self.set_line(head + (shared if len(shared) > len(typed_part) else options[0]))
        listing = "  ".join(options[:MOST_COMPLETIONS_SHOWN]) if len(options) > 1 else ""
        self.host.message.tell(f"{listing}  …" if len(options) > MOST_COMPLETIONS_SHOWN else listing)
