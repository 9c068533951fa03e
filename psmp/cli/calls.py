"""From the shell's arguments to a console command."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import typer

from psmp.logs import show_log_on_standard_error

if TYPE_CHECKING:
    from psmp.console.session import Session


class GlobalFlags(NamedTuple):
    """The flags that may stand before the subcommand as well as after it."""

    data_dir: Path | None
    verbose: bool


def global_flags(context: typer.Context, data_dir: Path | None, verbose: bool) -> GlobalFlags:
    """Join a subcommand's flags with those that came before it."""
    before: GlobalFlags = context.obj
    return GlobalFlags(data_dir or before.data_dir, verbose or before.verbose)


def session_for(context: typer.Context, data_dir: Path | None, verbose: bool) -> "Session":
    from psmp.console.shell import unattended_session

    flags = global_flags(context, data_dir, verbose)
    if flags.verbose:
        show_log_on_standard_error()
    return unattended_session(flags.data_dir)


def as_words(names: list[str], **options: str | None) -> list[str]:
    """Spell arguments as they would be typed at the prompt. An option that is None is left out."""
    from psmp.files.quoting import quote

    return [*map(quote, names), *(f"{name}={quote(value)}" for name, value in options.items() if value is not None)]


def execute(session: "Session", command: str, names: list[str], **options: str | None) -> None:
    from psmp.console.table import find_command

    find_command(command).run(session, as_words(names, **options))
