"""Every way in which a text can be read as a number or as a date. `conventions.py` chooses among them."""

import re
import unicodedata
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from psmp.dates import moment_of
from psmp.errors import PsmpError
from psmp.files.spreadsheet.months import month_named
from psmp.files.spreadsheet.options import DATE_ORDERS

LONGEST_VALUE = 60
"""A longer text is no number and no date, which keeps the patterns quick on any cell."""
INVISIBLE = "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"
"""These characters have no width, and come along when text is pasted."""
PLAIN_FORMS = str.maketrans("−–’", "--'", INVISIBLE)
LATIN_FORMS = str.maketrans({"ł": "l", "ø": "o", "ı": "i", "æ": "ae"} | dict.fromkeys(map(chr, range(0x300, 0x370))))
"""These letters have no accent to take off. The range holds the accents of Latin letters, and not those of kana."""
TEXTS_REMEMBERED = 8192
"""A long sheet has the same dates and amounts many times."""
CENTURY = "20"
"""A year of two digits is in this century."""

# These patterns match text that `plain` has prepared.
WEEKDAY = r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "
TIME_OF_DAY = r"(?:t|,? )(\d\d?):(\d\d)(:\d\d(?:\.\d+)?)? ?(?:([ap])\.?m\.?)?$"
YEAR_FIRST = r"(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?"
COMPACT = r"((?:19|20)\d\d)(\d\d)(\d\d)"
THREE_NUMBERS = r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{1,4})"
_DAY, _MONTH, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<month>[^\W\d]{3,})", r"(?P<year>\d+)"
WITH_MONTH_NAME = (rf"{_DAY}[-/. ]*(?:de )?{_MONTH}[-/., ]*(?:de )?{_YEAR}", rf"{_MONTH}[-/. ]+{_DAY}[-/., ]+{_YEAR}")


class DayDigits(NamedTuple):
    year: str
    month: str
    day: str


def _number_pattern(decimal_mark: str, thousands_mark: str) -> re.Pattern[str]:
    """Return a pattern whose groups are the sign, the whole part, the fraction, the exponent and a per cent sign."""
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands_mark} ']\d{{3}})+"
    if thousands_mark == ",":
        grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}(?![,\d])"  # India groups in twos before the last three digits
    has_digit = rf"(?=[{decimal_mark}]?\d)"
    return re.compile(rf"([+-]?){has_digit}({grouped}|\d*)(?:[{decimal_mark}](\d*))?(e[+-]?\d+)?( ?%)?")


NUMBER_BY_DECIMAL_MARK = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def plain(text: str) -> str:
    """Return a text without full-width forms, odd spaces, invisible characters and letter case."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(PLAIN_FORMS)
    return " ".join(text.split()).casefold()


@lru_cache(TEXTS_REMEMBERED)
def folded(text: str) -> str:
    """Return the words of a text without case, accents and punctuation, as the patterns for headings expect them."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)  # as in DueDate
    bare = unicodedata.normalize("NFC", unicodedata.normalize("NFD", plain(apart)).translate(LATIN_FORMS))
    return " ".join(re.findall(r"[^\W_]+", bare))


@lru_cache(TEXTS_REMEMBERED)
def number_readings(text: str) -> dict[str, float]:
    """Return the text's value under each decimal mark that makes sense of it."""
    text = plain(text).removeprefix("'")  # an apostrophe keeps a spreadsheet from reading a number
    if len(text) > LONGEST_VALUE:
        return {}
    if text.isdecimal():
        return dict.fromkeys(NUMBER_BY_DECIMAL_MARK, float(text))
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    elif text.endswith("-"):  # SAP's
        text = "-" + text[:-1].rstrip()
    readings = {}
    for mark, pattern in NUMBER_BY_DECIMAL_MARK.items():
        if found := pattern.fullmatch(text):
            sign, whole, fraction, exponent, percent = found.groups("")
            digits = "".join(filter(str.isdecimal, whole))
            value = float(f"{sign}0{digits}.{fraction}{exponent}")
            readings[mark] = value / 100 if percent else value
    return readings


@lru_cache(TEXTS_REMEMBERED)
def date_readings(text: str) -> dict[str, datetime]:
    """Return the text's moment under each order of day, month and year that makes sense of it."""
    text = plain(text)
    if len(text) > LONGEST_VALUE:
        return {}
    day, time_of_day = _split_time_of_day(re.sub(WEEKDAY, "", text))
    moments = {order: _moment(digits, time_of_day) for order, digits in _day_readings(day).items()}
    return {order: moment for order, moment in moments.items() if moment}


def _moment(digits: DayDigits, time_of_day: str) -> datetime | None:
    """Return None if there is no such moment, which rules out this reading of the text."""
    year = CENTURY + digits.year if len(digits.year) == 2 else digits.year
    try:
        return moment_of(f"{year}-{digits.month}-{digits.day}{time_of_day}")
    except PsmpError:
        return None


def _split_time_of_day(text: str) -> tuple[str, str]:
    """Return the text before a time of day, and that time on the 24-hour clock after a space."""
    found = re.search(TIME_OF_DAY, text)
    if not found:
        return text, ""
    hour, minute, second, half_of_day = found.groups("")
    if half_of_day and int(hour) <= 12:
        hour = str(int(hour) % 12 + (12 if half_of_day == "p" else 0))
    return text[: found.start()], f" {hour}:{minute}{second}"


def _day_readings(text: str) -> dict[str, DayDigits]:
    """Return the year, month and day under each order. A spelling that leaves no doubt is the same in all."""
    if found := re.fullmatch(YEAR_FIRST, text) or re.fullmatch(COMPACT, text):
        return dict.fromkeys(DATE_ORDERS, DayDigits(*found.groups()))
    if found := re.fullmatch(THREE_NUMBERS, text):
        first, second, third = found.groups()
        return {
            "dmy": DayDigits(day=first, month=second, year=third),
            "mdy": DayDigits(month=first, day=second, year=third),
            "ymd": DayDigits(year=first, month=second, day=third),
        }
    for pattern in WITH_MONTH_NAME:
        if (found := re.fullmatch(pattern, text)) and (month := month_named(folded(found["month"]))):
            return dict.fromkeys(DATE_ORDERS, DayDigits(found["year"], str(month), found["day"]))
    return {}
