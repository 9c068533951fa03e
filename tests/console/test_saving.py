"""Writing data files: nothing is lost, and UNDO and REDO reach the disk."""

import pytest

import psmp
from psmp.console.table import execute
from psmp.errors import CancelledError, PsmpError
from tests.console.keyboard import at_the_keyboard


def type_in(session, *lines):
    for line in lines:
        execute(session, line)


def max_of_p1(name):
    return psmp.load(name).tanks["P1"].max


def test_undo_and_redo_reach_the_file_and_the_memory_that_follows_it(workspace, write_plant):
    write_plant()
    session = at_the_keyboard(workspace)
    for lines, expected in [
        (["LOAD plant", "CGFDAT plant tanks.P1.max=1500"], 1500),
        (["UNDO"], 1200),
        (["REDO"], 1500),
    ]:
        type_in(session, *lines)
        assert (max_of_p1("plant"), workspace.document.problem.tanks["P1"].max) == (expected, expected)
        assert not workspace.unsaved
    with pytest.raises(PsmpError, match="nothing to redo"):
        execute(session, "REDO")


def test_undo_leaves_a_file_that_somebody_has_changed(workspace, write_plant):
    write_plant()
    session = at_the_keyboard(workspace)
    execute(session, "CGFDAT plant tanks.P1.max=1500")
    path = write_plant("cost = 1.9", "cost = 5")
    with pytest.raises(PsmpError, match="has changed since, and is left as it is"):
        execute(session, "UNDO")
    assert "cost = 5" in path.read_text(encoding="utf-8")


def test_undo_removes_a_file_that_was_new(commands, folder):
    assert commands("LOAD hasebe", "SAVE mine", "UNDO").code == 0
    assert not (folder / "mine.toml").exists()


def test_saving_over_another_file_asks_and_keeps_what_it_held(workspace, write_plant, folder):
    old = write_plant("cost = 1.9", "cost = 5").read_bytes()
    session = at_the_keyboard(workspace, "cancel", "overwrite")
    execute(session, "LOAD hasebe")
    with pytest.raises(CancelledError):
        execute(session, "SAVE plant")
    assert (folder / "plant.toml").read_bytes() == old
    execute(session, "SAVE plant")
    assert psmp.load("plant") == psmp.load("hasebe")
    assert [path.read_bytes() for path in folder.glob(".trash/*/plant.toml")] == [old]


def test_loading_another_file_offers_to_save_and_records_that(workspace, write_plant):
    write_plant()
    type_in(at_the_keyboard(workspace, "save"), "LOAD plant", "SET tanks.P1.max=1500", "LOAD milk")
    assert max_of_p1("plant") == 1500
    assert workspace.transcript[-2:] == ["SAVE", "LOAD milk"]


def test_changing_a_file_leaves_unsaved_data_in_memory_alone(commands, write_plant):
    write_plant()
    ran = commands("LOAD plant", "SET tanks.P1.max=1500", "CGFDAT plant tanks.P1.max=1600", "LTMDAT")
    assert "unsaved changes, and stay as they are" in ran.err
    assert ("1500.00" in ran.out, max_of_p1("plant")) == (True, 1600)


def test_the_line_editor_goes_on_after_a_wrong_change(workspace, capsys):
    session = at_the_keyboard(workspace, "tanks.P1.max=-1", "tanks.P1.max=1500", "")
    type_in(session, "LOAD hasebe", "CGMDAT")
    assert "(nothing is changed)" in capsys.readouterr().err
    assert workspace.transcript == ["LOAD hasebe", "CGMDAT tanks.P1.max=1500"]


def test_with_nothing_to_undo_the_last_deleted_file_is_named(commands, write_plant):
    write_plant()
    commands("DLFILE plant")
    assert "nothing to undo; UNDO plant brings back that deleted file" in commands("UNDO").err
