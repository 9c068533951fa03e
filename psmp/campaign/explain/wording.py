"""These functions spell times, amounts and lists as a planner would say them."""

from collections.abc import Iterable
from datetime import timedelta
from math import ceil, floor, log10

from psmp.campaign.model.plant import Plant, Shipment

MOST_LISTED = 6
"""A longer list ends in a count of the names that are left out."""
TIME_WORDS = ("hour", "shift", "day", "week", "month", "year")
"""These units of time are words and not symbols, so they take a plural and stand before a point in time."""
DEADLINE_DIGITS = 3
DEADLINE_SLACK = 0.02
"""A deadline that passes a round time by less than this share of its last digit is not rounded up."""


def begins_at(plant: Plant) -> float:
    """Return when planning begins. What is left of a replanned plant stands still until then, unlike the user's."""
    return float(getattr(plant, "begins_at", 0.0))


def number(value: float) -> str:
    """Spell a number with four significant digits, or as a whole number if it is in the thousands or more."""
    if 1000 <= abs(value) < 1e12:
        return f"{value:.0f}"
    return f"{round(value, 9) + 0.0:.4g}"  # adding 0.0 turns -0.0 into 0.0


def amount(plant: Plant, value: float) -> str:
    return f"{number(value)} {plant.units.amount}".rstrip()


def duration(plant: Plant, value: float) -> str:
    plural = "s" if plant.units.time in TIME_WORDS and number(value) != "1" else ""
    return f"{number(value)} {plant.units.time}{plural}".rstrip()


def moment(plant: Plant, time: float) -> str:
    """Spell a point in time: as `day 40` or `40 h`, or as a date if the plant has a calendar."""
    if plant.calendar:
        return plant.spell_time(time)
    unit = plant.units.time or "time"
    if unit in TIME_WORDS or not plant.units.time:
        return f"{unit} {number(time)}"
    return duration(plant, time)


def stretch(plant: Plant, start: float, end: float) -> str:
    return f"from {moment(plant, start)} to {moment(plant, end)}"


def deadline(plant: Plant, share: float) -> str:
    """Spell the time at a share of the horizon, rounded up so that "by then" stays true."""
    time = share * plant.horizon
    step = 10.0 ** (floor(log10(time)) + 1 - DEADLINE_DIGITS) if time > 0 else 1.0
    if plant.calendar:
        step = min(step, timedelta(hours=1) / plant.calendar.unit)
    return moment(plant, min(ceil(time / step - DEADLINE_SLACK) * step, plant.horizon))


def labels_of(shipments: Iterable[Shipment]) -> str:
    """Spell the ids and customers that there are, to follow a noun: ` (SO-17, Acme)`."""
    labels = [", ".join(filter(None, (one.id, one.customer))) for one in shipments if one.id or one.customer]
    return f" ({listed(labels)})" if labels else ""


def listed(names: Iterable[str], conjunction: str = "and") -> str:
    """Join names as in a sentence: `A, B and C`."""
    items = list(names)
    if len(items) > MOST_LISTED:
        shown = items[: MOST_LISTED - 1]
        items = [*shown, f"{len(items) - len(shown)} more"]
    if len(items) <= 1:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def named(noun: str, names: Iterable[str]) -> str:
    """Put a noun of the right number before names: `stage batch`, or `stages column and batch`."""
    names = list(names)
    plural = "s" if len(names) > 1 else ""
    return f"{noun}{plural} {listed(names)}"


def capitalised(text: str) -> str:
    """Make the first letter a capital. Unlike `str.capitalize`, it leaves the user's names as they are."""
    return text[:1].upper() + text[1:]
