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
from psmp.tui.dialogs.questions import Dialog

T = TypeVar("T")
WIDEST_PROMPT = 44
TALLEST_FORM = 44  # as in psmp.tcss
ROWS_BESIDE_FIELDS = 8  # the border, the title, the field being edited and its mistake


class Form(Dialog[Any]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,shift+tab", "field(-1)"),
        Binding("down,tab", "field(1)"),
        Binding("pageup", "section(-1)"),
        Binding("pagedown", "section(1)"),
    ]

    def __init__(self, interview: Interview, answers: dict[tuple[str, str], str]) -> None:
        super().__init__()
        self.interview = interview
        self.answers = answers
        self.current = 0
        """The number of the question that is being answered."""
        self.field = Input(compact=True)
        self._run_interview()

    def _run_interview(self) -> None:
        """Find the questions and mistakes that the answers lead to. A default stands in for a wrong answer."""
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
        self._go_to(0)

    def on_resize(self) -> None:
        self._draw()

    def _accept(self) -> bool:
        """Keep what is in the field, and return whether it is a valid answer."""
        question, typed = self.questions[self.current], self.field.value.strip()
        if typed in ("", question.default):
            self.answers.pop(question.key, None)
        else:
            self.answers[question.key] = typed
        self._run_interview()
        self._draw()
        return self.current not in self.mistakes

    def on_input_submitted(self) -> None:
        if not self._accept():
            self.field.select_all()
        elif self.current + 1 < len(self.questions):
            self._go_to(self.current + 1)
        elif self.mistakes:
            self._go_to(min(self.mistakes))
        else:
            self.dismiss(self.entered)

    def action_field(self, step: int) -> None:
        self._accept()
        self._go_to(self.current + step)

    def action_section(self, step: int) -> None:
        self._accept()
        starts = self._section_starts()
        section = list(starts).index(self.questions[self.current].section)
        wanted = min(max(section + step, 0), len(starts) - 1)
        self._go_to(list(starts.values())[wanted])

    def _section_starts(self) -> dict[str, int]:
        starts: dict[str, int] = {}
        for number, question in enumerate(self.questions):
            starts.setdefault(question.section, number)
        return starts

    def _go_to(self, number: int) -> None:
        self.current = min(max(number, 0), len(self.questions) - 1)
        self.field.value = self._answer(self.questions[self.current])
        self.field.select_all()
        self._draw()

    def _draw(self) -> None:
        question = self.questions[self.current]
        page = [number for number, other in enumerate(self.questions) if other.section == question.section]
        label_width = min(max(cell_len(self.questions[number].prompt) for number in page), WIDEST_PROMPT) + 2
        room = max(min(self.app.size.height, TALLEST_FORM) - ROWS_BESIDE_FIELDS, 2)
        below = [number for number in page if number > self.current]
        room_above = max(room - len(below), room // 2)
        above = [number for number in page if number < self.current][-room_above:]
        self._set_part("title", self._title(question.section))
        self._set_part("above", self._rows(above, label_width))
        label = self._set_part("label", Text(f"▸ {_label(question, label_width)}"))
        label.styles.width = label_width + 2
        self._set_part("below", self._rows(below[: room - len(above)], label_width))
        if self.current in self.mistakes:
            self._set_part("mistake", Text(f"✗ {self.mistakes[self.current]}"))
        else:
            is_cut_short = cell_len(question.prompt) >= label_width
            self._set_part("mistake", Text(question.prompt if is_cut_short else ""))

    def _title(self, section: str) -> Text:
        sections = list(self._section_starts())
        place = f"   step {sections.index(section) + 1} of {len(sections)}"
        if section == sections[-1]:
            place += "; Enter on the last field finishes"
        return Text.assemble((section, "bold"), (place, "dim"))

    def _rows(self, numbers: list[int], label_width: int) -> Text:
        rows = []
        for number in numbers:
            question = self.questions[number]
            sign = "✗ " if number in self.mistakes else "  "
            rows.append(Text.assemble(sign, (_label(question, label_width), "dim"), self._answer(question)))
        return Text("\n").join(rows)

    def _set_part(self, part_id: str, text: Text) -> Static:
        part = self.query_one(f"#{part_id}", Static)
        part.update(text)
        part.display = bool(text.plain)
        return part


def _label(question: Question[Any], width: int) -> str:
    return pad(shortened(question.prompt, width - 2), width)
