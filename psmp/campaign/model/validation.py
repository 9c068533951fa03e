"""From a file's data to a plant, or to a list of all its mistakes.

The checks between entries work on the raw data, so that they still report when something else is malformed.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf, isfinite
from typing import Any

from pydantic import ValidationError

from psmp.campaign.model.dates import MOST_DOWN_TIMES, in_numbers, joined, recurrences
from psmp.campaign.model.plant import ROUNDING, STATE_KEYS, Plant
from psmp.errors import PsmpError, unknown
from psmp.files.mistakes import MOST_SOUGHT, DataError, Mistake
from psmp.files.paths import EVERY, Data, Location, children, matching, unknown_keys, value_at
from psmp.files.schema import LARGEST_NUMBER, explain, format_mistakes

LIMITS = {
    "stages": 50,
    "tanks": 2000,
    "periods": 2000,
    "schemes": 500,
    "orders": 20_000,
    "deliveries": 20_000,
    "stores": 200,
    "down": MOST_DOWN_TIMES,
    "down_every": 20,
}
SHIPMENTS = ("orders", "deliveries")

# Where a name is referred to: as the last key of a location, or as the value there.
MATERIAL_USES = [("stages", EVERY, "schemes", EVERY, key, EVERY) for key in ("consumes", "produces")]
TANK_USES = [("periods", EVERY, "demand", EVERY)]
TANK_VALUES = [(key, EVERY, "tank") for key in SHIPMENTS]
STORE_MEMBERS = ("stores", EVERY, "tanks", EVERY)
STORE_SPACES = ("stores", EVERY, "space", EVERY)
SCHEME_USES = [
    *((key, *below) for key in ("changeover_cost", "changeover_time") for below in ((EVERY, EVERY), (EVERY,))),
    ("forbidden", EVERY),
]
SCHEME_VALUES = [("forbidden", EVERY, EVERY), ("running",), ("changing_to",)]


def build_plant(data: Data, source: str, text: str | None = None) -> Plant:
    mistakes = list(_unreadable(data))
    if not data.keys() & {"kind", "tanks", "periods"} and data.keys() - Plant.model_fields.keys():
        cause = 'is not given, and this is no campaign plant; a study begins with a line such as kind = "flowshop"'
        mistakes.append(Mistake(("kind",), cause))
    if not mistakes:
        numbers, mistakes = in_numbers(data)
    if not mistakes:
        mistakes = [mistake for check in CHECKS for mistake in islice(check(numbers), MOST_SOUGHT)]
        try:
            plant = Plant.model_validate(numbers)
        except ValidationError as error:
            mistakes += explain(error, Plant)
        else:
            plant = _with_recurrences(plant, mistakes)
            mistakes += _overfull_stores(plant)
    if mistakes:
        raise DataError(source, data, mistakes, text)
    return plant


def _with_recurrences(plant: Plant, mistakes: list[Mistake]) -> Plant:
    stages = list(plant.stages)
    for number, stage in enumerate(stages):
        windows = list(stage.down)
        for at, rule in enumerate(stage.down_every):
            try:
                windows += recurrences(rule, plant.calendar, plant.horizon)
            except PsmpError as error:
                mistakes.append(Mistake(("stages", number, "down_every", at), str(error)))
        if stage.down_every:
            stages[number] = stage.model_copy(update={"down": joined(windows, plant.horizon)})
            if (count := len(stages[number].down)) > MOST_DOWN_TIMES:
                cause = f"{count} down times are more than the limit of {MOST_DOWN_TIMES}"
                mistakes.append(Mistake(("stages", number, "down_every"), cause))
    return plant.model_copy(update={"stages": stages})


def mistakes_in(data: Data) -> Sequence[Mistake]:
    try:
        build_plant(data, "")
    except DataError as error:
        return error.mistakes
    return ()


def _unreadable(data: Data) -> Iterator[Mistake]:
    """Reasons to look no further."""
    yield from format_mistakes(data)
    for pattern in [("stages", EVERY, key) if key in ("schemes", "down", "down_every") else (key,) for key in LIMITS]:
        for location, entries in matching(data, pattern):
            size, limit = len(children(entries)), LIMITS[pattern[-1]]
            if size > limit:
                what = "down times" if pattern[-1] == "down" else pattern[-1]
                yield Mistake(location, f"{size} {what} are more than the limit of {limit}")


def _tank_limits(data: Data) -> Iterator[Mistake]:
    for location, tank in matching(data, ("tanks", EVERY)):
        low, high, initial = (value_at(tank, (key,)) for key in ("min", "max", "initial"))
        low, high, initial = _amount(low) or 0, _amount(high), _amount(initial)
        initial = None if value_at(tank, ("recover_by",)) else initial
        if high is not None and high < low:
            yield Mistake((*location, "max"), f"max {high} is below min {low}")
        elif initial is not None and initial < low:
            yield Mistake((*location, "initial"), f"the opening stock {initial} is below min {low}")
        elif initial is not None and high is not None and initial > high:
            yield Mistake((*location, "initial"), f"the opening stock {initial} is above max {high}")
        final = _amount(value_at(tank, ("final",)))
        is_wish = value_at(tank, ("shortfall_cost",)) is not None
        if final is not None and high is not None and final > high >= low and not is_wish:
            yield Mistake((*location, "final"), f"the final stock {final} is above max {high}")


def _backlogs(data: Data) -> Iterator[Mistake]:
    """Only customers can wait. A scheme cannot run on material that is owed."""
    late = set()
    for location, tank in matching(data, ("tanks", EVERY)):
        initial, low = value_at(tank, ("initial",)), _amount(value_at(tank, ("min",)))
        if value_at(tank, ("backlog_cost",)) is not None:
            late.add(location[-1])
            if low:
                cause = f"is only for a tank with no min, and this one has min {low}; make that its safety_stock"
                yield Mistake((*location, "backlog_cost"), cause)
        elif type(initial) in (int, float) and -LARGEST_NUMBER <= initial < 0:
            cause = f"may not be negative, but is {initial}; only a tank with a backlog_cost can start by owing"
            yield Mistake((*location, "initial"), cause)
    for (_, number, _, scheme, _, name), rate in matching(data, MATERIAL_USES[0]) if late else ():
        if name in late and _amount(rate):
            late.remove(name)
            drawer = f"scheme {scheme} of stage {value_at(data, ('stages', number, 'name'))}"
            cause = f"is only for a tank that no scheme draws from, but {drawer} consumes {name}"
            yield Mistake(("tanks", name, "backlog_cost"), cause)


def _stores(data: Data) -> Iterator[Mistake]:
    tanks, feeds = data.get("tanks"), data.get("feeds")
    if not isinstance(tanks, dict):
        return
    for location, store in matching(data, ("stores", EVERY)):
        members: dict[str, Location] = {}
        for place, name in matching(store, ("tanks", EVERY), location):
            if not isinstance(name, str):
                continue
            if name in members:
                yield Mistake(place, f"'{name}' is listed twice")
            elif name not in tanks:
                is_feed = isinstance(feeds, list) and name in feeds
                cause = (
                    f"'{name}' is a feed; only a tank can be in a store" if is_feed else unknown("tank", name, tanks)
                )
                yield Mistake(place, cause)
            members[name] = place
        for place, _ in matching(store, ("space", EVERY), location) if members else ():
            if isinstance(name := place[-1], str) and name not in members:
                outside = f"'{name}' is not among the tanks of store {location[-1]}"
                yield Mistake(place, outside if name in tanks else unknown("tank", name, members))


def _overfull_stores(plant: Plant) -> Iterator[Mistake]:
    """Where stock counts only at period ends, a store has the first period to make room."""
    for name, store in plant.stores.items() if plant.stock_counted == "always" else ():
        members = plant.tanks_among(store.tanks)
        load = sum(store.space_of(tank) * max(plant.tanks[tank].initial, 0.0) for tank in members)
        if load > store.max * (1 + 1e-9):
            cause = f"the opening stocks of its tanks take {load:.12g}, more than max {store.max:.12g}"
            yield Mistake(("stores", name, "max"), cause)


def _amount(value: Any) -> float | None:
    is_number = type(value) is int or (type(value) is float and isfinite(value))
    return value if is_number and 0 <= value <= LARGEST_NUMBER else None


def _pair(value: Any) -> tuple[float, float] | None:
    is_pair = isinstance(value, list) and len(value) == 2 and None not in map(_amount, value)
    return (value[0], value[1]) if is_pair else None


def _horizon(data: Data) -> float:
    """Infinite as long as the periods have mistakes of their own."""
    lengths = [_amount(value_at(period, ("length",))) for _, period in matching(data, ("periods", EVERY))]
    return sum(length or inf for length in lengths) or inf


def _materials(data: Data) -> Iterator[Mistake]:
    tanks = data.get("tanks")
    if not isinstance(tanks, dict):
        return
    feeds: dict[str, Location] = {}
    for location, feed in matching(data, ("feeds", EVERY)):
        if isinstance(feed, str):
            if feed in tanks or feed in feeds:
                yield Mistake(location, f"'{feed}' is {'also a tank' if feed in tanks else 'listed twice'}")
            feeds[feed] = location
    for pattern in (*MATERIAL_USES, *TANK_USES):
        for location in unknown_keys(data, pattern, tanks.keys()):
            name = str(location[-1])
            if pattern in TANK_USES and name in feeds:
                yield Mistake(location, f"'{name}' is a feed; only a tank can have a demand")
            elif name not in feeds:
                drawn = "consumes" in pattern
                yield Mistake(location, unknown("tank or feed" if drawn else "tank", name, [*tanks, *feeds]))


def _stages(data: Data) -> Iterator[Mistake]:
    names = []
    for location, stage in matching(data, ("stages", EVERY)):
        name, schemes = value_at(stage, ("name",)), value_at(stage, ("schemes",))
        if isinstance(name, str) and name in names:
            yield Mistake((*location, "name"), f"two stages are called '{name}'")
        names.append(name)
        if isinstance(schemes, dict):
            for pattern in SCHEME_USES:
                for use in unknown_keys(stage, pattern, schemes.keys(), location):
                    yield Mistake(use, unknown("scheme", str(use[-1]), schemes))
            for pattern in SCHEME_VALUES:
                for use, scheme in matching(stage, pattern, location):
                    if isinstance(scheme, str) and scheme not in schemes:
                        yield Mistake(use, unknown("scheme", scheme, schemes))


def _states(data: Data) -> Iterator[Mistake]:
    for location, stage in matching(data, ("stages", EVERY)):
        given = [key for key in STATE_KEYS[1:] if value_at(stage, (key,)) is not None]
        if given and value_at(stage, ("running",)) is None:
            yield Mistake((*location, given[0]), "needs running, the scheme that the stage was last set up for")
        elif "running_for" in given and given[1:]:
            yield Mistake(
                (*location, given[1]), "cannot stand beside running_for: the stage either runs or has stopped"
            )


def _scheme_limits(data: Data) -> Iterator[Mistake]:
    for location, scheme in matching(data, ("stages", EVERY, "schemes", EVERY)):
        low, high = _pair(value_at(scheme, ("level",))) or (1, 1)
        if low > high:
            yield Mistake((*location, "level"), f"the lowest level {low} is above the highest, {high}")
        elif high == 0:
            yield Mistake((*location, "level"), "the highest level must be above 0")
        least, most = (_amount(value_at(scheme, (key,))) for key in ("min_run", "max_run"))
        if least and most and least > most:
            yield Mistake((*location, "min_run"), f"min_run {least} is above max_run {most}")


def _down_times(data: Data) -> Iterator[Mistake]:
    horizon = _horizon(data)
    for location, down in matching(data, ("stages", EVERY, "down")):
        windows = [(pair, place) for place, window in matching(down, (EVERY,), location) if (pair := _pair(window))]
        latest: tuple[float, float] = (0, 0)
        for (start, end), place in sorted(windows):
            if end <= start:
                yield Mistake(place, f"the down time from {start} to {end} must end after it starts")
            elif start >= horizon * (1 - ROUNDING):
                yield Mistake(place, f"the down time from {start} to {end} is past the horizon, {horizon:.12g}")
            elif start < latest[1]:
                yield Mistake(
                    place, f"the down time from {start} to {end} overlaps that from {latest[0]} to {latest[1]}"
                )
            else:
                latest = (start, end)


def _shipments(data: Data) -> Iterator[Mistake]:
    horizon, tanks, feeds = _horizon(data), data.get("tanks"), data.get("feeds")
    for key in SHIPMENTS:
        for location, shipment in matching(data, (key, EVERY)):
            tank, time = value_at(shipment, ("tank",)), _amount(value_at(shipment, ("time",)))
            if isinstance(tank, str) and isinstance(tanks, dict) and tank not in tanks:
                is_feed = isinstance(feeds, list) and tank in feeds
                cause = f"'{tank}' is a feed; only a tank can have {key}" if is_feed else unknown("tank", tank, tanks)
                yield Mistake((*location, "tank"), cause)
            if time is not None and time > horizon * (1 + ROUNDING):
                yield Mistake((*location, "time"), f"time {time} is past the horizon, {horizon:.12g}")


CHECKS = (_tank_limits, _backlogs, _stores, _materials, _stages, _scheme_limits, _down_times, _shipments, _states)
