"""A schedule as Gantt lanes, stock curves (Figure 6-8) and cumulative curves (Figure 6-9)."""

from collections.abc import Iterator, Sequence
from math import isinf

from psmp.campaign.check.replay import History, StoreLoad, Timeline, timeline
from psmp.campaign.model.plant import Plant, Stage, Tank
from psmp.campaign.model.schedule import Run, Schedule
from psmp.report.axis import FAINT
from psmp.report.curves import DASHED, DOTTED, SECOND_CURVE, Mark, Plot, Series
from psmp.report.gantt import Bar, Gap, Lane, Part

STOCK_LEGEND = "dotted: the limits   ▲ full   ▼ at its minimum"
CUMULATIVE_LEGEND = "solid: supply  dashed: demand  dotted: + limits"
TOUCHING = 1e-5  # of the range that is drawn
STEPS_BEYOND = 200
FAR_LIMIT = 20  # a max this many times the highest stock would flatten the curve, and is left out


def decided_timeline(plant: Plant, stage: Stage, pieces: Sequence[Run], until: float | None) -> Timeline:
    """A stage that may not idle is undecided after its last run, with or without `until`."""
    if until is None and not stage.idle:
        until = max((piece.end for piece in pieces), default=0.0)
    return timeline(stage, pieces, plant.horizon, until)


def lanes(plant: Plant, schedule: Schedule, until: float | None = None) -> list[Lane]:
    """A bar for each whole run. What a draft leaves open, from `until` on or in a stage that it lacks, stays blank."""
    drawn = []
    for stage in plant.stages:
        colours = {name: number for number, name in enumerate(stage.schemes)}
        line = decided_timeline(plant, stage, schedule.get(stage.name, ()), until if stage.name in schedule else 0.0)
        bars = [
            Bar(run.scheme, [Part(*piece[1:]) for piece in run.pieces], colours.get(run.scheme, 0)) for run in line.runs
        ]
        gaps = [Gap(kind, start, end, f"→ {scheme}" if scheme else kind) for kind, start, end, scheme in line.pauses]
        drawn.append(Lane(stage.name, bars, gaps=gaps))
    return drawn


def stock_legend(plant: Plant) -> str:
    """The signs that only this plant has come first, because a narrow screen cuts the line off."""
    signs = []
    if any(tank.backlog_cost is not None for tank in plant.tanks.values()):
        signs.append("below 0: owed")
    if any(tank.safety_stock for tank in plant.tanks.values()):
        signs.append("dashed: safety stock")
    if plant.stores and plant.stock_counted == "period-end":
        signs.append("a store's max holds at period ends")
    return "   ".join([*signs, STOCK_LEGEND])


def stock_plot(plant: Plant, name: str, history: History) -> Plot:
    """A tank that may owe has its lower dotted line at 0, and its backlog below that."""
    tank, span = plant.tanks[name], (0.0, plant.horizon)
    limits = [tank.min, *_max_in_sight(tank.max, history.stock)]
    series = [Series(span, (limit, limit), FAINT, DOTTED) for limit in limits]
    if tank.safety_stock:
        series.append(Series(span, (tank.safety_stock, tank.safety_stock), SECOND_CURVE, DASHED))
    series.append(Series(history.times, history.stock))
    bottom, top = min(*limits, *history.stock), max(*limits, *history.stock, tank.final or 0.0, tank.safety_stock)
    near = TOUCHING * (top - bottom)
    marks = list(_marks(tank, history, near))
    is_closed = history.times[-1] == plant.horizon
    if is_closed and tank.least_final > tank.floor and history.stock[-1] < tank.least_final - near:
        marks.append(Mark(plant.horizon, history.stock[-1], upper=False, beyond=True))
    target = (plant.horizon, tank.final) if tank.final is not None and tank.final > tank.floor else None
    return Plot(name, series, bottom, top, marks, (short(bottom), short(top)), target)


def store_plot(plant: Plant, name: str, load: StoreLoad) -> Plot:
    room = plant.stores[name].max
    limits = _max_in_sight(room, load.load)
    series = [Series((0.0, plant.horizon), (limit, limit), FAINT, DOTTED) for limit in limits]
    top = max(*limits, *load.load, 0.0)
    near = TOUCHING * top
    marks = [Mark(time, taken, True, taken > room + near) for time, taken in load.counted if taken >= room - near]
    marks.sort(key=lambda mark: mark.beyond)
    return Plot(f"store {name}", [*series, Series(load.times, load.load)], 0.0, top, marks, ("0", short(top)))


def cumulative_plot(plant: Plant, name: str, history: History) -> Plot:
    tank, times = plant.tanks[name], history.times
    demand = [supplied - stock for supplied, stock in zip(history.supplied, history.stock, strict=True)]
    limits = [tank.min, *_max_in_sight(tank.max, history.stock)]
    series = [Series(times, [drawn + limit for drawn in demand], FAINT, DOTTED) for limit in limits]
    series += [Series(times, demand, SECOND_CURVE, DASHED), Series(times, history.supplied)]
    bottom, top = min(0.0, *history.supplied), max(max(line.values) for line in series)
    return Plot(name, series, bottom, top, notes=(short(bottom), short(top)))


def short(amount: float) -> str:
    return f"{amount:.0f}" if 100 <= abs(amount) < 1e7 else f"{round(amount, 6) + 0.0:.3g}"


def _max_in_sight(limit: float, values: Sequence[float]) -> list[float]:
    return [] if isinf(limit) or limit > FAR_LIMIT * max(map(abs, values)) > 0 else [limit]


def _marks(tank: Tank, history: History, near: float) -> Iterator[Mark]:
    """At the corners, and all along a stretch beyond a limit. Those beyond come last, so that they stay in sight."""
    corners = list(zip(history.times, history.stock, strict=True))
    for time, stock in corners:
        if min(abs(stock - tank.max), abs(stock - tank.floor)) <= near:
            yield Mark(time, stock, upper=stock >= tank.max - near)
    if max(history.stock) > tank.max + near or min(history.stock) < tank.floor - near:
        times = (history.times[-1] * step / STEPS_BEYOND for step in range(STEPS_BEYOND))
        for time, stock in (*corners, *((time, history.stock_at(time)) for time in times)):
            if not tank.floor - near <= stock <= tank.max + near:
                yield Mark(time, stock, upper=stock > tank.max, beyond=True)
