"""A schedule, as in Tables 6-4 and 6-5 of the thesis. A factory's is summed up where it would fill many screens."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import merge
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.check.replay import TOLERANCE, Facts, Replay, replay
from psmp.campaign.check.result import Plan, Result, faults_in
from psmp.campaign.model.plant import Plant, Stage
from psmp.campaign.model.schedule import Run, Schedule
from psmp.campaign.report.charts import (
    CUMULATIVE_LEGEND,
    cumulative_plot,
    decided_timeline,
    lanes,
    stock_legend,
    stock_plot,
    store_plot,
)
from psmp.campaign.report.costs import cost_split, stage_costs, tank_costs
from psmp.campaign.report.service import service
from psmp.campaign.report.stocks import moment_count, stock_ranges, stock_tables, supply_title
from psmp.dates import when
from psmp.files.results import CLOSED_GAP
from psmp.report.blocks import Block, Report, printed
from psmp.report.chart import Chart
from psmp.report.table import Table, counted, figure, heading, titled, with_unit

MOST_EXCUSED = 3
# RUN prints a few screens at the most.
MOST_RUNS_IN_SUMMARY = 150
MOST_ROWS_IN_SUMMARY = 10
MOST_GANTT_ROWS_IN_SUMMARY = 45
# PRFSOL prints every run, and as much else as can be read.
MOST_RUNS_WITH_PAUSES = 500
MOST_ROWS = 500
MOST_CURVES = 24
MOST_CELLS_IN_REPORT = 100_000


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
            if tank.floor <= one.amount <= tank.max:
                limit = "more than its store has room for"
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
    """What RUN prints: each stage's runs and cost, what is late, and the total."""
    plant, replayed = result.plant, result.replay
    assert replayed
    blocks: list[Block] = []
    if (runs := _run_count(replayed)) > MOST_RUNS_IN_SUMMARY:
        blocks += [_workloads(plant, replayed), f"PRFSOL lists the {runs} runs."]
    else:
        for stage, cost in zip(plant.stages, replayed.costs.values(), strict=True):
            title = f"Stage {stage.name}: {cost_split(plant, cost)}"
            blocks.append(run_table(plant, stage, result.schedule.get(stage.name, ()), title))
    gantt = Chart(
        "Gantt chart", plant.horizon, plant.units.time, lanes(plant, result.schedule), calendar=plant.calendar
    )
    blocks += [replace(gantt, most_lane_rows=MOST_GANTT_ROWS_IN_SUMMARY)]
    blocks += service(plant, replayed, MOST_ROWS_IN_SUMMARY)
    return Group(printed(blocks), total(result))


def _run_count(replayed: Replay) -> int:
    return sum(len(line.runs) for line in replayed.timelines.values())


def _workloads(plant: Plant, replayed: Replay) -> Table:
    rows = []
    for name, line in replayed.timelines.items():
        running, cost = sum((run.length for run in line.runs), 0.0), replayed.costs[name]
        changing = sum((pause.end - pause.start for pause in line.pauses if pause.kind == "change-over"), 0.0)
        rows.append((name, len(line.runs), running, changing, cost.total))
    time, unit = plant.units.time, plant.units.cost
    header = ["Stage", "Runs", titled("Running", time), titled("Changing over", time), titled("Cost", unit)]
    return Table("Stages", header, rows)


def tables(result: Result) -> Group:
    plant, replayed, facts = result.plant, result.replay, result.facts
    assert replayed
    products = [plant.tanks_among(stage.products) for stage in plant.stages]
    filled = {name for tanks in products for name in tanks}
    unfilled = [name for name in plant.tanks if name not in filled]
    is_brief = sum(moment_count(replayed, tanks) for tanks in (*products, unfilled)) > MOST_ROWS
    with_pauses = _run_count(replayed) <= MOST_RUNS_WITH_PAUSES
    parts: list[RenderableType] = []
    for number, (stage, tanks) in enumerate(zip(plant.stages, products, strict=True), 1):
        runs, cost = result.schedule.get(stage.name, ()), replayed.costs[stage.name]
        parts += [heading(f"Stage {number}: {stage.name}"), Text(f"Cost {cost_split(plant, cost)}")]
        parts.append(run_table(plant, stage, runs, titled("Runs", plant.units.time), with_pauses=with_pauses))
        if not is_brief:
            parts += stock_tables(plant, replayed, tanks, [run.start for run in runs], facts)
    if unfilled and not is_brief:
        parts += [heading("Tanks that no stage fills"), next(stock_tables(plant, replayed, unfilled, [], facts))]
    blocks = [*tank_costs(plant, replayed, MOST_ROWS), *service(plant, replayed, MOST_ROWS)]
    if is_brief:
        blocks += [stock_ranges(plant, replayed), "EXPORT plan.xlsx lists every pause, stock and late order."]
    return Group(*parts, heading("All tanks"), printed(blocks)) if blocks else Group(*parts)


