"""Keys take effect in the order in which they were typed, however fast they come.

Textual inserts a letter at once but runs a binding only when its key has bubbled up to the app, so in a burst of keys
a later letter overtakes an earlier Enter. Here each key waits until a marker has followed the one before all the way.
"""

from collections import deque

from textual import events
from textual.app import App
from textual.message import Message
from textual.timer import Timer

LONGEST_WAIT = 0.25  # the marker is lost if its widget goes away


class KeyHandled(Message, bubble=True):
    pass


class OrderedKeysApp(App[None]):
    def __init__(self) -> None:
        super().__init__()
        self._held_keys: deque[events.Key | events.Paste] = deque()
        self._awaited: tuple[KeyHandled, Timer, object] | None = None

    async def on_event(self, event: events.Event) -> None:
        if not isinstance(event, events.Key | events.Paste) or event.is_forwarded:
            await super().on_event(event)
            return
        self._held_keys.append(event)
        if self._awaited is None:
            await self._next_key()

    async def _next_key(self) -> None:
        if self._awaited:
            self._awaited[1].stop()
        self._awaited = None
        if self._held_keys and self.screen_stack:
            screen, target, marker = self.screen, self.focused or self.screen, KeyHandled()
            self._awaited = marker, self.set_timer(LONGEST_WAIT, lambda: self._release(marker)), screen
            await super().on_event(self._held_keys.popleft())
            target.post_message(marker)

    async def on_key_handled(self, marker: KeyHandled) -> None:
        if self._awaited and self._awaited[2] is not self.screen:  # a dialog opened or closed, and must settle first
            self.call_after_refresh(self._release, marker)
        else:
            await self._release(marker)

    async def _release(self, marker: KeyHandled) -> None:
        if self._awaited and self._awaited[0] is marker:
            await self._next_key()
