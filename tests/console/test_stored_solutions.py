"""Storing, reading back and deleting solutions."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from psmp.console.table import execute
from psmp.files.store import SolutionStore
from tests.console.keyboard import at_the_keyboard

CLASSIC = "RUN plant method=classic"


def test_a_stored_solution_outlives_its_data(commands, write_plant):
    write_plant()
    assert "has changed" not in commands(CLASSIC, "PRFSOL plant 1").out
    ran = commands("CGFDAT plant stages.batch.schemes.A.cost=9", "PRFSOL plant 1")
    assert "has changed" in ran.out
    assert "Total 1001.08" in ran.out


def test_a_tampered_solution_is_not_printed(commands, write_plant, folder):
    write_plant()
    commands(CLASSIC)
    path = folder / "plant.solutions" / "1.json"
    data = json.loads(path.read_text())
    data["stages"][1]["runs"][0]["scheme"] = "C"
    path.write_text(json.dumps(data))
    ran = commands("PRFSOL plant 1")
    assert (ran.code, ran.out) == (1, "")
    assert "overflows" in ran.err


def test_writers_at_the_same_moment_get_different_numbers(folder):
    solution_store = SolutionStore(folder / "x.solutions")
    with ThreadPoolExecutor(8) as pool:
        numbers = list(pool.map(lambda mark: solution_store.add({"mark": mark}), range(40)))
    assert [json.loads(solution_store.file(number).read_text())["mark"] for number in numbers] == list(range(40))


def test_namesakes_in_two_folders_are_numbered_apart(commands, write_plant, folder):
    (folder / "other").mkdir()
    write_plant(), write_plant(name="other/plant")
    assert commands(CLASSIC, "RUN other/plant method=classic").out.count("PRFSOL plant 2") == 2


def test_deleting_can_be_undone_now_or_later(commands, write_plant, folder):
    path = write_plant()
    commands(CLASSIC, "DLFILE plant 2", CLASSIC, "UNDO")
    assert SolutionStore(folder / "plant.solutions").numbers() == [1, 2, 3, 4]
    assert commands("DLFILE plant").code == 0
    assert not path.exists()
    assert "1001.08" in commands("UNDO plant", "LTFILE").out
    assert "is an example" in commands("DLFILE hasebe").err


def test_a_solution_is_printed_and_exported_after_its_file_is_gone(commands, write_plant, folder):
    path = write_plant()
    commands(CLASSIC)
    path.unlink()
    ran = commands("PRFSOL plant 1", "EXPORT plant out.json")
    assert "it is gone or has mistakes" in ran.out
    assert json.loads((folder / "out.json").read_text())["objective"] == pytest.approx(1001.075, abs=1e-3)


def test_which_solution_is_asked_and_recorded(workspace, write_plant, commands):
    write_plant()
    commands(CLASSIC)
    execute(at_the_keyboard(workspace, "2"), "PRFSOL plant")
    assert (workspace.solution.number, workspace.transcript) == (2, ["PRFSOL plant 2"])


def test_unreadable_files_are_listed_as_such(commands, write_plant, folder):
    write_plant()
    commands(CLASSIC)
    (folder / "plant.solutions" / "1.json").write_text("{")
    (folder / "broken.toml").write_text("[")
    (folder / "pyproject.toml").write_text("[project]\n")
    out = commands("LTFILE").out
    assert (out.count("(cannot be read)"), "pyproject" in out) == (2, False)
