"""What the table says of a command."""

from dataclasses import dataclass
from importlib import import_module

from psmp.console.session import Session


@dataclass(frozen=True)
class Command:
    """A command as HELP describes it, and the function that runs it."""

    name: str
    aliases: tuple[str, ...]
    arguments: str
    summary: str
    function: str
    """It is `module.function` under `commands`, imported on first use so that the prompt comes up sooner."""
    details: str = ""

    @property
    def usage(self) -> str:
        return f"{self.name} {self.arguments}".rstrip()

    def run(self, session: Session, words: list[str]) -> None:
        module, function = self.function.split(".")
        getattr(import_module(f"psmp.console.commands.{module}"), function)(session, words)
