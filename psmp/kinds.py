"""The kinds of data file, and what the commands need from each. A study is found by its folder's name."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any, Protocol

from rich.console import RenderableType

from psmp import studies
from psmp.errors import unknown
from psmp.files.cells import EditorTable
from psmp.files.edits import Edit
from psmp.files.mistakes import DataError, Mistake
from psmp.files.paths import Data
from psmp.files.schema import Problem, format_mistakes
from psmp.interview import Ask
from psmp.report.blocks import Report

if TYPE_CHECKING:
    from psmp.campaign.check.result import Result
    from psmp.studies.result import StudyResult

    AnyResult = Result | StudyResult

CAMPAIGN = "campaign"


class Kind(Protocol):
    """Each method takes a problem or a result of its own kind."""

    @property
    def model(self) -> type[Problem]: ...

    def build(self, data: Data, source: str, text: str | None = None, /) -> Problem: ...

    def change(self, data: Data, assignments: Sequence[str], /) -> tuple[Data, list[Edit]]: ...

    def enter(self, ask: Ask, /) -> Data: ...

    def outline(self, problem: Any, /) -> str: ...

    def facts(self, problem: Any, /) -> str:
        """For the screen's top line."""

    def data_listing(self, problem: Any, caption: str, /) -> RenderableType: ...

    def sheet_names(self, problem: Any, data: Data, /) -> list[str]: ...

    def sheet(self, problem: Any, data: Data, number: int, /) -> EditorTable: ...

    def overview(self, problem: Any, /) -> tuple[str, str, RenderableType] | None:
        """The name, the caption and the content of the editor's last page."""

    def objective(self, result: Any, /) -> str: ...

    def headline(self, result: Any, /) -> tuple[str, str]:
        """The objective, and the status with its bound."""

    def report(self, result: Any, /) -> Report: ...

    def solution_listing(self, result: Any, /) -> RenderableType: ...

    def result_data(self, result: Any, /) -> Data: ...

    def result_from(self, data: Data, source: str, /) -> AnyResult:
        """A stored result, checked again on the problem that it carries."""


def kind_names() -> list[str]:
    return [CAMPAIGN, *(module.name for module in iter_modules(studies.__path__) if module.ispkg)]


@cache
def kind_named(name: str) -> Kind:
    if name == CAMPAIGN:
        from psmp.campaign.kind import Campaign

        return Campaign()
    from psmp.studies.kind import StudyKind

    return StudyKind(import_module(f"psmp.studies.{name}").STUDY)


def kind_of(data: Data, source: str, text: str | None = None) -> Kind:
    name = data.get("kind", CAMPAIGN)
    if name != CAMPAIGN and name not in kind_names():
        mistakes = list(format_mistakes(data)) or [Mistake(("kind",), unknown("kind", str(name), kind_names()))]
        raise DataError(source, data, mistakes, text)
    return kind_named(name)


def foreign_data(text: str, source: str) -> Data | None:
    """The data in a text that is in some study's foreign format."""
    readers = (import_module(f"psmp.studies.{name}").STUDY.from_text for name in kind_names()[1:])
    return next(filter(None, (read(text, source) for read in readers if read)), None)


def build_problem(data: Data, source: str, text: str | None = None) -> Problem:
    return kind_of(data, source, text).build(data, source, text)
