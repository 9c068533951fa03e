"""The prompt, the tabs and the dialogs, from the first screen to leaving."""

import os
import sys
import time
from pathlib import Path

import pytest
from rich.cells import cell_len

import psmp
from tests.places import ROOT
from tests.tui.screen import workbench

pytestmark = [pytest.mark.anyio, pytest.mark.slow]
CLASSIC = "run hasebe method=classic"
X1 = ROOT / "benchmarks" / "plants" / "x1.toml"


async def test_a_newcomer_is_told_what_to_type_and_can_open_an_example():
    async with workbench() as screen:
        await screen.shows("run hasebe", "READY>", "F10 Stop")
        assert screen.app.prompt.has_focus
        await screen.press("tab", "down", "enter")
        await screen.shows("hasebe  2 stages · 60 day", "not solved", "I1")


async def test_the_prompt_completes_remembers_and_keeps_the_focus():
    async with workbench("load hasebe") as screen:
        await screen.press(*"cgm", "tab", *"ta", "tab", *"P2", "tab", *"ma", "tab", *"1500", "enter")
        await screen.shows("tanks.P2.max = 1500 (was 1200)", "hasebe*")
        await screen.press("up", "up")
        assert screen.line("READY>").split() == ["READY>", "load", "hasebe"]


async def test_what_is_left_out_is_asked_for():
    async with workbench() as screen:
        await screen.type("ltfdat")
        await screen.shows("The data file")
        await screen.type("has")
        await screen.shows("▸Log", "Feeds in unlimited supply: crude")


async def test_a_failing_command_changes_nothing():
    async with workbench(CLASSIC) as screen:
        before = screen.lines[:17]
        await screen.command("set tanks.P1.max=3")
        await screen.shows("max 3 is below min 50")
        assert screen.lines[:17] == before


async def test_the_cursor_reads_schemes_and_stocks_and_the_pages_turn():
    async with workbench(CLASSIC) as screen:
        await screen.shows("1001.08 M¥ · feasible", "operating 161.08 + change-over 840.00", "▲", "▼")
        await screen.press("f3", ".")
        readings = [screen.line(name).split()[1] for name in ("column", "batch", "day", "P2")]
        assert readings == ["A", "B", "7.14", "271.43"]
        await screen.press("+", "+", "end")
        assert "╵10" not in screen.line("day")
        await screen.press("0", "v")
        await screen.shows("Stage 1: column", "Cost 620.56")
        await screen.press("v", "n")
        await screen.shows("▸Cumulative", "Solution 2", "981.17")


async def test_escape_stops_the_solver_and_quitting_does_not_wait_for_it():
    async with workbench(f"load '{X1}'") as screen:
        for key in ("escape", "f10"):
            screen.app.submit("run method=classic")
            await screen.wait_for(lambda: "of the horizon" in screen.text and "Esc stops" in screen.text)
            screen.app.simulate_key(key)
            await screen.wait_for(lambda: not screen.app.runner.budget)
            await screen.until(lambda: not screen.app.runner.pending or screen.app.return_code == 0)
        await screen.until(lambda: screen.app.return_code == 0)


async def test_files_are_opened_printed_deleted_and_brought_back(write_plant):
    path = write_plant(name="a")
    async with workbench("run a method=classic", "ltfile") as screen:
        assert screen.line("solution 2").split()[2:] == ["981.17", "feasible", "classic"]
        await screen.press("tab", "down", "down", "enter")
        await screen.shows("▸Schedule", "Solution 2")
        await screen.press("f4", "p")
        await screen.shows("▸Log", "Solution 2 of a")
        await screen.press("f4", "up", "up", "x")
        assert (path.exists(), "solution" in "".join(screen.lines[:15])) == (False, False)
        await screen.press("u")
        await screen.shows("solution 1")


async def test_leaving_with_unsaved_changes_asks(folder):
    async with workbench("load hasebe", "set tanks.P1.max=1500") as screen:
        await screen.press("f10")
        await screen.shows("hasebe has unsaved changes")
        await screen.press("c")
        await screen.shows("cancelled")
        await screen.press("f10")
        await screen.shows("hasebe has unsaved changes")
        await screen.press("s")
        await screen.until(lambda: screen.app.return_code == 0)
    assert psmp.load(folder / "hasebe.toml").tanks["P1"].max == 1500


async def test_whatever_was_done_by_key_replays_as_a_command_file(shell):
    async with workbench("load hasebe") as screen:
        await screen.press("f2", *"90", "enter", "f6", "3", "2", "1", "f7", "s")
        await screen.shows("A name for the command file")
        await screen.type("mine")
        await screen.shows("Saved 5 lines")
    ran = shell("script", "mine")
    assert ran.code == 0
    assert "tanks.I1.min = 90" in ran.out
    assert "lasts 25.97" in ran.out


async def test_help_and_the_palette_follow_the_view():
    async with workbench(CLASSIC) as screen:
        await screen.press("f6", "f1")
        await screen.shows("In Manual", "Delete the run")
        await screen.press("escape", "f9", *"from nothing")
        await screen.shows("Start from nothing (N)")
        await screen.press("enter")
        await screen.shows("draft: empty")


@pytest.mark.parametrize("no_colour", [False, True])
async def test_odd_names_stay_text_in_every_view_at_any_size(write_plant, monkeypatch, no_colour):
    if no_colour:
        monkeypatch.setenv("NO_COLOR", "1")
    write_plant('"column"', '"[/b]蒸留塔"', "Distillation", "[bold]", name="[x]")
    async with workbench("load [x]", "set stages.1.schemes.A.name=[/]甲", "run method=classic") as screen:
        for size in [(200, 60), (30, 8), (80, 24)]:
            await screen.pilot.resize_terminal(*size)
            for key in ("f2", "f3", "f6", "f4", "f7"):
                await screen.press(key)
                assert {cell_len(line) for line in screen.lines} == {size[0]}
        await screen.press("f3", "T")
        await screen.shows("[/b]蒸留塔", "▎[/]甲" + "─" * no_colour)


def test_the_installed_program_in_a_real_terminal():
    pexpect, pyte = pytest.importorskip("pexpect"), pytest.importorskip("pyte")
    display = pyte.Screen(80, 24)
    stream = pyte.ByteStream(display)
    program = Path(sys.executable).with_name("psmp")
    child = pexpect.spawn(str(program), dimensions=(24, 80), env={**os.environ, "TERM": "xterm-256color"})
    for keys, expected in [
        ("", "READY>"),
        (f"{CLASSIC}\rmanual batch C B A\r", "On its own it lasts 25.97"),
        ("stop\r", "edited by hand"),
    ]:
        child.send(keys)
        deadline = time.monotonic() + 60
        while expected not in "\n".join(display.display):
            assert time.monotonic() < deadline
            stream.feed(child.read_nonblocking(65536, timeout=60))
    child.send("d")
    child.expect(pexpect.EOF)
    assert child.wait() == 0
