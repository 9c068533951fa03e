"""This module draws a schedule as Gantt lanes, stock curves and cumulative curves (the thesis's Figures 6-8, 6-9)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf, isinf
from typing import Any

from psmp.campaign.check.replay import Fault, Replay, StockHistory, StoreLoad, Timeline, timeline
from psmp.campaign.check.resources import ResourceLoad
from psmp.campaign.model.plant import Plant, Stage, Tank
from psmp.campaign.model.schedule import Run, Schedule
from psmp.campaign.report.costs import allows_backlog
from psmp.report.axis import FAINT, Flaw
from psmp.report.chart import Chart
from psmp.report.curves import DASHED, DOTTED, NO_TROUBLE, SECOND_CURVE, Mark, Plot, Series, Trouble
from psmp.report.gantt import Bar, Gap, Lane, Part, Pinned

STOCK_LEGEND = "dotted: the limits   ▲ full   ▼ at its minimum"
CUMULATIVE_LEGEND = "solid: supply  dashed: demand  dotted: + limits"
TOUCHING = 1e-5  # of the range that is drawn
SAMPLES_BEYOND_LIMIT = 200  # over the horizon, which is more than a terminal has columns
FAR_LIMIT = 20  # a max this many times the highest stock would flatten the curve, and is left out
LEAST_FINE = 0.005  # a smaller one is printed as 0.00
BROKEN, OWES, SHORT, LOW, AT_LIMIT = 5, 4, 3, 2, 1  # the ranks of trouble


def plant_chart(plant: Plant, title: str = "", **content: Any) -> Chart:
    """Return a chart over the plant's horizon. `content` holds the other fields of a Chart."""
    return Chart(title, plant.horizon, plant.units.time, calendar=plant.calendar, **content)


def schedule_chart(plant: Plant, schedule: Schedule, replayed: Replay, title: str = "") -> Chart:
    """Draw the runs above all curves, with every fault marked."""
    drawn = lanes(plant, schedule, faults=replayed.faults)
    return plant_chart(plant, title, lanes=drawn, plots=stock_plots(plant, replayed))


def decided_timeline(plant: Plant, stage: Stage, pieces: Sequence[Run], until: float | None) -> Timeline:
    """Return a stage's timeline up to `until`. Without that, a stage that may not idle ends with its last run."""
    if until is None and not stage.idle:
        until = max((piece.end for piece in pieces), default=0.0)
    return timeline(stage, pieces, plant.horizon, until)


def lanes(plant: Plant, schedule: Schedule, until: float | None = None, faults: Sequence[Fault] = ()) -> list[Lane]:
    """Draw a bar for each whole run. What a draft leaves open, after `until` or in a stage that it lacks, is blank."""
    drawn = []
    for stage in plant.stages:
        decided_until = until if stage.name in schedule else 0.0
        lane = _lane(stage, decided_timeline(plant, stage, schedule.get(stage.name, ()), decided_until))
        drawn.append(replace(lane, faults=_flaws(fault for fault in faults if fault.stage == stage.name)))
    return drawn


def _lane(stage: Stage, line: Timeline) -> Lane:
    colours = {name: number for number, name in enumerate(stage.schemes)}
    bars = []
    for run in line.runs:
        parts = [Part(piece.start, piece.end, piece.level) for piece in run.pieces]
        products = list(stage.schemes[run.scheme].produces) if run.scheme in stage.schemes else []
        bars.append(Bar(run.scheme, parts, colours.get(run.scheme, 0), makes=products))
    gaps = [Gap(kind, start, end, f"→ {scheme}" if scheme else kind) for kind, start, end, scheme in line.pauses]
    return Lane(stage.name, bars, gaps=gaps, pins=_pins(stage))


def _pins(stage: Stage) -> list[Pinned]:
    return [Pinned(pin.start, pin.end, pin.scheme) for pin in stage.pinned]


