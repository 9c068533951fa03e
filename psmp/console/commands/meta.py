"""Commands about commands: HELP, DO and RECORD."""

from rich.text import Text

from psmp.console.session import Session, at_most
from psmp.console.table import COMMANDS, find_command, run_script
from psmp.errors import PsmpError
from psmp.files.folder import SCRIPT_SUFFIX
from psmp.files.writing import create_file
from psmp.report.table import Table, counted


def show_help(session: Session, words: list[str]) -> None:
    names = at_most(1, words)
    if names:
        command = find_command(names[0])
        session.display.show(Text.assemble((command.usage, "bold"), f"   (or {', '.join(command.aliases)})"))
        session.say(f"{command.summary}.\n{command.details}".rstrip())
        return
    rows = [(command.usage, command.aliases[0], command.summary) for command in COMMANDS]
    session.display.show(Table("Commands", ["Command", "Or", "Does"], rows))
    session.say("\nLetter case does not matter, and # starts a comment. Try RUN hasebe, or HELP RUN.")


def do(session: Session, words: list[str]) -> None:
    folder = session.workspace.folder
    names = at_most(1, words) or [session.ask_name("The command file", folder.names(SCRIPT_SUFFIX))]
    run_script(session, folder.find(names[0], SCRIPT_SUFFIX))


def record(session: Session, words: list[str]) -> None:
    workspace = session.workspace
    session.said.is_replayable = False
    names = at_most(1, words) or [session.ask_name("A name for the command file", ())]
    path = workspace.folder.destination(names[0], SCRIPT_SUFFIX)
    if not create_file(path, "".join(f"{line}\n" for line in workspace.transcript).encode()):
        raise PsmpError(f"{path}: exists already; choose another name")
    session.say(f"Saved {counted(len(workspace.transcript), 'line')} as {path}.")
