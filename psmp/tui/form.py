"""An interview as a form: one section on each page, with later fields following the earlier answers."""

from typing import Any, ClassVar, TypeVar

from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Input, Static

from psmp.errors import PsmpError
from psmp.interview import Interview, Question
from psmp.report.axis import shortened
from psmp.report.table import pad
from psmp.tui.dialogs import Dialog

T = TypeVar("T")


class Form(Dialog[Any]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,shift+tab", "field(-1)"),
        Binding("down,tab", "field(1)"),
        Binding("pageup", "section(-1)"),
        Binding("pagedown", "section(1)"),
    ]

    def __init__(self, interview: Interview, answers: dict[tuple[str, str], str]) -> None:
        super().__init__()
        self.interview, self.answers = interview, answers
        self.at = 0
        self.field = Input(compact=True)
        self._walk()

    def _walk(self) -> None:
        """Go through the interview. Where an answer is missing or wrong, the default stands in for it."""
        self.questions: list[Question[Any]] = []
        self.mistakes: dict[int, str] = {}

        def ask(question: Question[T]) -> T:
            self.questions.append(question)
            try:
                return question.parse(self._answer(question))
            except PsmpError as error:
                self.mistakes[len(self.questions) - 1] = str(error)
                return question.parse(question.default)

        self.entered = self.interview(ask)

    def _answer(self, question: Question[Any]) -> str:
        return self.answers.get(question.key, question.default)

    def compose(self) -> ComposeResult:
        with self.box("Enter next · ↑↓ field · PgUp PgDn section · Esc closes"):
            yield Static(id="title", classes="question")
            yield Static(id="above", classes="rows")
            yield Horizontal(Static(id="label"), self.field, id="field")
            yield Static(id="mistake")
            yield Static(id="below", classes="rows")

    def on_mount(self) -> None:
        self._go(0)

    def on_resize(self) -> None:
        self._draw()

    def _accept(self) -> bool:
        question, typed = self.questions[self.at], self.field.value.strip()
        if typed in ("", question.default):
            self.answers.pop(question.key, None)
        else:
            self.answers[question.key] = typed
        self._walk()
        self._draw()
        return self.at not in self.mistakes

    def on_input_submitted(self) -> None:
        if not self._accept():
            self.field.select_all()
        elif self.at + 1 < len(self.questions):
            self._go(self.at + 1)
        elif self.mistakes:
            self._go(min(self.mistakes))
        else:
            self.dismiss(self.entered)

    def action_field(self, step: int) -> None:
        self._accept()
        self._go(self.at + step)

    def action_section(self, step: int) -> None:
        self._accept()
        starts = self._section_starts()
        current = list(starts).index(self.questions[self.at].section)
        self._go(list(starts.values())[min(max(current + step, 0), len(starts) - 1)])

    def _section_starts(self) -> dict[str, int]:
        starts: dict[str, int] = {}
        for at, question in enumerate(self.questions):
            starts.setdefault(question.section, at)
        return starts

    def _go(self, at: int) -> None:
        self.at = min(max(at, 0), len(self.questions) - 1)
        self.field.value = self._answer(self.questions[self.at])
        self.field.select_all()
        self._draw()

    def _draw(self) -> None:
        section, sections = self.questions[self.at].section, list(self._section_starts())
        page = [at for at, question in enumerate(self.questions) if question.section == section]
        width = min(max(cell_len(self.questions[at].prompt) for at in page), 44) + 2

        def label(at: int) -> str:
            return pad(shortened(self.questions[at].prompt, width - 2), width)

        def rows(numbers: list[int]) -> Text:
            return Text("\n").join(
                Text.assemble(
                    ("✗ " if at in self.mistakes else "  "), (label(at), "dim"), self._answer(self.questions[at])
                )
                for at in numbers
            )

        room = max(min(self.app.size.height, 44) - 8, 2)
        above, below = [at for at in page if at < self.at], [at for at in page if at > self.at]
        above = above[-max(room - len(below), room // 2) :]
        for name, numbers in (("above", above), ("below", below[: room - len(above)])):
            self._part(name, rows(numbers))
        place = f"   step {sections.index(section) + 1} of {len(sections)}"
        last = "; Enter on the last field finishes" if section == sections[-1] else ""
        self._part("title", Text.assemble((section, "bold"), (place + last, "dim")))
        self._part("label", Text(f"▸ {label(self.at)}")).styles.width = width + 2
        whole_prompt = "" if cell_len(self.questions[self.at].prompt) < width else self.questions[self.at].prompt
        self._part("mistake", Text(f"✗ {self.mistakes[self.at]}" if self.at in self.mistakes else whole_prompt))

    def _part(self, name: str, text: Text) -> Static:
        part = self.query_one(f"#{name}", Static)
        part.update(text)
        part.display = bool(text.plain)
        return part
