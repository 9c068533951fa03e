"""Two schedules side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from psmp.campaign.check.differences import Difference, differences
from psmp.campaign.check.lateness import backlogs, late_orders
from psmp.campaign.check.replay import Replay, StageCost, WholeRun, replay
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.report.charts import lanes
from psmp.campaign.report.costs import stock_cost_kinds
from psmp.dates import when
from psmp.report.blocks import Block
from psmp.report.chart import Chart
from psmp.report.comparison import SIDES, interleaved, shifted
from psmp.report.table import Table, counted, titled

MOST_RUNS_LISTED = 60


@dataclass(frozen=True)
class Played:
    plant: Plant
    schedule: Schedule
    replay: Replay


def comparison(first: Played, second: Played) -> list[Block]:
    """Plants that start on different dates are laid on the first one's calendar."""
    calendar, later = first.plant.calendar, second.plant.start
    offset = calendar.time(later) if calendar and later and second.plant.units.time == first.plant.units.time else 0.0
    horizon, origin = max(first.plant.horizon, second.plant.horizon + offset), min(offset, 0.0)
    moved = {
        name: [run._replace(start=run.start + offset, end=run.end + offset) for run in runs]
        for name, runs in second.schedule.items()
    }
    found = differences(first.replay, replay(second.plant, moved) if offset else second.replay, horizon)
    drawn = interleaved(
        [shifted(lane, -origin) for lane in lanes(first.plant, first.schedule)],
        [shifted(lane, offset - origin) for lane in lanes(second.plant, second.schedule)],
    )
    calendar = replace(calendar, start=calendar.moment(origin)) if calendar else second.plant.calendar
    chart = Chart("Gantt charts", horizon - origin, first.plant.units.time, drawn, calendar=calendar)
    dated = first.plant if first.plant.start else second.plant
    return [_costs(first, second), *_service(first, second), *moved_runs(dated, found, "Runs that differ"), chart]


def _costs(first: Played, second: Played) -> Table:
    sides, none = (first.replay, second.replay), StageCost(0.0, 0.0)
    pairs = {
        f"{stage}: {label}": [getattr(side.costs.get(stage, none), part) for side in sides]
        for stage in dict.fromkeys([*first.replay.costs, *second.replay.costs])
        for label, part in (("operating", "operating"), ("change-over", "changeover"))
    }
    pairs["All operating"] = [side.split.operating for side in sides]
    pairs["All change-overs"] = [side.split.changeover for side in sides]
    for kind in dict.fromkeys([*stock_cost_kinds(first.plant), *stock_cost_kinds(second.plant)]):
        pairs[f"Stock: {kind}"] = [getattr(side.split, kind) for side in sides]
    pairs["Total"] = [side.cost for side in sides]
    rows = [(label, float(a), float(b), float(b - a)) for label, (a, b) in pairs.items()]
    return Table(titled("Costs", first.plant.units.cost), ["", *SIDES, " - ".join(reversed(SIDES))], rows)


def _service(first: Played, second: Played) -> list[Block]:
    """How late the two are, and how full their stores get."""
    sides, pairs = (first, second), dict[str, list[float]]()
    if any(tank.backlog_cost is not None for side in sides for tank in side.plant.tanks.values()):
        owing = [backlogs(side.plant, side.replay) for side in sides]
        if first.plant.orders or second.plant.orders:
            pairs["Late orders"] = [len(late_orders(side.plant, side.replay)) for side in sides]
        pairs["Tanks with a backlog"] = [len(found) for found in owing]
        label = titled("Owed at the end", first.plant.units.amount)
        pairs[label] = [sum((one.closing for one in found), 0.0) for found in owing]
    for name in (name for name in first.replay.stores if name in second.replay.stores):
        pairs[f"Peak of store {name}"] = [side.replay.stores[name].peak[1] for side in sides]
    rows = [(label, a, b, b - a) for label, (a, b) in pairs.items()]
    return [Table("Lateness and room", ["", *SIDES, " - ".join(reversed(SIDES))], rows)] if rows else []


def moved_runs(plant: Plant, found: Sequence[Difference], title: str) -> list[Block]:
    if not found:
        return [f"{title}: none."]

    def span(run: WholeRun | None) -> tuple[object, object]:
        return (when(plant.calendar, run.start), run.length) if run else ("", "")

    rows = [(one.stage, one.scheme, one.what, *span(one.before), *span(one.after)) for one in found[:MOST_RUNS_LISTED]]
    kinds = [one.what for one in found]
    tally = ", ".join(f"{kinds.count(what)} {what}" for what in dict.fromkeys(kinds))
    table = Table(f"{title}: {tally}", ["Stage", "Scheme", "Change", "Was from", "for", "Is from", "for"], rows)
    return [table, *[f"And {counted(len(found) - len(rows), 'more run')}."] * (len(found) > len(rows))]
