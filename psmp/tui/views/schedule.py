"""The Schedule tab."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widgets import Static

from psmp.campaign.listings.charts import CUMULATIVE_LEGEND, STOCK_LEGEND, cumulative_plot, lanes, stock_plot
from psmp.campaign.listings.solution import cost_split, standing, tables
from psmp.campaign.result import Result
from psmp.console.catalogue import find_shelf
from psmp.console.workspace import Solution
from psmp.errors import PsmpError
from psmp.files.quoting import quote
from psmp.tui.keys import SCHEDULE, bindings
from psmp.tui.pager import Pager
from psmp.tui.time_chart import Picture, TimeChart
from psmp.tui.views.view import View

PAGES = {"Stocks": STOCK_LEGEND, "Tables": "", "Cumulative": CUMULATIVE_LEGEND}


def picture_of(result: Result, cumulative: bool) -> Picture:
    assert result.replay
    plant, tanks = result.plant, result.replay.tanks
    plots = [(cumulative_plot if cumulative else stock_plot)(plant, name, history) for name, history in tanks.items()]
    readouts = {name: history.supplied_at if cumulative else history.stock_at for name, history in tanks.items()}
    drawn = lanes(plant, result.schedule)
    return Picture(plant.horizon, plant.units.time, drawn, plots, readouts, least_plot_height=5 if cumulative else 2)


class ScheduleView(View):
    BINDINGS: ClassVar[list[BindingType]] = bindings(SCHEDULE)
    page_name = "Stocks"
    drawn: tuple[Solution | None, str] = (None, "")

    def compose(self) -> ComposeResult:
        self.caption, self.pages = Static(classes="caption"), Static(classes="caption")
        self.chart, self.pager = TimeChart(), Pager()
        yield from (self.caption, self.chart, self.pager, self.pages)

    def update(self) -> None:
        solution, had_focus = self.workspace.solution, self.has_focus_within
        self.chart.display = solution is not None and self.page_name != "Tables"
        self.pager.display = not self.chart.display
        if solution is not self.drawn[0] or self.page_name != self.drawn[1]:
            self.drawn = solution, self.page_name
            if solution is None:
                self.pager.set_parts([Text("No schedule yet. Press F5, or type run.\nFiles (F4) has the stored ones.")])
            elif self.page_name == "Tables":
                self.pager.set_parts([tables(solution.result)])
            else:
                self.chart.show(picture_of(solution.result, self.page_name == "Cumulative"))
        self.caption.update(self._caption(solution) if solution else "", layout=False)
        self.pages.update(self._page_line(solution) if solution else "", layout=False)
        if had_focus:
            self.take_focus()

    def _caption(self, solution: Solution) -> Text:
        result, document = solution.result, self.workspace.memory.document
        assert result.replay
        title = f"Solution {solution.number}" if solution.number else "Not stored"
        title += "" if document and document.name == solution.name else f" of {solution.name}"
        details = f"  {standing(result)}"
        return Text.assemble((f"{title}  ", "bold"), cost_split(result.plant, result.replay.split), (details, "dim"))

    def _page_line(self, solution: Solution) -> Text:
        line = Text()
        for name in PAGES:
            line.append(
                f"▸{name}" if name == self.page_name else f" {name}", "bold" if name == self.page_name else "dim"
            )
            line.append(" ")
        document = self.workspace.memory.document
        if document and document.name == solution.name and not self.workspace.solution_is_current:
            return line.append("  ! solved for other data; F5 solves again", "bold")
        return line.append(f"  {PAGES[self.page_name]}", "dim")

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
        names = list(PAGES)
        self.page_name = names[(names.index(self.page_name) + 1) % len(names)]
        self.update()

    def action_next_solution(self, step: int) -> None:
        if not (solution := self.workspace.solution):
            return
        try:
            numbers = find_shelf(self.workspace, solution.name).numbers()
        except PsmpError:
            return
        if solution.number in numbers:
            following = numbers[(numbers.index(solution.number) + step) % len(numbers)]
            self.bench.at_once(f"PRFSOL {quote(solution.name)} {following}")

    def action_rework(self) -> None:
        if (solution := self.workspace.solution) and solution.number:
            self.bench.submit(f"REWORK {quote(solution.name)} {solution.number}")
