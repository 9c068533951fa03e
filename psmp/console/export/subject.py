"""Which solution, or which data, an export is of."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from psmp.console.catalogue import find_solution_store, stored_solution
from psmp.console.plans import located
from psmp.console.session import whole_number
from psmp.console.workspace import Solution, Workspace
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.quoting import quote
from psmp.files.schema import Problem
from psmp.files.store import SolutionStore, read_json
from psmp.kinds import kind_of

RESULT_SUFFIX = ".json"


@dataclass(frozen=True)
class Subject:
    name: str
    document: Document | None
    """The data as they stand now, if they can be read."""
    solution: Solution | None
    origin: str
    source: Path | None
    """The file that was named."""

    @property
    def problem(self) -> Problem:
        if self.solution:
            return self.solution.result.problem
        assert self.document
        return self.document.problem

    @property
    def solved(self) -> Solution:
        if self.solution is None:
            raise PsmpError(f"{self.name} has no solution yet; RUN {quote(self.name)} first")
        return self.solution

    @property
    def data_file(self) -> Document:
        """With the user's comments and dates, unless other data were solved."""
        return self.document if self.document and not self.is_outdated else Document.new(self.problem.as_data())

    @property
    def is_outdated(self) -> bool:
        return self.document is not None and self.document.problem != self.problem


def subject_of(workspace: Workspace, names: list[str], wants_data: bool) -> Subject:
    """From `[file] [number]` or `RESULT.json`. With no number, the data are those in memory or in the file."""
    if names and names[0].casefold().endswith(RESULT_SUFFIX):
        if names[1:]:
            raise PsmpError(f"{names[0]} holds one solution, and takes no number")
        return _result_file(located(workspace, names[0]))
    name, number = split_number(names)
    if name is None and number is None and workspace.solution and not wants_data:
        return _with_solution(workspace, workspace.solution.name, workspace.solution)
    name = name or workspace.document.name
    if number is not None:
        return _with_solution(workspace, name, stored_solution(find_solution_store(workspace, name), number))
    if not wants_data and (solution := _in_hand_or_latest(workspace, name)):
        return _with_solution(workspace, name, solution)
    document = _document(workspace, name)
    return Subject(document.name, document, None, f"The data of {document.name}", document.path)


def split_number(names: list[str]) -> tuple[str | None, int | None]:
    if len(names) == 2 or (names and names[0].isdecimal()):
        return names[0] if names[1:] else None, whole_number("the solution's number", names[-1])
    return next(iter(names), None), None


def _result_file(path: Path) -> Subject:
    data = read_json(path)
    solution = Solution(kind_of(data, str(path)).result_from(data, str(path)), path.stem, None)
    return Subject(path.stem, None, solution, f"The solution in {path.name}", path)


def _document(workspace: Workspace, name: str) -> Document:
    document = workspace.memory.document
    if document and document.name.casefold() == name.casefold():
        return document
    return Document.read(workspace.folder.find(name))


def _with_solution(workspace: Workspace, name: str, solution: Solution) -> Subject:
    origin = f"Solution {solution.number}" if solution.number else "A solution"
    subject = Subject(solution.name, None, solution, f"{origin} of {solution.name}", None)
    with suppress(PsmpError):  # a solution carries its own data, and outlives its file
        document = _document(workspace, name)
        subject = replace(subject, document=document, source=document.path)
    return subject


def _in_hand_or_latest(workspace: Workspace, name: str) -> Solution | None:
    solution_store, in_hand = find_solution_store(workspace, name), workspace.solution
    with suppress(PsmpError):
        if in_hand and find_solution_store(workspace, in_hand.name) == solution_store:
            return in_hand
    return stored_solution(solution_store, _latest(solution_store)) if solution_store.numbers() else None


def _latest(solution_store: SolutionStore) -> int:
    """The one that the last RUN printed. A campaign plant's others are stored after it, dearer unless by classic."""
    *earlier, printed = solution_store.numbers()
    data = read_json(solution_store.file(printed))
    with suppress(PsmpError, TypeError, KeyError):
        is_classic = data["settings"]["method"] == "classic"
        for number in reversed(earlier):
            before = read_json(solution_store.file(number))
            is_alike = all(before[key] == data[key] for key in ("plant", "settings"))
            if not is_alike or (before["objective"] > data["objective"] and not is_classic):
                break
            printed, data = number, before
    return printed
