"""What `PATH=VALUE` does to a plant: references follow a new name, and a slip of the pen adds nothing."""

from collections.abc import Iterator, Sequence
from typing import Any

from psmp.campaign.validation import MATERIAL_USES, SCHEME_USES, TANK_USES, matching
from psmp.errors import PsmpError, unknown
from psmp.files.edits import Edit, Put, Remove, Rename, apply_to_data, copied, parse_value, split_assignment
from psmp.files.paths import Data, Location, children, locate, spell, value_at
from psmp.files.quoting import unquote


def change(data: Data, assignments: Sequence[str]) -> tuple[Data, list[Edit]]:
    """A changed copy of the data, not yet validated, and the edits that made it."""
    changed, edits = copied(data), []
    implied: dict[Location, str] = {}
    for assignment in assignments:
        path, value = split_assignment(assignment)
        location = locate(changed, path)
        implied |= _implied_entry(changed, location)
        for edit in list(_edits(changed, location, value)):
            apply_to_data(changed, edit)
            edits.append(edit)
    for entry, complaint in implied.items():
        keys = set(children(value_at(changed, entry)))
        if entry[0] == "tanks" and not keys >= {"max", "initial"}:
            raise PsmpError(f"{complaint} (A new tank needs both max and initial.)")
        if entry[0] == "stages" and not keys & {"produces", "consumes"}:
            raise PsmpError(f"{complaint} (A new scheme needs what it produces or consumes.)")
    return changed, edits


def _implied_entry(data: Data, location: Location) -> dict[Location, str]:
    """The tank or scheme that a path passes through although there is none, with what to say if it was a slip."""
    match location:
        case ("tanks", str(name), _, *_):
            entry, what = location[:2], "tank"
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
        if old is None:
            known = map(str, children(value_at(data, location[:-1])))
            raise PsmpError(f"{spell(data, location)}: cannot be removed: {unknown('entry', str(location[-1]), known)}")
        if len(location) == 4 and location[2] == "schemes":
            yield from map(Remove, _uses(data, location, str(location[-1])))
        yield Remove(location)
        return
    name = unquote(text)
    match location:
        case ("tanks", str(was), "name") | ("stages", _, "schemes", str(was), "name"):
            entry = location[:-1]
            if name != was and value_at(data, entry) is not None:
                if name in value_at(data, entry[:-1]):
                    raise PsmpError(f"{spell(data, location)}: the name '{name}' is taken")
                yield from (Rename(use, name) for use in [*_uses(data, entry, was), entry])
        case ("feeds", int()):
            yield from (Rename(use, name) for use in _uses(data, location, old) if name != old)
            yield Put(location, name)
        case ("name",) | ("units", _) | ("stages", _, "name"):
            yield Put(location, name)
        case _:
            yield Put(location, parse_value(text))


def _uses(data: Data, entry: Location, name: Any) -> list[Location]:
    """Where a tank, feed or scheme is referred to, innermost first."""
    if entry[0] != "stages":
        return uses_of_material(data).get(name, [])
    stage = value_at(data, entry[:2])
    return [use for pattern in SCHEME_USES for use, _ in matching(stage, pattern, entry[:2]) if use[-1] == name]


def uses_of_material(data: Data) -> dict[str | int, list[Location]]:
    uses: dict[str | int, list[Location]] = {}
    for pattern in (*MATERIAL_USES, *TANK_USES):
        for use, _ in matching(data, pattern):
            uses.setdefault(use[-1], []).append(use)
    return uses
