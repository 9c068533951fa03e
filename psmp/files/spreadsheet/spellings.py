"""Every way in which a text can be read as a number or as a date."""

import re
import unicodedata
from contextlib import suppress
from datetime import datetime

from psmp.dates import moment_of
from psmp.errors import PsmpError
from psmp.files.spreadsheet.options import DATE_ORDERS

LONGEST_VALUE = 60
INVISIBLE = "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"
PLAIN_FORMS = str.maketrans("−–’", "--'", INVISIBLE)
MONTHS = "january february march april may june july august september october november december"
WEEKDAY = r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "
CLOCK = r"(?:t|,? )(\d\d?):(\d\d)(:\d\d(?:\.\d+)?)? ?(?:([ap])\.?m\.?)?$"


def _number_pattern(mark: str, other: str) -> re.Pattern[str]:
    # Thousands come in threes, or in India in twos before the last three.
    grouped = rf"[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}(?![,\d])"
    whole = grouped if other == "," else grouped.partition("|")[0]
    return re.compile(rf"([+-]?)(?=[{mark}]?\d)({whole}|\d*)(?:[{mark}](\d*))?(e[+-]?\d+)?( ?%)?")


NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def plain(text: str) -> str:
    """Without full-width forms, odd spaces, invisible characters and letter case."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(PLAIN_FORMS)
    return " ".join(text.split()).casefold()


def numbers_in(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes sense of the text."""
    if len(text := plain(text).removeprefix("'")) > LONGEST_VALUE:
        return {}
    if text.isdecimal():
        return dict.fromkeys(NUMBERS, float(text))
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    readings = {}
    for mark, pattern in NUMBERS.items():
        if found := pattern.fullmatch(text):
            sign, whole, fraction, exponent, percent = found.groups("")
            value = float(f"{sign}0{''.join(filter(str.isdecimal, whole))}.{fraction}{exponent}")
            readings[mark] = value / 100 if percent else value
    return readings


def dates_in(text: str) -> dict[str, datetime]:
    """The moment under each order of day, month and year that makes sense of the text."""
    if len(text := plain(text)) > LONGEST_VALUE:
        return {}
    day, clock = _split_clock(re.sub(WEEKDAY, "", text))
    readings = {}
    for order, (year, month, number) in _days_in(day).items():
        if len(year) in (2, 4):
            with suppress(PsmpError):
                readings[order] = moment_of(f"{'20' * (len(year) == 2)}{year}-{month}-{number}{clock}")
    return readings


def _split_clock(text: str) -> tuple[str, str]:
    if not (found := re.search(CLOCK, text)):
        return text, ""
    hour, minute, second, half = found.groups("")
    if half and int(hour) <= 12:
        hour = str(int(hour) % 12 + 12 * (half == "p"))
    return text[: found.start()], f" {hour}:{minute}{second}"


def _days_in(text: str) -> dict[str, tuple[str, str, str]]:
    """Year, month and day for each order. A spelling that leaves no doubt is the same in all."""
    if found := re.fullmatch(r"(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?", text):
        return dict.fromkeys(DATE_ORDERS, (found[1], found[2], found[3]))
    if found := re.fullmatch(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{1,4})", text):
        first, second, third = found.groups()
        return {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
    day, month = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[a-z]{3,})"
    for start in (f"{day}[-/. ]+{month}", f"{month}[-/. ]+{day}"):
        if found := re.fullmatch(rf"{start}[-/., ]+(?P<year>\d+)", text):
            for number, name in enumerate(MONTHS.split(), 1):
                if name.startswith(found["month"]):
                    return dict.fromkeys(DATE_ORDERS, (found["year"], str(number), found["day"]))
    return {}
