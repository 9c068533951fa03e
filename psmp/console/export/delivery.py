"""Exported files reach the disk without replacing data, and without losing what was there."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from psmp.console.saving import confirm_overwriting
from psmp.console.session import Session
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.folder import DATA_SUFFIX
from psmp.files.store import STORE_SUFFIX
from psmp.files.writing import replace_file


def deliver(session: Session, files: Mapping[Path, bytes], source: Path | None) -> None:
    """Write the files. Every one is looked at before the first is written. `source` is the file being exported."""
    try:
        changed = {path: content for path, content in files.items() if not _holds(path, content)}
        for path in changed:
            _check_replaceable(path, source)
        taken = [path for path in changed if path.exists()]
        if taken:
            _set_aside(session, taken)
    except OSError as error:
        raise PsmpError(f"{error.filename or next(iter(files))}: cannot be written: {error.strerror}") from error
    for path, content in changed.items():
        replace_file(path, content)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _check_replaceable(path: Path, source: Path | None) -> None:
    if path.resolve().parent.suffix.casefold() == STORE_SUFFIX:
        cause = "is among the stored solutions"
    elif not path.exists():
        return
    elif not path.is_file():
        cause = "is not an ordinary file"
    elif source and source.exists() and path.samefile(source):
        cause = "is the file that is being exported"
    elif _is_data_file(path):
        cause = "is a data file, which EXPORT never replaces"
    elif not os.access(path, os.W_OK):
        cause = "is read-only"
    else:
        return
    raise PsmpError(f"{path}: {cause}; give another name")


def _is_data_file(path: Path) -> bool:
    if DATA_SUFFIX in (path.suffix.casefold(), path.resolve().suffix.casefold()):
        return True
    try:
        Document.read(path)
    except PsmpError:
        return False
    return True


def _set_aside(session: Session, paths: list[Path]) -> None:
    """Ask before files are replaced, and copy them to the trash."""
    confirm_overwriting(session, paths, "not exported")
    trash = session.workspace.folder.new_bin(f"old {paths[0].name}")
    for path in paths:
        shutil.copy2(path, trash)
        session.display.warn(f"{path} is replaced; what it held is kept in {trash / path.name}")
