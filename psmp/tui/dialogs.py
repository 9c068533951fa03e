"""Small questions. Each is dismissed with its answer, or with None."""

from collections.abc import Sequence
from typing import ClassVar, TypeVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList, Static

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    AUTO_FOCUS = "Input, OptionList, Pager"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,ctrl+c", "dismiss(None)"), Binding("f10", "app.quit")]

    def box(self, keys: str = "Enter accepts · Esc cancels") -> Vertical:
        box = Vertical()
        box.border_subtitle = keys
        return box


class Choose(Dialog[str]):
    """One of a few answers. Its first letter picks one as well."""

    def __init__(self, prompt: str, choices: Sequence[str]) -> None:
        super().__init__()
        self.prompt, self.choices = prompt, choices

    def compose(self) -> ComposeResult:
        with self.box("↑↓ Enter, or the first letter · Esc cancels"):
            yield Static(Text(self.prompt), classes="question")
            yield OptionList(*(Text(choice[:1].upper() + choice[1:]) for choice in self.choices), compact=True)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(self.choices[event.option_index])

    def on_key(self, event: events.Key) -> None:
        fitting = [choice for choice in self.choices if choice[0].casefold() == (event.character or "").casefold()]
        if len(fitting) == 1:
            event.stop()
            self.dismiss(fitting[0])


class Ask(Dialog[str]):
    """A line of text. Typing narrows the suggestions, and Enter takes the marked one."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("up", "mark(-1)"), Binding("down,tab", "mark(1)")]

    def __init__(self, prompt: str, suggestions: Sequence[str] = (), default: str = "") -> None:
        super().__init__()
        self.prompt, self.suggestions = prompt, suggestions
        self.shown, self.typed = list(suggestions), ""
        self.answer = Input(default, compact=True)
        self.options = OptionList(*map(Text, suggestions), compact=True)
        self.options.can_focus, self.options.display = False, bool(suggestions)

    def compose(self) -> ComposeResult:
        with self.box():
            yield Static(Text(self.prompt), classes="question")
            yield self.answer
            yield self.options

    def on_input_changed(self) -> None:
        typed = self.answer.value.strip().casefold()
        if typed != self.typed:
            fitting = [name for name in self.suggestions if typed in name.casefold()]
            self.typed = typed
            self.shown = sorted(
                fitting, key=lambda name: (name.casefold() != typed, not name.casefold().startswith(typed))
            )
            self.options.clear_options().add_options(map(Text, self.shown))
            self.options.highlighted = 0 if self.shown else None

    def action_mark(self, step: int) -> None:
        if self.shown:
            self.options.highlighted = ((self.options.highlighted or 0) + step) % len(self.shown)

    def on_input_submitted(self) -> None:
        self.on_input_changed()
        self.dismiss(self.shown[self.options.highlighted or 0] if self.shown else self.answer.value.strip() or None)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(self.shown[event.option_index])
