"""The `NAME=VALUE` words of RUN, which the shell's flags are turned into as well."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from math import isfinite

from psmp.console.session import whole_number
from psmp.dates import ISO_DATE
from psmp.errors import PsmpError, unknown
from psmp.files.edits import split_assignment
from psmp.files.quoting import unquote
from psmp.files.spreadsheet.options import SHEET_OPTIONS, SheetOptions
from psmp.solver.budget import DEFAULT_SECONDS, Budget

OPTIONS = ("method", "time", "work", "seed", "keep", "q", "r", "w", "fix", "start", "set", "demand", *SHEET_OPTIONS)
SPELLINGS = {"time-limit": "time", "time_limit": "time", "work-limit": "work", "work_limit": "work"}
LEAST_SECONDS_TO_SEARCH = 1.0


@dataclass
class RunOptions:
    method: str | None = None
    keep: tuple[int, int, int] | None = None
    time_limit: float | None = None
    work_limit: int | None = None
    seed: int = 1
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
        """`keys` are the data file's own, which are changes although their paths have no dot."""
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
            budget.set_clock(min(budget.started - self.began, max(limit / 4, limit - LEAST_SECONDS_TO_SEARCH)))
        return budget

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
                counts = dict(zip("qrw", self.keep or (4, 2, 3), strict=True))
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
        if isfinite(seconds := float(text)) and seconds > 0:
            return seconds
    except ValueError:
        pass
    raise PsmpError(f"the time limit must be a number of seconds above 0, but is '{text}'")
