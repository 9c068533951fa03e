"""Runs commands one after another beside the screen, and is their display and respondent."""

from collections.abc import Awaitable, Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from queue import SimpleQueue
from threading import Thread
from time import monotonic
from typing import TYPE_CHECKING, Any

from rich.console import RenderableType
from rich.protocol import rich_cast
from rich.text import Text
from textual.screen import ModalScreen

from psmp.console.frontend import Unattended
from psmp.console.progress import progress_line
from psmp.console.session import Session, StopRequested
from psmp.console.table import Command, execute
from psmp.console.workspace import Workspace
from psmp.errors import CancelledError, PsmpError
from psmp.interview import Interview
from psmp.solver.budget import Budget, Progress

if TYPE_CHECKING:
    from psmp.tui.app import Workbench

SECONDS_BETWEEN_PROGRESS = 0.1
NEEDED_SOON = ["psmp.console.commands.solving", "psmp.console.commands.rework", "psmp.files.toml_text"]


@dataclass
class Outcome:
    line: str
    command: Command | None = None
    output: list[RenderableType] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: PsmpError | None = None
    stop: bool = False
    opens_editor: bool = False

    def summary(self, workspace: Workspace) -> str:
        """What the message line says. Anything long is shown by a view."""
        if self.opens_editor:
            return "Enter edits a cell, and w saves the file."
        if self.command and self.command.name in ("MANUAL", "REWORK", "PRFSOL"):
            return ""
        if self.command and self.command.name in ("RUN", "COMPLETE", "REPLAN") and self.output[1:]:
            said = [part.plain.strip() for part in self.output if isinstance(part, Text) and "cheaper" in part.plain]
            stored = workspace.solution and workspace.solution.number
            return " ".join([f"Stored as solution {stored}." if stored else "", *said])
        is_short = all(isinstance(part, Text) for part in self.output) and len(self.output) <= 2
        return " ".join(part.plain for part in self.output if isinstance(part, Text)) if is_short else ""


class Runner:
    def __init__(self, app: "Workbench") -> None:
        self.app = app
        self.pending = 0
        self.budget: Budget | None = None
        self.form_answers: dict[tuple[str, str], str] = {}
        """Kept, so that a form that was closed by mistake opens as it was."""
        self._jobs: SimpleQueue[tuple[str, Callable[[Outcome], Awaitable[None]]] | None] = SimpleQueue()
        self._outcome = Outcome("")
        self._answer: Future[Any] = Future()
        self._is_closing = self._is_at_once = False
        self.thread = Thread(target=self._work, daemon=True)

    def submit(self, line: str, then: Callable[[Outcome], Awaitable[None]]) -> None:
        self.pending += 1
        self._jobs.put((line, then))

    def at_once(self, line: str) -> Outcome:
        """Run a quick command that asks nothing, so that the next key sees its effect."""
        if self.pending:
            return Outcome(line, error=PsmpError("a command is still running; Esc stops it"))
        self._is_at_once = True
        try:
            return self._run(Session(self.app.workspace, self, Unattended()), line)
        finally:
            self._is_at_once = False

    def cancel(self) -> bool:
        if budget := self.budget:
            budget.cancel.set()
        return budget is not None

    def close(self) -> None:
        self._is_closing = True
        self.cancel()
        if not self._answer.done():
            self._answer.set_result(None)
        self._jobs.put(None)

    def _work(self) -> None:
        for module in NEEDED_SOON:
            import_module(module)
        while (job := self._jobs.get()) and not self._is_closing:
            line, then = job
            self.app.call_later(self._finish, self._run(Session(self.app.workspace, self, self), line), then)

    async def _finish(self, outcome: Outcome, then: Callable[[Outcome], Awaitable[None]]) -> None:
        self.pending -= 1
        await then(outcome)

    def _run(self, session: Session, line: str) -> Outcome:
        outcome = self._outcome = Outcome(line)
        try:
            outcome.command = execute(session, line)
        except StopRequested:
            outcome.stop = True
        except PsmpError as error:
            outcome.error = error
        except Exception as error:  # a fault of the program must not take unsaved data with it
            outcome.error = PsmpError(f"PSMP itself failed here: {error!r}")
        return outcome

    def show(self, renderable: RenderableType) -> None:
        if not self._is_at_once:
            self._outcome.output.append(rich_cast(renderable))  # so that a slow listing is worked out on this thread
        elif isinstance(renderable, Text):
            self._outcome.output.append(renderable)

    def warn(self, message: str) -> None:
        self._outcome.warnings.append(message)

    @contextmanager
    def watching(self, budget: Budget) -> Iterator[None]:
        due = 0.0

        def watch(progress: Progress) -> None:
            nonlocal due
            if monotonic() >= due or progress.is_notice:
                due = monotonic() + SECONDS_BETWEEN_PROGRESS
                self.app.call_later(self.app.message.tell, f"{progress_line(progress)} · Esc stops", "busy")

        self.budget, budget.watcher = budget, watch
        if self._is_closing:
            budget.cancel.set()
        try:
            yield
        finally:
            self.budget = None

    def _dialog(self, build: Callable[[], ModalScreen[Any]]) -> Any:
        answer = self._answer = Future()
        self.app.call_later(lambda: self.app.open_dialog(build(), answer.set_result))
        if self._is_closing or answer.result() is None:
            raise CancelledError("cancelled")
        return answer.result()

    def ask(self, prompt: str, suggestions: Sequence[str] = ()) -> str:
        from psmp.tui.dialogs import Ask

        return str(self._dialog(lambda: Ask(prompt, suggestions)))

    def choose(self, prompt: str, choices: Sequence[str]) -> str:
        from psmp.tui.dialogs import Choose

        return str(self._dialog(lambda: Choose(prompt, choices)))

    def interview(self, interview: Interview) -> Any:
        from psmp.tui.form import Form

        entered = self._dialog(lambda: Form(interview, self.form_answers))
        self.form_answers = {}
        return entered

    def changes(self) -> Iterator[str]:
        self._outcome.opens_editor = True
        return iter(())
