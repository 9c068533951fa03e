"""FIND: a product's runs, orders and stock, or where an order or a customer's orders come from."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import isfinite
from typing import NamedTuple

from psmp.campaign.check.allotment import Allotment, Source
from psmp.campaign.check.replay import Replay
from psmp.campaign.model.plant import Plant, Scheme
from psmp.campaign.report.charts import plant_chart, stock_legend, stock_plot
from psmp.campaign.report.key_figures import mean_stock
from psmp.campaign.report.orders import RULE, order_labels, order_table, place_of, source_name, standing, worst_first
from psmp.campaign.report.work_lists import orders_served, some_of
from psmp.dates import when
from psmp.errors import MOST_NAMES_LISTED, PsmpError, match_name, unknown
from psmp.report.blocks import Block
from psmp.report.listing import LinkedTable
from psmp.report.table import Table, figure, titled

MOST_ORDERS_TRACED = 10  # of more, only the covering runs are named


class Found(NamedTuple):
    """A name stands for all of these that have it."""

    name: str
    materials: list[str]
    """A tank or a feed."""
    orders: set[int]
    """The numbers of the orders with this id or customer."""


def findable(plant: Plant) -> list[str]:
    names = [*plant.tanks, *plant.feeds, *(name for stage in plant.stages for name in stage.schemes)]
    names += [*(order.customer for order in plant.orders), *(order.id for order in plant.orders)]
    return [name for name in dict.fromkeys(names) if name]


def look_up(plant: Plant, typed: str) -> Found:
    """Take a whole name, an order's number, or a part of just one name. Letter case does not matter."""
    names, folded = findable(plant), typed.casefold()
    name = match_name(typed, names) or next((name for name in names if name.casefold() == folded), None)
    if name is None:
        numbers = {str(number): number for number in range(1, len(plant.orders) + 1)}
        if number := numbers.get(typed.strip("()")):
            return Found(f"order {number}", [], orders={number})
        name = _only_name_with(plant, typed, names)
    key = name.casefold()
    orders = {at for at, order in enumerate(plant.orders, 1) if key in (order.id.casefold(), order.customer.casefold())}
    return Found(name, [name] if name in plant.tanks or name in plant.feeds else [], orders)


def _only_name_with(plant: Plant, typed: str, names: list[str]) -> str:
    if stage := match_name(typed, plant.stage_names):
        raise PsmpError(f"{stage} is a stage; WORKLIST lists its runs")
    fitting = [name for name in names if typed and typed.casefold() in name.casefold()]
    if not fitting:
        raise PsmpError(unknown("product, order or customer", typed, names))
    if len(fitting) > 1:
        more = f" and {len(fitting) - MOST_NAMES_LISTED} more" if len(fitting) > MOST_NAMES_LISTED else ""
        raise PsmpError(f"'{typed}' is part of several names: {', '.join(fitting[:MOST_NAMES_LISTED])}{more}")
    return fitting[0]


def names_in_chart(plant: Plant, found: Found) -> list[str]:
    """Return the tanks and schemes that a find is about. For a feed, they are the schemes that draw it."""
    names = plant.tanks_among([*found.materials, *(plant.orders[number - 1].tank for number in found.orders)])
    if found.name in plant.tanks:
        return names
    for stage in plant.stages:
        for name, scheme in stage.schemes.items():
            if name == found.name or found.name in scheme.consumes:
                names += [name, *scheme.produces]
    return list(dict.fromkeys(names))


def find_listing(plant: Plant, replayed: Replay, allotted: Sequence[Allotment], found: Found) -> list[Block]:
    served = orders_served(plant, allotted)
    blocks: list[Block] = []
    for name in found.materials:
        blocks += _of_material(plant, replayed, allotted, served, name)
    namesakes = [stage.schemes[found.name] for stage in plant.stages if found.name in stage.schemes]
    if any(found.name not in scheme.produces for scheme in namesakes):  # otherwise its runs are listed above
        runs = _runs(plant, replayed, "of scheme", found.name, served, _rate_of_scheme(found.name))
        blocks.append(runs if runs.rows else f"Scheme {found.name} does not run.")
    if own := [one for one in allotted if one.number in found.orders]:
        blocks.append(_orders(plant, replayed, f"Orders found for {found.name}", own))
        if len(own) <= MOST_ORDERS_TRACED:
            blocks += _sources(plant, replayed, own)
    if any(one.number in found.orders or one.order.tank in found.materials for one in allotted):
        blocks.append(RULE)
    return blocks


