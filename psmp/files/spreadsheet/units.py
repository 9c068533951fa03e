"""The words for units of amount and of time, so that two spellings of one unit are known to be the same."""

import re
from datetime import timedelta
from functools import lru_cache

from psmp.dates import span_of
from psmp.files.spreadsheet.spellings import LONGEST_VALUE, folded, number_readings

SPELLINGS = {
    "t": "t to ton tonne tonnen tonelada tonnellata tonnellate tona tony tn mt tne トン",
    "kt": "kt kilotonne kiloton",
    "kg": "kg kgm kilo kilogram kilogramm kilogramme",
    "g": "g gram gramm",
    "lb": "lb pound",
    "l": "l ltr lt litre liter litro litri",
    "hl": "hl",
    "ml": "ml",
    "m3": "m3 cbm",
    "gal": "gal gallon",
    "piece": "pc pce piece ea each unit st stk stuck stuk szt pz pza ud un unidad unite 個",
    "case": "case cs box carton karton",
    "pallet": "pal pallet palette",
    "h": "std stunde stunden heure hora ora ore uur godz 時間",
    "day": "tag tage tagen j jour dia giorno giorni gg dag dagen dzien dni 日",
    "week": "woche wochen semaine semana settimana settimane weken tydzien 週",
    "month": "month monat monate mois mes meses mese mesi maand miesiac 月",
}
UNIT_OF_WORD = {word: unit for unit, words in SPELLINGS.items() for word in words.split()}
MEASURES = ("t", "kt", "kg", "g", "lb", "l", "hl", "ml", "m3", "gal")
PLAIN_WORDS = ("to", "lt", "tony")
"""These spell a measure, but among other words they mostly mean something else."""
WITH_UNIT_AFTER = re.compile(r"(.*?[\d-]) ?([^\W\d][\w³./ ]*)")


def _meaning(word: str) -> timedelta | str:
    key = folded(word)
    unit = UNIT_OF_WORD.get(key) or UNIT_OF_WORD.get(key.removesuffix("s"), key)
    return span_of(unit) or (unit if unit in SPELLINGS else unit.removesuffix("s"))


def span_of_unit(word: str) -> timedelta | None:
    """Return how long a unit of time lasts, in whichever language it is named."""
    meaning = _meaning(word)
    return meaning if isinstance(meaning, timedelta) else None


def is_time_unit(word: str) -> bool:
    return isinstance(_meaning(word), timedelta) or _meaning(word) == "month"


def is_unit(text: str) -> bool:
    """Whether a text is a unit that is known here, or any rate such as `drums/day`."""
    amount, time = split_rate(text)
    return is_time_unit(time or amount) or (not time and _meaning(amount) in SPELLINGS)


def is_definite(unit: str) -> bool:
    """Whether a unit of amount is known here. A piece, or a "unit", may be anything."""
    return _meaning(unit) in SPELLINGS.keys() - {"piece"} and not is_time_unit(unit)


def measure_in(text: str) -> str:
    """Return the unit of weight or volume among the words of a text such as `Menge in kg`, or else nothing.

    After a number it is the size of a pack, after "per" it belongs to a price, and a letter counts only at the end.
    """
    words = folded(text).split()
    for at, word in enumerate(words):
        is_of_other = at > 0 and (words[at - 1].isdecimal() or words[at - 1] in ("per", "pro", "par", "por"))
        is_plain = word in PLAIN_WORDS or (len(word) == 1 and at + 1 < len(words))
        if _meaning(word) in MEASURES and not is_of_other and not is_plain:
            return word
    return ""


def split_rate(unit: str) -> tuple[str, str]:
    """Return a unit's amount and its time. Either may be empty."""
    amount, _, time = re.sub(" (?:per|pro|par|por) ", "/", unit).partition("/")
    return amount, time


@lru_cache(maxsize=256)
def units_differ(given: str, expected: str) -> bool:
    """Whether two units are both named and are not the same, as `h` and `hours`, or `t` and `tons`, are."""
    pairs = zip(split_rate(given), split_rate(expected), strict=True)
    return bool(given and expected) and any(_meaning(first) != _meaning(second) for first, second in pairs)


def split_quantity(text: str) -> tuple[str, str]:
    """Return the number and the unit of a text such as `200 t`, or else the text and no unit."""
    found = WITH_UNIT_AFTER.fullmatch(" ".join(text.split())) if len(text) <= LONGEST_VALUE else None
    return (found[1], found[2]) if found and number_readings(found[1]) else (text, "")
