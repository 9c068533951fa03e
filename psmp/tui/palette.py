"""The command palette: every command, and every key of the current view."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, cast

from textual.command import DiscoveryHit, Hit, Hits, Provider

from psmp.console.table import COMMANDS
from psmp.tui.keys import EVERYWHERE, VIEWS

if TYPE_CHECKING:
    from psmp.tui.app import Workbench


class Actions(Provider):
    def _entries(self) -> Iterator[tuple[str, Callable[[], object]]]:
        app = cast("Workbench", self.app)
        for command in COMMANDS:
            yield f"{command.name}: {command.summary}", partial(app.submit, command.name)
        for key in VIEWS[app.tabs.active] if app.view.has_keys else ():
            yield f"{key.does} ({key.shown})", partial(app.view.run_action, key.action)
        for key in EVERYWHERE:
            if key.action != "command_palette" and key.shown not in "[]":
                yield f"{key.does} ({key.shown})", partial(app.run_action, key.action)
        yield "Choose a theme", app.search_themes

    async def discover(self) -> Hits:
        for title, action in self._entries():
            yield DiscoveryHit(title, action)

    async def search(self, query: str) -> Hits:
        matcher = self.matcher(query)
        for title, action in self._entries():
            if score := matcher.match(title):
                yield Hit(score, matcher.highlight(title), action)
