"""The Gantt chart of a rounded cycle."""

from dataclasses import replace
from itertools import accumulate, pairwise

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
MOST_BARS_PRINTED = 400


def charts(problem: Sizing, cycle: Cycle) -> list[Chart]:
    """The first is short enough for RUN to print."""
    drawn = min(-(-FEWEST_BATCHES_DRAWN // sum(cycle.batches.values())), cycle.cycles)
    shop = FlowShop.model_validate(shop_of(problem, cycle) | {"cycles": drawn})
    schedule = schedule_of(shop, *line_of(shop), list(map(list(shop.products).index, cycle.order)))
    first, *others = shop_charts(shop, schedule.model_copy(update={"cycle_time": None}))
    if problem.campaigns == "single":
        return [_campaigns(shop, schedule), first]
    whole = replace([first, *others][-1], title="One cycle" if drawn == 1 else f"First {drawn} cycles")
    return [whole] if len(schedule.batches) * len(shop.stages) <= MOST_BARS_PRINTED else [first, whole]


def _campaigns(shop: FlowShop, schedule: Schedule) -> Chart:
    """Hundreds of batches would be a blur, so a bar is a whole campaign."""
    limits = pairwise([0, *accumulate(shop.products[name].batches for name in shop.order)])
    ends = [(schedule.batches[start], schedule.batches[stop - 1]) for start, stop in limits]
    colour = list(shop.products).index
    lanes = [
        Lane(stage, [Bar(a.product, [Part(a.start[at], b.end[at])], colour(a.product)) for a, b in ends])
        for at, stage in enumerate(shop.stages)
    ]
    return Chart("Campaigns", schedule.makespan, shop.units.time, lanes)
