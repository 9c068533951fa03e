"""A schedule, as in Tables 6-4 and 6-5 of the thesis."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from heapq import merge
from itertools import pairwise
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.listings.charts import (
    CUMULATIVE_LEGEND,
    STOCK_LEGEND,
    cumulative_plot,
    decided_timeline,
    lanes,
    stock_plot,
)
from psmp.campaign.plant import Plant, Stage
from psmp.campaign.replay import TOLERANCE, CostSplit, Facts, History, Replay, StageCost, replay
from psmp.campaign.result import Plan, Result, faults_in
from psmp.campaign.schedule import Run, Schedule
from psmp.dates import when
from psmp.files.results import CLOSED_GAP
from psmp.report.blocks import Report
from psmp.report.chart import Chart
from psmp.report.table import Table, figure, heading, titled, with_unit

MOST_EXCUSED = 3


def cost_split(plant: Plant, cost: StageCost | CostSplit) -> str:
    parts = f"operating {figure(cost.operating)} + change-over {figure(cost.changeover)}"
    return f"{with_unit(cost.total, plant.units.cost)} = {parts}"


def standing(result: Result) -> str:
    if result.status == "optimal" or result.bound is None or result.gap is None:
        return result.status
    return f"{result.status}, lower bound {figure(result.bound)}, gap {result.gap:.1%}"


def taken_as_given(plant: Plant, schedule: Schedule, facts: Facts, troubles_only: bool = False) -> Iterator[str]:
    """A replanned schedule's measured stocks, and what its past is excused."""
    for one in (one for one in facts.measured if one.tank in plant.tanks):
        tank, amount = plant.tanks[one.tank], with_unit(one.amount, plant.units.amount)
        reading = f"Tank {one.tank} is taken to hold {amount} at {plant.spell_time(one.time)}"
        if one.recover_by is not None:
            limit = f"above its max of {tank.max:g}" if one.amount > tank.max else f"below its min of {tank.min:g}"
            back = f"it is back at {plant.spell_time(one.recover_by)}"
            yield f"{reading}, {limit}; {back if one.recover_by <= plant.horizon else 'it is not back by the horizon'}."
        elif not troubles_only:
            yield f"{reading}."
    if facts.excused_until:
        faults = replay(plant, schedule, facts=replace(facts, excused_until=0.0)).faults
        past = [fault.message for fault in faults if fault.time < facts.excused_until]
        past[MOST_EXCUSED:] = [f"and {len(past) - MOST_EXCUSED} more"] * (len(past) > MOST_EXCUSED)
        kept = f"What happened before {plant.spell_time(facts.excused_until)} is kept, and not judged"
        yield f"{kept}: {'; '.join(past)}." if past else f"{kept}."


def verdict(plant: Plant, plan: Plan) -> tuple[str, list[str]]:
    """What CHECK says of anyone's schedule, and the rules that it breaks."""
    replayed, faults = faults_in(plant, plan)
    return "\n".join(
        [f"Cost {cost_split(plant, replayed.split)}", *taken_as_given(plant, plan.schedule, plan.facts)]
    ), faults


def against_start(result: Result, plan: Plan) -> str:
    assert result.objective is not None
    replayed, unit = replay(result.plant, plan.schedule), result.plant.units.cost
    start, saving = (
        f"\nThe schedule to start from costs {with_unit(replayed.cost, unit)}",
        replayed.cost - result.objective,
    )
    if replayed.faults:
        return f"{start}, but is broken: {replayed.faults[0].message}."
    if saving <= CLOSED_GAP * replayed.cost:
        return f"{start}; this one is no cheaper."
    return f"{start}; this one is cheaper by {with_unit(saving, unit)} ({saving / replayed.cost:.1%})."


def total(result: Result) -> Text:
    assert result.replay
    return Text.assemble(
        (f"\nTotal {cost_split(result.plant, result.replay.split)}", "bold"),
        f"\nStatus: {standing(result)}",
        *(f"\n{line}" for line in taken_as_given(result.plant, result.schedule, result.facts)),
    )


