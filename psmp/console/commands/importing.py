"""IMPORT: put a spreadsheet into a plant or a study, and show what that changes."""

from collections.abc import Iterator
from dataclasses import replace

from rich.console import Group, RenderableType

from psmp.campaign.io.importing import TITLES
from psmp.campaign.io.importing.preview import changes_listing
from psmp.console.commands.memory import home_of, offer_to_save, write_undoably
from psmp.console.imported import find_sheet, with_sheet
from psmp.console.session import Session, at_most
from psmp.console.words import split_arguments
from psmp.document import Document
from psmp.errors import PsmpError, pick
from psmp.files.edits import ANSWERS, split_assignment
from psmp.files.paths import leaves, spell, value_at
from psmp.files.quoting import quote, unquote
from psmp.files.spreadsheet.options import IMPORT_OPTIONS, SheetOptions
from psmp.files.text import read_text
from psmp.report.changes import MOST_ROWS, first_rows


def import_sheet(session: Session, words: list[str]) -> None:
    if import_words(session, words):
        session.say("\nSAVE writes the file, and UNDO takes the import back.")


def import_words(session: Session, words: list[str]) -> bool:
    """Whether there are changes that wait to be saved."""
    workspace, (names, assignments) = session.workspace, split_arguments(words)
    what, save, options = _options(assignments)
    *files, name = at_most(2, list(map(quote, names))) or _ask(session)
    before = Document.read(workspace.folder.find(files[0])) if files else workspace.document
    path = find_sheet(name, workspace.folder)
    imported = with_sheet(before, path, options, what)
    if files and before != workspace.memory.document:
        if offer_to_save(session, "are set aside; UNDO brings them back"):
            before = Document.read(workspace.folder.find(files[0]))
            imported = with_sheet(before, path, options, what)
        assert before.path
        workspace.on_disk[before.path] = before.text
    after, label = imported.document, f"importing {path.name}"
    for note in imported.notes:
        session.display.warn(note)
    if after.problem == before.problem:
        session.say(f"{path.name} changes nothing in {before.name}.")
        if before != workspace.memory.document:
            workspace.record(f"loading {before.name}", workspace.with_document(before))
        return False
    session.say(f"{path.name} changes {before.name}{'' if save else ', which is not saved yet'}:")
    listing = _differences(before, after) if after.is_study else changes_listing(before.plant, after.plant)
    session.display.show(Group(*listing))
    if save:
        _save(session, after, label)
    else:
        workspace.record(label, workspace.with_document(after))
    return not save


def _options(assignments: list[str]) -> tuple[str | None, bool, SheetOptions]:
    what, save, options = None, False, SheetOptions()
    for name, value in map(split_assignment, assignments):
        match pick("option", name, IMPORT_OPTIONS):
            case "what":
                what = pick("table", unquote(value), TITLES)
            case "save":
                save = ANSWERS[pick("answer", unquote(value), ANSWERS)]
            case option:
                options = options.with_option(option, unquote(value))
    return what, save, options


def _ask(session: Session) -> list[str]:
    files = [] if session.workspace.memory.document else [session.file_name([])]
    return [*files, session.ask_name("The spreadsheet", session.workspace.folder.sheet_names())]


def _save(session: Session, document: Document, label: str) -> None:
    """Write the file in the same step of UNDO, where that needs no question."""
    workspace = session.workspace
    if document.path is None:
        raise PsmpError("the data in memory have no file yet; IMPORT without save=yes, and then SAVE")
    path = home_of(workspace, document)
    if path.exists() and (path != document.path or read_text(path)[0] != workspace.on_disk.get(path)):
        raise PsmpError(f"{path} holds other data, and is left as it is; import into that file")
    saved = replace(document, path=path, is_converted=False)
    write_undoably(workspace, label, path, saved.content, workspace.with_document(saved))
    workspace.on_disk[path] = saved.text
    session.say(f"\nSaved {path}.")


def _differences(before: Document, after: Document) -> Iterator[RenderableType]:
    """Of a study, value by value."""
    rows: list[tuple[str, ...]] = []
    for place in dict.fromkeys([*leaves(after.data), *leaves(before.data)]):
        old, new = value_at(before.data, place), value_at(after.data, place)
        if old != new:
            path = spell(before.data if new is None else after.data, place) if len(rows) < MOST_ROWS else ""
            rows.append((path, *("-" if value is None else str(value) for value in (old, new))))
    return first_rows("", ["Path", "Was", "Now"], rows)
