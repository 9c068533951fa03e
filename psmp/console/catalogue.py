"""What there is to open: data files, examples, and the solutions stored for each."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from psmp.console.workspace import Solution, Workspace
from psmp.errors import PsmpError
from psmp.files.folder import DATA_SUFFIX, DataFolder, examples
from psmp.files.mistakes import parse_toml
from psmp.files.paths import value_at
from psmp.files.store import ELSEWHERE, SolutionStore, read_json
from psmp.files.text import read_text


@dataclass(frozen=True)
class Entry:
    name: str
    place: str
    title: str
    solution_store: SolutionStore
    path: Path | None = None


def catalogue(folder: DataFolder) -> list[Entry]:
    entries: dict[str, Entry] = {}
    for place, files in (("folder", _described(folder.files())), ("example", described_examples())):
        for path, _, title in files:
            entries.setdefault(path.stem, Entry(path.stem, place, title, SolutionStore.of(folder, path), path))
    for solution_store in SolutionStore.all_in(folder):
        entries.setdefault(solution_store.name, Entry(solution_store.name, "elsewhere", "", solution_store))
    return list(entries.values())


def described_examples() -> list[tuple[Path, str, str]]:
    """Plants come before studies."""
    return sorted(_described(examples(DATA_SUFFIX)), key=lambda example: example[1] != "campaign")


def _described(paths: list[Path]) -> Iterator[tuple[Path, str, str]]:
    """Each file with its kind and title, but for TOML files that have nothing to do with PSMP."""
    for path in paths:
        try:
            data = parse_toml(read_text(path)[0], str(path))
        except PsmpError:
            yield path, "", "(cannot be read)"
            continue
        if data.keys() & {"kind", "tanks", "stages", "periods"}:
            yield path, str(data.get("kind", "campaign")), "".join(filter(str.isprintable, str(data.get("name", ""))))


def stored_summary(solution_store: SolutionStore, number: int) -> tuple[float | str, str, str]:
    """A solution's cost, status and method, as its file gives them."""
    try:
        data = read_json(solution_store.file(number))
    except PsmpError:
        return "", "(cannot be read)", ""
    cost, method = data.get("objective"), value_at(data, ("settings", "method"))
    return cost if isinstance(cost, float) else "", str(data.get("status", "")), str(method or "")


def find_solution_store(workspace: Workspace, name: str) -> SolutionStore:
    """The solutions of a data file, even if that is not in the data folder or no longer exists."""
    document = workspace.memory.document
    if document and document.name.casefold() == name.casefold():
        return workspace.solution_store(document)
    try:
        return SolutionStore.of(workspace.folder, workspace.folder.find(name))
    except PsmpError:
        shelves = [
            solution_store
            for solution_store in SolutionStore.all_in(workspace.folder)
            if name.casefold()
            in (solution_store.name.casefold(), solution_store.name.rpartition(ELSEWHERE)[0].casefold())
        ]
        if len(shelves) != 1:
            raise
        return shelves[0]


def stored_file(solution_store: SolutionStore, number: int) -> Path:
    numbers = solution_store.numbers()
    if number not in numbers:
        known = f"it has {', '.join(map(str, numbers))}" if numbers else "RUN stores some"
        raise PsmpError(f"{solution_store.name} has no solution {number}; {known}")
    return solution_store.file(number)


def result_file(workspace: Workspace, name: str) -> Path:
    """A path, or the number of a solution of the file in memory."""
    return stored_file(workspace.solution_store(workspace.document), int(name)) if name.isdecimal() else Path(name)


def stored_solution(solution_store: SolutionStore, number: int) -> Solution:
    from psmp.kinds import kind_of  # listing files needs no model

    path = stored_file(solution_store, number)
    name = solution_store.name.rpartition(ELSEWHERE)[0] or solution_store.name
    data = read_json(path)
    return Solution(kind_of(data, str(path)).result_from(data, str(path)), name, number)
