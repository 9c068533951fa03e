"""The workbench: the frame, and what follows each command."""

import os
import sys
import threading
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any, ClassVar

from rich.console import RenderableType
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal
from textual.screen import ModalScreen
from textual.widgets import Static

from psmp.console.history import recall, remember
from psmp.console.table import BY_NAME
from psmp.console.workspace import Workspace
from psmp.errors import CancelledError, NoScheduleError
from psmp.tui.frame import Banner, KeyBar, MessageLine, TabBar
from psmp.tui.keys import EVERYWHERE, VIEWS, bindings, footer_keys
from psmp.tui.ordered_keys import OrderedKeysApp
from psmp.tui.palette import Actions
from psmp.tui.prompt import Prompt
from psmp.tui.runner import Outcome, Runner
from psmp.tui.views.view import View

SHOWN_AFTER = {
    "Data": ("DATAIN", "LOAD"),
    "Schedule": ("RUN", "PRFSOL", "REPLAN"),
    "Manual": ("MANUAL", "REWORK", "COMPLETE"),
    "Files": ("LTFILE",),
    "Log": ("LTFDAT", "LTMDAT", "HELP", "DO", "WHY", "SWEEP", "COMPARE", "IMPORT"),
}
FOR_A_STUDY = {"Schedule": "Answer", "Manual": "Typed"}


