"""A problem of any kind together with the text of its file, so that a change keeps comments and layout."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from psmp.capabilities import Refusal, require
from psmp.errors import PsmpError
from psmp.files.folder import DATA_SUFFIX
from psmp.files.mistakes import DataError, parse_toml
from psmp.files.paths import Data
from psmp.files.schema import Problem
from psmp.files.spreadsheet import WORKBOOK_SUFFIXES, is_spreadsheet
from psmp.files.text import TextStyle, check_readable, read_text
from psmp.files.toml.writing import write
from psmp.kinds import DEFAULT_KIND, Kind, build_problem, foreign_data, kind_for, workbook_data

T = TypeVar("T")
UNTITLED = "untitled"


@dataclass(frozen=True)
class Document:
    """A data file in three forms that always agree: its text, the data in that, and the validated problem."""

    text: str
    data: Data
    problem: Problem
    path: Path | None = None
    style: TextStyle = field(default_factory=TextStyle)
    is_converted: bool = False
    """Its file is not TOML, so changes are saved to a TOML file of the same name in the data folder."""
    warnings: Sequence[str] = field(default=(), compare=False)
    """What the user should know of how its file was read."""

    @classmethod
    def read(cls, path: Path) -> "Document":
        if path.suffix.casefold() in WORKBOOK_SUFFIXES:
            warnings: list[str] = []
            return replace(cls.converted(workbook_data(path, warnings.append), path), warnings=warnings)
        text, style = read_text(path)
        foreign = foreign_data(text, str(path)) if path.suffix.casefold() != DATA_SUFFIX else None
        if foreign:
            return cls.converted(foreign, path)
        if is_spreadsheet(path):
            raise PsmpError(f"{path}: is a sheet and no data file; IMPORT or demand= puts it into a plant")
        data = parse_toml(text, str(path))
        return cls(text, data, build_problem(data, str(path), text), path, style)

    @classmethod
    def converted(cls, data: Data, origin: Path) -> "Document":
        """Make the document of a file that is not TOML."""
        return replace(cls.new(data, str(origin)), path=origin, is_converted=True)

    @classmethod
    def blank(cls, path: Path) -> "Document":
        """Make the document of a plant that does not exist yet. It has no data, and only IMPORT can give it some."""
        return cls("", {}, Problem.model_construct(kind=DEFAULT_KIND), path)

    @classmethod
    def new(cls, data: Data, source: str = UNTITLED) -> "Document":
        problem = build_problem(data, source)
        return cls("", data, problem).with_text(write(data), source)

    @property
    def kind(self) -> Kind:
        return kind_for(self.problem)

    def require(self, capability: T | None, refusal: Refusal = Refusal.PLANTS_ONLY) -> T:
        """Return a capability of its kind, or refuse the command."""
        return require(capability, self.name, self.problem, refusal)

    @property
    def outline(self) -> str:
        return self.kind.outline(self.problem)

    @property
    def name(self) -> str:
        return self.path.stem if self.path else UNTITLED

    @property
    def title(self) -> str:
        return self.problem.name or self.name

    @property
    def content(self) -> bytes:
        return self.style.encode(self.text)

    @property
    def source(self) -> str:
        """The name by which a message calls its file."""
        return self.path.name if self.path else UNTITLED

    def with_text(self, text: str, source: str) -> "Document":
        """Every new text comes this way, so that no edit makes a file that is too large to be read back."""
        check_readable(source, self.style.encode(text))
        return replace(self, text=text)

    def for_one_run(self) -> "Document":
        """Return it without its text. That cannot be saved, but is much quicker to change."""
        return replace(self, text="")

    def with_fixes(self, fixes: Sequence[str]) -> "Document":
        """Return the document with the changes, if any, that give part of the answer by hand."""
        if not fixes:
            return self
        return self.changed(self.require(self.kind.by_hand, Refusal.BY_HAND).changes(self.problem, fixes))

    def changed(self, assignments: Sequence[str]) -> "Document":
        """Return the document after all of the `PATH=VALUE` assignments, or raise an error if any of them is wrong."""
        if not assignments:
            return self
        try:
            data, edits = self.kind.change(self.data, assignments)
            changed = replace(self, data=data, problem=build_problem(data, self.source))
            if not self.text:
                return changed
            from psmp.files.toml.editing import edit_text  # solving a file needs no tomlkit

            text = edit_text(self.text, edits, data)
        except DataError:
            raise
        except PsmpError as error:
            raise PsmpError(f"{self.source}: {error}") from error
        return changed.with_text(text, self.source)
