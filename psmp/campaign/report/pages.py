"""A plant's schedule, or the diagnosis of why there is none, as the pages of the screen's Schedule tab."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Result
from psmp.campaign.report.charts import (
    CUMULATIVE_LEGEND,
    cumulative_plot,
    schedule_chart,
    stock_legend,
)
from psmp.campaign.report.no_schedule import (
    BROKEN,
    BROKEN_LEGEND,
    VERDICTS,
    cause_listing,
    least_bad_listing,
)
from psmp.campaign.report.solution import tables
from psmp.report.axis import ALARM
from psmp.report.chart import Chart
from psmp.report.pages import TABLES, Page

LEAST_CUMULATIVE_HEIGHT = 5  # in fewer rows, supply and demand cannot be told apart


def pages(result: Result, remedy_commands: Sequence[str] = ()) -> list[Page]:
    """Return the pages of stocks, tables and cumulative production. A failed run shows its least bad schedule."""
    stocks = Page("Stocks", partial(_chart, result, cumulative=False), stock_legend(result.plant))
    cumulative = Page(
        "Cumulative",
        partial(_chart, result, cumulative=True),
        CUMULATIVE_LEGEND,
        least_plot_height=LEAST_CUMULATIVE_HEIGHT,
    )
    if not result.diagnosis:
        return [stocks, Page(TABLES, lambda: [tables(result)]), cumulative]

    def diagnosis_listing() -> list[RenderableType]:
        return [cause_listing(result, remedy_commands, Text), *least_bad_listing(result)]

    def of_failed_run(page: Page) -> Page:
        if result.diagnosis and result.diagnosis.least_bad:
            return replace(page, preface=_cause_in_brief(result, remedy_commands), warning=BROKEN)
        return replace(page, content=diagnosis_listing)

    stocks = replace(stocks, legend=BROKEN_LEGEND)
    return [of_failed_run(stocks), Page(TABLES, diagnosis_listing), of_failed_run(cumulative)]


def _chart(result: Result, *, cumulative: bool) -> Chart:
    """Draw the runs and every tank. What breaks a rule comes first."""
    plant = result.plant
    schedule = result.diagnosis.least_bad if result.diagnosis else result.schedule
    assert schedule is not None
    replayed = result.replay or replay(plant, schedule)
    chart = schedule_chart(plant, schedule, replayed)
    if not cumulative:
        return chart
    totals = [
        replace(cumulative_plot(plant, plot.name, replayed.tanks[plot.name]), trouble=plot.trouble)
        for plot in chart.plots
        if plot.name in replayed.tanks
    ]
    return replace(chart, plots=totals)


def _cause_in_brief(result: Result, remedy_commands: Sequence[str]) -> Group:
    """Give the cause and each remedy one line. The Tables page has them in full."""
    assert result.diagnosis
    first_cause, *other_causes = result.diagnosis.message.splitlines()
    more = f" (And {len(other_causes)} more: v shows all.)" if other_causes else ""
    lines = [Text.assemble((f"{VERDICTS[result.status]}. ", ALARM), first_cause, more)]
    for number, (remedy, command) in enumerate(zip(result.diagnosis.remedies, remedy_commands, strict=True), 1):
        line = Text.assemble(
            (f" {number} ", "bold reverse"),
            " ",
            ("✓ verified", "green") if remedy.verified else ("? not verified", "yellow"),
            f" {remedy.description}  ",
            (" ".join(remedy.changes) or command, "dim"),
            no_wrap=True,
            overflow="ellipsis",
        )
        lines.append(line)
    return Group(*lines)
