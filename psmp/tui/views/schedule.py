"""The Schedule tab."""

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widgets import Static

from psmp.campaign.check.replay import Replay, replay
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.report.charts import (
    CUMULATIVE_LEGEND,
    STOCK_LEGEND,
    cumulative_plot,
    lanes,
    stock_legend,
    stock_plot,
    store_plot,
)
from psmp.campaign.report.no_schedule import BROKEN, BROKEN_LEGEND, broken_first, cause_listing, least_bad_listing
from psmp.campaign.report.solution import tables
from psmp.console.catalogue import find_solution_store
from psmp.console.workspace import FailedRun, Solution
from psmp.errors import PsmpError
from psmp.files.quoting import quote
from psmp.kinds import kind_named
from psmp.report.axis import ALARM
from psmp.tui.dialogs import Choose
from psmp.tui.failed_run_panel import impasse_panel
from psmp.tui.keys import SCHEDULE, bindings
from psmp.tui.pager import Pager
from psmp.tui.time_chart import Picture, TimeChart
from psmp.tui.views.view import View

TABLES = "Tables"
PAGES = {"Stocks": STOCK_LEGEND, TABLES: "", "Cumulative": CUMULATIVE_LEGEND}


def picture_of(plant: Plant, schedule: Schedule, replayed: Replay, cumulative: bool) -> Picture:
    """Tanks that pass a limit come first, and then the stores."""
    tanks = {name: replayed.tanks[name] for name in broken_first(replayed)}
    plots = [(cumulative_plot if cumulative else stock_plot)(plant, name, history) for name, history in tanks.items()]
    if not cumulative:
        stores = [store_plot(plant, name, load) for name, load in replayed.stores.items()]
        broken = len({fault.tank for fault in replayed.faults if fault.tank})
        plots[broken:broken] = stores
    readouts = {plot.name: plot.value_at for plot in plots}
    drawn = lanes(plant, schedule)
    return Picture(plant.horizon, plant.units.time, drawn, plots, readouts, 5 if cumulative else 2, plant.calendar)


