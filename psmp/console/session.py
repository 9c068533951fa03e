"""What a command is given to work with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rich.text import Text

from psmp.console.frontend import Display, Respondent
from psmp.console.workspace import Workspace
from psmp.errors import PsmpError
from psmp.files.quoting import quote, unquote

MOST_DIGITS = 18  # so that a whole number fits 64 bits


class StopRequested(Exception):  # noqa: N818 (it is no error)
    """The user is leaving."""


@dataclass
class Said:
    """What the user added to a command when asked, so that the transcript can do without asking."""

    arguments: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    """The answers to an interview, which follow the command."""
    is_replayable: bool = True
    """False for a command that does not belong in the transcript, or that writes its own line there."""


@dataclass(frozen=True)
class Session:
    """The workspace, a place to print, and somebody to ask."""

    workspace: Workspace
    display: Display
    respondent: Respondent
    scripts: tuple[Path, ...] = ()
    """The command files that are being run, outermost first."""
    said: Said = field(default_factory=Said)

    def say(self, message: str) -> None:
        self.display.show(Text(message))

    def file_name(self, words: list[str], suggestions: Callable[[], list[str]] | None = None) -> str:
        """Return the first word, or else ask for a data file."""
        if words:
            return words[0]
        return self.ask_name("The data file", (suggestions or self.workspace.folder.names)())

    def ask_name(self, prompt: str, suggestions: Sequence[str]) -> str:
        name = unquote(self.respondent.ask(prompt, suggestions))
        self.said.arguments.append(quote(name))
        return name

    def ask_words(self, prompt: str, choices: Sequence[str]) -> str:
        return self.ask_arguments(f"{prompt} (from {' '.join(choices)})")

    def ask_arguments(self, prompt: str) -> str:
        """Ask for more of the command line, and note it for the transcript as it is typed."""
        answer = self.respondent.ask(prompt)
        self.said.arguments.append(answer)
        return answer


def at_most(count: int, words: list[str]) -> list[str]:
    """Return the words without their quotes, if there are not too many."""
    if len(words) > count:
        raise PsmpError(f"'{words[count]}' is one argument too many; put a name with spaces in quotes")
    return [unquote(word) for word in words]


def whole_number(what: str, text: str, least: int = 1) -> int:
    if not (text.isdecimal() and len(text) <= MOST_DIGITS and int(text) >= least):
        raise PsmpError(f"{what} must be a whole number, {least} or more, but is '{text}'")
    return int(text)
