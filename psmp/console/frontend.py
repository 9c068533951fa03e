"""What a command needs from whoever runs it: a place to print, and perhaps somebody to ask."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, Literal, NamedTuple, Protocol, TypeVar, runtime_checkable

from rich.console import RenderableType

from psmp.console.words import without_comment
from psmp.errors import PsmpError
from psmp.interview import Interview, Question
from psmp.solver.budget import Budget

T = TypeVar("T")


class Display(Protocol):
    """Where a command prints."""

    def show(self, renderable: RenderableType) -> None: ...

    def warn(self, message: str) -> None: ...

    def watching(self, budget: Budget) -> AbstractContextManager[None]:
        """Show a solver's progress, and let the user cancel it."""


class Respondent(Protocol):
    """Who answers a command's questions."""

    def ask(self, prompt: str, suggestions: Sequence[str] = ()) -> str:
        """Ask for an argument that was left out."""

    def choose(self, prompt: str, choices: Sequence[str]) -> str | None:
        """Return one of the choices, or None where there is nobody to ask."""

    def interview(self, interview: Interview) -> Any:
        """Answer a series of questions, and return what the interview makes of the answers."""

    def changes(self) -> Iterator[str]:
        """Open the editor. One that works line by line yields each line of assignments."""


class Preview(NamedTuple):
    """What a command is about to do, with the choices that can still be changed."""

    title: str
    rows: Sequence[Sequence[str]]
    """Each choice's name, its value and a remark. The first row carries the command out."""
    error: str
    notes: Sequence[str]
    cursor: int


class PreviewAnswer(NamedTuple):
    action: Literal["choose", "filter"]
    row: int


@runtime_checkable
class Previewer(Protocol):
    """A respondent that has the room to show a preview."""

    def preview(self, preview: Preview) -> PreviewAnswer: ...


class Unattended:
    """The lines of a pipe or a command file. Nobody can be asked, but DATAIN takes its answers from them."""

    def __init__(self, lines: Iterator[str] | None = None) -> None:
        self._lines = lines or iter(())
        self._put_back: list[str] = []
        self.line_number = 0

    def next_line(self) -> str | None:
        line = self._put_back.pop() if self._put_back else next(self._lines, None)
        if line is not None:
            self.line_number += 1
        return line

    def ask(self, prompt: str, suggestions: Sequence[str] = ()) -> str:
        raise PsmpError(f"an argument is missing: {prompt[:1].lower()}{prompt[1:]}")

    def choose(self, prompt: str, choices: Sequence[str]) -> None:
        return None

    def changes(self) -> Iterator[str]:
        raise PsmpError("an argument is missing: a change, such as tanks.P1.max=1500")

    def interview(self, interview: Interview) -> Any:
        return interview(self._answer)

    def _answer(self, question: Question[T]) -> T:
        line = self.next_line()
        while line is not None and line.lstrip().startswith("#"):
            line = self.next_line()
        if question.is_answer and not question.is_answer(without_comment(line or "")):
            # The answer to an optional question is left out, so this line is the next command.
            if line is not None:
                self._put_back.append(line)
                self.line_number -= 1
            line = ""
        try:
            if line is None:
                raise PsmpError("the input ends before this is answered")
            return question.parse(without_comment(line) or question.default)
        except PsmpError as error:
            raise PsmpError(f"{question.section}, {question.prompt}: {error}") from error
