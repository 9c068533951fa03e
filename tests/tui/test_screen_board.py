"""The Schedule tab as a planning board, the Lists tab, reopening a plant, and leaving an edited schedule."""

import pytest

from psmp.console.shell import preload
from psmp.console.workspace import Workspace
from psmp.files.folder import DataFolder
from psmp.tui.app import Workbench
from tests.tui.screen import Screen, workbench

pytestmark = [pytest.mark.anyio, pytest.mark.slow]
CLASSIC = "run hasebe method=classic"
SHOP = """
periods = [{ length = 40 }]
orders = [{ tank = "P12", time = 38, amount = 4, id = "A7" }, { tank = "P2", time = 9, amount = 6, id = "A8" }]
[tanks]
P1 = { initial = 0 }
P12 = { initial = 0 }
P2 = { initial = 0, backlog_cost = 1 }
[[stages]]
name = "line 1"
idle = true
down = [[20, 30]]
schemes = { P1 = { produces = { P1 = 1 } }, P12 = { produces = { P12 = 1 } } }
[[stages]]
name = "line 2"
idle = true
down = [[20, 30]]
schemes = { P1 = { produces = { P1 = 1 } }, P2 = { produces = { P2 = 0.5 } } }
"""
PLAN = ["load shop", "rework plan.csv", "keep"]


@pytest.fixture
def shop(folder):
    (folder / "shop.toml").write_text(SHOP)
    (folder / "plan.csv").write_text("stage,scheme,start,end\nline 1,P1,0,8\nline 1,P12,31,36\nline 2,P2,2,14\n")


async def test_a_product_is_found_sorted_and_folded(shop):
    async with workbench() as screen:
        await screen.run(*PLAN)
        await screen.press("f3", "t", "z")
        await screen.shows("folded (z)", "by trouble (t)", "! owes", "50% on time")
        assert screen.line("line 1").count("╳") == 1
        assert screen.lines.index(screen.line("P2 ")) < screen.lines.index(screen.line("P1 "))
        await screen.press("F")
        await screen.shows("The product")
        await screen.type("P12")
        await screen.shows("▸Schedule", "P12 only (X)", "▎P12", "____")
        assert "line 2" not in screen.text and "owes" not in screen.text
        await screen.press("X")
        await screen.shows("line 2", "owes")


async def test_an_order_leads_to_its_run_which_is_pinned_and_moved(shop):
    async with workbench() as screen:
        await screen.run(*PLAN)
        await screen.press("f3", "o")
        await screen.shows("▸Lists", "A7")
        assert "A8" in screen.line("▸ ")
        await screen.press("down", "enter")
        await screen.shows("▸Schedule", "line 1, run 2: P12 from 31.00 to 36.00")
        await screen.press("P")
        await screen.shows("⚑P12═")
        await screen.press("P")
        await screen.shows("Unpinned", "▎P12")
        await screen.press("M")
        await screen.type("at=100")
        await screen.shows("is not between", 'READY> MOVE "line 1" 2 at=100')
        await screen.press("backspace", "enter")
        await screen.shows("▸Manual", "Esc Prompt")
        await screen.press("f8")
        await screen.shows("The draft of shop", "14.00")
        assert screen.app.workspace.transcript[-5:] == [
            "ORDERS",
            'PIN "line 1" 2',
            'UNPIN "line 1" 2',
            'MOVE "line 1" 2 at=10',
            "ORDERS",
        ]


async def test_reopening_shows_the_best_of_the_last_run_even_for_changed_data(commands, write_plant, folder):
    write_plant()
    assert commands("run plant method=classic").code == 0
    last_best = len(list((folder / "plant.solutions").iterdir())) + 1
    assert commands("run plant method=classic").code == 0
    (folder / "plant.solutions" / "99.json").write_text("{")
    workspace = Workspace(DataFolder(folder))
    preload(workspace, "plant")
    async with Workbench(workspace).run_test() as pilot:
        screen = Screen(pilot)
        await screen.press("f3")
        await screen.shows(f"Solution {last_best} ", "1001.08 M¥ · feasible")
        write_plant("cost = 1.9", "cost = 5")
        await screen.run("load hasebe", "load plant")
        await screen.shows(f"the last solution, {last_best}; the data have changed since")
        await screen.press("f3")
        await screen.shows(f"Solution {last_best} ", "solved for other data")


async def test_an_edited_schedule_is_not_dropped_unasked_and_can_be_kept(shop, folder):
    async with workbench() as screen:
        await screen.run(*PLAN, 'move "line 1" 2 at=10')
        for line in ("load hasebe", "run hasebe", "datain"):
            screen.app.submit(line)
            await screen.shows("edited by hand is not stored")
            await screen.press("c")
            await screen.shows("cancelled")
        await screen.press("f6", "q")
        await screen.shows("edited by hand is not stored")
        await screen.press("k")
        await screen.until(lambda: screen.app.return_code == 0)
    assert '"start": 10.0' in (folder / "shop.solutions" / "2.json").read_text()


def test_a_command_file_leaves_an_edited_schedule_without_a_word(commands):
    ran = commands("load hasebe", "manual batch C B A", "stop")
    assert (ran.code, ran.err) == (0, "")


async def test_the_screen_says_what_a_replan_kept_and_whose_cost_stands_above_a_list():
    async with workbench() as screen:
        await screen.run("run hasebe method=classic", "replan at=10 changes=fewest work=20")
        assert " kept, 0 moved" in screen.text
        await screen.run("resize batch 5 100", "figures")
        await screen.shows("▸Lists")
        assert "draft: " in screen.lines[0]
