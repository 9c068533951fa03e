"""The Data tab, and the form of DATAIN."""

import pytest
from textual import events

import psmp
from tests.tui.screen import workbench

pytestmark = [pytest.mark.anyio, pytest.mark.slow]


def cells(screen, name):
    return next(line[22:].split() for line in screen.lines if line[22:].split()[:1] == [name])


async def test_the_form_marks_a_wrong_answer_and_saves_the_plant():
    async with workbench() as screen:
        await screen.type("datain mine")
        await screen.shows("Plant", "step 1 of 4")
        await screen.type("Paint")
        await screen.press("pagedown", "down")
        await screen.type("red blue")
        await screen.type("5 1 3")
        await screen.shows("Tank red", "✗ max 1 is below min 5", "A: production of red, blue")
        await screen.type("0 900 400")
        await screen.press("pagedown", *["enter"] * 5)
        await screen.shows("Saved mine.toml")
    plant = psmp.load("mine")
    assert (plant.name, plant.tanks["red"].max, list(plant.periods[0].demand)) == ("Paint", 900, ["red", "blue"])


async def test_cells_are_edited_in_place_undone_and_redone():
    async with workbench("load hasebe", "cgmdat") as screen:
        await screen.rush("right", *"1500", "down", "enter", *"1400", "enter")
        assert (cells(screen, "I1")[2], cells(screen, "I2")[2]) == ("1500", "1400")
        await screen.press("ctrl+z", "ctrl+z", "ctrl+y")
        assert (cells(screen, "I1")[2], cells(screen, "I2")[2]) == ("1500", "1200")


async def test_typed_text_is_never_taken_for_keys():
    async with workbench("load hasebe", "cgmdat") as screen:
        await screen.rush(*"aqxr", "enter")
        await screen.shows("✗ aqxr: must be a number")
        await screen.press(">", ">", *"aq")  # there are no orders, and so there is no cell
        await screen.shows("Nothing can be typed here")
        assert screen.app.workspace.transcript == ["LOAD hasebe"]


async def test_a_name_that_the_edge_of_the_screen_cuts_looks_cut():
    async with workbench() as screen:
        await screen.run("load hasebe", "set tanks.P3.name=P3456789", "cgmdat")
        await screen.press(">")
        await screen.shows("P3456789")
        await screen.pilot.resize_terminal(60, 24)
        await screen.shows("P345…")


async def test_a_wrong_value_is_marked_and_never_saved(write_plant):
    write_plant()
    async with workbench("cgfdat plant") as screen:
        await screen.rush(*"1300", "enter")
        await screen.shows("✗ 1300: max 1200 is below min 1300")
        assert cells(screen, "I1")[:6] == ["I1", "✗", "1300", "1200", "600", "·"]
        await screen.press("ctrl+s")
        await screen.shows("Saved")
        assert psmp.load("plant").tanks["I1"].min == 100
        await screen.rush("right", *"1400", "enter")
        assert cells(screen, "I1")[:5] == ["I1", "1300", "1400", "600", "·"]


async def test_rows_are_added_renamed_and_removed():
    async with workbench("load hasebe", "cgmdat") as screen:
        await screen.rush("left", *"tops", "enter", "+")
        assert cells(screen, "T8")[:5] == ["T8", "0", "1000", "0", "·"]
        await screen.press("_", "ctrl+x")
        await screen.shows("P3 is used in 3 places")
        await screen.press("r", "<")
        await screen.shows("(tops) ─▶ batch", "(P2)   ─▶ demand")
        assert "P3" not in "".join(screen.lines[:15])


async def test_a_column_is_added_for_another_material():
    async with workbench("load hasebe", "cgmdat") as screen:
        await screen.press(">", "*")
        await screen.type("I2")
        await screen.press("5", "enter")
        assert screen.app.workspace.document.problem.periods[0].demand["I2"] == 5


async def test_a_block_from_a_spreadsheet_is_pasted_whole_or_not_at_all():
    async with workbench("load hasebe", "cgmdat") as screen:
        await screen.press(">", "down")
        screen.app.post_message(events.Paste("20\t1\tlots\r\n"))
        await screen.shows("✗ lots: must be a number")
        assert not screen.app.workspace.unsaved
        screen.app.post_message(events.Paste("20\t1\t2\t3\r\n10\t4\t\t6\r\n"))
        await screen.shows("Pasted 8 cells")
        assert [cells(screen, "2"), cells(screen, "3")] == [["2", "20", "1", "2", "3"], ["3", "10", "4", "·", "6"]]


async def test_a_file_that_changed_on_disk_is_not_overwritten_unasked(write_plant):
    path = write_plant()
    async with workbench("load plant", "set tanks.P1.max=1500") as screen:
        write_plant("cost = 1.9", "cost = 5")
        await screen.press("f2", "ctrl+s")
        await screen.shows("has changed on disk")
        await screen.press("enter")
        await screen.shows("not saved")
    assert "cost = 5" in path.read_text(encoding="utf-8")


async def test_orders_are_added_edited_and_removed_with_their_tank():
    async with workbench("load hasebe", "cgmdat") as screen:
        await screen.rush(">", ">", "_", "enter", "insert", "right", *"99", "enter")
        await screen.shows("✗ 99: time 99 is past the horizon, 60")
        await screen.rush("9", "tab", *"250", "enter", "+")
        assert cells(screen, "P1") == ["P1", "9", "250"]
        await screen.press("<", "<", "down", "down", "down", "_")
        await screen.shows("P1 is used in 5 places")
        await screen.press("r")
        assert screen.app.workspace.document.problem.orders == []


async def test_a_stages_rules_are_edited_in_place():
    async with workbench("load hasebe", "cgmdat") as screen:
        await screen.rush(*">>>>>", *".6", "tab", "right", "2", "tab", "9", "tab", "right", *"B Z", "enter")
        await screen.shows("✗ B Z: unknown scheme 'Z'")
        await screen.rush("enter", *"B C", "enter")
        assert cells(screen, "A") == ["A", "0.6", "1", "2", "9", "·", "B", "C"]
        await screen.press(">", ">")
        screen.app.post_message(events.Paste("-\t1\t2\n3\t0.5\t\n"))
        await screen.shows("Pasted 6 cells")
        await screen.rush(*">" * 11, "C", "tab", *"yes", "tab", *"5-3", "enter")
        await screen.shows("✗ 5-3: the down time from 5 to 3 must end after it")
        await screen.rush(*"3-5, 8-9", "enter")
        assert cells(screen, "column")[:5] == ["column", "C", "yes", "3-5,", "8-9"]
        times = screen.app.workspace.document.problem.stage("column").changeover_time
        assert times == {"A": {"B": 1, "C": 2}, "B": {"A": 3, "B": 0.5}}
