"""The command palette, which offers every command and every key of the view in front."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import cast

from textual.command import DiscoveryHit, Hit, Hits, Provider

from psmp.console.table import COMMANDS
from psmp.tui.keys import EVERYWHERE, VIEWS
from psmp.tui.views.view import Host

ACTIONS_LEFT_OUT = ("command_palette", "next_view")


class PaletteEntries(Provider):
    def _entries(self) -> Iterator[tuple[str, Callable[[], object]]]:
        """Yield each entry's title, and what choosing it does."""
        host = cast(Host, self.app)
        for command in COMMANDS:
            yield f"{command.name}: {command.summary}", partial(host.submit, command.name)
        if host.view.has_keys:
            for key in VIEWS[host.tabs.active]:
                yield f"{key.does} ({key.shown})", partial(host.view.run_action, key.action)
        for key in EVERYWHERE:
            if not key.action.startswith(ACTIONS_LEFT_OUT):
                yield f"{key.does} ({key.shown})", partial(self.app.run_action, key.action)
        yield "Choose a theme", self.app.search_themes

    async def discover(self) -> Hits:
        for title, action in self._entries():
            yield DiscoveryHit(title, action)

    async def search(self, query: str) -> Hits:
        matcher = self.matcher(query)
        for title, action in self._entries():
            if score := matcher.match(title):
                yield Hit(score, matcher.highlight(title), action)
