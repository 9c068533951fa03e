"""What the frame expects of a tab."""

from typing import TYPE_CHECKING

from textual.containers import Vertical

if TYPE_CHECKING:
    from psmp.tui.app import Workbench


class View(Vertical):
    has_keys = True

    def __init__(self, bench: "Workbench") -> None:
        super().__init__()
        self.bench, self.workspace = bench, bench.workspace

    def on_mount(self) -> None:
        self.update()

    def update(self) -> None:
        """Show the workspace as it is now. Called after every command, so it must be quick if nothing changed."""

    def take_focus(self) -> None:
        shown = [widget for widget in self.query("*") if widget.focusable and widget.display]
        self.screen.set_focus(shown[-1] if shown else self.bench.prompt)

    def page(self, pages: int) -> None:
        """Scroll, for the prompt's Page Up and Page Down."""
