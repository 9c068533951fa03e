"""SWEEP's listing sets the cost against the value that was swept, as a table and as a curve."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.segment import Segment
from rich.text import Text

from psmp.campaign.check.result import Result
from psmp.campaign.explain.wording import listed
from psmp.campaign.report.solution import run_count
from psmp.report.axis import ALARM, Axis, Row, label_width, segments
from psmp.report.curves import AT_LIMIT, Plot, Series
from psmp.report.table import Table, figure, titled

HEIGHT = 7
NARROWEST_AXIS, WIDEST_AXIS = 10, 60


def sweep_listing(path: str, values: Sequence[float], results: Sequence[Result], present: object) -> Group:
    """List the points. Savings count from the present value if that is a point, or else from the first solved."""
    points = dict(zip(values, results, strict=False))  # a sweep that was stopped has fewer results
    costs = {value: result.objective for value, result in points.items() if result.objective is not None}
    base = next((value for value in costs if value == present), next(iter(costs), None))
    is_priced = any(result.plant.prices_stock for result in results)
    header = ["Value", "Cost", "Saving", *(["Stock", "Late"] if is_priced else []), "Runs", "Status"]
    rows = []
    for value, result in points.items():
        figures: list[object] = [""] * (len(header) - 2)
        if result.replay and base is not None:
            split = result.replay.split
            amounts = [costs[value], costs[base] - costs[value]]
            if is_priced:
                amounts += [split.stock - split.backlog, split.backlog]
            figures = [*map(float, amounts), run_count(result.replay)]
        label = f"{value:.12g} (now)" if value == present else f"{value:.12g}"
        rows.append([label, *figures, _standing(result)])
    parts: list[RenderableType] = [Table(titled(f"Cost against {path}", results[0].plant.units.cost), header, rows)]
    if costs and len(points) > 1:
        parts.append(_CostPlot(costs, failed=[value for value in points if value not in costs]))
    return Group(*parts)


def _standing(result: Result) -> str:
    if result.diagnosis and result.status == "infeasible" and result.diagnosis.tanks:
        return f"infeasible: {listed(result.diagnosis.tanks)}"
    return f"feasible, gap {result.gap:.1%}" if result.status == "feasible" and result.gap else result.status


@dataclass(frozen=True)
class _CostPlot:
    costs: dict[float, float]
    failed: Sequence[float]
    """The values for which no schedule was found."""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        values, everywhere = sorted(self.costs), [*self.costs, *self.failed]
        bottom, top = min(self.costs.values()), max(self.costs.values())
        gutter = label_width([figure(bottom), figure(top)]) + 2
        width = max(min(options.max_width - gutter - 2, WIDEST_AXIS), NARROWEST_AXIS)
        axis = Axis(min(everywhere), max(everywhere), width)
        plot = Plot("", [Series(values, [self.costs[value] for value in values])], bottom, top)
        grid = [list(row.cells) for row in plot.rows(axis, HEIGHT)]
        for cells in grid:  # the curve must not reach back over the values that failed
            cells[: axis.column(values[0])] = axis.blank()[: axis.column(values[0])]
        for value, cost in self.costs.items():
            grid[plot.row_of(cost, HEIGHT)][axis.column(value)] = ("●", AT_LIMIT)
        for value in self.failed:
            grid[0][axis.column(value)] = ("✗", ALARM)
        labels = {plot.row_of(cost, HEIGHT): figure(cost).rjust(gutter) for cost in (bottom, top)}
        yield Text("\n  ● cost   ✗ no schedule" if self.failed else "\n  ● cost", "dim")
        for row in [*(Row(labels.get(number, ""), cells) for number, cells in enumerate(grid)), axis.scale()]:
            yield from segments(row, gutter)
            yield Segment.line()
