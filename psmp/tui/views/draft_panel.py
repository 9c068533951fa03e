"""What the Manual tab shows of a draft: its picture, a stage's order, and the verdict on it."""

from dataclasses import replace
from functools import partial

from rich.text import Text

from psmp.campaign.edit.draft import Draft
from psmp.campaign.edit.reach import Reach
from psmp.campaign.report.charts import lanes, stock_plot, store_plot
from psmp.campaign.report.draft import obstacle, supply_label, verdict
from psmp.report.curves import Mark, Plot
from psmp.report.gantt import BARS
from psmp.report.table import figure
from psmp.tui.time_chart import Picture

GOOD, BAD = ("✓ ", "bold #2e9e5b"), ("✗ ", "bold #e5484d")


def picture_of(draft: Draft) -> Picture:
    plant = draft.plant
    if not (draft.orders and (reach := draft.timed)):
        empty = [replace(lane, remark="no order yet") for lane in lanes(plant, {})]
        return Picture(plant.horizon, plant.units.time, empty, calendar=plant.calendar)
    ending = "" if reach.time >= plant.horizon else obstacle(plant, reach)
    drawn = [
        replace(lane, remark=ending if lane.name in draft.orders else "no order yet")
        for lane in lanes(plant, reach.runs, reach.time)
    ]
    histories = {name: reach.replay.tanks[name] for name in reach.tanks}
    plots = {name: stock_plot(plant, name, history) for name, history in histories.items()}
    if (stop := reach.stop) and stop.tank in plots:
        alarm = Mark(stop.time, histories[stop.tank].stock_at(stop.time), stop.full, beyond=True)
        plots[stop.tank] = replace(plots[stop.tank], marks=[*plots[stop.tank].marks, alarm])
    stores = [
        store_plot(plant, name, load)
        for name, load in reach.replay.stores.items()
        if histories.keys() >= {*plant.stores[name].tanks}
    ]
    shown = [*plots.values(), *stores]
    readouts = {plot.name: partial(_value_within_reach, plot) for plot in shown}
    return Picture(plant.horizon, plant.units.time, drawn, shown, readouts, calendar=plant.calendar)


def _value_within_reach(plot: Plot, time: float) -> float | None:
    return plot.value_at(time) if time <= plot.series[-1].times[-1] else None


def order_strip(draft: Draft, stage: str, selected: int, marked: int | None, width: int) -> Text:
    """The stage's steps with their lengths, scrolled so that the selected one shows."""
    head = Text(f" {stage}{' ✎' if stage in draft.by_hand else ''} ", "bold")
    order, names = draft.orders.get(stage, ()), list(draft.plant.stage(stage).schemes)
    if not order:
        return head.append(" no order yet: press a, or the number of a scheme", "not bold dim")
    spans = draft.timed.spans.get(stage, ()) if draft.timed else ()
    chips = []
    for at, (scheme, fixed) in enumerate(order):
        length = f"={fixed:g}" if fixed else f" {figure(spans[at].length)}" if at < len(spans) else ""
        left, right = "[]" if at == selected else "<>" if at == marked else "  "
        name = (scheme, BARS[names.index(scheme) % len(BARS)] if scheme in names else "italic")
        chips.append(Text.assemble(left, name, length, right, style="bold" if at == selected else "not bold"))
    first, room = 0, width - head.cell_len - 2
    while first < selected and sum(chip.cell_len for chip in chips[first : selected + 2]) > room:
        first += 1
    strip = Text.assemble(head, "‹" if first else "", *chips[first:], no_wrap=True)
    strip.truncate(width, overflow="ellipsis")
    return strip


def verdict_lines(draft: Draft, stage: str, alone: Reach | None, onward: dict[str, Reach]) -> Text:
    """Three lines. `alone` and `onward` may still be on their way."""
    plant = draft.plant

    def line(label: str, reach: Reach) -> Text:
        sign = GOOD if reach.is_valid else BAD
        return Text.assemble(sign, (f"{label} ", "dim"), verdict(plant, reach))

    lines = [Text(), Text()]
    if stage in draft.orders:
        lines[0] = line("On its own it", alone) if alone else Text("… timing the runs", "dim")
    if whole := draft.timed:
        lines[1] = line(f"{supply_label(draft)} it", whole)
    if whole and whole.is_valid and len(draft.orders) == len(plant.stages):
        costs = " · ".join(f"{name} {figure(cost.total)}" for name, cost in whole.replay.costs.items())
        if plant.prices_stock:
            costs = f"stock {figure(whole.replay.split.stock)} · {costs}"
        return Text("\n").join([*lines, Text.assemble(("  Costs ", "dim"), costs)])
    last = Text("  Next " if onward else "", "dim")
    numbers = {scheme: str(at) if at < 10 else "" for at, scheme in enumerate(plant.stage(stage).schemes, 1)}
    for scheme, reach in sorted(onward.items(), key=lambda entry: -round(entry[1].time, 6)):
        last.append(f" {numbers[scheme]} ", "not dim reverse").append(f" {scheme} → {figure(reach.time)}   ", "not dim")
    return Text("\n").join([*lines, last])
