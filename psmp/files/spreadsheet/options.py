"""What the user says about a sheet where the file itself does not."""

from dataclasses import dataclass, replace

from psmp.errors import PsmpError, pick
from psmp.files.edits import ANSWERS
from psmp.files.quoting import quote

SHEET_OPTIONS = ("totals", "decimal", "dates", "sheet", "encoding", "ignore")
IMPORT_OPTIONS = ("what", "save", *SHEET_OPTIONS)
DECIMAL_MARKS = {"point": ".", "comma": ","}
DATE_ORDERS = ("dmy", "mdy", "ymd")


@dataclass(frozen=True)
class SheetOptions:
    totals: bool = False
    """Demand is given as amounts for the whole period, and not as rates."""
    decimal: str | None = None
    """The decimal mark itself: a point or a comma."""
    dates: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    ignore: tuple[str, ...] = ()
    """The headings or letters of the columns to leave out."""
    can_be_given: bool = True
    """This is False where the command takes no options, so that an error recommends none."""

    def with_option(self, name: str, value: str) -> "SheetOptions":
        """Return these options with one more, as the user typed it."""
        match pick("option", name, SHEET_OPTIONS):
            case "totals":
                if value.casefold() not in ANSWERS:
                    raise PsmpError(f"totals must be yes or no, but is '{value}'")
                return replace(self, totals=ANSWERS[value.casefold()])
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
                return replace(self, ignore=tuple(dict.fromkeys([*self.ignore, value, *value.split(",")])))

    def words(self) -> list[str]:
        """Return the options that are set, as they would be typed."""
        given = [
            ("totals", "yes" if self.totals else None),
            ("decimal", self.decimal),
            ("dates", self.dates),
            ("sheet", self.sheet),
            ("encoding", self.encoding),
            *(("ignore", heading) for heading in self.ignore),
        ]
        return [f"{name}={quote(value)}" for name, value in given if value]


def how_to_say(option: str, *values: str) -> str:
    """Return how to give an option one of some values, at the prompt and in the shell."""
    at_prompt = " or ".join(f"{option}={value}" for value in values)
    return f"{at_prompt} (in the shell: --{option} {values[0]})"
