"""The mouse, and the keys that move about without changing anything."""

import pytest
from textual import events

from tests.tui.screen import workbench

pytestmark = [pytest.mark.anyio, pytest.mark.slow]
CLASSIC = "run hasebe method=classic"


async def test_tabs_footer_keys_and_the_chart_can_be_clicked():
    async with workbench() as screen:
        await screen.run(CLASSIC)
        await screen.pilot.click(offset=(screen.line("day").index("╵30"), 5))
        await screen.until(lambda: float(screen.line("day").split()[1]) == pytest.approx(30, abs=1))
        await screen.pilot.click(offset=(screen.lines[1].index("Manual"), 1))
        await screen.shows("▸Manual", "batch [A")
        await screen.pilot.click(offset=(70, 2))
        await screen.shows("[C ", " column  A ")
        await screen.pilot.click(offset=(screen.lines[-1].index("Help"), 23))
        await screen.shows("In Manual")


async def test_the_window_pans_with_its_cursor_and_zooms_out_again():
    async with workbench() as screen:
        await screen.run(CLASSIC)
        await screen.press("f3", "+", ">", ">")
        assert (screen.line("day").split()[1], screen.app.view.time_chart.window) == ("15.00", (15, 45))
        await screen.press(",")
        assert float(screen.line("day").split()[1]) < 15
        await screen.press("0")
        assert screen.app.view.time_chart.window == (0, 60)


async def test_the_open_page_stays_for_the_next_solution_but_not_for_another_kind():
    async with workbench() as screen:
        await screen.run(CLASSIC)
        await screen.press("f3", "v", "n")
        await screen.shows("▸Tables", "Solution 2", "m Rework")
        await screen.run("run flowshop-three")
        await screen.press("f3")
        assert "▸Tables" not in screen.text and "Rework" not in screen.lines[-1]


async def test_the_empty_schedule_tab_says_what_to_do_and_takes_any_key():
    async with workbench() as screen:
        await screen.run("load hasebe")
        await screen.press("f3", "v", "n", ".", "+", "R", "c", "m", "1")
        await screen.shows("No schedule yet")
        assert "Rework" not in screen.lines[-1]
        await screen.run("load flowshop-three")
        await screen.press("f3")
        await screen.shows("No answer yet")


async def test_a_wide_screen_has_room_for_the_tables_names():
    async with workbench(size=(160, 48)) as screen:
        await screen.run("load factory")
        await screen.shows("cold mixer: change-overs")


async def test_the_footer_offers_a_column_only_where_one_can_be_added():
    async with workbench() as screen:
        await screen.run("load hasebe", "cgmdat")
        assert "Column" not in screen.lines[-1]
        await screen.press(">")
        assert "* Column" in screen.lines[-1]


async def test_pasted_lines_are_commands_and_tab_cycles_through_completions():
    async with workbench() as screen:
        screen.app.post_message(events.Paste("load hasebe\r\n\r\nset tanks.P"))
        await screen.shows("2 stages", "READY> set tanks.P")
        await screen.press("tab")
        await screen.shows("READY> set tanks.P1", "tanks.P3")
        await screen.press("tab")
        await screen.shows("READY> set tanks.P2")
