"""A document with what a spreadsheet holds put into it, for IMPORT and for a single run."""

import os
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from psmp.campaign.importing import read_sheets
from psmp.console.run_options import RunOptions
from psmp.console.session import Session
from psmp.document import Document
from psmp.errors import PsmpError, unknown
from psmp.files.edits import Put, apply_to_data, copied, split_assignment
from psmp.files.folder import SHEET_SUFFIXES, DataFolder, files_in
from psmp.files.mistakes import DataError
from psmp.files.spreadsheet import SheetOptions, Spreadsheet
from psmp.files.spreadsheet.cell import shortest
from psmp.files.text import LARGEST_FILE, MEGABYTE
from psmp.files.toml_lists import with_list
from psmp.files.toml_text import edit_text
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
    data, text = copied(document.data), document.text
    for edit in edits:
        apply_to_data(data, edit)
    if data != document.data:
        text = edit_text(text, edits, data)
    for key, entries in found.lists.items():
        text = with_list(text, key, data.get(key, []), entries)
        if entries != data.get(key, []):
            data = data | {key: entries} if entries else {name: data[name] for name in data if name != key}
    try:
        changed = replace(document, text=text, data=data)
        changed = changed.changed(then) if then else replace(changed, problem=build_problem(data, str(path)))
    except DataError as error:
        raise found.places.explain(error, data) from error
    if len(changed.content) > LARGEST_FILE:
        raise PsmpError(f"{path}: would make the plant's file larger than the limit of {LARGEST_FILE // MEGABYTE} MB")
    if tomllib.loads(text) != data:
        raise PsmpError(f"{document.path}: the import does not fit the way the file is laid out")
    return Imported(changed, found.notes)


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
