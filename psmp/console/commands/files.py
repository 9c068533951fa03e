"""Commands on the data folder, and the way back: LTFILE, DLFILE, UNDO and REDO."""

from pathlib import Path

from rich.text import Text

from psmp.console.catalogue import catalogue, find_solution_store, stored_file, stored_summary
from psmp.console.session import Session, at_most, whole_number
from psmp.errors import PsmpError, pick
from psmp.files.folder import DATA_SUFFIX, SCRIPT_SUFFIX
from psmp.files.quoting import quote
from psmp.files.store import STORE_SUFFIX, SolutionStore
from psmp.report.table import Table


def list_files(session: Session, words: list[str]) -> None:
    at_most(0, words)
    folder, entries = session.workspace.folder, catalogue(session.workspace.folder)
    session.display.show(Text(f"Data folder {folder.path.resolve()}", "bold"))
    rows = [(entry.name, entry.place, len(entry.solution_store.numbers()), entry.title) for entry in entries]
    session.display.show(Table("Data files", ["File", "Where", "Solutions", "Title"], rows))
    solutions = [
        (entry.name, number, *stored_summary(entry.solution_store, number))
        for entry in entries
        for number in entry.solution_store.numbers()
    ]
    if solutions:
        session.display.show(Table("Stored solutions", ["File", "Number", "Cost", "Status", "Method"], solutions))
    session.say(f"\nCommand files: {', '.join(folder.names(SCRIPT_SUFFIX))}")


def delete_file(session: Session, words: list[str]) -> None:
    workspace, folder = session.workspace, session.workspace.folder
    names = at_most(2, words)
    name = session.file_name(names, lambda: [path.stem for path in folder.files()])
    if Path(name).parent.suffix == STORE_SUFFIX:
        name, names = Path(name).parent.stem, [name, Path(name).stem]
    if len(names) == 2:
        solution_store, number = find_solution_store(workspace, name), whole_number("the solution's number", names[1])
        label, paths = f"{solution_store.name} {number}", [stored_file(solution_store, number)]
        solution_store.retire(number)
        what = f"solution {number} of {solution_store.name}"
    else:
        label, paths, what = _data_file_and_solutions(session, name)
    bins = [folder.discard(label, paths)]
    if workspace.solution and label == f"{workspace.solution.name} {workspace.solution.number}":
        workspace.solution = None
    workspace.record(
        f"deleting {what}",
        workspace.memory,
        lambda: folder.restore(bins.pop()),
        lambda: bins.append(folder.discard(label, paths)),
    )
    session.say(f"Deleted {what}. UNDO brings it back, or UNDO {quote(label)} at any later time.")


def _data_file_and_solutions(session: Session, name: str) -> tuple[str, list[Path], str]:
    folder = session.workspace.folder
    try:
        path = folder.find(name)
    except PsmpError:
        solution_store = find_solution_store(session.workspace, name)
        return solution_store.name, [solution_store.path], f"the solutions of {solution_store.name}"
    if folder.is_example(path):
        raise PsmpError(f"{path.stem} is an example that comes with PSMP; only a copy or a solution can be deleted")
    if not folder.holds(path) or path.suffix.casefold() != DATA_SUFFIX:
        raise PsmpError(f"{path}: DLFILE deletes only data files of the data folder, {folder.path.resolve()}")
    path, solution_store = folder.path / path.name, SolutionStore.of(folder, path)
    if solution_store.path.is_dir():
        return path.stem, [path, solution_store.path], f"{path} and its solutions"
    return path.stem, [path], str(path)


def undo(session: Session, words: list[str]) -> None:
    folder = session.workspace.folder
    if words:
        bins = folder.discarded()
        label = pick("deleted file", " ".join(at_most(2, words)), bins)
        folder.restore(bins[label])
        session.say(f"Brought back {label}.")
    elif label_ := session.workspace.undo():
        session.say(f"Undid {label_}.")
    else:
        latest = [f"; UNDO {quote(label)} brings back that deleted file" for label in folder.discarded()][-1:]
        raise PsmpError("".join(["there is nothing to undo", *latest]))


def redo(session: Session, words: list[str]) -> None:
    at_most(0, words)
    if not (label := session.workspace.redo()):
        raise PsmpError("there is nothing to redo")
    session.say(f"Redid {label}.")
