"""The building blocks of a data file's model, and pydantic's complaints put into plain words."""

import unicodedata
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, ValidationError
from pydantic_core import ErrorDetails

from psmp.dates import moment_of, spell_moment
from psmp.errors import PsmpError, closest, unknown
from psmp.files.mistakes import Mistake
from psmp.files.paths import Data, Location

FORMAT = 1
LARGEST_NUMBER = 1e30
LONGEST_NAME = 100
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


def check_label(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") for character in text):
        raise ValueError("may not hold control characters or line breaks")
    return text


@lru_cache(maxsize=32_768)  # a change-over table gives each name hundreds of times
def check_name(name: str) -> str:
    if not name.strip():
        raise ValueError("a name may not be empty")
    if len(name) > LONGEST_NAME:
        raise ValueError(f"a name may have at most {LONGEST_NAME} characters")
    return check_label(name)


def _moment(value: Any) -> datetime:
    try:
        return moment_of(value)
    except PsmpError as error:
        raise ValueError(str(error)) from error


Moment = Annotated[datetime, BeforeValidator(_moment), PlainSerializer(spell_moment)]
Label = Annotated[str, AfterValidator(check_label)]
Name = Annotated[str, AfterValidator(check_name)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER, allow_inf_nan=False)]
Length = Annotated[float, Field(gt=0, le=LARGEST_NUMBER, allow_inf_nan=False)]


class Table(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", frozen=True)


class Units(Table):
    time: Label = ""
    amount: Label = ""
    cost: Label = ""

    def per_time(self, unit: str) -> str:
        return f"{unit}/{self.time}" if unit and self.time else ""


class Problem(Table):
    """The keys that every kind of data file has."""

    format: Literal[1] = 1
    kind: str
    name: Label = ""
    units: Units = Units()

    def as_data(self) -> Data:
        """What a file of it would hold."""
        return {"format": FORMAT, "kind": self.kind, **self.model_dump(exclude_defaults=True, warnings=False)}


def format_mistakes(data: Data) -> Iterator[Mistake]:
    version = data.get("format", FORMAT)
    if type(version) is int and version > FORMAT:
        yield Mistake(("format",), f"format {version} is newer than this PSMP, which reads {FORMAT}; upgrade PSMP")
    elif type(version) is not int or version != FORMAT:
        yield Mistake(("format",), f"must be {FORMAT}, but is {version!r}")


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
    found, limits = described(detail["input"]), detail.get("ctx", {})
    match detail["type"]:
        case "missing":
            return "is required but missing"
        case "extra_forbidden":
            return unknown("key", str(detail["loc"][-1]), _keys_at(model, detail["loc"][:-1]))
        case "greater_than_equal":
            return (
                f"must be at least {limits['ge']:g}, but is {found}"
                if limits["ge"]
                else f"may not be negative, but is {found}"
            )
        case "less_than":
            return f"must be below {limits['lt']:g}, but is {found}"
        case "literal_error":
            return f"must be {limits['expected']}, but is {found}"
        case "greater_than":
            return f"must be above {limits['gt']:g}, but is {found}"
        case "less_than_equal":
            return f"must be at most {limits['le']:g}, but is {found}"
        case "too_short" | "too_long" if 2 in (limits.get("min_length"), limits.get("max_length")):
            return f"must be a pair of numbers such as [1, 2], but has {len(detail['input'])}"
        case "too_short":
            return (
                "needs at least one entry"
                if limits["min_length"] == 1
                else f"needs at least {limits['min_length']} entries"
            )
        case "too_long":
            return f"{len(detail['input'])} entries are more than the limit of {limits['max_length']}"
        case "value_error":
            return str(limits["error"])
        case kind if kind in EXPECTED:
            return f"must be {EXPECTED[kind]}, but is {found}"
    return f"{detail['msg']}, but is {found}"


def described(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, bool):
        return str(value).lower()
    return f"the text {value[:60]!r}" if isinstance(value, str) else str(value)[:60]


def _keys_at(model: type[Table], location: Location) -> list[str]:
    return list(getattr(type_at(model, location), "model_fields", ()))


def type_at(model: type[Table], location: Location) -> Any:
    """None where the model has no such place."""
    kind: Any = model
    for key in location:
        if is_table(kind) and key in kind.model_fields:
            kind = bare(kind.model_fields[key].annotation)
        elif get_origin(kind) in (dict, list):
            kind = bare(get_args(kind)[-1])
        else:
            return None
    return kind


def along(key: str) -> dict[str, Any]:
    """A field's `json_schema_extra`: it holds a value for each entry of a top-level key."""
    return {"along": key}


def is_table(kind: Any) -> bool:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, Table)


def bare(kind: Any) -> Any:
    """A type without its constraints, and without the None of an optional one."""
    if get_origin(kind) is Annotated:
        return bare(get_args(kind)[0])
    options = [option for option in get_args(kind) if option is not NoneType]
    return bare(options[0]) if get_origin(kind) in (Union, UnionType) and len(options) == 1 else kind
