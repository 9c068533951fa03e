"""From a file's data to a plant, or to a list of all its mistakes.

The checks between entries work on the raw data, so that they still report when something else is malformed.
"""

from collections.abc import Iterator
from math import isfinite
from typing import Any

from pydantic import ValidationError

from psmp.campaign.plant import Plant
from psmp.errors import unknown
from psmp.files.mistakes import DataError, Mistake
from psmp.files.paths import Data, Location, children, value_at
from psmp.files.schema import FORMAT, explain

LIMITS = {"stages": 50, "tanks": 2000, "periods": 2000, "schemes": 200}
EVERY = "*"
OPERATING_RULES = [
    ("orders",),
    ("deliveries",),
    ("tanks", EVERY, "final"),
    *(("stages", EVERY, key) for key in ("changeover_time", "forbidden", "running", "idle", "down")),
    *(("stages", EVERY, "schemes", EVERY, key) for key in ("level", "min_run", "max_run")),
]
MATERIAL_USES = [("stages", EVERY, "schemes", EVERY, key, EVERY) for key in ("consumes", "produces")]
TANK_USES = [("periods", EVERY, "demand", EVERY)]
SCHEME_USES = [("changeover_cost", EVERY, EVERY), ("changeover_cost", EVERY)]


def build_plant(data: Data, source: str, text: str | None = None) -> Plant:
    mistakes = list(_unreadable(data))
    if not mistakes:
        rules = [location for pattern in OPERATING_RULES for location, _ in matching(data, pattern)]
        mistakes = [Mistake(rule, f"PSMP cannot schedule with the rule '{rule[-1]}' yet") for rule in rules]
        mistakes += [*_tank_limits(data), *_materials(data), *_stages(data)]
        try:
            plant = Plant.model_validate(data)
        except ValidationError as error:
            mistakes += [mistake for mistake in explain(error, Plant) if mistake.location not in rules]
    if mistakes:
        raise DataError(source, data, mistakes, text)
    return plant


def matching(node: Any, pattern: tuple[str, ...], above: Location = ()) -> Iterator[tuple[Location, Any]]:
    """Each location that fits a pattern, with its value."""
    if not pattern:
        yield above, node
        return
    for key in children(node):
        if pattern[0] in (EVERY, key):
            yield from matching(node[key], pattern[1:], (*above, key))


def _unreadable(data: Data) -> Iterator[Mistake]:
    """Reasons to look no further."""
    version, kind = data.get("format", FORMAT), data.get("kind", "campaign")
    if type(version) is int and version > FORMAT:
        yield Mistake(("format",), f"format {version} is newer than this PSMP, which reads {FORMAT}; upgrade PSMP")
    elif type(version) is not int or version != FORMAT:
        yield Mistake(("format",), f"must be {FORMAT}, but is {version!r}")
    elif kind != "campaign":
        yield Mistake(("kind",), unknown("kind", str(kind), ["campaign"]))
    for pattern in [("stages",), ("tanks",), ("periods",), ("stages", EVERY, "schemes")]:
        for location, entries in matching(data, pattern):
            size, limit = len(children(entries)), LIMITS[pattern[-1]]
            if size > limit:
                yield Mistake(location, f"{size} {pattern[-1]} are more than the limit of {limit}")


def _tank_limits(data: Data) -> Iterator[Mistake]:
    for location, tank in matching(data, ("tanks", EVERY)):
        low, high, initial = (value_at(tank, (key,)) for key in ("min", "max", "initial"))
        low, high, initial = _amount(low) or 0, _amount(high), _amount(initial)
        if high is not None and high < low:
            yield Mistake((*location, "max"), f"max {high} is below min {low}")
        elif initial is not None and initial < low:
            yield Mistake((*location, "initial"), f"the opening stock {initial} is below min {low}")
        elif initial is not None and high is not None and initial > high:
            yield Mistake((*location, "initial"), f"the opening stock {initial} is above max {high}")


def _amount(value: Any) -> float | None:
    is_number = type(value) is int or (type(value) is float and isfinite(value))
    return value if is_number and value >= 0 else None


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
        for location, _ in matching(data, pattern):
            name = location[-1]
            if not isinstance(name, str) or name in tanks:
                continue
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
                for use, _ in matching(stage, pattern, location):
                    if isinstance(use[-1], str) and use[-1] not in schemes:
                        yield Mistake(use, unknown("scheme", use[-1], schemes))