def figures(result: Result) -> Group:
    """The charts for the terminal. Of many tanks, the dearest are drawn."""
    plant, replayed = result.plant, result.replay
    assert replayed
    if len(plant.tanks) <= MOST_CURVES:
        return Group(*_charts(result, list(plant.tanks)))
    dearest = sorted(replayed.tank_costs, key=lambda name: -replayed.tank_costs[name].total)
    shown = list(dict.fromkeys([*dearest, *plant.tanks]))[:MOST_CURVES]
    which = f"{MOST_CURVES} dearest" if len(dearest) >= MOST_CURVES else f"first {MOST_CURVES}"
    note = f"These are the {which} of {counted(len(plant.tanks), 'tank')}. The Schedule tab draws them all."
    return printed([*_charts(result, shown), note])


def _charts(result: Result, tanks: list[str]) -> tuple[Chart, Chart]:
    plant, replayed = result.plant, result.replay
    assert replayed
    stocks = [store_plot(plant, name, load) for name, load in replayed.stores.items()]
    stocks += [stock_plot(plant, name, replayed.tanks[name]) for name in tanks]
    totals = [cumulative_plot(plant, name, replayed.tanks[name]) for name in tanks]
    amount, drawn = plant.units.amount, lanes(plant, result.schedule)
    blank = Chart("", plant.horizon, plant.units.time, calendar=plant.calendar)
    return (
        replace(
            blank, title=titled("Gantt chart and stocks", amount), lanes=drawn, plots=stocks, legend=stock_legend(plant)
        ),
        replace(
            blank,
            title=titled(f"{supply_title(plant)}, against demand", amount),
            plots=totals,
            plot_height=6,
            legend=CUMULATIVE_LEGEND,
        ),
    )


def report(result: Result) -> Report:
    """For a page or a workbook: the charts first, then the costs, what is late, and each stage's runs and stocks."""
    plant, replayed = result.plant, result.replay
    assert replayed
    tanks = list(plant.tanks)
    stocks, totals = _charts(result, tanks)
    blocks: list[Block] = [stocks, *taken_as_given(plant, result.schedule, result.facts), stage_costs(plant, replayed)]
    blocks += [*tank_costs(plant, replayed, MOST_ROWS), *service(plant, replayed, MOST_ROWS)]
    blocks += [run_table(plant, s, result.schedule.get(s.name, ()), f"Runs of stage {s.name}") for s in plant.stages]
    if moment_count(replayed, tanks) * len(tanks) > MOST_CELLS_IN_REPORT:
        return Report(blocks, [totals, stock_ranges(plant, replayed)])
    return Report(blocks, [totals, next(stock_tables(plant, replayed, tanks, [], result.facts))])


def run_table(
    plant: Plant, stage: Stage, runs: Sequence[Run], title: str, until: float | None = None, with_pauses: bool = True
) -> Table:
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
        if with_pauses and (until is None or start < until) and (kind != "down" or start in stops)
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
    ends, shares = plant.period_ends, {}
    for at in range(bisect_right(ends, pieces[0].start), min(bisect_left(ends, pieces[-1].end) + 1, len(ends))):
        start, end = ends[at - 1] if at else 0.0, ends[at]
        share = sum(max(0.0, min(end, piece.end) - max(start, piece.start)) for piece in pieces)
        if share > TOLERANCE * plant.horizon:
            shares[at + 1] = share
    where = "-".join(dict.fromkeys(map(str, [*shares][:1] + [*shares][-1:])))
    return f"{where} ({' + '.join(map(figure, shares.values()))})" if with_shares and 1 < len(shares) <= 3 else where
