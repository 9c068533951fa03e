"""Read the labels of weeks, months and quarters, such as `KW 10`, `2027-W10`, `März 27` and `Q2/2027`."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from psmp.files.spreadsheet.months import month_named
from psmp.files.spreadsheet.spellings import LONGEST_VALUE, TEXTS_REMEMBERED, folded

Span = Literal["week", "month", "quarter"]
IN_A_YEAR: dict[Span, int] = {"week": 52, "month": 12, "quarter": 4}
SPAN_WORDS: dict[Span, str] = {
    "week": "w|wk|cw|kw|s|se|sem|v|week|weeks|woche|lieferwoche|kalenderwoche|semaine|semana|sett|settimana"
    "|tydz|tydzien|vecka|uke|uge|週|周|주",
    "month": "m|month|monat|mois|mes|mese|maand|miesiac|月|月度|월",
    "quarter": "q|qtr|quarter|quartal|trim|trimestre|kwartaal|kwartal|四半期",
}
FILLERS = frozenset(("第", "年", "年第", "de", "of", "no", "nr", "calendar", "cal", "iso", "년"))
YEARS = range(1990, 2100)
CENTURY = 2000


class PeriodLabel(NamedTuple):
    span: Span
    number: int
    year: int | None = None

    def __str__(self) -> str:
        return f"{self.span} {self.number}" + (f" of {self.year}" if self.year else "")

    def start(self) -> datetime:
        """Return when the period of a label with a year begins. Weeks are those of ISO 8601."""
        assert self.year
        if self.span == "week":
            return datetime.fromisocalendar(self.year, 1, 1) + timedelta(weeks=self.number - 1)
        return datetime(self.year, self.number if self.span == "month" else 3 * self.number - 2, 1)

    def following(self) -> "PeriodLabel":
        is_long_year = self.span == "week" and self.year and date(self.year, 12, 28).isocalendar().week > 52
        if self.number < IN_A_YEAR[self.span] + bool(is_long_year):
            return self._replace(number=self.number + 1)
        return PeriodLabel(self.span, 1, self.year and self.year + 1)


def label_at(moment: datetime, span: Span) -> PeriodLabel:
    """Return the label of the week, month or quarter in which a moment lies."""
    if span == "week":
        return PeriodLabel(span, moment.isocalendar().week, moment.isocalendar().year)
    return PeriodLabel(span, moment.month if span == "month" else (moment.month + 2) // 3, moment.year)


def span_named(heading: str) -> Span | None:
    """Return the span that a heading such as `Calendar week` names."""
    words = [word for word in folded(heading).split() if len(word) > 1 or not word.isascii()]
    return next((span for span, known in SPAN_WORDS.items() if not set(words).isdisjoint(known.split("|"))), None)


@lru_cache(TEXTS_REMEMBERED)
def period_label(text: str, span: Span | None = None) -> PeriodLabel | None:
    """Read a label. `span` is what the column's heading says, which gives a meaning to bare numbers."""
    if len(text) > LONGEST_VALUE:
        return None
    if (label := re.split(r" ?[(\[:]| [-–] ", text)[0]) != text:  # as in `Week 9 (1 Mar)`
        read = period_label(label, span)
        return read if read and read.span == "week" else None
    parts = re.findall(r"[0-9]+|[^\W\d]+", folded(text))
    words = [part for part in parts if not part.isdecimal() and part not in FILLERS]
    numbers = [part for part in parts if part.isdecimal()]
    if len(numbers) == 1 and len(numbers[0]) == 6:  # 202703, or 032027
        cut = 4 if int(numbers[0][:4]) in YEARS and not _ends_in_year(numbers[0], span) else 2
        numbers = [numbers[0][:cut], numbers[0][cut:]]
    if len(words) > 1:
        return None
    if words:
        span = next((one for one, known in SPAN_WORDS.items() if words[0] in known.split("|")), None)
        if span is None and (month := month_named(words[0])):
            span, numbers = "month", [str(month), *numbers]
        elif len(numbers) == 2 and parts[1] == words[0] and len(numbers[0]) == 2 and len(numbers[1]) <= 2:
            numbers.reverse()  # 27W10
    elif span is None and any(len(number) == 4 for number in numbers) and len(numbers) == 2:
        span = "month"
    return _label(span, sorted(numbers, key=lambda number: len(number) == 4)) if span else None


def _ends_in_year(digits: str, span: Span | None) -> bool:
    return span == "week" and digits.startswith("2020")  # week 20 of 2027 is likelier than week 27 of 2020


def _label(span: Span, numbers: list[str]) -> PeriodLabel | None:
    if len(numbers) not in (1, 2) or not 1 <= int(numbers[0]) <= IN_A_YEAR[span] + (span == "week"):
        return None
    if len(numbers) == 1:
        return PeriodLabel(span, int(numbers[0]))
    year = int(numbers[1]) + (CENTURY if len(numbers[1]) == 2 else 0)
    return PeriodLabel(span, int(numbers[0]), year) if year in YEARS else None
