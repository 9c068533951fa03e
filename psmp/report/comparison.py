"""Two charts of any kind are compared by laying them on one axis, with A's rows above B's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from psmp.report.chart import Chart
from psmp.report.gantt import Lane

SIDES = ("A", "B")
MOST_HORIZON_RATIO = 10  # on an axis that is longer than this many times its own, a chart cannot be read


def interleaved(first: Sequence[Lane], second: Sequence[Lane]) -> list[Lane]:
    """Put each lane above its namesake, with the same colour for the same label."""
    by_name = [{lane.name: lane for lane in lanes} for lanes in (first, second)]
    names = _merged(list(by_name[0]), list(by_name[1]))
    return [lane for name in names for lane in _namesakes(name, by_name)]


def _merged(first: list[str], second: list[str]) -> list[str]:
    """Merge two lists of names. A name that only the second has stays before the one that follows it there."""
    names = list(first)
    position = len(names)
    for name in reversed(second):
        if name in first:
            position = names.index(name)
        else:
            names.insert(position, name)
    return names


def _namesakes(name: str, by_name: Sequence[dict[str, Lane]]) -> Iterator[Lane]:
    colours: dict[str, int] = {}
    for side, lanes in zip(SIDES, by_name, strict=True):
        if lane := lanes.get(name):
            bars = [bar._replace(colour=colours.setdefault(bar.label, bar.colour)) for bar in lane.bars]
            yield replace(lane, name=f"{side} {name}", bars=bars)


def shifted(lane: Lane, by: float) -> Lane:
    """Return the lane as it would be if everything in it came later by so much."""
    bars = []
    for bar in lane.bars:
        parts = [part._replace(start=part.start + by, end=part.end + by) for part in bar.parts]
        bars.append(bar._replace(parts=parts))
    gaps = [gap._replace(start=gap.start + by, end=gap.end + by) for gap in lane.gaps]
    pins = [pin._replace(start=pin.start + by, end=pin.end + by) for pin in lane.pins]
    faults = [flaw._replace(time=flaw.time + by) for flaw in lane.faults]
    return replace(lane, bars=bars, gaps=gaps, pins=pins, faults=faults)


def overlaid(first: Chart, second: Chart) -> Chart:
    """Return one chart with the lanes and plots of both, in turns."""
    plots = []
    for pair in zip_longest(first.plots, second.plots):
        plots += [replace(plot, name=f"{side} {plot.name}") for side, plot in zip(SIDES, pair, strict=True) if plot]
    title = first.title if first.title == second.title else f"A: {first.title}; B: {second.title}"
    shorter, horizon = sorted([first.horizon, second.horizon])
    if 0 < shorter * MOST_HORIZON_RATIO < horizon and not plots:
        title, horizon = f"{title} (the start only)", shorter
    return replace(first, title=title, horizon=horizon, lanes=interleaved(first.lanes, second.lanes), plots=plots)
