"""What `PATH=VALUE` does to a plant: references follow a new name, and a slip of the pen adds nothing."""

from collections.abc import Iterator, Sequence
from typing import Any

from psmp.campaign.model.down_times import parse_down, parse_recurrences
from psmp.campaign.model.validation import (
    MATERIAL_USES,
    SCHEME_USES,
    SCHEME_VALUES,
    STORE_MEMBERS,
    STORE_SPACES,
    TANK_USES,
    TANK_VALUES,
)
from psmp.errors import PsmpError, unknown
from psmp.files.edits import (
    ANSWERS,
    Edit,
    Put,
    Remove,
    Rename,
    apply_to_data,
    copied,
    parse_value,
    removal,
    split_assignment,
)
from psmp.files.paths import EVERY, Data, Location, children, locate, matching, spell, value_at
from psmp.files.quoting import split_outside_quotes, unquote

# The lists that a file may leave out, and that a path may yet lead into.
OPTIONAL_LISTS = [
    ("feeds",),
    ("orders",),
    ("deliveries",),
    ("stores", EVERY, "tanks"),
    ("stages", EVERY, "down"),
    ("stages", EVERY, "down", EVERY),
    ("stages", EVERY, "down_every"),
    ("stages", EVERY, "forbidden", EVERY),
    ("stages", EVERY, "schemes", EVERY, "level"),
]


def change(data: Data, assignments: Sequence[str]) -> tuple[Data, list[Edit]]:
    """A changed copy of the data, not yet validated, and the edits that made it."""
    changed, edits = copied(data), []
    implied: dict[Location, str] = {}
    for assignment in assignments:
        path, value = split_assignment(assignment)
        location = _counted_in_new_lists(changed, locate(changed, path))
        implied |= _implied_entry(changed, location)
        for edit in list(_edits(changed, location, value)):
            apply_to_data(changed, edit)
            edits.append(edit)
    for entry, complaint in implied.items():
        keys = set(children(value_at(changed, entry)))
        if entry[0] == "tanks" and not keys >= {"max", "initial"}:
            whole = f"{spell(changed, entry)}={{initial=0}}"
            raise PsmpError(f"{complaint} (A new tank needs both max and initial. With no max, write {whole}.)")
        if entry[0] == "stores" and not keys >= {"tanks", "max"}:
            raise PsmpError(f"{complaint} (A new store needs both tanks and max.)")
        if entry[0] == "stages" and not keys & {"produces", "consumes"}:
            raise PsmpError(f"{complaint} (A new scheme needs what it produces or consumes.)")
    return changed, edits


def _counted_in_new_lists(data: Data, location: Location) -> Location:
    """`orders.1` is the first order even where there is no list of orders yet."""
    keys = list(location)
    for depth, key in enumerate(location):
        above = tuple(keys[:depth])
        if isinstance(key, str) and value_at(data, above) is None and any(_fits(above, p) for p in OPTIONAL_LISTS):
            numbers = ["1", "2"] if above[-1] == "level" else ["1"]
            if key not in numbers:
                raise PsmpError(f"{spell(data, above)}: there is no entry {key}; count from 1, or add one with +")
            keys[depth] = numbers.index(key)
    return tuple(keys)


def _fits(location: Location, pattern: tuple[str, ...]) -> bool:
    return len(location) == len(pattern) and all(p in (EVERY, key) for key, p in zip(location, pattern, strict=True))


def _implied_entry(data: Data, location: Location) -> dict[Location, str]:
    """The tank, store or scheme that a path passes through although there is none, and what to say of a slip."""
    match location:
        case ("tanks", str(name), _, *_):
            entry, what = location[:2], "tank"
        case ("stores", str(name), _, *_):
            entry, what = location[:2], "store"
        case ("stages", _, "schemes", str(name), _, *_):
            entry, what = location[:4], "scheme"
        case _:
            return {}
    if value_at(data, entry) is not None:
        return {}
    known = map(str, children(value_at(data, entry[:-1])))
    return {entry: f"{spell(data, location)}: {unknown(what, name, known)}"}


