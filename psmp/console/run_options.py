"""The `NAME=VALUE` words of RUN, which the shell's flags are turned into as well."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from math import isfinite, nan

from psmp.console.session import whole_number
from psmp.dates import ISO_DATE
from psmp.errors import PsmpError, unknown
from psmp.files.edits import split_assignment
from psmp.files.quoting import quote, unquote
from psmp.files.spreadsheet.options import SHEET_OPTIONS, SheetOptions
from psmp.solver.budget import DEFAULT_SECONDS, Budget

OPTIONS = ("method", "time", "work", "seed", "keep", "q", "r", "w", "fix", "start", "set", "demand", *SHEET_OPTIONS)
SPELLINGS = {"time-limit": "time", "time_limit": "time", "work-limit": "work", "work_limit": "work"}
DEFAULT_SEED = 1
LEAST_SECONDS_TO_SEARCH = 1.0
SHARE_ALWAYS_FOR_LOADING = 0.25  # of a time limit that is too short to leave the search a whole second


@dataclass
class RunOptions:
    """The options of one run, as the user gave them."""

    method: str | None = None
    keep: tuple[int, int, int] | None = None
    time_limit: float | None = None
    work_limit: int | None = None
    seed: int = DEFAULT_SEED
    start: str | None = None
    """A stored solution's number, or a result file."""
    began: float | None = None
    """When the command was given, if starting the program or loading the file came before the run."""
    fixes: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    demand: str | None = None
    """A spreadsheet, for this run only."""
    sheet: SheetOptions = field(default_factory=SheetOptions)

    @classmethod
    def parse(cls, words: list[str], keys: Collection[str] = ()) -> "RunOptions":
        """Read `NAME=VALUE` words. `keys` are the data file's own: they are changes, though their paths have no dot."""
        options = cls()
        for word in words:
            name, value = split_assignment(word)
            is_start_date = name == "start" and re.fullmatch(ISO_DATE, unquote(value))
            if "." in name or (name in keys and (is_start_date or name.casefold() not in OPTIONS)):
                options.changes.append(word)
            else:
                options.set(SPELLINGS.get(name.casefold(), name.casefold()), unquote(value))
        return options

    def budget(self) -> Budget:
        budget = Budget(self.time_limit, self.work_limit)
        if self.began is not None:  # the limit is on the whole command, as far as that leaves time to search
            limit = self.time_limit or DEFAULT_SECONDS
            most_counted = max(limit * SHARE_ALWAYS_FOR_LOADING, limit - LEAST_SECONDS_TO_SEARCH)
            budget.set_clock(min(budget.started - self.began, most_counted))
        return budget

    def words_to_repeat(self) -> list[str]:
        """Return the limits, the seed and the demand sheet as they are typed, where they are not the default."""
        numbers = {"time": self.time_limit, "work": self.work_limit}
        words = [f"{name}={number:.15g}" for name, number in numbers.items() if number]
        if self.seed != DEFAULT_SEED:
            words.append(f"seed={self.seed}")
        if self.demand:
            words += [f"demand={quote(self.demand)}", *self.sheet.words()]
        return words

    def set_given(self, **values: str | None) -> None:
        for name, value in values.items():
            if value is not None:
                self.set(name, value)

    def set(self, name: str, value: str) -> None:
        match name:
            case "method":
                self.method = value.casefold()
            case "time":
                self.time_limit = _seconds(value)
            case "work":
                self.work_limit = whole_number("the work limit", value)
            case "seed":
                self.seed = whole_number("the seed", value, least=0)
            case "keep":
                if value.count(",") != 2:
                    raise PsmpError(f"keep takes three numbers Q,R,W, such as 4,2,3, but is '{value}'")
                for letter, count in zip("qrw", value.split(","), strict=True):
                    self.set(letter, count.strip())
            case "q" | "r" | "w":
                from psmp.seam import DEFAULT_KEEP  # completion uses this module before any model is loaded

                counts = dict(zip("qrw", self.keep or DEFAULT_KEEP, strict=True))
                counts[name] = whole_number(name.upper(), value, least=0)
                self.keep = (counts["q"], counts["r"], counts["w"])
            case "fix":
                self.fixes.append(value)
            case "start":
                self.start = value
            case "set":
                self.changes.append(value)
            case "demand":
                self.demand = value
            case _ if name in SHEET_OPTIONS:
                self.sheet = self.sheet.with_option(name, value)
            case _:
                raise PsmpError(unknown("option", name, OPTIONS))


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = nan
    if not (isfinite(seconds) and seconds > 0):
        raise PsmpError(f"the time limit must be a number of seconds above 0, but is '{text}'")
    return seconds
