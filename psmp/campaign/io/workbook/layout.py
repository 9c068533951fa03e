"""The workbook's sheets and columns. Single values and lists of records follow the plant's model by themselves."""

from typing import Any, get_args, get_origin, get_type_hints

from psmp.campaign.model.plant import Plant, Scheme, Stage, Tank
from psmp.files.schema import Units, bare, is_table

Columns = dict[str, Any]
"""The type of each key."""


def _fields(model: Any) -> Columns:
    if is_table(model):
        return {name: bare(field.annotation) for name, field in model.model_fields.items()}
    return get_type_hints(model)


def _container(kind: Any) -> Any:
    return get_origin(kind)


def _single_values(model: Any, *but: str) -> Columns:
    return {
        key: kind
        for key, kind in _fields(model).items()
        if _container(kind) not in (dict, list) and not is_table(kind) and key not in but
    }


def _record_lists(model: Any, *but: str) -> dict[str, Columns]:
    lists = {key: bare(get_args(kind)[0]) for key, kind in _fields(model).items() if _container(kind) is list}
    return {key: _fields(kind) for key, kind in lists.items() if key not in but and hasattr(kind, "__annotations__")}


def title_of(key: str) -> str:
    return key.replace("_", " ").capitalize()


SETTINGS = _single_values(Plant) | {f"units.{key}": kind for key, kind in _fields(Units).items()}
TANK_VALUES, STAGE_VALUES, SCHEME_VALUES = _single_values(Tank), _single_values(Stage, "name"), _single_values(Scheme)
PLANT_LISTS, STAGE_LISTS = _record_lists(Plant, "stages", "periods"), _record_lists(Stage)
LEVELS = ("level_low", "level_high")
FLOWS = ("consumes", "produces")
CHANGEOVERS = {"cost": "changeover_cost", "time": "changeover_time"}

HEADERS = {
    "Plant": ["key", "value"],
    "Feeds": ["feed"],
    "Tanks": ["tank", *TANK_VALUES],
    "Stages": ["stage", *STAGE_VALUES],
    "Schemes": ["stage", "scheme", *SCHEME_VALUES, *LEVELS],
    "Flows": ["stage", "scheme", "material", *FLOWS],
    "Changeovers": ["stage", "from", "to", *CHANGEOVERS],
    "Forbidden": ["stage", "from", "to"],
    "Down": ["stage", "from", "to"],
    **{title_of(key): ["stage", *columns] for key, columns in STAGE_LISTS.items()},
    "Periods": ["period", "length"],
    **{title_of(key): list(columns) for key, columns in PLANT_LISTS.items()},
    "Stores": ["store", "tank", "space", "max"],
}
REQUIRED = ("Tanks", "Stages", "Schemes", "Periods")
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
"""Headings of columns that are the user's own."""
