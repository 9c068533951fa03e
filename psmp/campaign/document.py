"""A plant together with the text of its file, so that a change keeps comments and layout."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from psmp.campaign.changes import change
from psmp.campaign.plant import Plant
from psmp.campaign.validation import build_plant
from psmp.errors import PsmpError
from psmp.files.mistakes import DataError, parse_toml
from psmp.files.paths import Data
from psmp.files.text import TextStyle, read_text

UNTITLED = "untitled"


@dataclass(frozen=True)
class Document:
    text: str
    data: Data
    plant: Plant
    path: Path | None = None
    style: TextStyle = field(default_factory=TextStyle)

    @classmethod
    def read(cls, path: Path) -> "Document":
        text, style = read_text(path)
        data = parse_toml(text, str(path))
        return cls(text, data, build_plant(data, str(path), text), path, style)

    @classmethod
    def new(cls, data: Data) -> "Document":
        from psmp.files.toml_text import write  # solving a file needs no tomlkit

        plant = build_plant(data, UNTITLED)
        return cls(write(data), data, plant)

    @property
    def name(self) -> str:
        return self.path.stem if self.path else UNTITLED

    @property
    def title(self) -> str:
        return self.plant.name or self.name

    @property
    def content(self) -> bytes:
        return self.style.encode(self.text)

    def changed(self, assignments: Sequence[str]) -> "Document":
        """The document after all of the assignments; an error if any of them is wrong."""
        if not assignments:
            return self
        from psmp.files.toml_text import edit_text

        source = self.path.name if self.path else UNTITLED
        try:
            data, edits = change(self.data, assignments)
            plant = build_plant(data, source)
            return replace(self, text=edit_text(self.text, edits, data), data=data, plant=plant)
        except DataError:
            raise
        except PsmpError as error:
            raise PsmpError(f"{source}: {error}") from error
