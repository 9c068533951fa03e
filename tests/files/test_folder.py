"""Finding files by name, and deleting them so that they can come back."""

import errno
from pathlib import Path

import pytest

from psmp.errors import PsmpError
from psmp.files.folder import DataFolder, files_in


@pytest.fixture
def data(folder):
    (folder / "data").mkdir()
    (folder / "data" / "Mine.toml").write_text("first")
    return DataFolder(folder / "data")


def denied(*_):
    raise PermissionError(errno.EACCES, "Permission denied")


def test_a_name_is_a_path_then_a_file_of_the_folder_then_an_example(data):
    assert data.find("mine") == data.path / "Mine.toml"
    assert data.is_example(data.find("hasebe"))
    Path("mine.toml").touch()
    assert data.find("MINE") == Path("mine.toml")
    with pytest.raises(PsmpError, match="unknown data file 'hasebee'; did you mean 'hasebe'"):
        data.find("hasebee")


def test_a_bare_name_is_written_into_the_folder_over_a_file_of_any_case(data):
    assert data.destination("MINE") == data.path / "Mine.toml"
    assert data.destination("new") == data.path / "new.toml"
    assert data.destination("other/new.toml") == Path("other/new.toml")


@pytest.mark.parametrize("name", [" ", "a\nb", "é" * 101])
def test_a_name_that_no_file_can_have_is_refused(data, name):
    with pytest.raises(PsmpError, match="cannot be a file's name"):
        data.destination(name)


def test_the_folder_is_the_given_one_then_that_of_the_environment_then_datafiles(data, monkeypatch):
    assert DataFolder.choose().path == Path()
    Path("datafiles").mkdir()
    assert DataFolder.choose().path == Path("datafiles")
    monkeypatch.setenv("PSMP_DATA", "elsewhere")
    assert (DataFolder.choose().path, DataFolder.choose(data.path)) == (Path("elsewhere"), data)
    with pytest.raises(PsmpError, match="is a file, and cannot be the data folder"):
        DataFolder.choose(data.path / "Mine.toml")


def test_the_latest_deletion_comes_back_and_overwrites_nothing(data):
    path = data.path / "Mine.toml"
    first = data.discard("Mine", [path])
    path.write_text("second")
    second = data.discard("Mine", [path])
    assert (path.exists(), data.discarded()) == (False, {"Mine": second})
    data.restore(second)
    with pytest.raises(PsmpError, match="exists again, so the deleted one stays"):
        data.restore(first)
    with pytest.raises(PsmpError, match="is no longer there"):
        data.restore(second)
    assert (path.read_text(), data.discarded()) == ("second", {"Mine": first})


def test_a_file_that_cannot_be_moved_gives_a_message(data, monkeypatch):
    trash_bin = data.discard("Mine", [data.path / "Mine.toml"])
    monkeypatch.setattr(Path, "rename", denied)
    with pytest.raises(PsmpError, match="cannot be brought back: Permission denied"):
        data.restore(trash_bin)
    with pytest.raises(PsmpError, match="cannot be deleted: Permission denied"):
        data.discard("Other", [data.path / "Other.toml"])


def test_a_folder_that_cannot_be_listed_is_logged(data, monkeypatch, caplog):
    monkeypatch.setattr(Path, "iterdir", denied)
    assert files_in(data.path, ".toml") == []
    assert "cannot be listed: Permission denied" in caplog.text
