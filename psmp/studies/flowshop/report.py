"""The listing of a flow shop's schedule, as text, charts and tables."""

from collections.abc import Iterator, Sequence
from itertools import groupby, product

from psmp.report.blocks import Block, Report
from psmp.report.table import Table, counted, titled, with_unit
from psmp.studies.flowshop.answer import SKIPPED, Batch, Schedule
from psmp.studies.flowshop.charts import charts
from psmp.studies.flowshop.problem import FlowShop
from psmp.studies.flowshop.usage import usages

MOST_PRODUCTS_IN_SLACKS = 12


def report(shop: FlowShop, schedule: Schedule) -> Report:
    first, *others = charts(shop, schedule)
    summary: list[Block] = [
        _sequence_line(shop, schedule),
        first,
        _stage_table(shop, schedule),
        _closing_line(shop, schedule),
    ]
    details: list[Block] = [*others, _timetable(shop, "Batches", schedule.batches)]
    if schedule.steady_cycle:
        details.append(_timetable(shop, "Steady cycle", schedule.steady_cycle))
    return Report(summary, [*details, *_slacks(shop)])


def _sequence_line(shop: FlowShop, schedule: Schedule) -> str:
    runs = ((name, len(list(run))) for name, run in groupby(schedule.sequence))
    separator = ", " if any(" " in name for name in shop.products) else " "
    sequence = separator.join(name if count == 1 else f"{name}:{count}" for name, count in runs)
    cycles = f", in each of {shop.repeats} cycles" if shop.repeats > 1 else ""
    return f"Order{' as given' if shop.order else ''}{cycles}: {sequence}"


def _closing_line(shop: FlowShop, schedule: Schedule) -> str:
    unit = shop.units.time
    cycle = "" if schedule.cycle_time is None else f" A cycle can begin every {with_unit(schedule.cycle_time, unit)}."
    batches = counted(len(schedule.batches), "batch", "batches")
    return f"Bottleneck: {schedule.bottleneck}. Making {batches} takes {with_unit(schedule.makespan, unit)}.{cycle}"


def _stage_table(shop: FlowShop, schedule: Schedule) -> Table:
    """Return how each stage spends its time. Columns that would say nothing are left out."""
    stages = usages(shop, schedule.batches)
    storing = stages[:-1]  # there is no storage after the last stage
    columns: dict[str, list[str | float]] = {"Stage": [usage.stage for usage in stages]}
    if shop.parallel:
        columns["Units"] = [shop.units_at(usage.stage) for usage in stages]
    columns["Working"] = [usage.working for usage in stages]
    if any(usage.cleaning for usage in stages):
        columns["Cleaning"] = [usage.cleaning for usage in stages]
    if any(usage.holding for usage in stages):
        columns["Holding"] = [usage.holding for usage in stages]
    columns["Load %"] = [100 * usage.load / (schedule.makespan or 1) for usage in stages]
    columns["Storage after"] = [*(_storage_in_words(shop.storage_behind(usage.stage)) for usage in storing), ""]
    if any(usage.most_stored for usage in storing):
        columns["Most in it"] = [*(usage.most_stored for usage in storing), ""]
    return Table.of_columns(titled("Time of a unit at each stage", shop.units.time), columns)


def _storage_in_words(storage: str | int) -> str:
    return storage if isinstance(storage, str) else counted(storage, "place")


def _timetable(shop: FlowShop, title: str, batches: Sequence[Batch]) -> Table:
    rows = [
        (number, batch.product, *visit)
        for number, batch in enumerate(batches, 1)
        for visit in zip(shop.stages, batch.unit, batch.start, batch.end, batch.leave, strict=True)
        if visit[1] != SKIPPED
    ]
    return Table(titled(title, shop.units.time), ["Batch", "Product", "Stage", "Unit", "Start", "End", "Leave"], rows)


def _slacks(shop: FlowShop) -> Iterator[Table]:
    if shop.is_rigid and len(shop.products) <= MOST_PRODUCTS_IN_SLACKS:
        from psmp.studies.flowshop.slacks import slack_table  # needs NumPy

        slacks, pairs = slack_table(shop), product(enumerate(shop.products), repeat=2)
        rows = [(f"{before} → {after}", *slacks[a, b].tolist()) for (a, before), (b, after) in pairs]
        title = titled("Slacks: the least time between two batches at each stage", shop.units.time)
        yield Table(title, ["Pair", *shop.stages], rows)
