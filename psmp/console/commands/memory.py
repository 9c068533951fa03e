"""Commands that move data between files and memory: LOAD, SAVE, DATAIN and STOP."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from psmp.console.session import Said, Session, StopRequested, at_most
from psmp.console.words import named_options, split_arguments
from psmp.console.workspace import Memory, Workspace
from psmp.document import Document
from psmp.errors import CancelledError, PsmpError, pick, unknown
from psmp.files.answers import NONE
from psmp.files.paths import Data
from psmp.files.quoting import quote, unquote
from psmp.files.text import GUESSED_ENCODINGS, decode, read_bytes
from psmp.files.writing import replace_file
from psmp.interview import Ask, Question, noting
from psmp.kinds import CAMPAIGN, kind_named, kind_names


def load(session: Session, words: list[str]) -> None:
    document = load_file(session, session.file_name(at_most(1, words)))
    session.say(f"Loaded {document.name}: {document.kind.outline(document.problem)}.")


def load_file(session: Session, name: str) -> Document:
    workspace = session.workspace
    document = Document.read(workspace.folder.find(name))
    if document != workspace.memory.document:
        if offer_to_save(session, "are set aside; UNDO brings them back"):
            document = Document.read(workspace.folder.find(name))
        workspace.record(f"loading {document.name}", workspace.with_document(document))
        if guess := GUESSED_ENCODINGS.get(document.style.encoding):
            session.display.warn(f"{document.path} is read as {guess}; if its names look wrong, save it as UTF-8")
    assert document.path
    workspace.on_disk[document.path] = document.text
    return document


def offer_to_save(session: Session, fate: str) -> bool:
    """Ask about unsaved changes, and say whether they were saved."""
    if not session.workspace.unsaved:
        return False
    name = session.workspace.document.name
    choice = session.respondent.choose(f"{name} has unsaved changes.", ("save", "discard", "cancel"))
    if choice is None:
        session.display.warn(f"the unsaved changes to {name} {fate}")
    elif choice == "cancel":
        raise CancelledError("cancelled")
    elif choice == "save":
        said = Said()
        save(replace(session, said=said), [])
        session.workspace.transcript.append(" ".join(["SAVE", *said.arguments]))
    return choice == "save"


def stop(session: Session, words: list[str]) -> None:
    at_most(0, words)
    if not session.scripts:  # a command file's STOP only ends that file
        offer_to_save(session, "are not kept; SAVE writes them")
    raise StopRequested


def save(session: Session, words: list[str]) -> None:
    workspace, document = session.workspace, session.workspace.document
    names, options = split_arguments(words)
    for option in options:
        if option.casefold() != "overwrite=yes":
            raise PsmpError(unknown("option", option, ["overwrite=yes"]))
    if at_most(1, names) or document.path is None:
        path = workspace.folder.destination(session.file_name(names, list))
    else:
        path = home_of(workspace, document)
    is_same_file = document.path is not None and path.resolve() == document.path.resolve()
    if not is_same_file:
        write_document(session, document, path, f"saving {path.stem}", confirmed=bool(options))
        return
    assert document.path
    if path.exists() and _text_of(path) != workspace.on_disk.get(document.path):
        question = f"{path} has changed on disk since it was read."
        choice = "overwrite" if options else session.respondent.choose(question, ("cancel", "overwrite"))
        if choice is None:
            raise PsmpError(f"{question} SAVE under another name, or add overwrite=yes.")
        if choice == "cancel":
            raise CancelledError("not saved")
        session.said.arguments += [] if options else ["overwrite=yes"]
        _back_up(session, path)
    replace_file(path, document.content)
    workspace.on_disk[document.path] = document.text
    session.say(f"Saved {path}.")


def home_of(workspace: Workspace, document: Document) -> Path:
    """Where changes to a file go: an example is copied to the data folder."""
    assert document.path
    if document.is_converted:
        return workspace.folder.destination(document.name)
    return workspace.folder.path / document.path.name if workspace.folder.is_example(document.path) else document.path


def write_document(session: Session, document: Document, path: Path, label: str, confirmed: bool = False) -> None:
    """Save under a new name, and go on with that file in memory."""
    if path.exists() and _text_of(path) != document.text:
        if not confirmed and session.respondent.choose(f"{path} exists.", ("cancel", "overwrite")) == "cancel":
            raise CancelledError("not saved")
        _back_up(session, path)
    memory = replace(session.workspace.memory, document=replace(document, path=path, is_converted=False))
    write_undoably(session.workspace, label, path, document.content, memory)
    session.workspace.on_disk[path] = document.text
    session.say(f"Saved {path}.")


def write_beside(session: Session, path: Path, content: bytes, label: str) -> None:
    """Write a file that is not the one in memory. What it replaces is kept."""
    if path.exists() and read_bytes(path) != content:
        if session.respondent.choose(f"{path} exists.", ("cancel", "overwrite")) == "cancel":
            raise CancelledError("not written")
        _back_up(session, path)
    write_undoably(session.workspace, label, path, content, session.workspace.memory)


def write_undoably(workspace: Workspace, label: str, path: Path, content: bytes, memory: Memory) -> None:
    def exchange(old: bytes | None, new: bytes | None) -> None:
        if (read_bytes(path) if path.exists() else None) != old:
            raise PsmpError(f"{path}: has changed since, and is left as it is")
        if new is None:
            path.unlink()
        else:
            replace_file(path, new)
        if old is not None and path in workspace.on_disk and workspace.on_disk[path] == decode(old, "")[0]:
            workspace.on_disk[path] = "" if new is None else _text_of(path) or ""

    before = read_bytes(path) if path.exists() else None
    replace_file(path, content)
    workspace.record(label, memory, partial(exchange, content, before), partial(exchange, before, content))


def _text_of(path: Path) -> str | None:
    try:
        return decode(read_bytes(path), str(path))[0]
    except PsmpError:
        return None


def _back_up(session: Session, path: Path) -> None:
    content = read_bytes(path)
    copy = session.workspace.folder.new_bin(f"old {path.stem}") / path.name
    replace_file(copy, content)
    session.display.warn(f"{path} is replaced; what it held is kept in {copy}")


def datain(session: Session, words: list[str]) -> None:
    workspace = session.workspace
    names, options = split_arguments(words)
    paths = [workspace.folder.destination(name) for name in at_most(1, list(map(quote, names)))]
    kind = kind_named(pick("kind", named_options(options, "kind").get("kind", CAMPAIGN), kind_names()))

    def destination(answer: str) -> Path | None:
        return None if answer == NONE else workspace.folder.destination(unquote(answer))

    def interview(respond: Ask) -> tuple[Data, Path | None]:
        session.said.lines = []
        ask = noting(respond, session.said.lines)
        data, free = kind.enter(ask), _free_name(workspace)
        return data, paths[0] if paths else ask(Question("Save", f"File name, or {NONE} for none", free, destination))

    offer_to_save(session, "are set aside; UNDO brings them back")
    data, path = session.respondent.interview(interview)
    document = Document.new(data)
    workspace.record("entering a plant", Memory(document))
    session.say(f"Entered {document.kind.outline(document.problem)}.")
    if path:
        write_document(session, document, path, f"saving {path.stem}")


def _free_name(workspace: Workspace) -> str:
    taken = {name.casefold() for name in workspace.folder.names()}
    names = ["plant", *(f"plant{number}" for number in range(2, len(taken) + 3))]
    return quote(next(name for name in names if name not in taken))
