"""The places where a data file names its own entries, found from the model's `Refers` markers.

Everything here works on raw data, which may be malformed anywhere.
"""

from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from psmp.errors import unknown
from psmp.files.declarations import Refers
from psmp.files.mistakes import Mistake
from psmp.files.paths import Data, Location, Pattern, fits, matching, value_at
from psmp.files.shapes import Form, Shape


@dataclass(frozen=True)
class Reference:
    """One place in a model where names of entries stand."""

    refers: Refers
    scope: Pattern
    """The record that holds the entries: the whole file, or a stage for its own schemes."""
    below: Pattern
    """The way from the scope to the name, or to the mapping whose keys are names."""
    is_key: bool

    def points_into(self, collection: Location) -> bool:
        return bool(collection) and collection[-1] in self.refers.keys and fits(collection[:-1], self.scope)


class Use(NamedTuple):
    """One place in a file where the name of an entry stands."""

    location: Location
    is_key: bool
    goes_with_entry: bool


@cache
def references_of(model: Shape) -> list[Reference]:
    references = []
    for pattern, shape in model.walk():
        is_key = shape.form is Form.MAPPING
        refers = shape.names.refers if is_key else shape.refers
        if refers:
            depth = len(scope_of(model, pattern, refers))
            references.append(Reference(refers, scope=pattern[:depth], below=pattern[depth:], is_key=is_key))
    return references


def scope_of(model: Shape, location: Location, refers: Refers) -> Location:
    """Return the location of the record that holds the entries to which a name at a location refers."""
    depths = reversed(range(len(location))) if refers.is_local else [0]
    for depth in depths:
        if model[location[:depth]].fields.keys() >= set(refers.keys):
            return location[:depth]
    raise TypeError(f"the model's {location} refers to {refers.to}, which it does not have")


def entry_names(collection: Any) -> list[str]:
    """Return the names of a collection's entries: a mapping's keys, a list's texts, or its records' `name`."""
    if not isinstance(collection, dict | list):
        return []
    names = (entry.get("name") if isinstance(entry, dict) else entry for entry in collection)
    return [name for name in names if isinstance(name, str)]


def names_of_entry(data: Data, entry: Location) -> list[str]:
    """Return the name by which an entry is referred to, in a list that is empty if it has none."""
    key = entry[-1]
    return [key] if isinstance(key, str) else entry_names([value_at(data, entry)])


def known_names(model: Shape, data: Data, location: Location, refers: Refers) -> list[str]:
    """Return the names that may stand at a location."""
    scope = scope_of(model, location, refers)
    return [name for key in refers.keys for name in entry_names(value_at(data, (*scope, key)))]


def unknown_names(model: Shape, data: Data) -> Iterator[Mistake]:
    """Yield a mistake for each name that refers to no entry."""
    for reference in references_of(model):
        refers = reference.refers
        for scope, record in matching(data, reference.scope):
            if not all(_is_readable(model[*scope, key], value_at(record, (key,))) for key in refers.keys):
                continue  # the collection's own mistake is reported, and every name would be unknown
            known = [name for key in refers.keys for name in entry_names(value_at(record, (key,)))]
            for location, name in _names_outside(set(known), reference, scope, record):
                complaint = refers.complaint(data, location, name) if refers.complaint else None
                yield Mistake(location, complaint or unknown(refers.what, name, known))


def _is_readable(shape: Shape, collection: Any) -> bool:
    if collection is None:
        return not shape.is_required
    return isinstance(collection, dict if shape.form is Form.MAPPING else list) and len(collection) >= shape.min_length


def _names_outside(
    known: Set[str], reference: Reference, scope: Location, record: Any
) -> Iterator[tuple[Location, str]]:
    for location, value in matching(record, reference.below, scope):
        if not reference.is_key:
            if isinstance(value, str) and value not in known:
                yield location, value
        elif isinstance(value, dict) and not known >= value.keys():  # a row of a matrix is tested as a whole first
            yield from (((*location, key), key) for key in value if isinstance(key, str) and key not in known)


def uses_of(model: Shape, data: Data, collection: Location, name: str, *, only_dependent: bool = False) -> list[Use]:
    """Return where an entry's name is used, innermost first, which is the order in which keys can be renamed.

    A use may be an entry in its turn, as a store's member is for the store's `space`. Its uses are included.
    With `only_dependent`, only the uses that go with their entry are sought.
    """
    references = references_of(model)
    uses: list[Use] = []
    for reference in references:
        if reference.points_into(collection) and (reference.refers.goes_with_entry or not only_dependent):
            for use in _uses_by(reference, data, collection[:-1], name):
                uses.append(use)
                holder = use.location[:-1]
                if any(other.points_into(holder) for other in references if other is not reference):
                    uses += uses_of(model, data, holder, name, only_dependent=only_dependent)
    return sorted(dict.fromkeys(uses), key=lambda use: -len(use.location))


def _uses_by(reference: Reference, data: Data, scope: Location, name: str) -> Iterator[Use]:
    goes_with_entry = reference.refers.goes_with_entry
    for location, value in matching(value_at(data, scope), reference.below, scope):
        if not reference.is_key:
            if value == name:
                yield Use(location, is_key=False, goes_with_entry=goes_with_entry)
        elif isinstance(value, dict) and name in value:
            yield Use((*location, name), is_key=True, goes_with_entry=goes_with_entry)


def removals_for(model: Shape, data: Data, uses: Iterable[Use]) -> list[Location]:
    """Return what must be removed for some uses to be gone, in an order that keeps the later locations valid."""
    removals = {use.location if use.is_key else _least_removable(model, data, use.location) for use in uses}
    outermost = [place for place in removals if not any(place[:depth] in removals for depth in range(len(place)))]
    return sorted(outermost, reverse=True)


def _least_removable(model: Shape, data: Data, location: Location) -> Location:
    """An order cannot lose its tank, nor a store its last member: the order or the store goes as a whole."""
    while len(location) > 1:
        holder = model[location[:-1]]
        is_needed_in_list = holder.form is Form.LIST and len(value_at(data, location[:-1])) <= holder.min_length
        if not is_needed_in_list and not model[location].is_required:
            break
        location = location[:-1]
    return location
