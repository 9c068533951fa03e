"""A flow shop's Gantt charts: a lane for each unit."""

from collections.abc import Sequence
from math import ceil

from psmp.report.chart import Chart
from psmp.report.gantt import Bar, Gap, Lane, Part
from psmp.studies.flowshop.answer import Batch, Schedule
from psmp.studies.flowshop.problem import FlowShop

BARS_AT_A_GLANCE = 200
BATCHES_AT_A_GLANCE = 40
MOST_BARS = 20_000


def charts(shop: FlowShop, schedule: Schedule) -> list[Chart]:
    """The first is short enough for RUN to print."""
    batches, stages = schedule.batches, len(shop.stages)
    glance = min(max(BARS_AT_A_GLANCE // stages, 10), BATCHES_AT_A_GLANCE)
    counts = sorted({min(len(batches), most) for most in (glance, MOST_BARS // stages)})
    drawn = [_chart(shop, "Schedule" if n == len(batches) else f"First {n} batches", batches[:n]) for n in counts]
    if schedule.cycle_time is not None and len(schedule.sequence) * stages <= MOST_BARS // 2:
        is_first = shop.objective == "cycle" and 2 * len(schedule.sequence) <= glance
        drawn.insert(0 if is_first else len(drawn), _chart(shop, "Steady cycles", _repeated(shop, schedule)))
    return drawn


def _repeated(shop: FlowShop, schedule: Schedule) -> list[Batch]:
    """Twice at least, and until each unit has had a second batch."""
    cycles = max(ceil(2 * max(map(shop.units_at, shop.stages)) / len(schedule.sequence)), 2)
    shifts = [cycle * (schedule.cycle_time or 0.0) for cycle in range(cycles)]
    return [
        batch.model_copy(update={key: [at + shift for at in getattr(batch, key)] for key in ("start", "end", "leave")})
        for shift in shifts
        for batch in schedule.steady_cycle
    ]


def _chart(shop: FlowShop, title: str, batches: Sequence[Batch]) -> Chart:
    lanes = []
    for at, stage in enumerate(shop.stages):
        for unit in range(units := shop.units_at(stage)):
            lanes.append(_lane(shop, stage if units == 1 else f"{stage} {unit + 1}", at, batches[unit::units]))
    horizon = max(batch.leave[-1] for batch in batches) or 1.0
    return Chart(title, horizon, shop.units.time, lanes)


def _lane(shop: FlowShop, name: str, at: int, batches: Sequence[Batch]) -> Lane:
    colours = {product: colour for colour, product in enumerate(shop.products)}
    bars = [Bar(batch.product, [Part(batch.start[at], batch.end[at])], colours[batch.product]) for batch in batches]
    gaps = []
    for batch, following in zip(batches, [*batches[1:], None], strict=False):
        end, leave = batch.end[at], batch.leave[at]
        if leave > end:
            gaps.append(Gap("holding", end, leave, f"holding {batch.product}"))
        if following and (cleanup := shop.cleanup_time(shop.stages[at], batch.product, following.product)):
            gaps.append(Gap("change-over", leave, leave + cleanup, "clean-up"))
    return Lane(name, bars, gaps=gaps)
