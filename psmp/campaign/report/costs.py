"""This module lists a schedule's cost by kind, by stage and by tank."""

from collections.abc import Iterator, Mapping

from psmp.campaign.check.replay import CostSplit, Replay, StageCost
from psmp.campaign.model.plant import Plant
from psmp.report.blocks import Block
from psmp.report.table import Table, figure, titled, with_unit

MOST_COST_COLUMNS = 6  # more do not fit 80 columns


def allows_backlog(plant: Plant) -> bool:
    return any(tank.backlog_cost is not None for tank in plant.tanks.values())


def stock_cost_kinds(plant: Plant) -> list[str]:
    """Return the kinds of stock cost that the plant puts a price on, as `TankCost` names them."""
    kinds = ("holding", "backlog", "safety", "shortfall")
    return [kind for kind in kinds if any(getattr(tank, f"{kind}_cost") for tank in plant.tanks.values())]


def cost_split(plant: Plant, cost: StageCost | CostSplit, brief: bool = False) -> str:
    """Spell a cost as a sum of its parts. If it is brief, the stock costs are one figure."""
    parts = {"operating": cost.operating, "change-over": cost.changeover}
    if isinstance(cost, CostSplit) and plant.prices_stock:
        parts |= {"stock": cost.stock} if brief else {kind: getattr(cost, kind) for kind in stock_cost_kinds(plant)}
    terms = " + ".join(f"{name} {figure(value)}" for name, value in parts.items())
    return f"{with_unit(cost.total, plant.units.cost)} = {terms}"


def stage_costs(plant: Plant, replayed: Replay) -> Table:
    """List each stage's cost, with one row for all stock, so that the last row is the whole cost."""
    split = replayed.split
    rows: list[tuple[object, ...]] = [
        (name, cost.operating, cost.changeover, cost.total) for name, cost in replayed.costs.items()
    ]
    if plant.prices_stock:
        rows.append(("(stock)", "", "", split.stock))
    rows.append(("Total", split.operating, split.changeover, split.total))
    return Table(titled("Costs", plant.units.cost), ["Stage", "Operating", "Change-over", "Total"], rows)


def tank_costs(plant: Plant, replayed: Replay, most: int) -> Iterator[Block]:
    """List the stock costs, the dearest tanks first. Those beyond `most` share a row."""
    if not (kinds := stock_cost_kinds(plant)):
        return
    costs = sorted(replayed.tank_costs.items(), key=lambda entry: -entry[1].total)
    groups = [(name, [cost]) for name, cost in costs[:most]]
    if rest := [cost for _, cost in costs[most:]]:
        groups.append((f"({len(rest)} more)", rest))
    groups.append(("Total", [cost for _, cost in costs]))
    columns = [*kinds, "total"]
    rows = []
    for name, group in groups:
        sums = [sum(getattr(cost, column) for cost in group) for column in columns]
        rows.append((name, *sums))
    title = "Stock costs" if plant.stock_counted == "always" else "Stock costs, counted at period ends"
    yield Table(titled(title, plant.units.cost), ["Tank", *map(str.capitalize, columns)], rows)


def solutions_table(plant: Plant, replays: Mapping[int, Replay]) -> Table:
    """List the cost of each stored solution, by stage unless there are many stages."""
    by_stage = len(plant.stages) + (1 if plant.prices_stock else 0) <= MOST_COST_COLUMNS

    def parts(replayed: Replay) -> list[float]:
        split = replayed.split
        work = [cost.total for cost in replayed.costs.values()] if by_stage else [split.operating, split.changeover]
        return [*work, split.stock] if plant.prices_stock else work

    header = ["Solution", "Total", *(plant.stage_names if by_stage else ["Operating", "Change-over"])]
    if plant.prices_stock:
        header.append("Stock")
    rows = [(number, replayed.cost, *parts(replayed)) for number, replayed in replays.items()]
    return Table(titled("Stored solutions", plant.units.cost), header, rows)
