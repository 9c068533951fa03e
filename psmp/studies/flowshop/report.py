"""A flow shop's schedule, as text, charts and tables."""

from collections.abc import Iterator, Sequence
from itertools import groupby, product

from psmp.report.blocks import Block, Report
from psmp.report.table import Table, counted, titled, with_unit
from psmp.studies.flowshop.answer import Batch, Schedule
from psmp.studies.flowshop.charts import charts
from psmp.studies.flowshop.problem import FlowShop
from psmp.studies.flowshop.usage import usages

MOST_PRODUCTS_IN_SLACKS = 12


def report(shop: FlowShop, schedule: Schedule) -> Report:
    first, *others = charts(shop, schedule)
    summary: list[Block] = [_order(shop, schedule), first, _stages(shop, schedule), _findings(shop, schedule)]
    details: list[Block] = [*others, _timetable(shop, "Batches", schedule.batches)]
    if schedule.steady_cycle:
        details.append(_timetable(shop, "Steady cycle", schedule.steady_cycle))
    return Report(summary, [*details, *_slacks(shop)])


def _order(shop: FlowShop, schedule: Schedule) -> str:
    runs = ((name, len(list(run))) for name, run in groupby(schedule.sequence))
    gap = ", " if any(" " in name for name in shop.products) else " "
    order = gap.join(name if count == 1 else f"{name}:{count}" for name, count in runs)
    cycles = f", in each of {shop.repeats} cycles" if shop.repeats > 1 else ""
    return f"Order{' as given' if shop.order else ''}{cycles}: {order}"


def _findings(shop: FlowShop, schedule: Schedule) -> str:
    unit = shop.units.time
    cycle = "" if schedule.cycle_time is None else f" A cycle can begin every {with_unit(schedule.cycle_time, unit)}."
    batches = counted(len(schedule.batches), "batch", "batches")
    return f"Bottleneck: {schedule.bottleneck}. Making {batches} takes {with_unit(schedule.makespan, unit)}.{cycle}"


def _stages(shop: FlowShop, schedule: Schedule) -> Table:
    rows = []
    for use in usages(shop, schedule.batches):
        storage = shop.storage_behind(use.stage)
        stored = ["", ""] if use.stage == shop.stages[-1] else [_spelt(storage), use.most_stored]
        share = 100 * use.load / (schedule.makespan or 1)
        rows.append([use.stage, shop.units_at(use.stage), use.working, use.cleaning, use.holding, share, *stored])
    header = ["Stage", "Units", "Working", "Cleaning", "Holding", "Load %", "Storage after", "Most in it"]
    is_shown = [True, bool(shop.parallel), True, *(any(row[at] for row in rows) for at in (3, 4)), True, True]
    shown = [at for at, show in enumerate([*is_shown, any(row[-1] for row in rows)]) if show]
    title = titled("Time of a unit at each stage", shop.units.time)
    return Table(title, [header[at] for at in shown], [[row[at] for at in shown] for row in rows])


def _spelt(storage: str | int) -> str:
    return storage if isinstance(storage, str) else counted(storage, "place")


def _timetable(shop: FlowShop, title: str, batches: Sequence[Batch]) -> Table:
    rows = [
        (number, batch.product, *visit)
        for number, batch in enumerate(batches, 1)
        for visit in zip(shop.stages, batch.unit, batch.start, batch.end, batch.leave, strict=True)
    ]
    return Table(titled(title, shop.units.time), ["Batch", "Product", "Stage", "Unit", "Start", "End", "Leave"], rows)


def _slacks(shop: FlowShop) -> Iterator[Table]:
    if shop.is_rigid and len(shop.products) <= MOST_PRODUCTS_IN_SLACKS:
        from psmp.studies.flowshop.slacks import slack_table  # needs NumPy

        slacks, pairs = slack_table(shop), product(enumerate(shop.products), repeat=2)
        rows = [(f"{before} → {after}", *slacks[a, b].tolist()) for (a, before), (b, after) in pairs]
        title = titled("Slacks: the least time between two batches at each stage", shop.units.time)
        yield Table(title, ["Pair", *shop.stages], rows)
