"""From the shell's arguments to a console command."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from psmp.console.session import Session


def session_for(context: typer.Context, data_dir: Path | None) -> "Session":
    from psmp.console.shell import unattended_session

    return unattended_session(data_dir or context.obj)


def as_words(names: list[str], **options: str | None) -> list[str]:
    from psmp.files.quoting import quote

    return [*map(quote, names), *(f"{name}={quote(value)}" for name, value in options.items() if value is not None)]


def execute(
    context: typer.Context, data_dir: Path | None, command: str, names: list[str], **options: str | None
) -> None:
    from psmp.console.table import find_command

    find_command(command).run(session_for(context, data_dir), as_words(names, **options))
