"""A write leaves either the old file or the new one, and nothing else."""

import errno
import os

import pytest

from psmp.errors import PsmpError
from psmp.files.writing import create_file, replace_file


def failing_with(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_full_disk_leaves_the_old_file(folder, monkeypatch):
    replace_file(folder / "a", b"old")
    monkeypatch.setattr("os.fsync", failing_with(errno.ENOSPC))
    with pytest.raises(PsmpError, match="a: cannot be written: No space left"):
        replace_file(folder / "a", b"new")
    assert contents(folder) == {"a": b"old"}


def test_a_read_only_file_is_not_replaced(folder, monkeypatch):
    replace_file(folder / "a", b"old")
    monkeypatch.setattr("os.access", lambda *_: False)  # an administrator may write any file
    with pytest.raises(PsmpError, match="the file is read-only"):
        replace_file(folder / "a", b"new")
    assert contents(folder) == {"a": b"old"}


@pytest.mark.parametrize("name", ["x" * 5000, "a\0b"], ids=["too long", "null character"])
def test_a_path_that_no_file_can_have_is_refused(folder, name):
    with pytest.raises(PsmpError, match="cannot be written"):
        replace_file(folder / name, b"new")
    assert contents(folder) == {}


def test_a_folder_is_not_replaced(folder):
    (folder / "a").mkdir()
    with pytest.raises(PsmpError, match="it is not an ordinary file"):
        replace_file(folder / "a", b"new")


@pytest.mark.skipif(os.name != "posix", reason="Windows has other links and permissions")
def test_a_link_stays_a_link_and_its_file_keeps_its_permissions(folder):
    target, link = folder / "target", folder / "link"
    target.touch(0o600)
    link.symlink_to(target)
    replace_file(link, b"new")
    assert (link.is_symlink(), target.read_bytes(), target.stat().st_mode & 0o777) == (True, b"new", 0o600)


@pytest.mark.parametrize("has_hard_links", [True, False])
def test_a_file_is_created_only_once(folder, monkeypatch, has_hard_links):
    if not has_hard_links:
        monkeypatch.setattr("os.link", failing_with(errno.EPERM))
    assert create_file(folder / "a", b"first")
    assert not create_file(folder / "a", b"second")
    assert contents(folder) == {"a": b"first"}
