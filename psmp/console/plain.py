"""The READY prompt, line by line."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, WordCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.history import History
from prompt_toolkit.shortcuts import CompleteStyle
from rich.text import Text

from psmp.console.completion import completions
from psmp.console.frontend import Unattended
from psmp.console.history import recall, remember
from psmp.console.session import Session, StopRequested
from psmp.console.table import execute
from psmp.console.terminal import Terminal
from psmp.console.workspace import Workspace
from psmp.errors import CancelledError, PsmpError
from psmp.interview import Interview, Question

T = TypeVar("T")
BACK = "<"
Read = Callable[[str, Completer | None], str]


class _CommandCompleter(Completer):
    def __init__(self, workspace: Workspace, prefix: str = "") -> None:
        self.workspace, self.prefix = workspace, prefix

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterable[Completion]:
        start, options = completions(self.workspace, self.prefix + document.text_before_cursor)
        return [Completion(option, -len(start)) for option in options]


class _History(History):
    def load_history_strings(self) -> Iterable[str]:
        return reversed(recall())

    def store_string(self, string: str) -> None:
        remember(string)


class _GoBackError(Exception):
    pass


def _read_answer(prompt: str, completer: Completer | None) -> str:
    try:
        session: PromptSession[str] = PromptSession(complete_style=CompleteStyle.READLINE_LIKE)
        return session.prompt(prompt, completer=completer).strip()
    except (KeyboardInterrupt, EOFError):
        raise CancelledError("cancelled") from None


class Person:
    """Somebody at the keyboard."""

    def __init__(self, terminal: Terminal, workspace: Workspace, read: Read = _read_answer) -> None:
        self.terminal, self.workspace, self.read = terminal, workspace, read

    def ask(self, prompt: str, suggestions: Sequence[str] = ()) -> str:
        hint = f" ({', '.join(suggestions)})" if 0 < len(suggestions) <= 8 else ""
        if answer := self.read(f"{prompt}{hint}: ", WordCompleter(list(suggestions), ignore_case=True)):
            return answer
        raise CancelledError("cancelled")

    def choose(self, prompt: str, choices: Sequence[str]) -> str:
        while True:
            answer = self.read(f"{prompt} [{' / '.join(choices)}] ", None).casefold()
            exact = [choice for choice in choices if choice.partition(":")[0] == answer]
            fitting = exact or [choice for choice in choices if answer and choice.startswith(answer)]
            if len(fitting) == 1:
                return fitting[0]

    def changes(self) -> Iterator[str]:
        self.terminal.show(Text("Type PATH=VALUE; Tab completes a path. An empty line ends."))
        return iter(lambda: self.read("change> ", _CommandCompleter(self.workspace, "cgmdat ")), "")

    def interview(self, interview: Interview) -> Any:
        self.terminal.show(Text(f"Enter takes the [default], {BACK} goes back a step, and Ctrl+C cancels."))
        settled: list[str] = []
        given: dict[tuple[str, str], str] = {}
        asked, section = 0, ""

        def ask(question: Question[T]) -> T:
            nonlocal asked, section
            if asked == len(settled):
                if section != (section := question.section):
                    self.terminal.show(Text(f"\n{section}", "bold"))
                settled.append(self._answer(question, given.get(question.key, question.default)))
                given[question.key] = settled[-1]
            asked += 1
            return question.parse(settled[asked - 1])

        while True:
            try:
                return interview(ask)
            except _GoBackError:
                asked, settled[:] = 0, settled[:-1]

    def _answer(self, question: Question[T], default: str) -> str:
        while (answer := self.read(f"{question.prompt} [{default}]: ", None) or default) != BACK:
            try:
                question.parse(answer)
            except PsmpError as error:
                self.terminal.report(error)
            else:
                return answer
        raise _GoBackError


def run_prompt(workspace: Workspace) -> None:
    terminal = Terminal()
    session = Session(workspace, terminal, Person(terminal, workspace))
    prompt: PromptSession[str] = PromptSession(
        history=_History(), completer=_CommandCompleter(workspace), complete_style=CompleteStyle.READLINE_LIKE
    )
    session.say("PSMP. Try RUN hasebe. HELP lists the commands, and STOP leaves.")
    ends_in_a_row = 0
    with suppress(StopRequested):
        while True:
            try:
                line, ends_in_a_row = prompt.prompt("READY> "), 0
            except KeyboardInterrupt:
                continue
            except EOFError:
                line, ends_in_a_row = "STOP", ends_in_a_row + 1
            try:
                # Input that keeps ending has nobody behind it.
                execute(session if ends_in_a_row < 3 else Session(workspace, terminal, Unattended()), line)
            except PsmpError as error:
                terminal.report(error)
            except KeyboardInterrupt:
                terminal.report(CancelledError("interrupted"))
