"""What comparisons of any kind share: the values that differ, and two charts on one axis."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from psmp.report.chart import Chart
from psmp.report.gantt import Lane

SIDES = ("A", "B")
MOST_STRETCH = 10  # on an axis that is longer than this many times its own, a chart cannot be read


def interleaved(first: Sequence[Lane], second: Sequence[Lane]) -> list[Lane]:
    """Each lane above its namesake, with the same colour for the same label."""
    by_name = [{lane.name: lane for lane in lanes} for lanes in (first, second)]
    return [lane for name in _merged(*map(list, by_name)) for lane in _namesakes(name, by_name)]


def _merged(first: list[str], second: list[str]) -> list[str]:
    """A name that only the second has stays before the one that follows it there."""
    names, at = list(first), len(first)
    for name in reversed(second):
        if name in first:
            at = names.index(name)
        else:
            names.insert(at, name)
    return names


def _namesakes(name: str, by_name: Sequence[dict[str, Lane]]) -> Iterator[Lane]:
    colours: dict[str, int] = {}
    for side, lanes in zip(SIDES, by_name, strict=True):
        if lane := lanes.get(name):
            bars = [bar._replace(colour=colours.setdefault(bar.label, bar.colour)) for bar in lane.bars]
            yield replace(lane, name=f"{side} {name}", bars=bars)


def shifted(lane: Lane, by: float) -> Lane:
    bars = [
        bar._replace(parts=[p._replace(start=p.start + by, end=p.end + by) for p in bar.parts]) for bar in lane.bars
    ]
    return replace(lane, bars=bars, gaps=[gap._replace(start=gap.start + by, end=gap.end + by) for gap in lane.gaps])


def overlaid(first: Chart, second: Chart) -> Chart:
    pairs = zip_longest(first.plots, second.plots)
    plots = [
        replace(plot, name=f"{side} {plot.name}")
        for pair in pairs
        for side, plot in zip(SIDES, pair, strict=True)
        if plot
    ]
    title = first.title if first.title == second.title else f"A: {first.title}; B: {second.title}"
    shorter, horizon = sorted([first.horizon, second.horizon])
    if 0 < shorter * MOST_STRETCH < horizon and not plots:
        title, horizon = f"{title} (the start only)", shorter
    return replace(first, title=title, horizon=horizon, lanes=interleaved(first.lanes, second.lanes), plots=plots)