def summary(result: Result) -> Group:
    """What RUN prints: each stage's runs and cost, and the total."""
    plant, replayed = result.plant, result.replay
    assert replayed
    tables = [
        run_table(plant, stage, result.schedule.get(stage.name, ()), f"Stage {stage.name}: {cost_split(plant, cost)}")
        for stage, cost in zip(plant.stages, replayed.costs.values(), strict=True)
    ]
    gantt = Chart(
        "Gantt chart", plant.horizon, plant.units.time, lanes(plant, result.schedule), calendar=plant.calendar
    )
    return Group(*tables, gantt, total(result))


def tables(result: Result) -> Group:
    plant, replayed = result.plant, result.replay
    assert replayed
    parts: list[RenderableType] = []
    for number, stage in enumerate(plant.stages, 1):
        runs, cost = result.schedule.get(stage.name, ()), replayed.costs[stage.name]
        parts += [heading(f"Stage {number}: {stage.name}"), Text(f"Cost {cost_split(plant, cost)}")]
        parts.append(run_table(plant, stage, runs, titled("Runs", plant.units.time)))
        parts += _stock_tables(
            plant, replayed, plant.tanks_among(stage.products), [run.start for run in runs], result.facts
        )
    filled = {name for stage in plant.stages for name in stage.products}
    if unfilled := [name for name in plant.tanks if name not in filled]:
        parts += [
            heading("Tanks that no stage fills"),
            next(_stock_tables(plant, replayed, unfilled, [], result.facts)),
        ]
    return Group(*parts)


def figures(result: Result) -> Group:
    plant, replayed = result.plant, result.replay
    assert replayed
    stocks = [stock_plot(plant, name, history) for name, history in replayed.tanks.items()]
    totals = [cumulative_plot(plant, name, history) for name, history in replayed.tanks.items()]
    axis, amount = (plant.horizon, plant.units.time), plant.units.amount
    return Group(
        Chart(
            titled("Gantt chart and stocks", amount),
            *axis,
            lanes(plant, result.schedule),
            stocks,
            4,
            STOCK_LEGEND,
            plant.calendar,
        ),
        Chart(
            titled(f"{_supply(plant)}, against demand", amount),
            *axis,
            (),
            totals,
            6,
            CUMULATIVE_LEGEND,
            plant.calendar,
        ),
    )


def report(result: Result) -> Report:
    """For a page or a workbook: the charts first, then the costs, and each stage's runs and stocks."""
    plant, replayed = result.plant, result.replay
    assert replayed
    stocks, totals = (chart for chart in figures(result).renderables if isinstance(chart, Chart))
    splits = [*replayed.costs.items(), ("Total", replayed.split)]
    rows = [(name, cost.operating, cost.changeover, cost.total) for name, cost in splits]
    costs = Table(titled("Costs", plant.units.cost), ["Stage", "Operating", "Change-over", "Total"], rows)
    runs = [run_table(plant, s, result.schedule.get(s.name, ()), f"Runs of stage {s.name}") for s in plant.stages]
    return Report(
        [stocks, *taken_as_given(plant, result.schedule, result.facts), costs, *runs],
        [totals, next(_stock_tables(plant, replayed, list(plant.tanks), [], result.facts))],
    )


