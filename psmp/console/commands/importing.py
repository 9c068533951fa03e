"""IMPORT: put a spreadsheet into a plant or a study, and show what that changes."""

from dataclasses import replace
from typing import NamedTuple

from rich.console import Group

from psmp.console.commands.memory import make_way_for
from psmp.console.imported import find_sheet, importing_of, with_sheet
from psmp.console.saving import home_of, write_undoably
from psmp.console.session import Session, at_most
from psmp.console.words import split_arguments
from psmp.document import Document
from psmp.errors import PsmpError, pick
from psmp.files.edits import ANSWERS, split_assignment
from psmp.files.quoting import quote, unquote
from psmp.files.spreadsheet.options import IMPORT_OPTIONS, SheetOptions
from psmp.files.text import read_text


class ImportOptions(NamedTuple):
    table: str | None
    save: bool
    sheet: SheetOptions


def import_sheet(session: Session, words: list[str]) -> None:
    if import_words(session, words):
        session.say("\nSAVE writes the file, and UNDO takes the import back.")


def import_words(session: Session, words: list[str]) -> bool:
    """Run IMPORT, and return whether it left changes that wait to be saved."""
    workspace = session.workspace
    names, assignments = split_arguments(words)
    options = _parse_options(assignments)
    *files, sheet_name = at_most(2, [quote(name) for name in names]) or _ask_names(session)
    before = Document.read(workspace.folder.find(files[0])) if files else workspace.document
    path = find_sheet(sheet_name, workspace.folder)
    imported = with_sheet(before, path, options.sheet, options.table)
    if files and before != workspace.memory.document:
        if make_way_for(session, before):  # saving may have changed the very file that is named
            before = Document.read(workspace.folder.find(files[0]))
            imported = with_sheet(before, path, options.sheet, options.table)
        assert before.path
        workspace.on_disk[before.path] = before.text
    for note in imported.notes:
        session.display.warn(note)

    after = imported.document
    if after.problem == before.problem:
        session.say(f"{path.name} changes nothing in {before.name}.")
        if before != workspace.memory.document:
            workspace.record(f"loading {before.name}", workspace.with_document(before))
        return False
    session.say(f"{path.name} changes {before.name}{'' if options.save else ', which is not saved yet'}:")
    session.display.show(Group(*importing_of(before).listing(before, after)))
    label = f"importing {path.name}"
    if options.save:
        _save(session, after, label)
    else:
        workspace.record(label, workspace.with_document(after))
    return not options.save


def _parse_options(assignments: list[str]) -> ImportOptions:
    table, save, sheet = None, False, SheetOptions()
    for name, value in map(split_assignment, assignments):
        match pick("option", name, IMPORT_OPTIONS):
            case "what":
                table = unquote(value)
            case "save":
                save = ANSWERS[pick("answer", unquote(value), ANSWERS)]
            case option:
                sheet = sheet.with_option(option, unquote(value))
    return ImportOptions(table, save, sheet)


def _ask_names(session: Session) -> list[str]:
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
