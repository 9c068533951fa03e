"""The questions of guided entry, which are the same whether a prompt, a form or a command file answers them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Question(Generic[T]):
    section: str
    """The title of the group of questions that this one belongs to."""
    prompt: str
    default: str
    """The answer that an empty line stands for."""
    parse: Callable[[str], T]
    """Reads an answer, or raises a PsmpError that says what is wrong with it."""
    is_answer: Callable[[str], bool] | None = None
    """Says whether a line is meant as the answer. Only a question that a command file may leave out has it."""

    @property
    def key(self) -> tuple[str, str]:
        return self.section, self.prompt


class Ask(Protocol):
    """A front end's way of putting a question. It returns the parsed answer."""

    def __call__(self, question: Question[T]) -> T: ...


Interview = Callable[[Ask], Any]
"""An interview asks its questions and returns what the answers make. To go back, it is run again from the top."""


def noting(ask: Ask, answers: list[str]) -> Ask:
    """Return an `Ask` that also appends each accepted answer to a list, as it was typed."""

    def ask_and_note(question: Question[T]) -> T:
        def parse_and_keep_text(text: str) -> tuple[T, str]:
            return question.parse(text), text

        value, answer = ask(
            Question(question.section, question.prompt, question.default, parse_and_keep_text, question.is_answer)
        )
        answers.append(answer)
        return value

    return ask_and_note
