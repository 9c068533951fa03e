"""A result of any kind as the pages of the screen's Schedule tab."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.console import RenderableType
from rich.text import Text

from psmp.report.axis import ALARM, shortened
from psmp.report.blocks import Report, printed
from psmp.report.chart import Chart

TABLES = "Tables"
LONGEST_PAGE_NAME = 22
LEAST_PLOT_HEIGHT = 2


@dataclass(frozen=True)
class Page:
    """A page shows either a chart with a cursor, or a listing that scrolls."""

    name: str
    content: Callable[[], Chart | Sequence[RenderableType]]
    """It is called only when the page is turned to, because a factory's pages take a while to make."""
    legend: str = ""
    least_plot_height: int = LEAST_PLOT_HEIGHT
    """The rows that each curve keeps when there are too many curves to fit."""
    preface: RenderableType | None = None
    """The text that stands above the chart, such as the reason why there is no schedule."""
    warning: str = ""
    """The line that stands in place of the cost when the chart shows a schedule that must not be run."""
    figures: Sequence[str] = ()
    """The plan's key figures in a few words each, the most important first."""


def report_pages(report: Report) -> list[Page]:
    """Make a page of each chart in a report, and a last page of everything else."""
    pages: list[Page] = []
    for number, chart in enumerate(report.charts, 1):
        title_without_unit = chart.title.partition(" (")[0]
        name = shortened(title_without_unit, LONGEST_PAGE_NAME)
        if any(page.name == name for page in pages):
            name = f"{name} {number}"
        pages.append(_chart_page(name, chart))
    other_blocks = [block for block in report if not isinstance(block, Chart)]
    return [*pages, Page(TABLES, lambda: [printed(other_blocks)])]


def _chart_page(name: str, chart: Chart) -> Page:
    return Page(name, lambda: chart, legend=chart.legend)


def cause_page(status: str, cause: str) -> Page:
    """Make the only page of a run that found no answer."""
    return Page(TABLES, lambda: [Text(status.replace("_", " "), ALARM), Text(cause)])
