"""WHY: what ends each run, and what holds the cost up."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.diagnosis.wording import listed
from psmp.campaign.insight.cost_drivers import StageFloor
from psmp.campaign.insight.run_ends import RunEnd, Touch
from psmp.campaign.insight.why import Reasons
from psmp.campaign.plant import Plant
from psmp.campaign.replay import Replay
from psmp.dates import when
from psmp.files.quoting import quote
from psmp.report.table import Table, figure, titled, with_unit

STATES = {"max": "is full", "min": "is at its min", "final": "is at its closing stock"}
TANK_NOTES = (
    "  Full, Low: the runs that it ends.",
    "  max + 1, min - 1: what that saves with the same orders; final counts as min.",
    "  Saves: what a short search saved with the larger tank.",
)
MOST_NAMED = 3


def why_listing(reasons: Reasons) -> Group:
    plant, replayed, floors, tanks = reasons.plant, reasons.replay, reasons.floors, reasons.tanks
    return Group(
        Text(_in_short(plant, replayed, floors, tanks)),
        _stage_table(plant, replayed, floors),
        *_forced_table(plant, replayed, floors),
        *_tank_table(reasons),
        *(_run_table(plant, name, of_stage) for name, of_stage in reasons.ends.items()),
        *_next_question(reasons),
    )


def _in_short(plant: Plant, replayed: Replay, floors: Mapping[str, StageFloor], tanks: Sequence[str]) -> str:
    split, unit = replayed.split, plant.units.cost
    if not split.total:
        return "This schedule costs nothing."
    dearest = max(replayed.costs, key=lambda name: replayed.costs[name].total)
    parts = [f"Change-overs are {split.changeover / split.total:.0%} of the cost of {with_unit(split.total, unit)}"]
    if floor := sum(each.changeover_cost for each in floors.values()):
        parts[0] += f", and no schedule can spend less than {with_unit(floor, unit)} on them"
    if len(plant.stages) > 1:
        parts.append(f"Stage {dearest} costs most, {replayed.costs[dearest].total / split.total:.0%} of the total")
    if tanks:
        parts.append(f"The tightest {'tanks are' if tanks[1:] else 'tank is'} {listed(tanks[:MOST_NAMED])}")
    return ". ".join(parts if tanks else [*parts, "No tank's limit ends a run"]) + "."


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


def _touches(reasons: Reasons) -> list[Touch]:
    return [end.touch for of_stage in reasons.ends.values() for end in of_stage if end.touch]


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
    return f"{touch.tank} {STATES[touch.side]}{later}"


def _next_question(reasons: Reasons) -> Iterator[Text]:
    for name in reasons.tanks[:1]:
        tank, is_full = reasons.plant.tanks[name], any(t.tank == name and t.side == "max" for t in _touches(reasons))
        is_full = is_full or name in reasons.enlarged
        key, first, last = ("max", tank.max, 2 * tank.max) if is_full else ("initial", tank.initial, tank.max)
        if tank.final and (name, False) in reasons.prices and not is_full:
            key, first, last = "final", tank.min, tank.final
        if first < last:
            line = f"SWEEP tanks.{quote(name, '.')}.{key}={first:.12g}..{last:.12g}"
            yield Text(f"\nTo see more of what {name} is worth:\n  {line}")
