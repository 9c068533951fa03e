"""IMPORT of master data, which may change a file all over, or make one that does not exist yet."""

from dataclasses import replace

from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.edits import apply_to_data, copied
from psmp.files.folder import DataFolder
from psmp.files.mistakes import DataError
from psmp.files.spreadsheet.account import SheetError
from psmp.files.toml.parsing import loads
from psmp.files.toml.rewriting import rewritten
from psmp.files.toml.writing import write
from psmp.kinds import build_problem
from psmp.seam import SheetChanges


def existing_or_blank(folder: DataFolder, name: str) -> Document:
    """Read the file of this name, or return a document with no data at the place where it would be."""
    try:
        path = folder.find(name)
    except PsmpError:
        return Document.blank(folder.destination(name))
    return Document.read(path)


def with_whole_data(document: Document, changes: SheetChanges) -> Document:
    """Return the document with the data that a sheet has made, and with the sheet's edits on top."""
    data = copied(changes.data)
    for edit in changes.edits:
        apply_to_data(data, edit)
    try:
        changed = replace(document, data=data, problem=build_problem(data, document.source))
    except DataError as error:
        raise SheetError(str(changes.explain(error, data)), changes.accounts) from error
    if not document.text:
        return changed if document.data else changed.with_text(write(data), document.source)
    text = rewritten(document.text, document.data, data)
    try:
        is_right = loads(text) == data
    except ValueError:
        is_right = False
    if not is_right:
        raise PsmpError(f"{document.path}: the import does not fit the way the file is laid out")
    return changed.with_text(text, document.source)
