"""ORDERS: each order with the run that covers it, when it is ready, and its slack or lateness."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from psmp.campaign.check.allotment import Allotment, Source
from psmp.campaign.check.replay import Replay
from psmp.campaign.model.plant import Plant
from psmp.dates import when
from psmp.report.blocks import Block
from psmp.report.listing import LinkedTable, Place
from psmp.report.table import Table, counted, figure, titled, with_unit

RULE = (
    "Stock is allotted first in, first out: to the earliest due of a tank's orders, steady demand and draws by "
    "stages, with its min held back. The run that completes an order covers it; +1 is another source."
)
SLACK_DECIMALS = 6  # slacks that agree this far are equal


def worst_first(allotted: Sequence[Allotment]) -> list[Allotment]:
    """Put the orders that are never filled first, then the latest, and then those with the least slack."""

    def rank(one: Allotment) -> tuple[bool, float, float, int]:
        slack = -inf if one.slack is None else round(one.slack, SLACK_DECIMALS)
        return not one.is_late, slack, one.order.time, one.number

    return sorted(allotted, key=rank)


def order_labels(plant: Plant) -> dict[int, str]:
    """Name each order by its id, or else by its number. Beside ids, a number has brackets."""
    form = "({})" if any(order.id for order in plant.orders) else "{}"
    return {number: order.id or form.format(number) for number, order in enumerate(plant.orders, 1)}


def source_name(source: Source) -> str:
    return f"{source.stage} #{source.run}" if source.kind == "run" else source.kind


def standing(plant: Plant, allotted: Sequence[Allotment]) -> str:
    """Say in a sentence how many of these orders are late, and how badly."""
    late = [one for one in allotted if one.is_late]
    if not late:
        return f"{counted(len(allotted), 'order')}, none late."
    parts = []
    if delays := [one.delay for one in late if one.delay is not None]:
        parts.append(f"{len(delays)} late by up to {with_unit(max(delays), plant.units.time)}")
    if len(delays) < len(late):
        parts.append(f"{len(late) - len(delays)} not filled by the horizon")
    return f"{counted(len(allotted), 'order')}: {', '.join(parts)}."


def order_table(plant: Plant, replayed: Replay, title: str, allotted: Sequence[Allotment]) -> Table:
    labels, calendar = order_labels(plant), plant.calendar
    columns: dict[str, Sequence[object]] = {
        "Order": [labels[one.number] for one in allotted],
        "Product": [one.order.tank for one in allotted],
        "Amount": [one.order.amount for one in allotted],
        "Due": [when(calendar, one.order.time) for one in allotted],
        "Ready": ["-" if one.ready is None else when(calendar, one.ready) for one in allotted],
        titled("Slack", plant.units.time): [_slack(one) for one in allotted],
        "Covered by": [_cover(one) for one in allotted],
    }
    if any(one.order.customer for one in allotted):
        columns["Customer"] = [one.order.customer for one in allotted]
    rows = list(zip(*columns.values(), strict=True))
    places = [place_of(replayed, one.cover) or Place(one.order.tank, one.order.time) for one in allotted]
    return LinkedTable(title, list(columns), rows, places, has_remarks=True)


def place_of(replayed: Replay, source: Source | None) -> Place | None:
    if source is None or source.kind != "run":
        return None
    return Place(source.stage, replayed.timelines[source.stage].runs[source.run - 1].start)


def _slack(one: Allotment) -> float | str:
    if one.slack is None:
        return "not filled"
    return f"{figure(-one.slack)} late" if one.is_late else one.slack


def _cover(one: Allotment) -> str:
    if one.ready is None:
        return f"lacks {figure(one.order.amount - sum(one.shares.values()))}"
    if one.cover is None:
        return ""
    others = len(one.shares) - 1
    return source_name(one.cover) + (f" +{others}" if others else "")


def orders_listing(plant: Plant, replayed: Replay, allotted: Sequence[Allotment], top: int | None) -> list[Block]:
    """List these of the plant's orders, or only the `top` worst of them."""
    if not plant.orders:
        return ["This plant has no orders. IMPORT reads them from a sheet, and CGMDAT orders.+=... adds one."]
    if not allotted:
        return [f"None of the {counted(len(plant.orders), 'order')} fits that."]
    shown, summary = worst_first(allotted)[:top], standing(plant, allotted)
    title = "Orders, worst first" if len(shown) == len(allotted) else f"Orders, the worst {len(shown)}"
    return [replace(order_table(plant, replayed, title, shown), note=summary), RULE]
