"""A widget that scrolls through Rich renderables, and draws each only once for a width."""

from collections.abc import Sequence

from rich.console import RenderableType
from rich.text import Text
from textual.geometry import Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from psmp.tui.colours import RED
from psmp.tui.failures import reportable
from psmp.tui.widgets.edges import marked_as_cut


class Pager(ScrollView, can_focus=True):
    def __init__(self) -> None:
        super().__init__()
        self._parts: list[RenderableType] = []
        self._lines: list[Strip] = []
        self._first_lines: list[int] = []
        """The number of the first line of each part that has been drawn."""
        self._drawn_width = 0
        self._longest_line = 0
        self._part_to_scroll_to: int | None = None

    def set_parts(self, parts: Sequence[RenderableType]) -> None:
        self._parts = []
        self._forget_lines()
        self.add_parts(parts)

    def add_parts(self, parts: Sequence[RenderableType]) -> None:
        """Add to the end, and scroll to where the new parts begin."""
        self._part_to_scroll_to = len(self._parts)
        self._parts += parts
        self._draw()

    def on_resize(self) -> None:
        self._draw()

    def _forget_lines(self) -> None:
        self._lines = []
        self._first_lines = []
        self._longest_line = 0

    def _draw(self) -> None:
        width = self.size.width - 1
        if width <= 0:
            return
        if width != self._drawn_width:
            self._drawn_width = width
            self._forget_lines()
        for number in range(len(self._first_lines), len(self._parts)):
            lines = self._draw_part(number, width)
            self._first_lines.append(len(self._lines))
            self._lines += lines
            self._longest_line = max([self._longest_line, *(line.cell_length for line in lines)])
        self.virtual_size = Size(self._longest_line, len(self._lines))
        if self._part_to_scroll_to is not None and self._part_to_scroll_to < len(self._parts):
            self.scroll_to(y=self._first_lines[self._part_to_scroll_to], animate=False, force=True)
        self._part_to_scroll_to = None
        self.refresh()

    def _draw_part(self, number: int, width: int) -> list[Strip]:
        """Return a part's lines. A part that cannot be drawn is replaced by its error."""
        console = self.app.console
        options = console.options.update_width(width)
        try:
            lines = console.render_lines(self._parts[number], options, pad=False)
        except Exception as error:
            self._parts[number] = Text(f"✗ {reportable(error, 'drawing a listing')}", RED)
            lines = console.render_lines(self._parts[number], options, pad=False)
        return [Strip(line) for line in lines]

    def scroll_pages(self, pages: int) -> None:
        self.scroll_relative(y=pages * max(self.size.height - 1, 1), animate=False)

    def render_line(self, y: int) -> Strip:
        left, top = self.scroll_offset
        line = self._lines[top + y] if top + y < len(self._lines) else Strip([])
        width = self.scrollable_content_region.width
        in_sight = line.crop_extend(left, left + width, None)
        if line.cell_length > left + width:
            in_sight = marked_as_cut(in_sight, width - 1)
        if left:
            in_sight = marked_as_cut(in_sight, 0)
        return in_sight.apply_style(self.rich_style)
