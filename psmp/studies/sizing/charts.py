"""The Gantt chart of a rounded cycle."""

from dataclasses import replace
from itertools import accumulate, pairwise
from math import ceil

from psmp.report.chart import Chart
from psmp.report.gantt import Bar, Lane, Part
from psmp.studies.flowshop.answer import Schedule
from psmp.studies.flowshop.charts import charts as shop_charts
from psmp.studies.flowshop.problem import FlowShop
from psmp.studies.flowshop.solver.line import line_of
from psmp.studies.flowshop.solver.timetable import schedule_of
from psmp.studies.sizing.answer import Cycle
from psmp.studies.sizing.flowshop import shop_of
from psmp.studies.sizing.problem import Sizing

FEWEST_BATCHES_DRAWN = 6
"""A cycle with fewer batches is drawn several times."""
MOST_BARS_IN_A_SUMMARY = 400


def charts(problem: Sizing, cycle: Cycle) -> list[Chart]:
    """Return a cycle's charts, of which the first is short enough for RUN to print."""
    drawn = min(ceil(FEWEST_BATCHES_DRAWN / sum(cycle.batches.values())), cycle.cycles)
    shop = FlowShop.model_validate(shop_of(problem, cycle) | {"cycles": drawn})
    products = list(shop.products)
    schedule = schedule_of(shop, *line_of(shop), [products.index(name) for name in cycle.order])
    batch_charts = shop_charts(shop, schedule.model_copy(update={"cycle_time": None}))
    if problem.campaigns == "single":
        return [_campaign_chart(shop, schedule), batch_charts[0]]
    whole = replace(batch_charts[-1], title="One cycle" if drawn == 1 else f"First {drawn} cycles")
    return [whole] if len(schedule.batches) * len(shop.stages) <= MOST_BARS_IN_A_SUMMARY else [batch_charts[0], whole]


def _campaign_chart(shop: FlowShop, schedule: Schedule) -> Chart:
    """Return a chart with a bar for each whole campaign, since hundreds of batches would be a blur."""
    limits = pairwise([0, *accumulate(shop.products[name].batches for name in shop.order)])
    first_and_last = [(schedule.batches[start], schedule.batches[stop - 1]) for start, stop in limits]
    colours = {name: number for number, name in enumerate(shop.products)}
    lanes = []
    for number, stage in enumerate(shop.stages):
        bars = [
            Bar(first.product, [Part(first.start[number], last.end[number])], colours[first.product])
            for first, last in first_and_last
        ]
        lanes.append(Lane(stage, bars))
    return Chart("Campaigns", schedule.makespan, shop.units.time, lanes)
