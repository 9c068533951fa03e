"""The lines above and below the views: banner, tabs, message and keys."""

from collections.abc import Sequence

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text
from textual import events
from textual.widget import Widget
from textual.widgets import Static

from psmp.console.workspace import Workspace
from psmp.report.axis import shortened
from psmp.tui.keys import EVERYWHERE, VIEWS, Key


class Banner(Widget):
    """The file, whether it is saved, and the cost and status of what is on the screen."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.standing: str | None = None
        """What a view has to say instead of the current solution's cost."""

    def render(self) -> Text:
        workspace, document = self.workspace, self.workspace.memory.document
        line = Text.assemble((" PSMP ", "bold reverse"), " ")
        if document is None:
            return line.append("no plant loaded", "dim")
        standing = f"{self.standing or self._solution_standing()} "
        room = self.size.width - line.cell_len - cell_len(standing)
        name = shortened(document.name, max(room - 3, 6)) + "*" * workspace.unsaved
        facts = f"  {document.kind.facts(document.problem)}"
        line.append(name, "bold").append(facts if cell_len(name + facts) < room else "", "dim")
        return line.append(" " * max(self.size.width - line.cell_len - cell_len(standing), 1)).append(standing, "bold")

    def _solution_standing(self) -> str:
        from psmp.kinds import kind_named  # the first paint needs no model

        solution = self.workspace.solution
        if failed_run := self.workspace.failed_run:
            return failed_run.result.status.replace("_", " ")
        if not solution or solution.name != self.workspace.document.name or solution.result.objective is None:
            return "not solved"
        result = solution.result
        status = result.status if self.workspace.solution_is_current else "for other data"
        return f"{kind_named(result.problem.kind).objective(result)} · {status}"


class _Buttons(Widget):
    """A line of words, each of which runs an action when it is clicked."""

    ALLOW_SELECT = False

    def buttons(self) -> list[tuple[Text, str]]:
        raise NotImplementedError

    def render(self) -> Text:
        return Text.assemble(*(label for label, _ in self.buttons()), no_wrap=True)

    async def on_click(self, event: events.Click) -> None:
        edge = 0
        for label, action in self.buttons():
            edge += label.cell_len
            if event.x < edge:
                await self.app.run_action(action)
                return


class TabBar(_Buttons):
    active = ""

    def buttons(self) -> list[tuple[Text, str]]:
        shortcuts = {key.does: key for key in EVERYWHERE}
        chosen = Style(bold=True, underline=True, color=self.app.theme_variables.get("text-accent"))
        return [
            (
                Text.assemble(" ", (f"▸{name}", chosen) if name == self.active else f" {name}", " "),
                shortcuts[name].action,
            )
            for name in VIEWS
        ]


class KeyBar(_Buttons):
    """As many keys as fit, whole."""

    keys: Sequence[Key] = ()

    def buttons(self) -> list[tuple[Text, str]]:
        accent = Style(bold=True, color=self.app.theme_variables.get("text-accent"))
        buttons, room = [], self.size.width
        for key in self.keys:
            label = Text.assemble(" ", (key.shown.split()[0], accent), f" {key.brief} ")
            room -= label.cell_len
            if room >= -1:
                buttons.append((label, f"press('{key.keys.split(',')[0]}')"))
        return buttons


class MessageLine(Static):
    def tell(self, message: str, tone: str = "") -> None:
        """The tone is "error", "warning", "busy" or none; each has a sign as well as a colour."""
        sign = {"error": "✗ ", "warning": "! ", "busy": "… "}.get(tone, "")
        lines = (sign + message).splitlines()
        if len(lines) > 4:
            lines[3:] = [f"… and {len(lines) - 3} more lines in the Log (F7)"]
        if not self.has_class(tone or "plain"):
            self.set_classes(tone or "plain")
        fits = len(lines) <= 1 and self.size.height == 1 and cell_len(sign + message) <= self.size.width
        self.update(Text("\n".join(lines)), layout=not fits)