def with_pins(chart: Chart, plant: Plant) -> Chart:
    """Return a chart with the pins of a plant, which may have changed since it was drawn."""
    pins = {stage.name: _pins(stage) for stage in plant.stages}
    return replace(chart, lanes=[replace(lane, pins=pins.get(lane.name, ())) for lane in chart.lanes])


def _flaws(faults: Iterable[Fault]) -> list[Flaw]:
    return [Flaw(fault.time, fault.message) for fault in faults]


def stock_plots(plant: Plant, replayed: Replay, tanks: Iterable[str] | None = None) -> list[Plot]:
    """Draw the resources, the stores and the tanks. Those that break a rule come first, the earliest on top."""
    plots = resource_plots(plant, replayed)
    for name, load in replayed.stores.items():
        faults = [fault for fault in replayed.faults if fault.store == name]
        plots.append(_judged(store_plot(plant, name, load), faults))
    for name in replayed.tanks if tanks is None else tanks:
        faults = [fault for fault in replayed.faults if fault.tank == name]
        plots.append(_judged(stock_plot(plant, name, replayed.tanks[name]), faults, _trouble(replayed, name)))
    return sorted(plots, key=lambda plot: plot.faults[0].time if plot.faults else inf)


def _judged(plot: Plot, faults: Sequence[Fault], trouble: Trouble = NO_TROUBLE) -> Plot:
    """Add to a plot its faults, and the worst of its troubles."""
    if faults:
        trouble = Trouble(BROKEN, -faults[0].time, "broken")
    elif not trouble.rank and plot.marks:
        trouble = Trouble(AT_LIMIT, len(plot.marks))
    return replace(plot, faults=_flaws(faults), trouble=trouble)


def _trouble(replayed: Replay, tank: str) -> Trouble:
    """Rank a tank by what its stock is fined for, and then by those fines."""
    if cost := replayed.tank_costs.get(tank):
        fines = cost.backlog + cost.shortfall + cost.safety
        for rank, fine, word in (
            (OWES, cost.backlog, "owes"),
            (SHORT, cost.shortfall, "short"),
            (LOW, cost.safety, "low"),
        ):
            if fine > LEAST_FINE:
                return Trouble(rank, fines, word)
    return NO_TROUBLE


def resource_plots(plant: Plant, replayed: Replay) -> list[Plot]:
    """Draw each resource's load against its capacity and its off windows."""
    return [
        _resource_plot(plant, name, load, [fault for fault in replayed.faults if fault.resource == name])
        for name, load in replayed.resources.items()
    ]


def _resource_plot(plant: Plant, name: str, load: ResourceLoad, faults: Sequence[Fault]) -> Plot:
    capacity = plant.resources[name].capacity
    times, amounts = [], []
    for (start, amount), (end, _) in pairwise([*load.steps, (max(plant.horizon, load.steps[-1][0]), 0.0)]):
        times += [start, end]
        amounts += [amount, amount]
    series = [Series((0.0, plant.horizon), (capacity, capacity), FAINT, DOTTED), Series(times, amounts)]
    top = max(capacity, load.peak)
    marks = [Mark(fault.time, top, upper=True, beyond=True) for fault in faults]
    off = [(start, end) for start, end in load.off]
    return _judged(Plot(f"{name} in use", series, 0.0, top, marks, notes=("0", _axis_label(top)), off=off), faults)


def stock_legend(plant: Plant) -> str:
    """Explain a stock plot. The signs that only some plants have come first, as a narrow screen cuts it off."""
    signs = []
    if allows_backlog(plant):
        signs.append("below 0: owed")
    if any(tank.safety_stock for tank in plant.tanks.values()):
        signs.append("dashed: safety stock")
    if plant.stores and plant.stock_counted == "period-end":
        signs.append("a store's max holds at period ends")
    return "   ".join([*signs, STOCK_LEGEND])


