"""A schedule, as in Tables 6-4 and 6-5 of the thesis."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from rich.console import Group, RenderableType
from rich.text import Text

from psmp.campaign.listings.charts import CUMULATIVE_LEGEND, STOCK_LEGEND, cumulative_plot, lanes, stock_plot
from psmp.campaign.plant import Plant, Stage
from psmp.campaign.replay import TOLERANCE, Replay, StageCost
from psmp.campaign.result import Result
from psmp.campaign.schedule import Run
from psmp.report.chart import Chart
from psmp.report.table import Table, figure, heading, titled, with_unit


def cost_split(plant: Plant, cost: StageCost) -> str:
    parts = f"operating {figure(cost.operating)} + change-over {figure(cost.changeover)}"
    return f"{with_unit(cost.total, plant.units.cost)} = {parts}"


def standing(result: Result) -> str:
    if result.status == "optimal" or result.bound is None or result.gap is None:
        return result.status
    return f"{result.status}, lower bound {figure(result.bound)}, gap {result.gap:.1%}"


def total(result: Result) -> Text:
    assert result.replay
    return Text.assemble(
        (f"\nTotal {cost_split(result.plant, result.replay.split)}", "bold"), f"\nStatus: {standing(result)}"
    )


def summary(result: Result) -> Group:
    """What RUN prints: each stage's runs and cost, and the total."""
    plant, replayed = result.plant, result.replay
    assert replayed
    tables = [
        run_table(plant, stage, result.schedule[stage.name], f"Stage {stage.name}: {cost_split(plant, cost)}")
        for stage, cost in zip(plant.stages, replayed.costs.values(), strict=True)
    ]
    gantt = Chart("Gantt chart", plant.horizon, plant.units.time, lanes(plant, result.schedule))
    return Group(*tables, gantt, total(result))


def tables(result: Result) -> Group:
    plant, replayed = result.plant, result.replay
    assert replayed
    parts: list[RenderableType] = []
    for number, stage in enumerate(plant.stages, 1):
        runs, cost = result.schedule[stage.name], replayed.costs[stage.name]
        parts += [heading(f"Stage {number}: {stage.name}"), Text(f"Cost {cost_split(plant, cost)}")]
        parts.append(run_table(plant, stage, runs, titled("Runs", plant.units.time)))
        parts += _stock_tables(plant, replayed, plant.tanks_among(stage.products), [run.start for run in runs])
    filled = {name for stage in plant.stages for name in stage.products}
    if unfilled := [name for name in plant.tanks if name not in filled]:
        parts += [heading("Tanks that no stage fills"), next(_stock_tables(plant, replayed, unfilled, []))]
    return Group(*parts)


def figures(result: Result) -> Group:
    plant, replayed = result.plant, result.replay
    assert replayed
    stocks = [stock_plot(plant, name, history) for name, history in replayed.tanks.items()]
    totals = [cumulative_plot(plant, name, history) for name, history in replayed.tanks.items()]
    axis, amount = (plant.horizon, plant.units.time), plant.units.amount
    return Group(
        Chart(titled("Gantt chart and stocks", amount), *axis, lanes(plant, result.schedule), stocks, 4, STOCK_LEGEND),
        Chart(
            titled("Opening stock + cumulative production, against demand", amount),
            *axis,
            (),
            totals,
            6,
            CUMULATIVE_LEGEND,
        ),
    )


def run_table(plant: Plant, stage: Stage, runs: Sequence[Run], title: str) -> Table:
    periods = list(pairwise([0.0, *plant.period_ends]))
    rows = []
    for number, run in enumerate(runs):
        shares = {
            at: share
            for at, (start, end) in enumerate(periods, 1)
            if (share := min(end, run.end) - max(start, run.start)) > TOLERANCE * plant.horizon
        }
        where = "-".join(dict.fromkeys(map(str, [*shares][:1] + [*shares][-1:])))
        if 1 < len(shares) <= 3:
            where += f" ({' + '.join(map(figure, shares.values()))})"
        changeover = stage.cost_of_changeover(runs[number - 1].scheme, run.scheme) if number else 0.0
        rows.append((number + 1, run.scheme, run.start, run.end, run.length, changeover, where))
    return Table(title, ["Run", "Scheme", "Start", "End", "Length", "Change-over", "Period"], rows)


def _stock_tables(plant: Plant, replayed: Replay, tanks: list[str], switches: list[float]) -> Iterator[Table]:
    if not tanks:
        return
    histories = [replayed.tanks[name] for name in tanks]
    moments = sorted({*switches, *(time for history in histories for time in history.times)})
    times = [
        time for time, after in pairwise([*moments, 2 * plant.horizon]) if after - time > TOLERANCE * plant.horizon
    ]
    header, amount = [titled("Time", plant.units.time), *tanks], plant.units.amount
    yield Table(titled("Stock", amount), header, [(t, *(tank.stock_at(t) for tank in histories)) for t in times])
    supplied = [(time, *(tank.supplied_at(time) for tank in histories)) for time in times]
    yield Table(titled("Opening stock + cumulative production", amount), header, supplied)
