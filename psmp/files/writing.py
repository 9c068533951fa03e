"""Writes that leave either the old file or the new one, never half of either."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from psmp.errors import PsmpError


def replace_file(path: Path, data: bytes) -> None:
    with _staged(path, data) as staged:
        target = path.resolve()
        if target.exists():
            if not os.access(target, os.W_OK):
                raise PermissionError(errno.EACCES, "the file is read-only")
            if not target.is_file():
                raise OSError(errno.EINVAL, "it is not an ordinary file")
            shutil.copymode(target, staged)
        staged.replace(target)


def create_file(path: Path, data: bytes) -> bool:
    """Write a file only if there is none of that name, even when another process tries at the same moment."""
    with _staged(path, data) as staged:
        try:
            try:
                os.link(staged, path)
            except OSError:  # the name is taken, or this file system has no hard links
                path.touch(exist_ok=False)
                staged.replace(path)
        except FileExistsError:
            return False
    return True


@contextmanager
def _staged(path: Path, data: bytes) -> Iterator[Path]:
    staged = path.resolve().with_name(f".psmp-{os.urandom(6).hex()}.tmp")
    try:
        staged.parent.mkdir(parents=True, exist_ok=True)
        try:
            with staged.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            yield staged
        finally:
            staged.unlink(missing_ok=True)
    except OSError as error:
        raise PsmpError(f"{path}: cannot be written: {error.strerror}") from error
