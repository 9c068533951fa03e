"""What the commands act on: the data in memory, the data folder, and the way back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from psmp.errors import PsmpError
from psmp.files.folder import DataFolder
from psmp.files.store import SolutionStore

if TYPE_CHECKING:  # the screen paints before any of these is loaded
    from psmp.campaign.check.result import Result
    from psmp.campaign.edit.draft import Draft
    from psmp.document import Document
    from psmp.files.schema import Problem
    from psmp.kinds import AnyResult

MOST_UNDO_STEPS = 500


@dataclass(frozen=True)
class Solution:
    result: AnyResult
    name: str
    number: int | None
    """None if it could not be stored."""
    fixed_on: Problem | None = None
    """A study as it was before part of its answer was given by hand."""

    @property
    def campaign(self) -> Result:
        """The result, for what only a campaign plant can do."""
        from psmp.campaign.check.result import Result

        if not isinstance(self.result, Result):
            raise PsmpError(f"{self.name} is a {self.result.problem.kind} study, and this is for campaign plants only")
        return self.result


@dataclass(frozen=True)
class FailedRun:
    """A run that found no schedule."""

    result: AnyResult
    memory: Problem
    """The data in memory at the time, which the remedies are for."""
    remedies: Sequence[Sequence[str]]
    """For each, the commands that apply it and solve again."""

    @property
    def cause(self) -> str:
        diagnosis = self.result.diagnosis
        return diagnosis if isinstance(diagnosis, str) else diagnosis.message if diagnosis else ""

    @property
    def campaign(self) -> Result:
        return Solution(self.result, "this", None).campaign

    @property
    def commands(self) -> list[str]:
        return [lines[0] for lines in self.remedies]


@dataclass(frozen=True)
class Memory:
    document: Document | None = None
    draft: Draft | None = None


def _nothing() -> None:
    pass


@dataclass(frozen=True)
class Change:
    label: str
    before: Memory
    after: Memory
    undo_on_disk: Callable[[], object] = _nothing
    redo_on_disk: Callable[[], object] = _nothing


@dataclass
class Workspace:
    folder: DataFolder
    memory: Memory = field(default_factory=Memory)
    solution: Solution | None = None
    """The one that was last found or printed."""
    last_impasse: FailedRun | None = None
    """Until another solution is found or printed."""
    on_disk: dict[Path, str] = field(default_factory=dict)
    """Each file's text as it was when it was last read or written."""
    transcript: list[str] = field(default_factory=list)
    """The commands so far, with their answers, as the lines of a command file."""
    _done: list[Change] = field(default_factory=list)
    _undone: list[Change] = field(default_factory=list)

    @property
    def document(self) -> Document:
        if self.memory.document is None:
            raise PsmpError("there is no plant in memory; LOAD one, such as hasebe, or enter one with DATAIN")
        return self.memory.document

    @property
    def unsaved(self) -> bool:
        document = self.memory.document
        return document is not None and (document.path is None or self.on_disk.get(document.path) != document.text)

    @property
    def solution_is_current(self) -> bool:
        document = self.memory.document
        solved = self.solution and (self.solution.fixed_on or self.solution.result.problem)
        return bool(document and solved == document.problem)

    @property
    def failed_run(self) -> FailedRun | None:
        """The last one, while the data in memory are those that led to it."""
        failed_run, document = self.last_impasse, self.memory.document
        return failed_run if failed_run and document and failed_run.memory == document.problem else None

    def take_up(self, solution: Solution) -> None:
        self.solution, self.last_impasse = solution, None

    @property
    def draft(self) -> Draft:
        """The draft in hand, which at first is the current solution, or else empty."""
        from psmp.campaign.edit.draft import Draft

        document, solution = self.document, self.solution
        if self.memory.draft:
            return self.memory.draft
        if solution and solution.name == document.name and solution.result.problem.kind == document.plant.kind:
            return Draft.from_schedule(document.plant, solution.campaign.schedule, solution.result.objective)
        return Draft(document.plant)

    def solution_store(self, document: Document) -> SolutionStore:
        return SolutionStore.of(self.folder, document.path or self.folder.destination(document.name))

    def with_document(self, document: Document) -> Memory:
        """The memory with other data. A draft stays for as long as it is the same file."""
        old, draft = self.memory.document, self.memory.draft
        if not (old and draft and old.name == document.name) or document.is_study:
            return Memory(document)
        return Memory(document, draft if draft.plant == document.plant else draft.on(document.plant))

    def set_draft(self, label: str, draft: Draft) -> None:
        self.record(label, replace(self.memory, draft=draft))

    def record(
        self,
        label: str,
        memory: Memory,
        undo_on_disk: Callable[[], object] = _nothing,
        redo_on_disk: Callable[[], object] = _nothing,
    ) -> None:
        change = Change(label, self.memory, memory, undo_on_disk, redo_on_disk)
        self._done, self._undone = [*self._done[1 - MOST_UNDO_STEPS :], change], []
        self._recall(memory)

    def undo(self) -> str | None:
        """Take back the last change and say which it was."""
        if not self._done:
            return None
        change = self._done.pop()
        change.undo_on_disk()
        self._undone.append(change)
        self._recall(change.before)
        return change.label

    def redo(self) -> str | None:
        if not self._undone:
            return None
        change = self._undone.pop()
        change.redo_on_disk()
        self._done.append(change)
        self._recall(change.after)
        return change.label

    def _recall(self, memory: Memory) -> None:
        names = [document.name if document else None for document in (self.memory.document, memory.document)]
        if names[0] != names[1] and self.solution and self.solution.name != names[1]:
            self.solution = None
        self.memory = memory
