"""An internal error is written to a log file, and the screen lives on."""

import logging
import re
from pathlib import Path

import pytest

from psmp.errors import PsmpError
from psmp.logs import LOGGER
from tests.tui.screen import workbench

pytestmark = pytest.mark.anyio
WIDE = (240, 24)  # so that the log file's name is not wrapped


def failing(part):
    def fail(*_, **__):
        raise ZeroDivisionError(f"in {part}")

    return fail


BROKEN_PARTS = {  # each with the keys that lead to it
    "psmp.tui.runner.execute": ["f5"],
    "psmp.document.Document.changed": ["f2", "9", "enter"],
    "psmp.tui.views.data.DataView.action_add_row": ["+"],
    "psmp.tui.views.manual.thorough_assessments": ["f6"],
    "psmp.tui.views.files.catalogue": ["f4"],
    "psmp.tui.dialogs.questions.Ask.__init__": ["f7", "s"],
}


@pytest.mark.slow
async def test_each_internal_error_names_its_log_and_unsaved_data_outlive_them(monkeypatch, crashes, folder):
    async with workbench(size=WIDE) as screen:
        await screen.run("load hasebe", "set tanks.P1.max=1500")
        for part, keys in BROKEN_PARTS.items():
            with monkeypatch.context() as patch:
                patch.setattr(part, failing(part))
                await screen.press(*keys)
                await screen.shows(f"ZeroDivisionError: in {part}", "The details are in")
            log = Path(re.findall(r"The details are in\s+(\S+\.log)", screen.text)[-1])
            assert f"ZeroDivisionError: in {part}" in log.read_text(encoding="utf-8")
        await screen.run("save")
    assert "1500" in (folder / "hasebe.toml").read_text(encoding="utf-8")
    assert {str(error) for error in crashes} == {f"in {part}" for part in BROKEN_PARTS}


async def test_a_listing_that_cannot_be_drawn_gives_way_to_its_error(monkeypatch, crashes):
    monkeypatch.setattr("psmp.report.table.Table.__rich_console__", failing("a table"))
    async with workbench(size=WIDE) as screen:
        await screen.run("help")
        await screen.shows("▸Log", "ZeroDivisionError: in a table", "The details are in")


async def test_a_solvers_failure_on_the_drafts_thread_is_shown_and_is_no_crash(monkeypatch):
    def give_up(*_):
        raise PsmpError("the LP cannot be decided")

    monkeypatch.setattr("psmp.tui.views.manual.thorough_assessments", give_up)
    async with workbench() as screen:
        await screen.run("load hasebe")
        await screen.press("f6")
        await screen.shows("✗ the LP cannot be decided")
        await screen.press("f7")
        await screen.shows("▸Log", "✗ the LP cannot be decided")


async def test_the_worker_outlives_a_module_that_cannot_be_preloaded(monkeypatch, caplog):
    monkeypatch.setattr("psmp.tui.runner.PRELOADED_MODULES", ["psmp.no_such_module"])
    async with workbench() as screen:
        await screen.run("load hasebe")
        await screen.shows("2 stages")
    assert "cannot preload psmp.no_such_module" in caplog.text


BROKEN_WIDGETS = {  # each with the keys that lead to it
    "psmp.tui.widgets.frame.Banner.render": ["f7"],
    "psmp.tui.widgets.time_chart.TimeChart._scale_row": ["f6"],
    "psmp.tui.widgets.pager.Pager.on_resize": ["f8"],
    "textual.widgets.DataTable.render_line": ["f4"],
    "textual.widgets.OptionList.get_content_height": ["f2", "down", "_"],
    "textual.widgets.Static.render": ["escape", "f2"],
}


@pytest.mark.slow
async def test_the_screen_outlives_a_widget_that_cannot_be_drawn_or_measured(monkeypatch, crashes, folder):
    async with workbench(size=WIDE) as screen:
        await screen.run("load hasebe", "set tanks.P1.max=1500")
        for part, keys in BROKEN_WIDGETS.items():
            with monkeypatch.context() as patch:
                patch.setattr(part, failing(part))
                await screen.press(*keys)
                await screen.until(lambda part=part: f"in {part}" in map(str, crashes))
        await screen.run("save")
        await screen.press("f7", "end")
        await screen.shows("The details are in", "Saved")
    assert "1500" in (folder / "hasebe.toml").read_text(encoding="utf-8")


async def test_an_error_that_ends_the_screen_names_its_log_too(monkeypatch, crashes):
    monkeypatch.setattr("psmp.tui.app.Workbench.compose", failing("the layout"))
    with pytest.raises(ZeroDivisionError):
        async with workbench():
            pass
    assert str(crashes[0]) == "in the layout"


@pytest.mark.parametrize("verbose", [False, True])
async def test_the_log_is_in_the_log_tab_if_verbose_and_never_in_the_terminal(capfd, verbose):
    handlers = list(LOGGER.handlers)
    async with workbench(verbose=verbose) as screen:
        await screen.run("load hasebe")
        await screen.press("f7")
        logging.getLogger("psmp.solver").debug("a remark while the tab is open")
        await screen.press("home")
        assert ("command: load hasebe" in screen.text) == verbose
        assert ("a remark while the tab is open" in screen.text) == verbose
    assert (capfd.readouterr().err, LOGGER.handlers) == ("", handlers)
