"""The Schedule tab of a study: a page for each of its charts, and one for its tables."""

from rich.text import Text

from psmp.console.workspace import FailedRun, Solution
from psmp.kinds import kind_named
from psmp.report.axis import ALARM, shortened
from psmp.report.blocks import Block, printed
from psmp.report.chart import Chart
from psmp.tui.time_chart import Picture
from psmp.tui.views.schedule import TABLES, ScheduleView


class AnswerView(ScheduleView):
    charts: dict[str, Chart]
    blocks: list[Block]
    reported: Solution | FailedRun | None = None

    def _lay_out(self, shown: Solution | FailedRun | None) -> None:
        report = kind_named(shown.result.problem.kind).report(shown.result) if isinstance(shown, Solution) else None
        self.blocks, self.charts = list(report or ()), {}
        for number, chart in enumerate(report.charts if report else (), 1):
            name = shortened(chart.title.partition(" (")[0], 22)
            self.charts[f"{name} {number}" if name in self.charts else name] = chart
        self.legends = {name: chart.legend for name, chart in self.charts.items()} | {TABLES: ""}
        is_first = not isinstance(self.reported, Solution)
        self.page_name = next(iter(self.legends)) if is_first or self.page_name not in self.legends else self.page_name
        self.reported = shown

    def _draw(self, shown: Solution | FailedRun | None) -> None:
        if shown is not self.reported or self.page_name not in self.legends or shown is None:
            self._lay_out(shown)
        chart = self.charts.get(self.page_name)
        self.chart.display, self.pager.display, self.cause.display = bool(chart), not chart, False
        if chart:
            readouts = {plot.name: plot.value_at for plot in chart.plots}
            self.chart.show(Picture(chart.horizon, chart.time_unit, chart.lanes, chart.plots, readouts))
        elif isinstance(shown, FailedRun):
            self.pager.set_parts([Text(shown.result.status.replace("_", " "), ALARM), Text(shown.cause)])
        elif shown:
            self.pager.set_parts([printed([block for block in self.blocks if not isinstance(block, Chart)])])
        else:
            self.pager.set_parts([Text("No answer yet. Press F5, or type run.\nFiles (F4) has the stored ones.")])
