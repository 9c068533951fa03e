"""What the user says about a sheet where the file itself does not."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from psmp.errors import PsmpError, pick
from psmp.files.edits import ANSWERS
from psmp.files.quoting import quote

SHEET_OPTIONS = (
    "totals",
    "decimal",
    "dates",
    "sheet",
    "encoding",
    "ignore",
    "column",
    "item",
    "where",
    "sums",
    "afresh",
)
IMPORT_OPTIONS = ("what", "save", "remember", *SHEET_OPTIONS)
DECIMAL_MARKS = {"point": ".", "comma": ","}
DATE_ORDERS = ("dmy", "mdy", "ymd")
PAIR_EXAMPLES = {
    "column": 'HEADING=MEANING, such as "ship date=time"',
    "item": "CODE=TANK, such as FG-100=white, or a sheet of them",
}
CONDITION = re.compile(r"(.+?)(!=|=|<|>)(.*)", re.DOTALL)

Pairs = tuple[tuple[str, str], ...]


class Condition(NamedTuple):
    """What a row must hold in a column to be read."""

    heading: str
    sign: str
    values: str
    """Commas part the values, any of which will do."""

    def __str__(self) -> str:
        return "".join(self)


@dataclass(frozen=True)
class SheetOptions:
    totals: bool | None = None
    """Demand is given as amounts for the whole period, and not as rates. With None, the sheet's layout says which."""
    decimal: str | None = None
    """The decimal mark itself: a point or a comma."""
    dates: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    ignore: tuple[str, ...] = ()
    """The headings or letters of the columns to leave out."""
    columns: Pairs = ()
    """The heading or letter of a column, and what it holds."""
    items: Pairs = ()
    """An item's code in the sheet, and its tank. With no code, the name of a sheet of codes and tanks."""
    where: tuple[Condition, ...] = ()
    sums: bool = True
    """A row whose numbers are the sums of other rows is left out."""
    afresh: bool = False
    """The choices that are saved with the plant do not apply."""
    can_be_given: bool = True
    """This is False where the command takes no options, so that an error recommends none."""

    def with_option(self, name: str, value: str) -> "SheetOptions":
        """Return these options with one more, as the user typed it. Each line of the value counts by itself."""
        lines = value.split("\n")
        match pick("option", name, SHEET_OPTIONS):
            case "totals":
                return replace(self, totals=_answer("totals", value))
            case "sums":
                return replace(self, sums=_answer("sums", value))
            case "afresh":
                return replace(self, afresh=_answer("afresh", value))
            case "column":
                return replace(self, columns=_with_pairs(self.columns, "column", lines))
            case "item":
                return replace(self, items=_with_pairs(self.items, "item", lines))
            case "where":
                return replace(self, where=tuple(dict.fromkeys([*self.where, *map(_condition, lines)])))
            case "decimal":
                is_mark = value in DECIMAL_MARKS.values()
                mark = value if is_mark else DECIMAL_MARKS[pick("decimal mark", value, DECIMAL_MARKS)]
                return replace(self, decimal=mark)
            case "dates":
                return replace(self, dates=pick("date order", value, DATE_ORDERS))
            case "sheet":
                return replace(self, sheet=value)
            case "encoding":
                return replace(self, encoding=value)
            case _:  # a comma may part the ignored headings, or be part of one
                return replace(self, ignore=tuple(dict.fromkeys([*self.ignore, *lines, *",".join(lines).split(",")])))

    def given(self) -> list[tuple[str, str]]:
        """Return the name and the value of each option that is set, as `with_option` takes them."""
        given = [
            ("totals", {True: "yes", False: "no", None: None}[self.totals]),
            ("decimal", self.decimal),
            ("dates", self.dates),
            ("sheet", self.sheet),
            ("encoding", self.encoding),
            *(("ignore", heading) for heading in self.ignore),
            *(("column", "=".join(pair)) for pair in self.columns),
            *(("item", f"{code}={tank}" if code else tank) for code, tank in self.items),
            *(("where", str(condition)) for condition in self.where),
            ("sums", None if self.sums else "no"),
            ("afresh", "yes" if self.afresh else None),
        ]
        return [(name, value) for name, value in given if value]

    def words(self) -> list[str]:
        """Return the options that are set, as they would be typed."""
        return [f"{name}={quote(value)}" for name, value in self.given()]


def _answer(name: str, value: str) -> bool:
    if value.casefold() not in ANSWERS:
        raise PsmpError(f"{name} must be yes or no, but is '{value}'")
    return ANSWERS[value.casefold()]


def _with_pairs(pairs: Pairs, name: str, lines: list[str]) -> Pairs:
    """Add each `LEFT=RIGHT` of the lines. Commas may part several, and the last word on a left side holds."""
    added = dict(pairs)
    for line in lines:
        parts = line.split(",")
        for pair in parts if all("=" in part for part in parts) else [line]:
            left, _, right = (side.strip() for side in pair.rpartition("="))
            is_sheet_of_codes = name == "item" and "=" not in pair and "." in pair
            if not right or not (left or is_sheet_of_codes):
                raise PsmpError(f"{name} takes {PAIR_EXAMPLES[name]}, but is '{pair}'")
            added.pop(left, None)
            added[left] = right
    return tuple(added.items())


def _condition(text: str) -> Condition:
    found = CONDITION.fullmatch(text)
    if not found:
        raise PsmpError(f"where takes a heading, one of = != < >, and a value, such as status=open, but is '{text}'")
    return Condition(*(part.strip() for part in found.groups()))


def how_to_say(option: str, *values: str) -> str:
    """Return how to give an option one of some values, at the prompt and in the shell."""
    at_prompt = " or ".join(f"{option}={value}" for value in values)
    return f"{at_prompt} (in the shell: --{option} {values[0]})"
