"""A tank's hold-up over time, and the region of variations that it absorbs."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from psmp.files.schema import Units
from psmp.report.blocks import Block, Diagram
from psmp.report.chart import Chart
from psmp.report.curves import DOTTED, SECOND_CURVE, Plot, Series
from psmp.report.table import Table, titled
from psmp.studies.exact import exact
from psmp.studies.tank.answer import TankPlan
from psmp.studies.tank.buffer import ZERO, Buffer
from psmp.studies.tank.check.simulation import Level
from psmp.studies.tank.check.trials import Stray, Trial, ahead, behind, on_plan
from psmp.studies.tank.numbers import spelt

FEWEST_BATCHES, MOST_BATCHES = 3, 40
REGION_WIDTH = 56
ABSORBED, STATED, PLANNED = "░", "█", "◆"


def hold_up_chart(tanks: Mapping[str, tuple[Buffer, TankPlan]], units: Units) -> Chart:
    trials = {name: Trial(buffer, exact(plan.lag)) for name, (buffer, plan) in tanks.items()}
    wanted = max(map(_start_and_one_cycle, trials.values()))
    horizon = min(wanted, MOST_BATCHES * min(min(_intervals(trial.buffer)) for trial in trials.values()))
    plots = [_plot(name, trial, exact(tanks[name][1].volume), horizon) for name, trial in trials.items()]
    legend = ["Dotted: the two worst cases."] * any(trial.buffer.varies for trial in trials.values())
    legend += ["Each tank has its own clock."] * (len(tanks) > 1) + ["The cycle goes on."] * (horizon < wanted)
    title = titled("Hold-up", units.amount)
    return Chart(title, float(horizon), units.time, plots=plots, plot_height=6, legend=" ".join(legend))


def _intervals(buffer: Buffer) -> tuple[Fraction, Fraction]:
    return buffer.inflow.batch / buffer.rate, buffer.outflow.batch / buffer.rate


def _first_moment(trial: Trial) -> Fraction:
    return min(-trial.buffer.inflow.early, trial.lag - trial.buffer.outflow.early)


def _start_and_one_cycle(trial: Trial) -> Fraction:
    coming, going = _intervals(trial.buffer)
    cycle = max((coming / going).denominator * coming, FEWEST_BATCHES * max(coming, going))
    return max(trial.lag, ZERO) - _first_moment(trial) + cycle


def _plot(name: str, trial: Trial, volume: Fraction, horizon: Fraction) -> Plot:
    def curve(stray_in: Stray, stray_out: Stray) -> Series:
        origin = _first_moment(trial)
        levels = [Level(origin, trial.buffer.initial), *trial.run(stray_in, stray_out, MOST_BATCHES + 3)]
        shown = [level for level in levels if level.time <= origin + horizon]
        last, beyond = shown[-1], (levels[len(shown) :] or [Level(origin + horizon + 1, shown[-1].hold_up)])[0]
        share = (origin + horizon - last.time) / (beyond.time - last.time)
        shown.append(Level(origin + horizon, last.hold_up + share * (beyond.hold_up - last.hold_up)))
        return Series([float(level.time - origin) for level in shown], [float(level.hold_up) for level in shown])

    worst = [curve(ahead, behind), curve(behind, ahead)] if trial.buffer.varies else []
    series = [*(case._replace(style=SECOND_CURVE, pattern=DOTTED) for case in worst), curve(on_plan, on_plan)]
    return Plot(name, series, 0.0, float(volume) or 1.0, notes=("0", spelt(volume) if volume else ""))


def region_blocks(name: str, buffer: Buffer, plan: TankPlan, units: Units) -> Iterator[Block]:
    """The thesis's Figure 4-7, and its numbers. A tank on its own has no name."""
    lag, title = exact(plan.lag), f"Variations absorbed by {name}" if name else "Variations absorbed"
    rows = [(exact(line.surplus), exact(line.earliest_lag) - lag, exact(line.latest_lag) - lag) for line in plan.region]
    if len(rows) == 1 and not any(rows[0]):
        yield f"{title}: none. The tank leaves no slack in the plan."
    elif rows:
        yield Diagram(title, list(_region_lines(buffer, rows, units)))
        header = [titled("Surplus", units.amount), *(titled(f"Lag shifts {end}", units.time) for end in ("from", "to"))]
        yield Table(f"Region of {name}" if name else "Region", header, [list(map(float, row)) for row in rows])


def _region_lines(buffer: Buffer, rows: list[tuple[Fraction, Fraction, Fraction]], units: Units) -> Iterator[str]:
    inflow, outflow = buffer.inflow, buffer.outflow
    sooner, later = -inflow.late - outflow.early, inflow.early + outflow.late
    least = -inflow.under * inflow.batch - outflow.over * outflow.batch
    most = inflow.over * inflow.batch + outflow.under * outflow.batch
    shifts = [sooner, later, *(shift for row in rows for shift in row[1:])]
    left, right = min(shifts), max(shifts)

    def columns(start: Fraction, end: Fraction) -> range:
        first, last = (round((shift - left) / (right - left or 1) * (REGION_WIDTH - 1)) for shift in (start, end))
        return range(first, last + 1)

    yield f"  {ABSORBED} absorbed  {f'{STATED} stated  ' * buffer.varies}{PLANNED} as planned"
    yield f"  {titled('surplus', units.amount)}"
    for surplus, start, end in rows:
        cells = dict.fromkeys(columns(start, end), ABSORBED)
        cells |= dict.fromkeys(columns(sooner, later) if least <= surplus <= most else (), STATED)
        cells |= dict.fromkeys(() if surplus else columns(ZERO, ZERO), PLANNED)
        yield f"{float(surplus):12.4g} │{''.join(cells.get(at, ' ') for at in range(REGION_WIDTH))}".rstrip()
    yield f"{'':12} └{'─' * REGION_WIDTH}"
    caption = titled("shift of the lag", units.time).center(REGION_WIDTH - 22)
    yield f"{'':14}{float(left):<11.4g}{caption}{float(right):>11.4g}"
