"""Guided entry: questions that are the same whether a prompt, a form or a command file answers them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Question(Generic[T]):
    section: str
    prompt: str
    default: str
    parse: Callable[[str], T]
    """Raises a PsmpError that says what is wrong with an answer."""
    is_answer: Callable[[str], bool] | None = None
    """For a question that a command file may leave out: whether a line is meant as its answer."""

    @property
    def key(self) -> tuple[str, str]:
        return self.section, self.prompt


class Ask(Protocol):
    def __call__(self, question: Question[T]) -> T: ...


Interview = Callable[[Ask], Any]
"""Asks its questions and returns what the answers make. It is run again from the top to go back."""


def noting(ask: Ask, answers: list[str]) -> Ask:
    """Ask in the same way, and keep each accepted answer as it was typed."""

    def ask_and_note(question: Question[T]) -> T:
        noted = Question(*question.key, question.default, lambda text: (question.parse(text), text), question.is_answer)
        value, answer = ask(noted)
        answers.append(answer)
        return value

    return ask_and_note
