"""The editor tables of attributes: a row for each tank or scheme, and a column for each attribute."""

from collections.abc import Mapping, Sequence
from functools import partial

from psmp.campaign.model.families import Attributes
from psmp.files.answers import split_names
from psmp.files.cells import Cell, EditorTable, Row, as_optional_text, spell_value
from psmp.files.paths import Data, Location, value_at
from psmp.files.quoting import unquote
from psmp.files.toml.writing import inline

NEW_ATTRIBUTE = "Type a new attribute and its value, such as colour=dark"


def attribute_table(
    name: str,
    caption: str,
    *,
    noun: str,
    data: Data,
    locations: Mapping[str, Location],
    in_force: Mapping[str, Attributes],
) -> EditorTable:
    """Return the table. `locations` are those of each row's own attributes, and `in_force` include inherited ones."""
    columns = list(dict.fromkeys(attribute for attributes in in_force.values() for attribute in attributes))
    rows = [
        _row(row_name, location, columns, own=value_at(data, location) or {}, in_force=in_force.get(row_name, {}))
        for row_name, location in locations.items()
    ]
    return EditorTable(name, caption, [noun, *columns, "new\nattribute"], rows)


def _row(name: str, location: Location, columns: Sequence[str], own: Attributes, in_force: Attributes) -> Row:
    cells = [Cell(name)]
    for attribute in columns:
        cell = Cell(spell_value(own.get(attribute)), (*location, attribute), as_optional_text)
        if attribute in in_force and attribute not in own:
            cell = cell.implying(in_force[attribute], "From the tank that the scheme fills; a value here overrides it")
        cells.append(cell)
    return Row([*cells, Cell("", location, partial(_with_more_attributes, own), NEW_ATTRIBUTE)])


def _with_more_attributes(own: Attributes, text: str) -> str:
    """Return the attributes with those typed as `colour=dark, format=1L`. Validation refuses an empty value."""
    attributes = dict(own)
    for part in split_names(text if "," in text else f"{text},"):
        attribute, _, value = part.partition("=")
        attributes[unquote(attribute.strip())] = unquote(value.strip())
    return inline(attributes) if attributes else ""
