"""Scrolls through Rich renderables, drawing each only once for a width."""

from collections.abc import Sequence

from rich.console import RenderableType
from textual.geometry import Size
from textual.scroll_view import ScrollView
from textual.strip import Strip


class Pager(ScrollView, can_focus=True):
    def __init__(self) -> None:
        super().__init__()
        self._parts: list[RenderableType] = []
        self._lines: list[Strip] = []
        self._starts: list[int] = []
        self._width = 0
        self._wanted_part: int | None = None

    def set_parts(self, parts: Sequence[RenderableType]) -> None:
        self._parts, self._lines, self._starts = [], [], []
        self.add_parts(parts)

    def add_parts(self, parts: Sequence[RenderableType]) -> None:
        """Add to the end, and scroll to where the new parts begin."""
        self._wanted_part = len(self._parts)
        self._parts += parts
        self._draw()

    def on_resize(self) -> None:
        self._draw()

    def _draw(self) -> None:
        width = self.size.width - 1
        if width <= 0:
            return
        if width != self._width:
            self._width, self._lines, self._starts = width, [], []
        console = self.app.console
        for part in self._parts[len(self._starts) :]:
            self._starts.append(len(self._lines))
            lines = console.render_lines(part, console.options.update_width(width), pad=False)
            self._lines += map(Strip, lines)
        self.virtual_size = Size(max((line.cell_length for line in self._lines), default=0), len(self._lines))
        if self._wanted_part is not None and self._wanted_part < len(self._starts):
            self.scroll_to(y=self._starts[self._wanted_part], animate=False, force=True)
        self._wanted_part = None
        self.refresh()

    def page(self, pages: int) -> None:
        self.scroll_relative(y=pages * max(self.size.height - 1, 1), animate=False)

    def render_line(self, y: int) -> Strip:
        left, top = self.scroll_offset
        line = self._lines[top + y] if top + y < len(self._lines) else Strip([])
        return line.crop_extend(left, left + self.size.width, None).apply_style(self.rich_style)
