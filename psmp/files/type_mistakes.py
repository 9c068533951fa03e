"""Pydantic's complaints about a file's keys and types, put into plain words."""

from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from psmp.errors import closest, unknown
from psmp.files.mistakes import Mistake
from psmp.files.paths import Location
from psmp.files.quoting import abridged
from psmp.files.shapes import Shape, shape_of

LONGEST_QUOTED = 60
EXPECTED = {
    "float_type": "a number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
    "finite_number": "a finite number",
}


def type_mistakes(error: ValidationError, model: type[BaseModel]) -> list[Mistake]:
    """Return a mistake for each complaint. A misspelt key is one mistake, and not an unknown key and a missing one."""
    shape = shape_of(model)
    details = error.errors(include_url=False)
    unknown_keys = [detail["loc"] for detail in details if detail["type"] == "extra_forbidden"]
    meant = {(*place[:-1], closest(str(place[-1]), _keys_at(shape, place[:-1]))) for place in unknown_keys}
    return [
        Mistake(tuple(key for key in detail["loc"] if key != "[key]"), _cause(detail, shape))
        for detail in details
        if detail["type"] != "missing" or detail["loc"] not in meant
    ]


def described(value: Any) -> str:
    """Return a wrong value as a message names it, after "but is"."""
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, list):
        return "a list"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f"the text {abridged(value, LONGEST_QUOTED)!r}"
    if isinstance(value, int) and abs(value) >= 10**LONGEST_QUOTED:  # `str` refuses the very longest
        return f"a number of more than {LONGEST_QUOTED} digits"
    return abridged(str(value), LONGEST_QUOTED)


def _cause(detail: ErrorDetails, model: Shape) -> str:
    context = detail.get("ctx", {})
    match detail["type"]:
        case "missing":
            return "is required but missing"
        case "extra_forbidden":
            return unknown("key", str(detail["loc"][-1]), _keys_at(model, detail["loc"][:-1]))
        case "too_short" | "too_long" if 2 in (context.get("min_length"), context.get("max_length")):
            return f"must be a pair of numbers such as [1, 2], but has {len(detail['input'])}"
        case "too_short" if context["min_length"] == 1:
            return "needs at least one entry"
        case "too_short":
            return f"needs at least {context['min_length']} entries"
        case "too_long":
            return f"{len(detail['input'])} entries are more than the limit of {context['max_length']}"
        case "value_error":
            return str(context["error"])
    return f"{_requirement(detail)}, but is {described(detail['input'])}"


def _requirement(detail: ErrorDetails) -> str:
    context = detail.get("ctx", {})
    match detail["type"]:
        case "greater_than_equal" if context["ge"] == 0:
            return "may not be negative"
        case "greater_than_equal":
            return f"must be at least {context['ge']:g}"
        case "greater_than":
            return f"must be above {context['gt']:g}"
        case "less_than_equal":
            return f"must be at most {context['le']:g}"
        case "less_than":
            return f"must be below {context['lt']:g}"
        case "literal_error":
            return f"must be {context['expected']}"
        case complaint if complaint in EXPECTED:
            return f"must be {EXPECTED[complaint]}"
    return detail["msg"]


def _keys_at(model: Shape, location: Location) -> list[str]:
    shape = model.at(location)
    return list(shape.fields) if shape else []
