"""The logging handler that --verbose uses while the screen covers the terminal."""

import logging
from collections.abc import Callable

from textual.app import App


class ScreenLogHandler(logging.Handler):
    """Takes records on any thread, and delivers them in batches on the screen's thread."""

    def __init__(self, app: App[None], deliver: Callable[[list[str]], None]) -> None:
        super().__init__()
        self._app = app
        self._deliver = deliver
        self._waiting: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self._waiting.append(self.format(record))
        if len(self._waiting) == 1:  # later lines join the batch that is already on its way
            self._app.call_later(self._deliver_waiting)

    def _deliver_waiting(self) -> None:
        self.acquire()
        lines, self._waiting = self._waiting, []
        self.release()
        self._deliver(lines)
