"""COMPARE's report sets two schedules side by side."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from psmp.campaign.check.differences import Difference, differences
from psmp.campaign.check.lateness import backlogs, late_orders
from psmp.campaign.check.replay import Replay, StageCost, WholeRun, replay
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Schedule
from psmp.campaign.report.charts import lanes
from psmp.campaign.report.costs import allows_backlog, stock_cost_kinds
from psmp.dates import when
from psmp.report.blocks import Block
from psmp.report.chart import Chart
from psmp.report.comparison import SIDES, interleaved, shifted
from psmp.report.table import Table, counted, titled

MOST_RUNS_LISTED = 60
HEADER = ["", *SIDES, " - ".join(reversed(SIDES))]


@dataclass(frozen=True)
class ReplayedSchedule:
    plant: Plant
    schedule: Schedule
    replay: Replay


def comparison(first: ReplayedSchedule, second: ReplayedSchedule) -> list[Block]:
    """Compare costs, lateness and runs. Plants that start on different dates are laid on the first one's calendar."""
    calendar = first.plant.calendar
    offset = 0.0  # how much later the second plant starts
    if calendar and second.plant.start and second.plant.units.time == first.plant.units.time:
        offset = calendar.time(second.plant.start)
    origin = min(offset, 0.0)
    horizon = max(first.plant.horizon, second.plant.horizon + offset)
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


def _costs(first: ReplayedSchedule, second: ReplayedSchedule) -> Table:
    sides = (first.replay, second.replay)
    absent = StageCost(0.0, 0.0)
    pairs = {}
    for stage in dict.fromkeys([*first.replay.costs, *second.replay.costs]):
        costs = [side.costs.get(stage, absent) for side in sides]
        pairs[f"{stage}: operating"] = [cost.operating for cost in costs]
        pairs[f"{stage}: change-over"] = [cost.changeover for cost in costs]
    pairs["All operating"] = [side.split.operating for side in sides]
    pairs["All change-overs"] = [side.split.changeover for side in sides]
    for kind in dict.fromkeys([*stock_cost_kinds(first.plant), *stock_cost_kinds(second.plant)]):
        pairs[f"Stock: {kind}"] = [getattr(side.split, kind) for side in sides]
    pairs["Total"] = [side.cost for side in sides]
    rows = [(label, float(a), float(b), float(b - a)) for label, (a, b) in pairs.items()]
    return Table(titled("Costs", first.plant.units.cost), HEADER, rows)


def _service(first: ReplayedSchedule, second: ReplayedSchedule) -> list[Block]:
    """Compare how late the two are, and how full their stores get."""
    sides = (first, second)
    pairs: dict[str, list[float]] = {}
    if any(allows_backlog(side.plant) for side in sides):
        owing = [backlogs(side.plant, side.replay) for side in sides]
        if first.plant.orders or second.plant.orders:
            pairs["Late orders"] = [len(late_orders(side.plant, side.replay)) for side in sides]
        pairs["Tanks with a backlog"] = [len(found) for found in owing]
        label = titled("Owed at the end", first.plant.units.amount)
        pairs[label] = [sum((backlog.closing for backlog in found), 0.0) for found in owing]
    for name in first.replay.stores:
        if name in second.replay.stores:
            pairs[f"Peak of store {name}"] = [side.replay.stores[name].peak[1] for side in sides]
    rows = [(label, a, b, b - a) for label, (a, b) in pairs.items()]
    return [Table("Lateness and room", HEADER, rows)] if rows else []


def moved_runs(plant: Plant, found: Sequence[Difference], title: str) -> list[Block]:
    """List the runs in which two schedules differ."""
    if not found:
        return [f"{title}: none."]

    def start_and_end(run: WholeRun | None) -> tuple[object, object]:
        return (when(plant.calendar, run.start), when(plant.calendar, run.end)) if run else ("", "")

    rows = [
        (change.stage, change.scheme, change.what, *start_and_end(change.before), *start_and_end(change.after))
        for change in found[:MOST_RUNS_LISTED]
    ]
    tally = ", ".join(f"{count} {what}" for what, count in Counter(change.what for change in found).items())
    header = ["Stage", "Scheme", "Change", "Was from", "to", "Is from", "to"]
    blocks: list[Block] = [Table(f"{title}: {tally}", header, rows)]
    if len(found) > len(rows):
        blocks.append(f"And {counted(len(found) - len(rows), 'more run')}.")
    return blocks
