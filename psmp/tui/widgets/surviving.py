"""An app that outlives an error in any of its widgets, so that a fault in PSMP never costs unsaved work.

Textual closes the app when a widget raises an error while it is drawn, measured or handed a message. It has no hook for
that, so each widget's methods for those are wrapped as it joins the app.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from rich.segment import Segment
from rich.text import Text
from textual.app import App
from textual.dom import DOMNode
from textual.events import Compose
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from psmp import logs
from psmp.report.axis import ALARM
from psmp.tui.failures import reportable

NOT_DRAWN = " ✗ This cannot be drawn. Your work is safe."


class SurvivingApp(App[None]):
    def __init__(self) -> None:
        super().__init__()
        self._drawing_errors: set[tuple[type[Widget], type[Exception]]] = set()

    def report_error(self, message: str) -> None:
        raise NotImplementedError

    @contextmanager
    def surviving_errors(self, activity: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.call_later(self.report_error, str(reportable(error, activity)))

    @contextmanager
    def _surviving_drawing(self, widget: Widget) -> Iterator[None]:
        """An error is told only once, since it recurs with each paint, and telling it paints."""
        try:
            yield
        except Exception as error:
            if (type(widget), type(error)) not in self._drawing_errors:
                self._drawing_errors.add((type(widget), type(error)))
                self.call_later(self.report_error, str(reportable(error, f"drawing {type(widget).__name__}")))

    def _register_child(self, parent: DOMNode, child: Widget, before: int | None, after: int | None) -> None:
        self._guard(child)
        super()._register_child(parent, child, before, after)

    def _guard(self, widget: Widget) -> None:
        kind = type(widget)

        def render_lines(crop: Region) -> list[Strip]:
            with self._surviving_drawing(widget):
                return kind.render_lines(widget, crop)
            notice = Strip([Segment(NOT_DRAWN, ALARM)]).crop_extend(crop.x, crop.right, None)
            return [Strip.blank(crop.width) if y else notice for y in crop.line_range]

        def guarded_measure(name: str) -> Any:
            def measure(*sizes: Any, **named_sizes: Any) -> Any:
                with self._surviving_drawing(widget):
                    return getattr(kind, name)(widget, *sizes, **named_sizes)
                return 1

            return measure

        async def dispatch(message: Message) -> None:
            with self.surviving_errors(f"{type(message).__name__} in {kind.__name__}"):
                await kind._dispatch_message(widget, message)

        measures = {name: guarded_measure(name) for name in ("get_content_width", "get_content_height")}
        vars(widget).update(measures, render_lines=render_lines, _dispatch_message=dispatch)

    async def _dispatch_message(self, message: Message) -> None:
        is_vital = isinstance(message, Compose)  # without its layout the screen could not even be left
        with nullcontext() if is_vital else self.surviving_errors(type(message).__name__):
            await super()._dispatch_message(message)

    async def run_action(self, *args: Any, **kwargs: Any) -> bool:
        """Run a key's action, and survive an error in it. Textual calls this for every binding."""
        with self.surviving_errors("a key's action"):
            return await super().run_action(*args, **kwargs)
        return True

    def _fatal_error(self) -> None:
        """Leave with the name of a log file. Textual calls this to print a traceback that it cannot survive."""
        error = sys.exception()
        if error is None:
            super()._fatal_error()
        else:
            self.panic(Text(logs.record_crash(error)))