class Workbench(OrderedKeysApp):
    CSS_PATH = "psmp.tcss"
    TITLE = "PSMP"
    AUTO_FOCUS = None
    COMMANDS: ClassVar = {Actions}
    BINDINGS: ClassVar[list[BindingType]] = [*bindings(EVERYWHERE), Binding("ctrl+c", "interrupt", show=False)]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.runner = workspace, Runner(self)
        self.logged: list[list[RenderableType]] = []
        self.banner, self.tabs, self.message = Banner(workspace), TabBar(), MessageLine()
        self.prompt, self.key_bar, self.body = Prompt(), KeyBar(), Container(id="views")
        self._views: dict[str, View] = {}
        self.tabs.active, self.key_bar.keys = "Data", footer_keys(None)
        self.view = self._view_for("Data")
        self.theme = next((name for name in recall("theme")[-1:] if name in self.available_themes), self.theme)

    def compose(self) -> ComposeResult:
        yield self.banner
        yield self.tabs
        with self.body:
            yield self.view
        yield self.message
        yield Horizontal(Static("READY>", id="ready"), self.prompt, id="prompt-row")
        yield self.key_bar

    def on_mount(self) -> None:
        self.screen.set_focus(self.prompt)
        self.watch(self.screen, "focused", self._show_keys)
        self.theme_changed_signal.subscribe(self, lambda theme: remember(theme.name, "theme"))

    def on_ready(self) -> None:
        self.set_timer(0.05, self.runner.thread.start)  # its imports would hold up the first paint

    def on_unmount(self) -> None:
        self.runner.close()

    def _show_keys(self) -> None:
        in_view = self.screen_stack[0].focused is not self.prompt and self.view.has_keys
        self.key_bar.keys = footer_keys(self.tabs.active if in_view else None, self._is_study(self.tabs.active))
        self.key_bar.refresh()

    def _view_for(self, tab: str) -> View:
        has_content = self.workspace.memory.document or (tab == "Schedule" and self.workspace.solution)
        name = tab if has_content or tab in ("Files", "Log") else "Welcome"
        name = FOR_A_STUDY.get(name, name) if self._is_study(name) else name
        if name not in self._views:
            self._views[name] = getattr(import_module(f"psmp.tui.views.{name.lower()}"), f"{name}View")(self)
        return self._views[name]

    def _is_study(self, tab: str) -> bool:
        workspace, document = self.workspace, self.workspace.memory.document
        shown = (workspace.failed_run or workspace.solution) if tab == "Schedule" else None
        return shown.result.problem.kind != "campaign" if shown else bool(document and document.is_study)

    async def show(self, tab: str, take_focus: bool = False) -> None:
        """Bring a tab to the front and up to date."""
        old, view = self.view, self._view_for(tab)
        take_focus = take_focus or (view is not old and old.has_focus_within)
        self.view, self.tabs.active, self.banner.standing = view, tab, None
        if view is not old:
            old.display, view.display = False, True
        if view.parent is None:
            await self.body.mount(view)
        view.update()
        if take_focus:
            view.take_focus()
        self.tabs.refresh()
        self.banner.refresh()
        self._show_keys()

    def submit(self, line: str, tab: str | None = None) -> None:
        """Run a command beside the screen, after those that are waiting."""
        command = BY_NAME.get(line.split()[0].casefold())
        if command and command.name == "STOP":
            self.runner.cancel()
        self.message.tell(line + (" waits its turn" if self.runner.pending else ""), "busy")
        self.runner.submit(line, partial(self._conclude, tab))

    async def _conclude(self, tab: str | None, outcome: Outcome) -> None:
        if outcome.stop:
            self.exit()
            return
        command = BY_NAME.get(outcome.line.split()[0].casefold())  # known even if it failed
        name = command.name if command else ""
        tab = tab or next((tab for tab, commands in SHOWN_AFTER.items() if name in commands), None)
        tab = "Schedule" if name == "MANUAL" and self._is_study("Manual") else tab
        if outcome.error:
            stopped_solver = (
                isinstance(outcome.error, CancelledError) and outcome.output and self.tabs.active != "Manual"
            )
            tab = "Log" if name == "SWEEP" and outcome.output else "Schedule" if stopped_solver else None
        self._report(outcome)
        is_answered = outcome.output or isinstance(outcome.error, NoScheduleError)
        if (
            (failed_run := self.workspace.failed_run)
            and is_answered
            and outcome.error
            and name in ("RUN", "COMPLETE", "REPLAN")
        ):
            tab = "Schedule"
            if failed_run.remedies:
                keys = "its number" if self.view.has_focus_within else "F3 and its number"
                self.message.tell(f"No schedule. To apply a remedy and solve again, press {keys}.", "error")
        await self.show("Data" if outcome.opens_editor else tab or self.tabs.active, outcome.opens_editor)

    def at_once(self, line: str) -> Outcome:
        """Run a quick command for a key, and bring the view up to date before the next key."""
        outcome = self.runner.at_once(line)
        self._report(outcome)
        if self._view_for(self.tabs.active) is self.view:
            self.view.update()
            self.banner.refresh()
        else:
            self.call_next(self.show, self.tabs.active)
        return outcome

    def _report(self, outcome: Outcome) -> None:
        entry = [Text.assemble(("READY> ", "bold #d98a1f"), (outcome.line, "bold")), *outcome.output]
        entry += [Text(f"! {warning}", "#d98a1f") for warning in outcome.warnings]
        entry += [Text(f"✗ {outcome.error}", "#e5484d")] if outcome.error else []
        self.logged.append(entry)
        if outcome.error:
            self.message.tell(str(outcome.error), "warning" if isinstance(outcome.error, CancelledError) else "error")
        elif outcome.warnings:
            self.message.tell("\n".join(outcome.warnings), "warning")
        else:
            self.message.tell(outcome.summary(self.workspace))

    def propose(self, line: str, hint: str) -> None:
        """Leave the beginning of a command at the prompt."""
        self.prompt.value = line
        self.prompt.cursor_position = len(line)
        self.action_prompt()
        self.message.tell(hint)

    def open_dialog(self, dialog: ModalScreen[Any], then: Callable[[Any], None]) -> None:
        self.push_screen(dialog, then)

    async def action_view(self, tab: str) -> None:
        if not self.runner.pending:
            self.message.tell("")
        await self.show(tab, take_focus=True)

    async def action_next_view(self, step: int) -> None:
        tabs = list(VIEWS)
        await self.action_view(tabs[(tabs.index(self.tabs.active) + step) % len(tabs)])

    def action_command(self, line: str) -> None:
        if not (line == "RUN" and self.runner.budget):
            self.submit(line)

    def action_at_once(self, line: str) -> None:
        self.at_once(line)

    def action_press(self, key: str) -> None:
        self.simulate_key(key)

    def action_prompt(self) -> None:
        self.screen.set_focus(self.prompt)

    def action_escape(self) -> None:
        if not self.runner.cancel():
            if self.prompt.has_focus:
                self.prompt.clear()
            self.action_prompt()

    def action_interrupt(self) -> None:
        if not self.runner.cancel():
            self.prompt.clear()
            self.message.tell("STOP or F10 leaves.")

    def action_help(self) -> None:
        from psmp.tui.help import HelpScreen

        self.push_screen(HelpScreen(self.tabs.active))

    async def action_quit(self) -> None:
        while len(self.screen_stack) > 1:
            await self.screen.dismiss(None)
        self.submit("STOP")


def launch(workspace: Workspace, verbose: bool = False) -> int:
    app = Workbench(workspace)
    app.run()
    if app.runner.thread.is_alive():
        app.runner.thread.join(timeout=0.5)
    if threading.active_count() > 1:  # one may be in a solver's compiled code, where nothing can interrupt it
        sys.stdout.flush()
        os._exit(app.return_code or 0)
    return app.return_code or 0
