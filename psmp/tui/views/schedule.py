"""The Schedule tab, which shows the pages of the current solution or of a failed run, whatever their kind."""

import logging
from collections.abc import Sequence
from typing import Any, ClassVar, cast

from rich.console import RenderableType
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widgets import Static

from psmp.console.catalogue import find_solution_store
from psmp.console.reopening import stored_numbers
from psmp.console.workspace import FailedRun, Solution
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.quoting import quote
from psmp.report.axis import ALARM
from psmp.report.chart import Chart
from psmp.report.listing import Place
from psmp.report.pages import Page
from psmp.tui.dialogs.questions import Choose
from psmp.tui.keys import LOOKUPS, MOVE, PIN, REWORK, SCHEDULE, WHY, Key, bindings
from psmp.tui.views.chart_view import ChartView
from psmp.tui.views.cursor import RunAtCursor, cursor_remark, run_at_cursor
from psmp.tui.views.view import Host
from psmp.tui.widgets.pager import Pager
from psmp.tui.widgets.time_chart import TimeChart

logger = logging.getLogger(__name__)

REMEDY_KEYS = tuple("123456789")


class ScheduleView(ChartView):
    BINDINGS: ClassVar[list[BindingType]] = bindings(SCHEDULE)

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.preface = Static(id="preface")
        self.caption = Static(classes="caption")
        self.figures = Static(classes="caption")
        self.pager = Pager()
        self.page_line = Static(classes="caption")
        self._shown: Solution | FailedRun | None = None
        self._pages: Sequence[Page] = ()
        self._page_number = 0
        self._chart: Chart | None = None
        self._pins_of: Document | None = None

    def compose(self) -> ComposeResult:
        yield from (self.preface, self.caption, self.figures, self.time_chart, self.pager, self.page_line)

    def update(self) -> None:
        self.workspace.is_draft_in_hand = False  # commands mean the runs that are in sight
        latest = self.workspace.failed_run or self.workspace.solution
        if latest is None or latest is not self._shown:
            self._take_pages_of(latest)
            self._draw_page()
        elif self._chart and self.workspace.memory.document is not self._pins_of:
            self._draw_chart(self._chart)
        self._draw_captions()

    def _take_pages_of(self, latest: Solution | FailedRun | None) -> None:
        """The open page stays open from one solution to the next, if both have the same pages."""
        pages = latest.pages() if latest else []
        are_solutions = isinstance(latest, Solution) and isinstance(self._shown, Solution)
        if not are_solutions or [page.name for page in pages] != [page.name for page in self._pages]:
            self._page_number = 0
        self._shown = latest
        self._pages = pages

    @property
    def _page(self) -> Page:
        return self._pages[self._page_number] if self._pages else Page("", self._empty_page)

    def _empty_page(self) -> list[RenderableType]:
        noun = self.workspace.document.kind.answer_name
        if stored_numbers(self.workspace):
            return [Text(f"The last {noun} is not read yet. Files (F4) lists all that are stored.")]
        return [Text(f"No {noun} yet. Press F5, or type run.")]

    def _draw_page(self) -> None:
        had_focus = self.has_focus_within
        page = self._page
        content = page.content()
        self._chart = content if isinstance(content, Chart) else None
        self.time_chart.display = isinstance(content, Chart)
        self.pager.display = not self.time_chart.display
        self.figures.display = bool(page.figures) and self.time_chart.display
        self.figures.update(Text(" · ".join(page.figures)), layout=False)
        self.preface.display = page.preface is not None
        if page.preface is not None:
            self.preface.update(page.preface)
        if isinstance(content, Chart):
            self._draw_chart(content)
        else:
            self.pager.set_parts(content)
        if had_focus:
            self.take_focus()

    def _draw_chart(self, chart: Chart) -> None:
        """The pins are those of the data in memory, since those are what PIN and UNPIN change."""
        document = self._pins_of = self.workspace.memory.document
        if document and document.kind.drafting and self._can_edit:
            from psmp.campaign.report.charts import with_pins

            chart = with_pins(chart, cast(Any, document.problem))
        self.time_chart.show(chart, least_plot_height=self._page.least_plot_height)
        self._highlight_run()

    def _draw_captions(self) -> None:
        """Draw the lines above and below the page. They depend on the data in memory as well as on the page."""
        if isinstance(self._shown, Solution):
            self.caption.update(self._headline(self._shown), layout=False)
        else:
            self.caption.update(Text(self._page.warning, ALARM), layout=False)
        line = Text()
        for page in self._pages:
            line.append_text(Text(f"▸{page.name} ", "bold") if page is self._page else Text(f" {page.name} ", "dim"))
        if self._is_out_of_date():
            line.append("  ! solved for other data; F5 solves again", "bold")
        else:
            line.append(f"  {self._page.legend}", "dim")
        self.page_line.update(line, layout=False)

    def _headline(self, solution: Solution) -> Text:
        objective, standing = solution.kind.headline(solution.result)
        title = f"Solution {solution.number}" if solution.number else "Not stored"
        if not self._is_of_file_in_memory(solution):
            title += f" of {solution.name}"
        return Text.assemble((f"{title}  ", "bold"), objective.removeprefix("Total "), (f"  {standing}", "dim"))

    def _is_of_file_in_memory(self, solution: Solution) -> bool:
        document = self.workspace.memory.document
        return document is not None and document.name == solution.name

    def _is_out_of_date(self) -> bool:
        shown = self._shown
        return (
            isinstance(shown, Solution) and self._is_of_file_in_memory(shown) and not self.workspace.solution_is_current
        )

    @property
    def _can_edit(self) -> bool:
        solution = self._stored_solution
        return solution is not None and solution.kind.drafting is not None and self._is_of_file_in_memory(solution)

    def unavailable_keys(self) -> list[Key]:
        subject = self._shown or self.workspace.memory.document
        if subject is None:
            return []
        unavailable = []
        if subject.kind.drafting is None or self._stored_solution is None:
            unavailable.append(REWORK)
        if not self._can_edit:
            unavailable += [PIN, MOVE]
        if subject.kind.plan_views is None:
            unavailable += LOOKUPS
        if subject.kind.why is None:
            unavailable.append(WHY)
        return unavailable

    # Moving about.

    def scroll_pages(self, pages: int) -> None:
        (self.time_chart if self.time_chart.display else self.pager).scroll_pages(pages)

    def on_time_chart_clicked(self, event: TimeChart.Clicked) -> None:
        self.show_place(self.time_chart.current_lane if event.lane is None else event.lane, event.chart_time)

    def go_to(self, place: Place) -> None:
        if not self.time_chart.display:
            self._turn_to(0)
        super().go_to(place)

    def show_place(self, lane: int | None, time: float) -> None:
        self.time_chart.choose_lane(lane)
        self.time_chart.move_cursor(time)
        self._follow_cursor()

    def action_step(self, columns: int) -> None:
        self.time_chart.step_cursor(columns)
        self._follow_cursor()

    def action_jump(self, direction: int) -> None:
        self.time_chart.jump_cursor(direction)
        self._follow_cursor()

    def action_pan(self, steps: int) -> None:
        self.time_chart.pan(steps)
        self._follow_cursor()

    def action_to_end(self, share_of_horizon: int) -> None:
        self.show_place(self.time_chart.current_lane, share_of_horizon * self.time_chart.chart.horizon)

    def action_lane(self, step: int) -> None:
        """Above the first lane, none is chosen. A chart without lanes scrolls its curves."""
        chart = self.time_chart
        choices = [None, *chart.lane_numbers]
        if len(choices) == 1:
            chart.scroll_plots(step)
        else:
            wanted = choices.index(chart.current_lane) + step
            self.show_place(choices[min(max(wanted, 0), len(choices) - 1)], chart.cursor)

    def _follow_cursor(self) -> None:
        """Highlight the run at the cursor, and say what it is."""
        run = self._highlight_run()
        if self.time_chart.display and not self.host.runner.pending:
            self.host.message.tell(*cursor_remark(self.time_chart, run, self._can_edit))

    def _highlight_run(self) -> RunAtCursor | None:
        run = run_at_cursor(self.time_chart)
        self.time_chart.selected_bars = {run.lane_number: run.number - 1} if run else {}
        return run

    def action_next_page(self) -> None:
        if self._pages:
            self._turn_to((self._page_number + 1) % len(self._pages))

    def _turn_to(self, number: int) -> None:
        self._page_number = number
        self._draw_page()
        self._draw_captions()

    # Keys that give commands.

    def action_next_solution(self, step: int) -> None:
        solution = self.workspace.solution
        if solution is None:
            return
        try:
            numbers = find_solution_store(self.workspace, solution.name).numbers()
        except PsmpError as error:  # data that were never saved have no stored solutions
            logger.info("no other solutions of %s: %s", solution.name, error)
            return
        if solution.number in numbers:
            following = numbers[(numbers.index(solution.number) + step) % len(numbers)]
            self.host.run_now(f"PRFSOL {quote(solution.name)} {following}")

    @property
    def _remedies(self) -> Sequence[Sequence[str]]:
        """The command lines of each remedy that can be applied at this moment."""
        failed_run = self.workspace.failed_run
        return failed_run.remedies if failed_run and not self.host.runner.pending else ()

    def on_key(self, event: events.Key) -> None:
        if event.key in REMEDY_KEYS[: len(self._remedies)]:
            event.stop()
            self._submit_all(self._remedies[int(event.key) - 1])

    def action_remedy(self) -> None:
        """Ask which remedy to apply. The palette comes here, and so does a number that has no remedy."""
        if choices := {f"{number} {lines[0]}": lines for number, lines in enumerate(self._remedies, 1)}:
            dialog = Choose("Which remedy?", list(choices))
            self.host.open_dialog(dialog, lambda choice: self._submit_all(choices.get(choice, ())))

    def _submit_all(self, lines: Sequence[str]) -> None:
        for line in lines:
            self.host.submit(line)

    @property
    def _stored_solution(self) -> Solution | None:
        """The solution on the screen, if a command can name it by its number."""
        return self._shown if isinstance(self._shown, Solution) and self._shown.number else None

    def _run_to_edit(self) -> RunAtCursor | None:
        run = run_at_cursor(self.time_chart) if self._can_edit and self.time_chart.display else None
        if not self._can_edit:
            self.host.message.tell("Only a stored schedule of the plant in memory can be edited here.", "warning")
        elif run is None:
            self.host.message.tell("Put the cursor on a run first: ↓ chooses a line, and . its next run.", "warning")
        return run

    def action_pin(self) -> None:
        if run := self._run_to_edit():
            self.host.submit(f"{'UNPIN' if run.is_pinned else 'PIN'} {run.arguments}")

    def action_relocate(self) -> None:
        if run := self._run_to_edit():
            self.host.propose(f"MOVE {run.arguments} ", "Add to=LINE, at=TIME or both. Tab completes.")

    def action_replan(self) -> None:
        if solution := self._stored_solution:
            calendar, time = self.time_chart.chart.calendar, self.time_chart.cursor
            at = calendar.spell(time).replace(" ", "T") if calendar else f"{time:.4g}"
            hint = "Add stock=TANK=AMOUNT, freeze=+LENGTH or changes=fewest, or press Enter."
            self.host.propose(f"REPLAN {solution.number} at={at} ", hint)

    def action_compare(self) -> None:
        solution = self.workspace.solution
        if solution and solution.number:
            hint = "Add a solution's number, or a file."
            self.host.propose(f"COMPARE {quote(solution.name)} {solution.number} ", hint)

    def action_rework(self) -> None:
        if solution := self._stored_solution:
            self.host.submit(f"REWORK {quote(solution.name)} {solution.number}")