def stock_plot(plant: Plant, name: str, history: StockHistory) -> Plot:
    """Draw a tank's stock. A tank that may owe has its lower dotted line at 0, and its backlog below that."""
    tank, span = plant.tanks[name], (0.0, plant.horizon)
    limits = [tank.min, *_max_in_sight(tank.max, history.stock)]
    series = [Series(span, (limit, limit), FAINT, DOTTED) for limit in limits]
    if tank.safety_stock:
        series.append(Series(span, (tank.safety_stock, tank.safety_stock), SECOND_CURVE, DASHED))
    series.append(Series(history.times, history.stock))
    bottom = min(*limits, *history.stock)
    top = max(*limits, *history.stock, tank.final or 0.0, tank.safety_stock)
    near = TOUCHING * (top - bottom)
    marks = list(_marks(tank, history, near))
    is_closed = history.times[-1] == plant.horizon
    if is_closed and tank.least_final > tank.floor and history.stock[-1] < tank.least_final - near:
        marks.append(Mark(plant.horizon, history.stock[-1], upper=False, beyond=True))
    target = (plant.horizon, tank.final) if tank.final is not None and tank.final > tank.floor else None
    return Plot(name, series, bottom, top, marks, notes=(_axis_label(bottom), _axis_label(top)), target=target)


def store_plot(plant: Plant, name: str, load: StoreLoad) -> Plot:
    room = plant.stores[name].max
    limits = _max_in_sight(room, load.load)
    series = [Series((0.0, plant.horizon), (limit, limit), FAINT, DOTTED) for limit in limits]
    top = max(*limits, *load.load, 0.0)
    near = TOUCHING * top
    full = [(time, taken) for time, taken in load.counted if taken >= room - near]
    marks = [Mark(time, taken, upper=True, beyond=taken > room + near) for time, taken in full]
    marks.sort(key=lambda mark: mark.beyond)  # the last mark in a cell is the one that shows
    series.append(Series(load.times, load.load))
    return Plot(f"store {name}", series, bottom=0.0, top=top, marks=marks, notes=("0", _axis_label(top)))


def cumulative_plot(plant: Plant, name: str, history: StockHistory) -> Plot:
    """Draw a tank's supply against its demand. The stock is the distance between the two."""
    tank, times = plant.tanks[name], history.times
    demand = [supplied - stock for supplied, stock in zip(history.supplied, history.stock, strict=True)]
    limits = [tank.min, *_max_in_sight(tank.max, history.stock)]
    series = [Series(times, [drawn + limit for drawn in demand], FAINT, DOTTED) for limit in limits]
    series += [Series(times, demand, SECOND_CURVE, DASHED), Series(times, history.supplied)]
    bottom, top = min(0.0, *history.supplied), max(max(line.values) for line in series)
    return Plot(name, series, bottom, top, notes=(_axis_label(bottom), _axis_label(top)))


def _axis_label(amount: float) -> str:
    """Spell an amount with three digits, or whole if that needs no exponent."""
    return f"{amount:.0f}" if 100 <= abs(amount) < 1e7 else f"{round(amount, 6) + 0.0:.3g}"


def _max_in_sight(limit: float, values: Sequence[float]) -> list[float]:
    """Return a list of the max if it is to be drawn, and otherwise an empty one."""
    highest = max(map(abs, values))
    is_far = highest > 0 and limit > FAR_LIMIT * highest
    return [] if isinf(limit) or is_far else [limit]


def _marks(tank: Tank, history: StockHistory, near: float) -> Iterator[Mark]:
    """Mark the corners at a limit, and all of a stretch beyond one. The latter come last, so that they show."""
    corners = list(zip(history.times, history.stock, strict=True))
    for time, stock in corners:
        if min(abs(stock - tank.max), abs(stock - tank.floor)) <= near:
            yield Mark(time, stock, upper=stock >= tank.max - near)
    if max(history.stock) > tank.max + near or min(history.stock) < tank.floor - near:
        times = (history.times[-1] * step / SAMPLES_BEYOND_LIMIT for step in range(SAMPLES_BEYOND_LIMIT))
        for time, stock in (*corners, *((time, history.stock_at(time)) for time in times)):
            if not tank.floor - near <= stock <= tank.max + near:
                yield Mark(time, stock, upper=stock > tank.max, beyond=True)
