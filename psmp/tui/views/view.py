"""The contract between the app and its views, through which neither needs to import the other's class."""

from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from typing import Any, Protocol

from rich.console import RenderableType
from textual.containers import Vertical
from textual.screen import ModalScreen

from psmp.console.workspace import Workspace
from psmp.report.framing import Framing
from psmp.report.listing import Place
from psmp.tui.keys import Key
from psmp.tui.outcome import Listed, Outcome
from psmp.tui.runner import Runner
from psmp.tui.widgets.frame import Banner, MessageLine, TabBar


class Host(Protocol):
    """What a view, the prompt and the palette may use of the app."""

    workspace: Workspace
    runner: Runner
    banner: Banner
    tabs: TabBar
    message: MessageLine
    view: "View"
    """The view that is in front."""
    log_entries: list[list[RenderableType]]
    """The content of the Log tab, which only ever grows."""
    listed: Listed | None
    """The content of the Lists tab."""
    framing: Framing

    def set_framing(self, framing: Framing) -> None: ...

    async def show_place(self, place: Place) -> None:
        """Bring the chart of the plan in hand to the front, with its cursor on a place."""

    def submit(self, line: str, tab: str | None = None) -> None:
        """Queue a command for the worker thread. If it succeeds, `tab` or else its usual tab comes to the front."""

    def run_now(self, line: str) -> Outcome:
        """Run a quick command for a key, and bring the view up to date before the next key."""

    def propose(self, line: str, hint: str) -> None:
        """Leave the beginning of a command at the prompt, for the user to finish."""

    def open_dialog(self, dialog: ModalScreen[Any], then: Callable[[Any], None]) -> None:
        """Open a dialog. `then` gets its answer, or None if it was cancelled."""

    def focus_prompt(self) -> None: ...

    def update_footer(self) -> None: ...

    def surviving_errors(self, activity: str) -> AbstractContextManager[None]:
        """Catch, log and show any exception of the block. It may be used on any thread."""


class View(Vertical):
    """The content of a tab."""

    has_keys = True
    """Whether the tab's keys in keys.py work in this view. A view that only stands in for the real one has none."""

    def __init__(self, host: Host) -> None:
        super().__init__()
        self.host = host
        self.workspace = host.workspace

    def on_mount(self) -> None:
        with self.host.surviving_errors(f"opening {type(self).__name__}"):
            self.update()

    def update(self) -> None:
        """Show the workspace as it is. This follows every command, so it must be quick if nothing changed."""

    def reframe(self) -> None:
        """Follow a change of the host's framing."""

    def go_to(self, place: Place) -> None:
        """Put the cursor of the view's chart on a place."""

    def unavailable_keys(self) -> Collection[Key]:
        """Return the keys that the footer leaves out, because they do nothing for what is shown."""
        return ()

    def take_focus(self) -> None:
        focusable = [widget for widget in self.query("*") if widget.focusable and widget.display]
        if focusable:
            self.screen.set_focus(focusable[-1])
        else:
            self.host.focus_prompt()

    def scroll_pages(self, pages: int) -> None:
        """Scroll by whole pages, which Page Up and Page Down do even from the prompt."""
