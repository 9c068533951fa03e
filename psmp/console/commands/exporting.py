"""EXPORT: a solution as a page, a picture, a sheet or a model, or the data as a workbook."""

import os
from pathlib import Path

from psmp.console.export.delivery import deliver
from psmp.console.export.formats import DATA_WRITERS, MODEL_SUFFIXES, WRITERS, Request
from psmp.console.export.subject import Subject, split_number, subject_of
from psmp.console.session import Session, at_most, whole_number
from psmp.console.words import named_options, split_arguments
from psmp.console.workspace import Workspace
from psmp.errors import PsmpError, pick
from psmp.files.quoting import quote
from psmp.files.store import RESULT_SUFFIX

LONGEST_NAME = 200  # in bytes; most file systems allow 255, and a suffix may be added


def export(session: Session, words: list[str]) -> None:
    workspace = session.workspace
    names, assignments = split_arguments(words)
    options = named_options(assignments, "what", "slots")
    wants_data = pick("value of what", options.get("what", "solution"), ("solution", "data")) == "data"
    slots = whole_number("slots", options["slots"]) if "slots" in options else None
    names = at_most(3, list(map(quote, names)))
    out = names.pop() if _ends_with_output(workspace, names) else None
    if out is not None:
        _output_path(out, wants_data, slots)  # before any question is asked in vain
    if _lacks_file(workspace, names, wants_data):
        names.insert(0, session.file_name([]))
    subject = subject_of(workspace, names, wants_data)
    if out is None:
        out = _ask_output(session, subject, wants_data)
    path = _output_path(out, wants_data, slots)
    write = (DATA_WRITERS if wants_data else WRITERS)[path.suffix.casefold()]
    files = write(Request(subject, path, slots, session.display.warn))
    deliver(session, files, subject.source)
    if subject.is_outdated and not wants_data:
        session.display.warn("the data have changed since, or were changed for that run; the export is of those solved")
    origin = subject.origin[0].lower() + subject.origin[1:]
    if wants_data and subject.solution:
        origin = f"the data of {origin}"
    session.say(f"Wrote {', '.join(map(str, files))}: {origin}.")
    if session.said.arguments and not session.scripts:  # an answer may belong before a word that was typed
        session.said.is_replayable = False
        workspace.transcript.append(" ".join(["EXPORT", *map(quote, [*names, out]), *assignments]))


def _ends_with_output(workspace: Workspace, names: list[str]) -> bool:
    """Whether the last name is the file to write. A name alone may be what to read, as in `EXPORT plant.toml`."""
    if len(names) != 1:
        return len(names) == 3 or (bool(names) and not names[-1].isdecimal())
    ending = Path(names[0]).suffix.casefold()
    if ending == RESULT_SUFFIX:
        return bool(workspace.solution or workspace.memory.document) or not os.path.exists(names[0])  # noqa: PTH110
    if ending in WRITERS and (ending != ".toml" or workspace.memory.document):
        return True
    try:
        workspace.folder.find(names[0])
    except PsmpError:
        return bool(ending)
    return False


def _lacks_file(workspace: Workspace, names: list[str], wants_data: bool) -> bool:
    """Whether the data file must be asked for."""
    if split_number(names)[0] is not None or workspace.memory.document:
        return False
    return bool(names) or wants_data or workspace.solution is None


def _ask_output(session: Session, subject: Subject, wants_data: bool) -> str:
    endings = [".xlsx"] if wants_data else [".html", ".xlsx", ".csv", ".png", ".svg"]
    name = subject.name if wants_data else subject.solved.name
    return session.ask_name(f"The file to write, such as {name}{endings[0]}", [name + ending for ending in endings])


def _output_path(name: str, wants_data: bool, slots: int | None) -> Path:
    """Check the name of the file to write."""
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser raises for a name like ~old)
    if not name.isprintable() or len(path.name.encode()) > LONGEST_NAME:
        raise PsmpError(f"{name[:60]!r} cannot be a file's name")
    ending, known = path.suffix.casefold(), list(DATA_WRITERS if wants_data else WRITERS)
    if ending not in known:
        rule = f"the name to write must end in {', '.join(known[:-1])} or {known[-1]}"
        if wants_data:
            rule = f"with what=data {rule}"
        elif ending == ".pdf":
            rule += "; for a PDF, print the .html page from a browser"
        raise PsmpError(f"'{name}': {rule}")
    if slots and ending not in MODEL_SUFFIXES:
        raise PsmpError(f"slots= is for a model, whose name ends in {' or '.join(MODEL_SUFFIXES)}")
    return path
