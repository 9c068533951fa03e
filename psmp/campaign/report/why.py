"""WHY: what ends each run, and what holds the cost up."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import inf

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.check.replay import Replay
from psmp.campaign.explain.diagnosis.wording import listed, named
from psmp.campaign.explain.why.cost_drivers import StageFloor
from psmp.campaign.explain.why.explanation import Reasons
from psmp.campaign.explain.why.run_ends import RunEnd, Touch
from psmp.campaign.model.plant import Plant
from psmp.campaign.report.costs import tank_costs
from psmp.campaign.report.service import service
from psmp.dates import when
from psmp.files.quoting import quote
from psmp.files.results import CLOSED_GAP
from psmp.report.blocks import printed
from psmp.report.table import Table, figure, titled, with_unit

STATES = {"max": "is full", "min": "is at its min", "final": "is at its closing stock", "store": "is full"}
STOCK_COSTS = {
    "holding": "Holding stock is",
    "backlog": "Lateness is",
    "safety": "Missing safety stock is",
    "shortfall": "Missing closing stock is",
}
TANK_NOTES = (
    "  Full, Low: the runs that it ends.",
    "  max + 1, min - 1: what that saves with the same orders; final counts as min.",
    "  Saves: what a short search saved with the larger tank.",
)
MOST_NAMED = 3
MOST_ROWS = 10


def why_listing(reasons: Reasons) -> Group:
    plant, replayed, floors = reasons.plant, reasons.replay, reasons.floors
    return Group(
        Text(_in_short(reasons)),
        _stage_table(plant, replayed, floors),
        *_stock_tables(plant, replayed),
        *_forced_table(plant, replayed, floors),
        *_tank_table(reasons),
        *_store_table(reasons),
        *(_run_table(plant, name, of_stage) for name, of_stage in reasons.ends.items()),
        *_next_question(reasons),
    )


def _in_short(reasons: Reasons) -> str:
    plant, replayed, floors, tanks = reasons.plant, reasons.replay, reasons.floors, reasons.tanks
    split, unit = replayed.split, plant.units.cost
    if not split.total:
        return "This schedule costs nothing."
    dearest = max(replayed.costs, key=lambda name: replayed.costs[name].total)
    parts = [f"Change-overs are {split.changeover / split.total:.0%} of the cost of {with_unit(split.total, unit)}"]
    if floor := sum(each.changeover_cost for each in floors.values()):
        parts[0] += f", and no schedule can spend less than {with_unit(floor, unit)} on them"
    parts += _stock_in_short(replayed)
    if len(plant.stages) > 1:
        parts.append(f"Stage {dearest} costs most, {replayed.costs[dearest].total / split.total:.0%} of the total")
    if reasons.stores:
        parts.append(f"Room runs out in {named('store', reasons.stores)}")
    if tanks:
        parts.append(f"The tightest {'tanks are' if tanks[1:] else 'tank is'} {listed(tanks[:MOST_NAMED])}")
    return ". ".join(parts if tanks else [*parts, "No tank's limit ends a run"]) + "."


def _stock_in_short(replayed: Replay) -> Iterator[str]:
    for kind, words in STOCK_COSTS.items():
        costs = {name: cost for name, of_tank in replayed.tank_costs.items() if (cost := getattr(of_tank, kind))}
        if (share := sum(costs.values()) / replayed.cost) > CLOSED_GAP:
            dearest = max(costs, key=costs.__getitem__)
            yield f"{words} {f'{share:.0%}' if share >= 0.01 else 'under 1%'}, most for {dearest}"


def _stock_tables(plant: Plant, replayed: Replay) -> Iterator[RenderableType]:
    if blocks := [*tank_costs(plant, replayed, MOST_ROWS), *service(plant, replayed, MOST_ROWS)]:
        yield printed(blocks)


def _store_table(reasons: Reasons) -> Iterator[Table]:
    counts = Counter(end.touch.tank for end in _ends(reasons) if end.touch and end.touch.side == "store")
    rows = [
        (name, counts[name], *((f"{larger.max:.12g}", larger.saving) if larger else ("", "")))
        for name, larger in reasons.stores.items()
    ]
    if rows:
        header = ["Store", "Runs ended", "With max", "Saves"][: 4 if any(reasons.stores.values()) else 2]
        yield Table(titled("Stores that hold the cost up", reasons.plant.units.cost), header, rows)


def _stage_table(plant: Plant, replayed: Replay, floors: Mapping[str, StageFloor]) -> Table:
    rows = [
        (
            name,
            len(replayed.timelines[name].runs),
            cost.operating + 0.0,
            cost.changeover + 0.0,
            floors[name].changeover_cost,
        )
        for name, cost in replayed.costs.items()
    ]
    header = ["Stage", "Runs", "Operating", "Change-overs", "Of these unavoidable"]
    return Table(titled("Where the cost is", plant.units.cost), header, rows)


def _forced_table(plant: Plant, replayed: Replay, floors: Mapping[str, StageFloor]) -> Iterator[Table]:
    rows = [
        (
            name,
            forced.scheme,
            sum(run.scheme == forced.scheme for run in replayed.timelines[name].runs),
            forced.fewest,
            forced.longest,
            f"tank {forced.tank}" if forced.tank else "its max_run" if forced.is_max_run else "several tanks",
        )
        for name, floor in floors.items()
        for forced in floor.runs
    ]
    if rows:
        header = ["Stage", "Scheme", "Runs", "At least", titled("Longest", plant.units.time), "Kept short by"]
        yield Table("Schemes that need several runs in any schedule", header, rows)


def _ends(reasons: Reasons) -> list[RunEnd]:
    return [end for of_stage in reasons.ends.values() for end in of_stage]


def _touches(reasons: Reasons) -> list[Touch]:
    """Those of tanks."""
    return [end.touch for end in _ends(reasons) if end.touch and end.touch.side != "store"]


def _tank_table(reasons: Reasons) -> Iterator[RenderableType]:
    touches = _touches(reasons)
    counts, rows = Counter((touch.tank, touch.side == "max") for touch in touches), []
    for name in reasons.tanks:
        prices = (f"{price:.3g}" if (price := reasons.prices.get((name, full))) else "" for full in (True, False))
        larger = reasons.enlarged.get(name)
        trial = (f"{larger.max:.12g}", larger.saving) if larger else ("", "")
        rows.append((name, counts[name, True], counts[name, False], *prices, *trial))
    if rows:
        detail = 2 if reasons.enlarged else 1 if reasons.prices else 0
        header = ["Tank", "Full", "Low", "max + 1", "min - 1", "With max", "Saves"][: 3 + 2 * detail]
        yield Table(titled("Tanks that hold the cost up", reasons.plant.units.cost), header, rows)
        yield Text("\n".join(TANK_NOTES[: 1 + detail]), "dim")


def _run_table(plant: Plant, stage: str, ends: Sequence[RunEnd]) -> Table:
    has_start = not plant.calendar  # two dates would leave no room for the reason
    rows = [
        (
            number,
            end.run.scheme,
            *[end.run.start + 0.0] * has_start,
            when(plant.calendar, end.run.end + 0.0),
            _spelt(plant, end.touch, end) if end.touch else end.reason,
        )
        for number, end in enumerate(ends, 1)
    ]
    title = titled(f"What ends each run of stage {stage}", plant.clock_unit)
    return Table(title, ["Run", "Scheme", *["Start"] * has_start, "End", "Ended by"], rows)


def _spelt(plant: Plant, touch: Touch, end: RunEnd) -> str:
    later = f" later, at {plant.spell_time(touch.time)}" if figure(touch.time) != figure(end.run.end) else ""
    return f"{'store ' * (touch.side == 'store')}{touch.tank} {STATES[touch.side]}{later}"


def _next_question(reasons: Reasons) -> Iterator[Text]:
    for name in list(reasons.stores)[:1]:
        if room := reasons.plant.stores[name].max:
            yield _sweep_hint(f"store {name}", f"stores.{quote(name, '.')}.max", room, 2 * room)
    for name in reasons.tanks[:1]:
        tank, is_full = reasons.plant.tanks[name], any(t.tank == name and t.side == "max" for t in _touches(reasons))
        is_full = is_full or name in reasons.enlarged
        key, first, last = ("max", tank.max, 2 * tank.max) if is_full else ("initial", tank.initial, tank.max)
        if last == inf:
            last = float(f"{max(reasons.replay.tanks[name].stock):.3g}")
        if tank.final and (name, False) in reasons.prices and not is_full:
            key, first, last = "final", tank.min, tank.final
        if first < last:
            yield _sweep_hint(name, f"tanks.{quote(name, '.')}.{key}", first, last)


def _sweep_hint(subject: str, path: str, first: float, last: float) -> Text:
    return Text(f"\nTo see more of what {subject} is worth:\n  SWEEP {path}={first:.12g}..{last:.12g}")