Rate = Callable[[str, Scheme], float | None]
"""It gives the rate that counts for a scheme, or None if the scheme's runs are not wanted."""


def _rate_of_scheme(wanted: str) -> Rate:
    return lambda name, scheme: scheme.quantity_rate if name == wanted else None


def _of_material(
    plant: Plant, replayed: Replay, allotted: Sequence[Allotment], served: Mapping[Source, list[str]], name: str
) -> Iterator[Block]:
    making = _runs(plant, replayed, "that make", name, served, lambda _, scheme: scheme.produces.get(name))
    drawing = _runs(plant, replayed, "that draw", name, {}, lambda _, scheme: scheme.consumes.get(name))
    if name not in plant.tanks:
        yield drawing if drawing.rows else f"No run draws {name}."
        return
    yield making if making.rows else f"No run makes {name}."
    if drawing.rows:
        yield drawing
    if own := [one for one in allotted if one.order.tank == name]:
        yield _orders(plant, replayed, f"Orders for {name}", own)
    elif plant.orders:
        yield f"There is no order for {name}."
    yield _stock(plant, replayed, name)
    plot = stock_plot(plant, name, replayed.tanks[name])
    yield plant_chart(plant, f"Stock of {name} over time", plots=[plot], legend=stock_legend(plant))


def _runs(
    plant: Plant, replayed: Replay, verb: str, name: str, served: Mapping[Source, list[str]], rate_of: Rate
) -> Table:
    """List the runs of all stages that have a rate, in time order."""
    found = []
    for stage in plant.stages:
        for number, run in enumerate(replayed.timelines[stage.name].runs, 1):
            rate = rate_of(run.scheme, stage.schemes[run.scheme]) if run.scheme in stage.schemes else None
            if rate is not None:
                found.append((run, Source("run", stage.name, number), rate * run.mean_level * run.length))
    found.sort(key=lambda entry: entry[0].start)
    columns: dict[str, Sequence[object]] = {
        "Stage": [source.stage for _, source, _ in found],
        "Run": [source.run for _, source, _ in found],
        "Scheme": [run.scheme for run, _, _ in found],
        "Start": [when(plant.calendar, run.start) for run, _, _ in found],
        "End": [when(plant.calendar, run.end) for run, _, _ in found],
        "Quantity": [amount for _, _, amount in found],
    }
    if all(run.scheme == name for run, _, _ in found):
        del columns["Scheme"]
    if any(orders := [some_of(served.get(source, [])) for _, source, _ in found]):
        columns["For orders"] = orders
    rows, places = list(zip(*columns.values(), strict=True)), [place_of(replayed, source) for _, source, _ in found]
    return LinkedTable(f"Runs {verb} {name}", list(columns), rows, places, has_remarks=any(orders))


def _orders(plant: Plant, replayed: Replay, title: str, allotted: Sequence[Allotment]) -> Table:
    return replace(order_table(plant, replayed, title, worst_first(allotted)), note=standing(plant, allotted))


def _sources(plant: Plant, replayed: Replay, allotted: Sequence[Allotment]) -> Iterator[Table]:
    labels, rows = order_labels(plant), []
    for one in allotted:
        for source, amount in one.shares.items():
            times: list[object] = ["", ""]
            if source.kind == "run":
                run = replayed.timelines[source.stage].runs[source.run - 1]
                times = [when(plant.calendar, run.start), when(plant.calendar, run.end)]
            rows.append((labels[one.number], amount, source_name(source), *times))
    if rows:
        yield Table("Where the stock comes from", ["Order", "Amount", "From", "Start", "End"], rows)


def _stock(plant: Plant, replayed: Replay, name: str) -> Table:
    tank, history = plant.tanks[name], replayed.tanks[name]
    stock, came_in = history.stock, history.supplied[-1] - history.stock[0]
    row = [stock[0], came_in, history.supplied[-1] - stock[-1], stock[-1], min(stock), mean_stock(history), max(stock)]
    lowest_at = plant.spell_time(history.times[stock.index(min(stock))])
    limits = {"min": tank.min, "safety stock": tank.safety_stock, "max": tank.max, "final": tank.final}
    stated = [f"{key} {figure(limit)}" for key, limit in limits.items() if limit and isfinite(limit)]
    note = "; ".join([f"Lowest at {lowest_at}", *stated])
    header = ["Opening", "In", "Out", "Closing", "Lowest", "Mean", "Highest"]
    return Table(titled(f"Stock of {name}", plant.units.amount), header, [row], note=note)