class ScheduleView(View):
    BINDINGS: ClassVar[list[BindingType]] = bindings(SCHEDULE)
    page_name, legends = "Stocks", PAGES
    drawn: tuple[Solution | FailedRun | None, str] = (None, "")

    def compose(self) -> ComposeResult:
        self.cause, self.caption, self.pages = Static(id="cause"), Static(classes="caption"), Static(classes="caption")
        self.chart, self.pager = TimeChart(), Pager()
        yield from (self.cause, self.caption, self.chart, self.pager, self.pages)

    def update(self) -> None:
        shown, had_focus = self.workspace.failed_run or self.workspace.solution, self.has_focus_within
        if shown is not self.drawn[0] or self.page_name != self.drawn[1] or shown is None:
            if isinstance(shown, FailedRun) and shown is not self.drawn[0]:
                self.page_name = "Stocks"
            self._draw(shown)
            self.drawn = shown, self.page_name
        if isinstance(shown, FailedRun):
            caption, pages = Text(BROKEN if self.chart.display else "", ALARM), self._page_line(None)
        else:
            caption, pages = (self._caption(shown), self._page_line(shown)) if shown else (Text(), Text())
        self.caption.update(caption, layout=False)
        self.pages.update(pages, layout=False)
        if had_focus:
            self.take_focus()

    def _draw(self, shown: Solution | FailedRun | None) -> None:
        result = shown and shown.campaign
        schedule = result and (result.diagnosis.least_bad if result.diagnosis else result.schedule)
        self.chart.display = bool(schedule) and self.page_name != TABLES
        self.pager.display = not self.chart.display
        self.cause.display = isinstance(shown, FailedRun) and self.chart.display
        if isinstance(shown, FailedRun):
            self.cause.update(impasse_panel(shown))
        if result and schedule and self.chart.display:
            replayed = result.replay or replay(result.plant, schedule)
            self.chart.show(picture_of(result.plant, schedule, replayed, self.page_name == "Cumulative"))
        elif isinstance(shown, FailedRun):
            self.pager.set_parts(
                [cause_listing(shown.campaign, shown.commands, Text), *least_bad_listing(shown.campaign)]
            )
        elif shown:
            self.pager.set_parts([tables(shown.campaign)])
        else:
            self.pager.set_parts([Text("No schedule yet. Press F5, or type run.\nFiles (F4) has the stored ones.")])

    def _caption(self, solution: Solution) -> Text:
        result, document = solution.result, self.workspace.memory.document
        objective, standing = kind_named(result.problem.kind).headline(result)
        title = f"Solution {solution.number}" if solution.number else "Not stored"
        title += "" if document and document.name == solution.name else f" of {solution.name}"
        return Text.assemble((f"{title}  ", "bold"), objective.removeprefix("Total "), (f"  {standing}", "dim"))

    def _page_line(self, solution: Solution | None) -> Text:
        line = Text()
        for name in self.legends:
            line.append(
                f"▸{name}" if name == self.page_name else f" {name}", "bold" if name == self.page_name else "dim"
            )
            line.append(" ")
        document = self.workspace.memory.document
        if solution is None:
            return line.append(
                f"  {BROKEN_LEGEND if self.page_name == 'Stocks' else self.legends[self.page_name]}", "dim"
            )
        if document and document.name == solution.name and not self.workspace.solution_is_current:
            return line.append("  ! solved for other data; F5 solves again", "bold")
        legend = stock_legend(solution.campaign.plant) if self.page_name == "Stocks" else self.legends[self.page_name]
        return line.append(f"  {legend}", "dim")

    def page(self, pages: int) -> None:
        (self.chart if self.chart.display else self.pager).page(pages)

    def on_time_chart_clicked(self, event: TimeChart.Clicked) -> None:
        self.chart.move_cursor(event.time)

    def action_step(self, columns: int) -> None:
        axis = self.chart.axis
        self.chart.move_cursor(axis.time(axis.position(self.chart.cursor) + columns))

    def action_jump(self, direction: int) -> None:
        chart = self.chart
        switches = chart.picture.switches
        onward = [time for time in switches if (time - chart.cursor) * direction > 1e-7 * chart.picture.horizon]
        chart.move_cursor(min(onward, key=lambda time: time * direction, default=chart.cursor))

    def action_pan(self, steps: int) -> None:
        self.chart.pan(steps)

    def action_to_end(self, share: int) -> None:
        self.chart.move_cursor(share * self.chart.picture.horizon)

    def action_scroll_rows(self, rows: int) -> None:
        self.chart.scroll_rows(rows)

    def action_zoom(self, factor: float) -> None:
        self.chart.zoom(factor)

    def action_page(self, pages: int) -> None:
        self.page(pages)

    def action_next_page(self) -> None:
        names = list(self.legends)
        self.page_name = names[(names.index(self.page_name) + 1) % len(names)]
        self.update()

    def action_next_solution(self, step: int) -> None:
        if not (solution := self.workspace.solution):
            return
        try:
            numbers = find_solution_store(self.workspace, solution.name).numbers()
        except PsmpError:
            return
        if solution.number in numbers:
            following = numbers[(numbers.index(solution.number) + step) % len(numbers)]
            self.bench.at_once(f"PRFSOL {quote(solution.name)} {following}")

    def on_key(self, event: events.Key) -> None:
        failed_run = self.workspace.failed_run
        if failed_run and event.key in "123456789"[: len(failed_run.remedies)] and not self.bench.runner.pending:
            event.stop()
            self._apply(failed_run.remedies[int(event.key) - 1])

    def action_remedy(self) -> None:
        """From the palette, or by a number that has no remedy."""
        failed_run = self.workspace.failed_run
        if not (failed_run and failed_run.remedies) or self.bench.runner.pending:
            return
        choices = {f"{number} {lines[0]}": lines for number, lines in enumerate(failed_run.remedies, 1)}
        dialog = Choose("Which remedy?", list(choices))
        self.bench.open_dialog(dialog, lambda choice: self._apply(choices.get(choice, ())))

    def _apply(self, lines: Sequence[str]) -> None:
        for line in lines:
            self.bench.submit(line)

    def action_replan(self) -> None:
        """The line is left at the prompt, for measured stocks and other options to be added."""
        if (solution := self.workspace.solution) and solution.number and not self.workspace.failed_run:
            calendar, time = self.chart.picture.calendar, self.chart.cursor
            at = calendar.spell(time).replace(" ", "T") if calendar else f"{time:.4g}"
            self.bench.propose(
                f"REPLAN {solution.number} at={at} ",
                "Add stock=TANK=AMOUNT, freeze=+LENGTH or changes=fewest, or press Enter.",
            )

    def action_compare(self) -> None:
        if (solution := self.workspace.solution) and solution.number:
            self.bench.propose(
                f"COMPARE {quote(solution.name)} {solution.number} ", "Add a solution's number, or a file."
            )

    def action_rework(self) -> None:
        if (solution := self.workspace.solution) and solution.number and not self.workspace.failed_run:
            self.bench.submit(f"REWORK {quote(solution.name)} {solution.number}")
