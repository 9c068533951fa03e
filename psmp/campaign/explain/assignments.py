"""These functions write changes to a plant as the `PATH=VALUE` assignments that CGMDAT takes, with round numbers."""

from math import ceil, floor, inf, log10

from psmp.campaign.model.plant import Plant
from psmp.dates import spell_moment


def assignment(path: str, value: float) -> str:
    return f"{path}={value:.12g}"


def removal(path: str) -> str:
    return f"{path}="


def spelt_time(plant: Plant, time: float) -> str:
    """Spell a point in time as an assignment's value: as a date if the plant has a calendar."""
    return spell_moment(plant.calendar.moment(time)) if plant.calendar else f"{time:.12g}"


def round_move(start: float, by: float, limit: float | None = None) -> float:
    """Return a round number that is at least `by` from the start, but not beyond the limit or below 0."""
    if not by:
        return start
    target = start + by
    scale = max(abs(by), abs(start) / 100)
    if by < 0 and start / 1000 < target < scale:  # little is left, and rounding must not take all of it
        scale = target
    power = 10.0 ** floor(log10(scale))
    step = power / 10 if scale < 5 * power else power / 2
    steps = round(target / step, 6)
    if by > 0:
        return min(_without_noise(ceil(steps) * step), inf if limit is None else limit)
    return max(_without_noise(floor(steps) * step), limit or 0.0)


def _without_noise(value: float) -> float:
    return float(f"{value:.12g}")
