"""What a command is given to work with."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from rich.text import Text

from psmp.console.frontend import Display, Respondent
from psmp.console.workspace import Workspace
from psmp.errors import PsmpError
from psmp.files.quoting import unquote


class StopRequested(Exception):  # noqa: N818 (it is no error)
    """The user is leaving."""


@dataclass(frozen=True)
class Session:
    workspace: Workspace
    display: Display
    respondent: Respondent
    scripts: tuple[Path, ...] = ()
    """The command files that are being run, outermost first."""

    def say(self, message: str) -> None:
        self.display.show(Text(message))

    def file_name(self, words: list[str], suggestions: Callable[[], list[str]] | None = None) -> str:
        """The first word, or else the answer to a question."""
        if words:
            return words[0]
        return unquote(self.respondent.ask("The data file", (suggestions or self.workspace.folder.names)()))


def at_most(count: int, words: list[str]) -> list[str]:
    """The words without their quotes, if there are not too many."""
    if len(words) > count:
        raise PsmpError(f"'{words[count]}' is one argument too many; put a name with spaces in quotes")
    return [unquote(word) for word in words]


def whole_number(what: str, text: str, least: int = 1) -> int:
    if not (text.isdecimal() and len(text) < 19 and int(text) >= least):
        raise PsmpError(f"{what} must be a whole number, {least} or more, but is '{text}'")
    return int(text)
