"""A problem of any kind together with the text of its file, so that a change keeps comments and layout."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from psmp.campaign.model.plant import Plant
from psmp.errors import PsmpError
from psmp.files.folder import DATA_SUFFIX
from psmp.files.mistakes import DataError, parse_toml
from psmp.files.paths import Data
from psmp.files.schema import Problem
from psmp.files.spreadsheet import WORKBOOK_SUFFIXES, is_spreadsheet
from psmp.files.text import TextStyle, check_readable, read_text
from psmp.files.toml_writing import write
from psmp.kinds import Kind, build_problem, foreign_data, kind_named

if TYPE_CHECKING:
    from psmp.studies.study import Study

UNTITLED = "untitled"


@dataclass(frozen=True)
class Document:
    text: str
    data: Data
    problem: Problem
    path: Path | None = None
    style: TextStyle = field(default_factory=TextStyle)
    is_converted: bool = False
    """Its file is not TOML, so changes are saved to a TOML file of the same name in the data folder."""

    @classmethod
    def read(cls, path: Path) -> "Document":
        if path.suffix.casefold() in WORKBOOK_SUFFIXES:
            from psmp.campaign.io.workbook import plant_from_workbook

            return cls.converted(plant_from_workbook(path), path)
        text, style = read_text(path)
        if path.suffix.casefold() != DATA_SUFFIX and (foreign := foreign_data(text, str(path))):
            return cls.converted(foreign, path)
        if is_spreadsheet(path):
            raise PsmpError(f"{path}: is a sheet and no data file; IMPORT or demand= puts it into a plant")
        data = parse_toml(text, str(path))
        return cls(text, data, build_problem(data, str(path), text), path, style)

    @classmethod
    def converted(cls, data: Data, origin: Path) -> "Document":
        """From a file that is not TOML."""
        return replace(cls.new(data, str(origin)), path=origin, is_converted=True)

    @classmethod
    def new(cls, data: Data, source: str = UNTITLED) -> "Document":
        problem = build_problem(data, source)
        return cls("", data, problem).with_text(write(data), source)

    @property
    def kind(self) -> Kind:
        return kind_named(self.problem.kind)

    @property
    def plant(self) -> Plant:
        """For what only a campaign plant can do."""
        if not isinstance(self.problem, Plant):
            raise PsmpError(f"{self.name} is a {self.problem.kind} study, and this is for campaign plants only")
        return self.problem

    @property
    def is_study(self) -> bool:
        return not isinstance(self.problem, Plant)

    @property
    def study(self) -> "Study[Any, Any]":
        from psmp.studies.kind import StudyKind

        assert isinstance(self.kind, StudyKind)
        return self.kind.study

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
        """How a message names its file."""
        return self.path.name if self.path else UNTITLED

    def with_text(self, text: str, source: str) -> "Document":
        """Every new text comes this way, so that no edit makes a file that is too large to be read back."""
        check_readable(source, self.style.encode(text))
        return replace(self, text=text)

    def for_one_run(self) -> "Document":
        """Without its text. It can no longer be saved, but is much quicker to change."""
        return replace(self, text="")

    def changed(self, assignments: Sequence[str]) -> "Document":
        """The document after all of the assignments; an error if any of them is wrong."""
        if not assignments:
            return self
        try:
            data, edits = self.kind.change(self.data, assignments)
            changed = replace(self, data=data, problem=build_problem(data, self.source))
            if not self.text:
                return changed
            from psmp.files.toml_text import edit_text  # solving a file needs no tomlkit

            text = edit_text(self.text, edits, data)
        except DataError:
            raise
        except PsmpError as error:
            raise PsmpError(f"{self.source}: {error}") from error
        return changed.with_text(text, self.source)
