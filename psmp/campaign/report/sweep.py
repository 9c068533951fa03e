"""SWEEP: cost against the value that was swept."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, Group, RenderResult
from rich.segment import Segment
from rich.text import Text

from psmp.campaign.check.result import Result
from psmp.campaign.explain.diagnosis.wording import listed
from psmp.report.axis import ALARM, Axis, Row, label_width, segments
from psmp.report.curves import TOUCH, Plot, Series
from psmp.report.table import Table, figure, titled

HEIGHT = 7
WIDEST = 60


def sweep_listing(path: str, values: Sequence[float], results: Sequence[Result], present: object) -> Group:
    """Savings count from the present value if that is one of the points, or else from the first with a schedule."""
    points = dict(zip(values, results, strict=False))
    costs = {value: result.objective for value, result in points.items() if result.objective is not None}
    base = next((value for value in costs if value == present), next(iter(costs), None))
    rows, is_priced = [], any(result.plant.prices_stock for result in results)
    header = ["Value", "Cost", "Saving", *(["Stock", "Late"] if is_priced else []), "Runs", "Status"]
    for value, result in points.items():
        figures: list[object] = [""] * (len(header) - 2)
        if result.replay and base is not None:
            runs = sum(len(line.runs) for line in result.replay.timelines.values())
            split = result.replay.split
            of_stock = [split.stock - split.backlog + 0.0, split.backlog + 0.0] if is_priced else []
            figures = [costs[value] + 0.0, costs[base] - costs[value] + 0.0, *of_stock, runs]
        rows.append([f"{value:.12g}" + " (now)" * (value == present), *figures, _standing(result)])
    unit = results[0].plant.units.cost
    table = Table(titled(f"Cost against {path}", unit), header, rows)
    failed = [value for value in points if value not in costs]
    return Group(table, *([_CostPlot(costs, failed)] if costs and len(points) > 1 else []))


def _standing(result: Result) -> str:
    if result.diagnosis and result.status == "infeasible" and result.diagnosis.tanks:
        return f"infeasible: {listed(result.diagnosis.tanks)}"
    return f"feasible, gap {result.gap:.1%}" if result.status == "feasible" and result.gap else result.status


@dataclass(frozen=True)
class _CostPlot:
    costs: dict[float, float]
    failed: Sequence[float]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        values, everywhere = sorted(self.costs), [*self.costs, *self.failed]
        bottom, top = min(self.costs.values()), max(self.costs.values())
        notes = (figure(bottom), figure(top))
        gutter = label_width(notes) + 2
        axis = Axis(min(everywhere), max(everywhere), max(min(options.max_width - gutter - 2, WIDEST), 10))
        plot = Plot("", [Series(values, [self.costs[value] for value in values])], bottom, top)
        grid = [list(row.cells) for row in plot.rows(axis, HEIGHT)]
        for cells in grid:
            cells[: axis.column(values[0])] = axis.blank()[: axis.column(values[0])]
        for value, cost in self.costs.items():
            grid[plot.level(cost, HEIGHT) // 4][axis.column(value)] = ("●", TOUCH)
        for value in self.failed:
            grid[0][axis.column(value)] = ("✗", ALARM)
        labels = {plot.level(cost, HEIGHT) // 4: figure(cost).rjust(gutter) for cost in (bottom, top)}
        yield Text("\n  ● cost" + "   ✗ no schedule" * bool(self.failed), "dim")
        for row in [*(Row(labels.get(at, ""), cells) for at, cells in enumerate(grid)), axis.scale()]:
            yield from segments(row, gutter)
            yield Segment.line()
