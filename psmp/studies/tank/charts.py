"""The charts of a tank: its hold-up over time, and the region of variations that it absorbs."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from psmp.files.schema import Units
from psmp.report.blocks import Block, Diagram
from psmp.report.chart import Chart
from psmp.report.curves import DOTTED, SECOND_CURVE, Plot, Series
from psmp.report.table import Table, titled
from psmp.studies.exact import exact
from psmp.studies.tank.answer import TankPlan
from psmp.studies.tank.buffer import ZERO, Buffer
from psmp.studies.tank.check.simulation import Level
from psmp.studies.tank.check.trials import Trial, Variation, ahead, behind, on_plan
from psmp.studies.tank.numbers import spelt

FEWEST_BATCHES_DRAWN = 3
MOST_BATCHES_DRAWN = 40
BATCHES_SIMULATED = MOST_BATCHES_DRAWN + 3
"""A few more than are drawn, so that a curve reaches the chart's edge."""
REGION_WIDTH = 56
"""The width of the region's diagram, in characters. The next two are those of its labels."""
SURPLUS_WIDTH = 12
SHIFT_WIDTH = 11
ABSORBED, STATED, PLANNED = "░", "█", "◆"


class _RegionRow(NamedTuple):
    """A line of the region, with its lags as shifts from the planned lag."""

    surplus: Fraction
    least_shift: Fraction
    most_shift: Fraction


def hold_up_chart(tanks: Mapping[str, tuple[Buffer, TankPlan]], units: Units) -> Chart:
    """Return a chart with a plot for each tank, from start-up through one common cycle of its flows."""
    trials = {name: Trial(buffer, exact(plan.lag)) for name, (buffer, plan) in tanks.items()}
    wanted = max(map(_start_up_and_one_cycle, trials.values()))
    shortest_interval = min(min(trial.buffer.intervals) for trial in trials.values())
    horizon = min(wanted, MOST_BATCHES_DRAWN * shortest_interval)
    plots = [_plot(name, trials[name], exact(plan.volume), horizon) for name, (_, plan) in tanks.items()]
    legend = []
    if any(trial.buffer.varies for trial in trials.values()):
        legend.append("Dotted: the two worst cases.")
    if len(tanks) > 1:
        legend.append("Each tank has its own clock.")
    if horizon < wanted:
        legend.append("The cycle goes on.")
    title = titled("Hold-up", units.amount)
    return Chart(title, float(horizon), units.time, plots=plots, plot_height=6, legend=" ".join(legend))


def _first_moment(trial: Trial) -> Fraction:
    return min(-trial.buffer.inflow.early, trial.lag - trial.buffer.outflow.early)


def _start_up_and_one_cycle(trial: Trial) -> Fraction:
    coming, going = trial.buffer.intervals
    cycle = max((coming / going).denominator * coming, FEWEST_BATCHES_DRAWN * max(coming, going))
    return max(trial.lag, ZERO) - _first_moment(trial) + cycle


def _plot(name: str, trial: Trial, volume: Fraction, horizon: Fraction) -> Plot:
    series = []
    if trial.buffer.varies:
        for worst in (_curve(trial, ahead, behind, horizon), _curve(trial, behind, ahead, horizon)):
            series.append(worst._replace(style=SECOND_CURVE, pattern=DOTTED))
    series.append(_curve(trial, on_plan, on_plan, horizon))
    return Plot(name, series, bottom=0.0, top=float(volume) or 1.0, notes=("0", spelt(volume) if volume else ""))


def _curve(trial: Trial, inflow_varies: Variation, outflow_varies: Variation, horizon: Fraction) -> Series:
    origin = _first_moment(trial)
    end = origin + horizon
    levels = [Level(origin, trial.buffer.initial), *trial.run(inflow_varies, outflow_varies, BATCHES_SIMULATED)]
    shown = [level for level in levels if level.time <= end]
    last = shown[-1]
    closing = last.hold_up
    if len(shown) < len(levels):
        beyond = levels[len(shown)]
        closing += (end - last.time) / (beyond.time - last.time) * (beyond.hold_up - last.hold_up)
    shown.append(Level(end, closing))
    return Series([float(level.time - origin) for level in shown], [float(level.hold_up) for level in shown])


def region_blocks(name: str, buffer: Buffer, plan: TankPlan, units: Units) -> Iterator[Block]:
    """Yield the region as the thesis's Figure 4-7 draws it, and as a table. A tank on its own has no name."""
    lag = exact(plan.lag)
    title = f"Variations absorbed by {name}" if name else "Variations absorbed"
    rows = [
        _RegionRow(exact(line.surplus), exact(line.earliest_lag) - lag, exact(line.latest_lag) - lag)
        for line in plan.region
    ]
    if rows == [_RegionRow(ZERO, ZERO, ZERO)]:
        yield f"{title}: none. The tank leaves no slack in the plan."
    elif rows:
        yield Diagram(title, list(_region_diagram(buffer, rows, units)))
        header = [titled("Surplus", units.amount), *(titled(f"Lag shifts {end}", units.time) for end in ("from", "to"))]
        yield Table(f"Region of {name}" if name else "Region", header, [list(map(float, row)) for row in rows])


def _region_diagram(buffer: Buffer, rows: list[_RegionRow], units: Units) -> Iterator[str]:
    inflow, outflow = buffer.inflow, buffer.outflow
    least_stated_shift, most_stated_shift = -inflow.late - outflow.early, inflow.early + outflow.late
    least_stated_surplus = -inflow.under * inflow.batch - outflow.over * outflow.batch
    most_stated_surplus = inflow.over * inflow.batch + outflow.under * outflow.batch
    shifts = [least_stated_shift, most_stated_shift]
    for row in rows:
        shifts += [row.least_shift, row.most_shift]
    left, right = min(shifts), max(shifts)

    def filled(start: Fraction, end: Fraction, mark: str) -> dict[int, str]:
        first, last = (round((shift - left) / (right - left or 1) * (REGION_WIDTH - 1)) for shift in (start, end))
        return dict.fromkeys(range(first, last + 1), mark)

    stated = f"{STATED} stated  " if buffer.varies else ""
    yield f"  {ABSORBED} absorbed  {stated}{PLANNED} as planned"
    yield f"  {titled('surplus', units.amount)}"
    for row in rows:
        marks = filled(row.least_shift, row.most_shift, ABSORBED)
        if least_stated_surplus <= row.surplus <= most_stated_surplus:
            marks |= filled(least_stated_shift, most_stated_shift, STATED)
        if row.surplus == 0:
            marks |= filled(ZERO, ZERO, PLANNED)
        line = "".join(marks.get(column, " ") for column in range(REGION_WIDTH))
        yield f"{float(row.surplus):{SURPLUS_WIDTH}.4g} │{line}".rstrip()
    margin = " " * SURPLUS_WIDTH
    yield f"{margin} └{'─' * REGION_WIDTH}"
    caption = titled("shift of the lag", units.time).center(REGION_WIDTH - 2 * SHIFT_WIDTH)
    yield f"{margin}  {float(left):<{SHIFT_WIDTH}.4g}{caption}{float(right):>{SHIFT_WIDTH}.4g}"
