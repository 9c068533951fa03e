"""Times, amounts and lists as a planner would say them."""

from collections.abc import Iterable
from datetime import timedelta
from math import ceil, floor, log10

from psmp.campaign.model.plant import Plant

MOST_LISTED = 6
TIME_WORDS = ("hour", "shift", "day", "week", "month", "year")


def number(value: float) -> str:
    """Four digits or so."""
    return f"{value:.0f}" if 1000 <= abs(value) < 1e12 else f"{round(value, 9) + 0.0:.4g}"


def amount(plant: Plant, value: float) -> str:
    return f"{number(value)} {plant.units.amount}".rstrip()


def duration(plant: Plant, value: float) -> str:
    plural = "s" if plant.units.time in TIME_WORDS and number(value) != "1" else ""
    return f"{number(value)} {plant.units.time}{plural}".rstrip()


def moment(plant: Plant, time: float) -> str:
    """`day 40`, but `40 h`; or a date."""
    if plant.calendar:
        return plant.spell_time(time)
    unit = plant.units.time
    return f"{unit or 'time'} {number(time)}" if not unit or unit in TIME_WORDS else duration(plant, time)


def deadline(plant: Plant, share: float) -> str:
    """A share of the horizon, rounded up so that `by then` stays true."""
    time = share * plant.horizon
    step = 10.0 ** (floor(log10(time)) - 2) if time > 0 else 1.0
    if plant.calendar:
        step = min(step, timedelta(hours=1) / plant.calendar.unit)
    return moment(plant, min(ceil(time / step - 0.02) * step, plant.horizon))


def listed(names: Iterable[str], joint: str = "and") -> str:
    *first, last = list(names) or [""]
    if len(first) >= MOST_LISTED:
        first, last = first[: MOST_LISTED - 1], f"{len(first) - MOST_LISTED + 2} more"
    return f"{', '.join(first)} {joint} {last}" if first else last


def named(noun: str, names: Iterable[str]) -> str:
    """`stage batch`, or `stages column and batch`."""
    names = list(names)
    return f"{noun}{'s' * (len(names) > 1)} {listed(names)}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
