"""What EXPORT puts on a plant's page. The figures, the chart, late orders and work lists lead; the rest is folded."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from psmp.campaign.check.allotment import Allotment, allotments
from psmp.campaign.check.replay import Replay
from psmp.campaign.check.result import Result
from psmp.campaign.model.plant import Plant
from psmp.campaign.report.charts import resource_plots
from psmp.campaign.report.costs import stage_costs, tank_costs
from psmp.campaign.report.key_figures import figure_tables, key_figures
from psmp.campaign.report.orders import RULE, order_table, standing, worst_first
from psmp.campaign.report.runs import run_table
from psmp.campaign.report.service import backlog_tables, closing_and_stores
from psmp.campaign.report.solution import MOST_ROWS, cumulative_chart, stock_chart, taken_as_given, tanks_to_draw
from psmp.campaign.report.stocks import moment_count, stock_ranges, stock_tables
from psmp.campaign.report.work_lists import Window, work_lists
from psmp.report.blocks import Block, Report
from psmp.report.chart import Chart
from psmp.report.table import titled

MOST_CURVES_IN_LEAD = 6  # so few stocks stand below the runs, as in the thesis
MOST_CURVES = 60
MOST_ROWS_IN_LEAD = 40  # about a sheet of paper
MOST_ORDERS = 5000
MOST_STOCK_CELLS = 5000


def report(result: Result) -> Report:
    plant, replayed = result.plant, result.replay
    assert replayed
    allotted = allotments(plant, replayed)
    whole = stock_chart(result, list(plant.tanks))
    lead: list[Block] = [*figure_tables(plant, replayed, key_figures(plant, replayed, allotted))]
    lead += taken_as_given(plant, result.schedule, result.facts)
    if len(plant.tanks) <= MOST_CURVES_IN_LEAD:
        lead.append(whole)
    else:
        lead.append(replace(whole, title="Gantt chart", plots=resource_plots(plant, replayed), legend=""))
    lead += _lateness(plant, replayed, allotted)
    lead += work_lists(plant, replayed, allotted, plant.stage_names, Window(0.0, plant.horizon))
    return Report(lead, appendix=[*_tables(result, allotted), *_curves(result)], pictured=[whole])


def _lateness(plant: Plant, replayed: Replay, allotted: Sequence[Allotment]) -> Iterator[Block]:
    """Yield the late orders. Where there are none, steady demand may still be late."""
    if late := worst_first([one for one in allotted if one.is_late]):
        title = "Late orders" + (f", the worst {MOST_ROWS_IN_LEAD}" if len(late) > MOST_ROWS_IN_LEAD else "")
        yield replace(order_table(plant, replayed, title, late[:MOST_ROWS_IN_LEAD]), note=standing(plant, allotted))
        return
    if allotted:
        yield "No order is late."
    yield from backlog_tables(plant, replayed, MOST_ROWS)


def _tables(result: Result, allotted: Sequence[Allotment]) -> Iterator[Block]:
    plant, replayed, tanks = result.plant, result.replay, list(result.plant.tanks)
    assert replayed
    if allotted:
        title = "All orders, worst first" if len(allotted) <= MOST_ORDERS else f"The worst {MOST_ORDERS} orders"
        yield replace(order_table(plant, replayed, title, worst_first(allotted)[:MOST_ORDERS]), note=RULE)
    if any(one.is_late for one in allotted):
        yield from backlog_tables(plant, replayed, MOST_ROWS)
    yield from closing_and_stores(plant, replayed, MOST_ROWS)
    yield stage_costs(plant, replayed)
    yield from tank_costs(plant, replayed, MOST_ROWS)
    for stage in plant.stages:
        runs = result.schedule.get(stage.name, ())
        yield run_table(plant, stage, runs, f"Runs of stage {stage.name}", with_pauses=False)
    if moment_count(replayed, tanks) * len(tanks) > MOST_STOCK_CELLS:
        yield stock_ranges(plant, replayed)
    else:
        yield next(stock_tables(plant, replayed, tanks, [], result.facts))


def _curves(result: Result) -> Iterator[Chart]:
    plant = result.plant
    tanks, note = tanks_to_draw(result, MOST_CURVES)
    charts = [cumulative_chart(result, tanks)]
    if len(plant.tanks) > MOST_CURVES_IN_LEAD:
        stocks = stock_chart(result, tanks)
        plots = stocks.plots[len(plant.resources) :]  # the resources come first, and are in the lead
        charts.insert(0, replace(stocks, title=titled("Stock curves", plant.units.amount), lanes=(), plots=plots))
    for chart in charts:
        yield replace(chart, legend=f"{chart.legend}   {note} The workbook has them all.") if note else chart
