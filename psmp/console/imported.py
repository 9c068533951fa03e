"""A document with what a spreadsheet holds put into it, for IMPORT and for a single run."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from psmp.campaign.io.importing import read_sheets
from psmp.console.run_options import RunOptions
from psmp.console.session import Session
from psmp.document import Document
from psmp.errors import PsmpError, unknown
from psmp.files.edits import Put, apply_to_data, copied, split_assignment
from psmp.files.folder import SHEET_SUFFIXES, DataFolder, files_in
from psmp.files.mistakes import DataError
from psmp.files.paths import Data
from psmp.files.spreadsheet import SheetOptions, Spreadsheet
from psmp.files.spreadsheet.cell import shortest
from psmp.files.toml_lists import with_list
from psmp.files.toml_parser import loads
from psmp.kinds import build_problem

BEFORE_THE_SHEET = ("start", "units", "tanks")
"""Changes that bear on how a sheet is read."""


@dataclass(frozen=True)
class Imported:
    document: Document
    notes: Sequence[str] = ()


def with_run_options(document: Document, options: RunOptions, session: Session | None = None) -> Document:
    """With the run's demand sheet and its changes. The session lends its data folder, and shows any warnings."""
    if options.demand is None:
        if options.sheet != SheetOptions() and options.start is None:
            raise PsmpError("options for reading a sheet are given, but no sheet; add demand=SHEET")
        return document.changed(options.changes)
    path = find_sheet(options.demand, session.workspace.folder if session else DataFolder.choose())
    first = [one for one in options.changes if split_assignment(one)[0].partition(".")[0] in BEFORE_THE_SHEET]
    then = [one for one in options.changes if one not in first]
    imported = with_sheet(document.changed(first), path, options.sheet, None if document.is_study else "demand", then)
    if session:
        for note in imported.notes:
            session.display.warn(note)
    return imported.document


def find_sheet(name: str, folder: DataFolder) -> Path:
    """As a path, then in the data folder. The ending may be left out."""
    for place in (Path(), folder.path):
        wanted = place / os.path.expanduser(name)  # noqa: PTH111 (Path.expanduser raises for a name like ~old)
        if os.path.exists(wanted) and not wanted.is_dir():  # noqa: PTH110 (never raises)
            return wanted
        sheets = [path for suffix in SHEET_SUFFIXES for path in files_in(wanted.parent, suffix)]
        alike = [path for path in sheets if wanted.name.casefold() in (path.name.casefold(), path.stem.casefold())]
        if len(alike) > 1:
            raise PsmpError(f"'{name}' may be {' or '.join(path.name for path in alike)}; give the whole name")
        if alike:
            return alike[0]
    raise PsmpError(unknown("spreadsheet", name, folder.sheet_names()))


def with_sheet(
    document: Document, path: Path, options: SheetOptions, what: str | None = None, then: Sequence[str] = ()
) -> Imported:
    """The changes in `then` apply together with the sheet: the data need be valid only after both."""
    book = Spreadsheet(path, options)
    if document.is_study:
        return Imported(_study_with(document, book, what, then))
    found = read_sheets(document.plant, book, what, document.path.name if document.path else document.name)
    edits = [Put(("tanks", tank, "initial"), stock) for tank, stock in found.stocks.items()]
    if found.start and not document.plant.start:
        edits.append(Put(("start",), shortest(found.start)))
    edited = copied(document.data) if edits else document.data
    for edit in edits:
        apply_to_data(edited, edit)
    lists = {key: entries for key, entries in found.lists.items() if entries != edited.get(key, [])}
    data = {key: value for key, value in (edited | lists).items() if value or key not in lists}
    try:
        changed = replace(document, data=data, problem=document.problem if then else build_problem(data, str(path)))
        if document.text:
            text = _text_with(document, edits if edited != document.data else [], edited, lists)
            if loads(text) != data:
                raise PsmpError(f"{document.path}: the import does not fit the way the file is laid out")
            changed = changed.with_text(text, f"{document.source} with {path}")
        return Imported(changed.changed(then), found.notes)
    except DataError as error:
        raise found.places.explain(error, data) from error


def _text_with(document: Document, edits: Sequence[Put], edited: Data, lists: Mapping[str, Sequence[Data]]) -> str:
    from psmp.files.toml_text import edit_text  # solving a file needs no tomlkit

    text = edit_text(document.text, edits, edited) if edits else document.text
    for key, entries in lists.items():
        text = with_list(text, key, edited.get(key, []), entries)
    return text


def _study_with(document: Document, book: Spreadsheet, what: str | None, then: Sequence[str]) -> Document:
    if document.study.from_sheet is None:
        raise PsmpError(f"a {document.problem.kind} study takes nothing from a sheet; CGMDAT changes its data")
    if what:
        raise PsmpError(f"what={what} is for campaign plants only")
    sheet = book.choose()
    changes = document.study.from_sheet(document.problem, sheet)
    try:
        return document.changed([*changes, *then])
    except DataError as error:
        raise PsmpError(f"{sheet.source}: does not fit the study:\n{error}") from error
