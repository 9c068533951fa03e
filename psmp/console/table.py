"""The one table of commands, and the running of a line, a pipe or a command file."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from psmp.console.frontend import Unattended
from psmp.console.groups import basic, by_hand, housekeeping, insight
from psmp.console.groups.command import Command
from psmp.console.session import Said, Session, StopRequested
from psmp.console.words import is_assignment, split_words
from psmp.errors import PsmpError, unknown
from psmp.files.text import read_text
from psmp.logs import recording_crashes

logger = logging.getLogger(__name__)

DEEPEST_SCRIPT = 20

COMMANDS = (*basic.COMMANDS, *by_hand.COMMANDS, *insight.COMMANDS, *housekeeping.COMMANDS)
BY_NAME = {name.casefold(): command for command in COMMANDS for name in (command.name, *command.aliases)}


def find_command(word: str) -> Command:
    if word.casefold() not in BY_NAME:
        names = [name for command in COMMANDS for name in (command.name, *command.aliases)]
        raise PsmpError(f"{unknown('command', word, names)} (HELP lists them)")
    return BY_NAME[word.casefold()]


def execute(session: Session, line: str) -> Command | None:
    """Run one line, and return which command it was. An unexpected exception comes out as an `InternalError`."""
    words = split_words(line)
    if not words:
        return None
    command, arguments = find_command(words[0]), words[1:]
    said = Said()
    logger.info("command: %s", line)
    with recording_crashes(StopRequested):
        command.run(replace(session, said=said), arguments)
    if not session.scripts and said.is_replayable:
        if said.arguments:  # what was asked for goes after the plain words, and before the options
            plain = [word for word in arguments if not is_assignment(word)]
            arguments = [*plain, *said.arguments, *filter(is_assignment, arguments)]
        session.workspace.transcript += [" ".join([command.name, *arguments]), *said.lines]
    return command


def run_lines(session: Session, lines: Iterator[str], source: str) -> None:
    """Run until STOP, the end, or the first error, which then names its line."""
    reader = Unattended(lines)
    session = replace(session, respondent=reader)
    try:
        while (line := reader.next_line()) is not None:
            execute(session, line)
    except StopRequested:
        return
    except PsmpError as error:
        error.args = (f"{source}, line {reader.line_number}: {error}",)
        raise


def run_script(session: Session, path: Path) -> None:
    if path.resolve() in session.scripts or len(session.scripts) >= DEEPEST_SCRIPT:
        raise PsmpError(f"{path} is running already, and would never end")
    lines = iter(read_text(path)[0].removesuffix("\n").split("\n"))
    run_lines(replace(session, scripts=(*session.scripts, path.resolve())), lines, str(path))
