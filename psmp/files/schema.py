"""The building blocks of a data file's model, and pydantic's complaints put into plain words."""

import unicodedata
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from psmp.errors import closest, unknown
from psmp.files.mistakes import Mistake
from psmp.files.paths import Location

FORMAT = 1
LARGEST_NUMBER = 1e30
LONGEST_NAME = 100
EXPECTED = {
    "float_type": "a number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
    "finite_number": "a finite number",
}


def check_label(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") for character in text):
        raise ValueError("may not hold control characters or line breaks")
    return text


def check_name(name: str) -> str:
    if not name.strip():
        raise ValueError("a name may not be empty")
    if len(name) > LONGEST_NAME:
        raise ValueError(f"a name may have at most {LONGEST_NAME} characters")
    return check_label(name)


Label = Annotated[str, AfterValidator(check_label)]
Name = Annotated[str, AfterValidator(check_name)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER, allow_inf_nan=False)]
Length = Annotated[float, Field(gt=0, le=LARGEST_NUMBER, allow_inf_nan=False)]


class Table(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", frozen=True)


def explain(error: ValidationError, model: type[Table]) -> list[Mistake]:
    details = error.errors(include_url=False)
    # A misspelt key is one mistake, not an unknown key and a missing one.
    meant = {
        (*detail["loc"][:-1], closest(str(detail["loc"][-1]), _keys_at(model, detail["loc"][:-1])))
        for detail in details
        if detail["type"] == "extra_forbidden"
    }
    return [
        Mistake(tuple(key for key in detail["loc"] if key != "[key]"), _cause(detail, model))
        for detail in details
        if detail["type"] != "missing" or detail["loc"] not in meant
    ]


def _cause(detail: ErrorDetails, model: type[Table]) -> str:
    found = _described(detail["input"])
    match detail["type"]:
        case "missing":
            return "is required but missing"
        case "extra_forbidden":
            return unknown("key", str(detail["loc"][-1]), _keys_at(model, detail["loc"][:-1]))
        case "greater_than_equal":
            return f"may not be negative, but is {found}"
        case "greater_than":
            return f"must be above 0, but is {found}"
        case "less_than_equal":
            return f"must be at most {LARGEST_NUMBER:g}, but is {found}"
        case "too_short" | "too_long" if 2 in (detail["ctx"].get("min_length"), detail["ctx"].get("max_length")):
            return f"must be a pair of numbers such as [1, 2], but has {len(detail['input'])}"
        case "too_short":
            return "needs at least one entry"
        case "value_error":
            return str(detail["ctx"]["error"])
        case kind if kind in EXPECTED:
            return f"must be {EXPECTED[kind]}, but is {found}"
    return f"{detail['msg']}, but is {found}"


def _described(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, bool):
        return str(value).lower()
    return f"the text {value[:60]!r}" if isinstance(value, str) else str(value)[:60]


def _keys_at(model: type[Table], location: Location) -> list[str]:
    kind: Any = model
    for key in location:
        is_table = isinstance(kind, type) and issubclass(kind, Table)
        kind = kind.model_fields[key].annotation if is_table else get_args(kind)[-1]
    return list(kind.model_fields)