def _edits(data: Data, location: Location, text: str) -> Iterator[Edit]:
    old = value_at(data, location)
    if not text:
        itself = removal(data, location)
        if len(location) == 4 and location[2] == "schemes":
            yield from map(Remove, reversed(_mentions(data, location)))
            yield from map(Remove, _uses(data, location, str(location[-1])))
        if len(location) == 2 and location[0] == "tanks":
            yield from _out_of_stores(data, location[1])
        if _fits(location, STORE_MEMBERS):
            yield from _spaces_dropped(data, location[:2], [old])
        yield itself
        return
    name = unquote(text)
    match location:
        case ("tanks" | "stores", str(was), "name") | ("stages", _, "schemes", str(was), "name"):
            entry = location[:-1]
            if name != was and value_at(data, entry) is not None:
                if name in value_at(data, entry[:-1]):
                    raise PsmpError(f"{spell(data, location)}: the name '{name}' is taken")
                yield from (Put(mention, name) for mention in _mentions(data, entry))
                yield from (Rename(use, name) for use in [*_uses(data, entry, was), entry])
        case ("stores", _, "tanks"):
            members = _name_list(text)
            was_in = old if isinstance(old, list) else []
            yield from _spaces_dropped(data, location[:2], [tank for tank in was_in if tank not in members])
            yield Put(location, members)
        case ("stores", _, "tanks", _):
            yield from _spaces_dropped(data, location[:2], [old] if name != old else [])
            yield Put(location, name)
        case ("feeds", int()):
            yield from (Rename(use, name) for use in _uses(data, location, old) if name != old)
            yield Put(location, name)
        case (
            ("name" | "stock_counted",)
            | ("units", _)
            | ("stages", _, "name" | "running" | "changing_to")
            | ("periods", _, "name")
            | ("orders" | "deliveries", _, "tank")
            | ("stages", _, "forbidden", _, _)
        ):
            yield Put(location, name)
        case ("stages", _, "down_every") if not text.startswith("["):
            yield Put(location, parse_recurrences(name))
        case ("stages", _, "forbidden", _):
            yield Put(location, _name_list(text))
        case ("stages", _, "down") if not text.startswith("["):
            try:
                yield Put(location, parse_down(name))
            except PsmpError as error:
                raise PsmpError(f"{spell(data, location)}: {error}") from error
        case ("stages", _, "idle" | "min_run_waived"):
            yield Put(location, ANSWERS.get(name.casefold(), parse_value(text)))
        case ("stages", _, "schemes", _, "level", 0 | 1) if value_at(data, location[:-1]) is None:
            yield Put(location[:-1], [parse_value(text) if end == location[-1] else 1 for end in (0, 1)])
        case _:
            yield Put(location, parse_value(text))


def _out_of_stores(data: Data, tank: str | int) -> Iterator[Edit]:
    """A tank that is removed leaves its stores, and a store goes with its last tank."""
    for place, name in reversed(list(matching(data, STORE_MEMBERS))):
        if name == tank and len(value_at(data, place[:-1])) == 1:
            yield Remove(place[:2])
        elif name == tank:
            yield from _spaces_dropped(data, place[:2], [name])
            yield Remove(place)


def _spaces_dropped(data: Data, store: Location, leaving: list[Any]) -> Iterator[Edit]:
    return (Remove((*store, "space", tank)) for tank in children(value_at(data, (*store, "space"))) if tank in leaving)


def _name_list(text: str) -> list[str]:
    """`B`, `B,C` or `[B, C]`. A name such as 100 is still a name."""
    inside = text[1:-1] if text.startswith("[") and text.endswith("]") else text
    return [unquote(part.strip()) for part in split_outside_quotes(inside, ",") if part.strip()]


def _mentions(data: Data, entry: Location) -> list[Location]:
    """Where a tank or scheme is named by a value, as by an order's `tank` or a stage's `running`."""
    if entry[0] == "stores":
        return []
    above, patterns = (entry[:2], SCHEME_VALUES) if entry[0] == "stages" else ((), [*TANK_VALUES, STORE_MEMBERS])
    node = value_at(data, above)
    return [place for pattern in patterns for place, name in matching(node, pattern, above) if name == entry[-1]]


def _uses(data: Data, entry: Location, name: Any) -> list[Location]:
    """Where a tank, feed or scheme is a key, innermost first."""
    if entry[0] == "stores":
        return []
    if entry[0] != "stages":
        spaces = [use for use, _ in matching(data, STORE_SPACES) if use[-1] == name]
        return [*uses_of_material(data).get(name, []), *spaces]
    stage = value_at(data, entry[:2])
    return [use for pattern in SCHEME_USES for use, _ in matching(stage, pattern, entry[:2]) if use[-1] == name]


def uses_of_material(data: Data) -> dict[str | int, list[Location]]:
    uses: dict[str | int, list[Location]] = {}
    for pattern in (*MATERIAL_USES, *TANK_USES):
        for use, _ in matching(data, pattern):
            uses.setdefault(use[-1], []).append(use)
    return uses