def run_table(plant: Plant, stage: Stage, runs: Sequence[Run], title: str, until: float | None = None) -> Table:
    """A row for each whole run, for its parts if their levels differ, and for each pause before `until`."""
    line = decided_timeline(plant, stage, runs, until)
    working: list[tuple[Any, ...]] = []
    for number, run in enumerate(line.runs, 1):
        where = _periods(plant, run.pieces, with_shares=not line.pauses)  # their names leave no room for the shares
        working.append((number, run.scheme, run.start, run.end, run.length, run.mean_level, run.changeover_cost, where))
        if len({figure(piece.level) for piece in run.pieces}) > 1:
            working += [("", "  part", part.start, part.end, part.length, part.level, "", "") for part in run.pieces]
    stops = {start for start, _ in plant.single_stops(stage)}  # recurring ones would bury the runs
    pauses = [
        ("", f"({kind})", start, end, end - start, "", "", "")
        for kind, start, end, _ in line.pauses
        if (until is None or start < until) and (kind != "down" or start in stops)
    ]
    header = ["Run", "Scheme", "Start", "End", "Length", "Level", "Change-over", "Period"]
    has_levels = any(scheme.level != [1, 1] for scheme in stage.schemes.values())
    shown = [at for at, name in enumerate(header) if has_levels or name != "Level"]
    timed = merge(working, pauses, key=lambda row: row[header.index("Start")])
    rows = [(*row[:2], *(when(plant.calendar, time) for time in row[2:4]), *row[4:]) for row in timed]
    if plant.start:  # dates need the room
        shown, header[header.index("Change-over")] = shown[:-1], "Set-up"
    return Table(title, [header[at] for at in shown], [[row[at] for at in shown] for row in rows])


def _periods(plant: Plant, pieces: Sequence[Run], with_shares: bool) -> str:
    """The periods that a run lies in, and perhaps its time in each, if they are few."""
    shares = {
        at: share
        for at, (start, end) in enumerate(pairwise([0.0, *plant.period_ends]), 1)
        if (share := sum(max(0.0, min(end, piece.end) - max(start, piece.start)) for piece in pieces))
        > TOLERANCE * plant.horizon
    }
    where = "-".join(dict.fromkeys(map(str, [*shares][:1] + [*shares][-1:])))
    return f"{where} ({' + '.join(map(figure, shares.values()))})" if with_shares and 1 < len(shares) <= 3 else where


def _stock_tables(
    plant: Plant, replayed: Replay, tanks: list[str], switches: list[float], facts: Facts
) -> Iterator[Table]:
    """An order or a delivery has a row for before it and a row for after."""
    if not tanks:
        return
    histories, events = [replayed.tanks[name] for name in tanks], _shipments(plant, tanks, facts)
    near, moments = TOLERANCE * plant.horizon, sorted({*switches, *(t for history in histories for t in history.times)})
    readings: list[tuple[float, bool]] = []
    for time, after in pairwise([*moments, 2 * plant.horizon]):
        if time in events:
            readings += [(time, True), (time, False)]
        elif after - time > near and not (readings and readings[-1][0] in events and time - readings[-1][0] <= near):
            readings.append((time, False))

    def rows(value: Callable[[History, float, bool], float]) -> list[list[object]]:
        return [
            [
                when(plant.calendar, time),
                *(value(history, time, before) for history in histories),
                "" if before else events.get(time, ""),
            ]
            for time, before in readings
        ]

    header = [titled("Time", plant.clock_unit), *tanks, *["After"] * bool(events)]
    stocks, finals = rows(History.stock_at), [plant.tanks[name].final for name in tanks]
    if any(finals):
        stocks.append(["final ≥", *(final or "" for final in finals), ""])
    yield Table(titled("Stock", plant.units.amount), header, stocks)
    yield Table(titled(_supply(plant), plant.units.amount), header, rows(History.supplied_at))


def _shipments(plant: Plant, tanks: list[str], facts: Facts) -> dict[float, str]:
    events: dict[float, list[str]] = {}
    for one in (one for one in facts.measured if one.tank in tanks):
        events.setdefault(one.time, []).append(f"measured {one.tank}")
    for what, sign, shipments in (("delivery", "+", plant.deliveries), ("order", "-", plant.orders)):
        for shipment in (shipment for shipment in shipments if shipment.tank in tanks):
            event = f"{what} {shipment.tank} {sign}{shipment.amount:.10g}"
            events.setdefault(min(shipment.time, plant.horizon), []).append(event)
    return {time: ", ".join(texts) for time, texts in events.items()}


def _supply(plant: Plant) -> str:
    return "Opening stock + cumulative production" + (" + deliveries" if plant.deliveries else "")
