"""Keys take effect in the order in which they were typed, however fast they come.

Textual inserts a letter at once but runs a binding only when its key has bubbled up to the app, so in a burst of keys
a later letter overtakes an earlier Enter. Here each key waits until a marker has followed the one before all the way.
"""

from collections import deque
from typing import NamedTuple

from textual import events
from textual.app import App
from textual.message import Message
from textual.screen import Screen
from textual.timer import Timer

LONGEST_WAIT_SECONDS = 0.25  # the marker is lost if its widget goes away


class KeyHandled(Message, bubble=True):
    """The marker that follows a key from the focused widget up to the app."""


class _KeyInFlight(NamedTuple):
    marker: KeyHandled
    timeout: Timer
    screen: Screen[object]


class OrderedKeysApp(App[None]):
    def __init__(self) -> None:
        super().__init__()
        self._held_keys: deque[events.Key | events.Paste] = deque()
        self._in_flight: _KeyInFlight | None = None

    async def on_event(self, event: events.Event) -> None:
        if not isinstance(event, events.Key | events.Paste) or event.is_forwarded:
            await super().on_event(event)
            return
        self._held_keys.append(event)
        if self._in_flight is None:
            await self._send_next_key()

    async def _send_next_key(self) -> None:
        if self._in_flight:
            self._in_flight.timeout.stop()
        self._in_flight = None
        if self._held_keys and self.screen_stack:
            target = self.focused or self.screen
            marker = KeyHandled()
            timeout = self.set_timer(LONGEST_WAIT_SECONDS, lambda: self._release(marker))
            self._in_flight = _KeyInFlight(marker, timeout, self.screen)
            await super().on_event(self._held_keys.popleft())
            target.post_message(marker)

    async def on_key_handled(self, marker: KeyHandled) -> None:
        if self._in_flight and self._in_flight.screen is not self.screen:
            self.call_after_refresh(self._release, marker)  # a dialog opened or closed, and must settle first
        else:
            await self._release(marker)

    async def _release(self, marker: KeyHandled) -> None:
        if self._in_flight and self._in_flight.marker is marker:
            await self._send_next_key()
