"""Find the rows of a table that are no data: its units, its sums, and those that the user's filters leave out."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from math import isclose

from psmp.files.quoting import abridged
from psmp.files.spreadsheet.account import SheetAccount, some
from psmp.files.spreadsheet.cell import SheetCell, text_of
from psmp.files.spreadsheet.columns import column_named, options_of
from psmp.files.spreadsheet.options import Condition
from psmp.files.spreadsheet.spellings import LONGEST_VALUE, folded, number_readings
from psmp.files.spreadsheet.table import SheetTable, heading_key, split_unit
from psmp.files.spreadsheet.units import is_unit, split_quantity

Row = Sequence[SheetCell]
Figures = Sequence[float | None]
"""A row's numbers, with None for an empty cell."""

SUM_WORD = (
    r"(?:sub|sous|grand|gran|running|overall|eind)? ?tot(?:al|als|ale|ali|ales|aux|aal|alt)|sum|summa|somme|som|somma"
    r"|(?:zwischen|gesamt|end|teil)?(?:summe|ergebnis)|(?:ins)?gesamt|suma|soma|razem|ogolem|lacznie|celkem|toplam"
    r"|итого|всего|yhteensa|[合小総总累中]?[計计]|합계|소계"
)
AVERAGE = r"average|avg|mean|durchschnitt|mittelwert|moyenne|promedio|gemiddelde?|srednia|平均"
SUM_LABEL = re.compile(rf"(?:{SUM_WORD})(?: (?:general|generale|geral|parcial|parziale|partiel|czesciowa))?|{AVERAGE}")
HAS_SUM_WORD = re.compile(rf"\b(?:{SUM_WORD})\b|[計计]$")
SUM_TOLERANCE = 0.011
"""A sum may be off by this much, since a sheet may hold its numbers rounded to two decimals."""
MOST_ROWS_ADDED = 2_000_000
"""The search for sums stops after so many additions, which only a sheet of almost nothing but suspects reaches."""


def is_sum_label(text: str) -> bool:
    return bool(SUM_LABEL.fullmatch(folded(text[:LONGEST_VALUE])))


def has_sum_word(text: str) -> bool:
    """Whether a label such as `Total March` may be that of a sum."""
    return bool(HAS_SUM_WORD.search(folded(text[:LONGEST_VALUE])))


def with_units_in_header(table: SheetTable) -> SheetTable:
    """Return the table with a first row that holds only units joined to its headings."""
    if len(table.rows) < 2:
        return table
    units = {at: text_of(cell.value).strip("()[]") for at, cell in enumerate(table.rows[0]) if not cell.is_empty}
    over_numbers = [unit for at, unit in units.items() if any(row[at].is_number for row in table.rows[1:3])]
    has_values = any(character.isdecimal() for unit in units.values() if not is_unit(unit) for character in unit)
    if has_values or not any(map(is_unit, over_numbers)):
        return table
    header = [
        replace(cell, value=f"{cell.text} ({units[at]})") if at in units and not split_unit(cell.text).unit else cell
        for at, cell in enumerate(table.header)
    ]
    return replace(table, header=header, rows=table.rows[1:])


def filtered(account: SheetAccount, rows: Iterable[Row]) -> list[Row]:
    """Return the rows that meet all of the user's conditions."""
    kept = list(rows)
    for condition in options_of(account.table).where:
        column = column_named(account.table, condition.heading)
        account.readings.setdefault(column, "filter")
        meets, before, kept = _test_for(condition), kept, []
        for row in before:
            if meets(row[column]):
                kept.append(row)
            else:
                account.leave_out(row[column], f"by the filter {condition}", text_of(row[column].value) or "empty")
        if before and not kept and condition.sign == "=":
            values = some(dict.fromkeys(repr(abridged(text_of(row[column].value), LONGEST_VALUE)) for row in before))
            raise account.table.error(f"no row meets the filter {condition}; the column holds {values}")
    return kept


def _test_for(condition: Condition) -> Callable[[SheetCell], bool]:
    if condition.sign in ("=", "!="):
        keys = {code_key(value) for value in (condition.values, *condition.values.split(","))}
        return lambda cell: (code_key(text_of(cell.value)) in keys) == (condition.sign == "=")

    def compares(cell: SheetCell) -> bool:
        if cell.is_empty:
            return False
        limit = replace(cell, value=condition.values)
        if limit.is_date:
            excess = (cell.moment() - limit.moment()).total_seconds()
        else:
            excess = replace(cell, value=split_quantity(cell.text)[0] if not cell.is_number else cell.value).number()
            excess -= limit.number()
        return excess > 0 if condition.sign == ">" else excess < 0

    return compares


def code_key(text: str) -> str:
    """Return what is left of a code when case, spacing and the zeros before a number do not count."""
    key = heading_key(text)
    return key.lstrip("0") or "0" if key.isdecimal() else key


def figure_in(cell: SheetCell) -> float | None:
    """Return a cell's number for the search for sums, or None if it has none."""
    if not isinstance(cell.value, str):
        return cell.value if isinstance(cell.value, float) else None
    number = split_quantity(cell.text)[0]
    if not number_readings(number):
        return None
    try:
        return cell.conventions.number(number)
    except ValueError:  # that is reported if the row is read
        return None


def sums_among(rows: Sequence[Figures], suspects: dict[int, int], known: Iterable[int] = ()) -> set[int]:
    """Return the suspects whose numbers are the sums of the rows straight above them, or straight below.

    Each suspect comes with the fewest rows that it must add up. Rows that are `known` to be sums are passed over.
    """
    sums, effort = set(known), 0
    for step in (-1, 1):
        for index in sorted(suspects.keys() - sums, reverse=step > 0):
            wanted = {at: figure for at, figure in enumerate(rows[index]) if figure is not None}
            totals, count, other = dict.fromkeys(wanted, 0.0), 0, index + step
            while any(wanted.values()) and 0 <= other < len(rows) and effort < MOST_ROWS_ADDED:
                if other not in sums:
                    totals = {at: total + (rows[other][at] or 0) for at, total in totals.items()}
                    count, effort = count + 1, effort + len(totals)
                    if count >= suspects[index] and all(_same(totals[at], wanted[at]) for at in wanted):
                        sums.add(index)
                        break
                    if any(totals[at] > wanted[at] + SUM_TOLERANCE for at in wanted):
                        break
                other += step
    return sums - set(known)


def _same(total: float, figure: float) -> bool:
    return isclose(total, figure, abs_tol=min(SUM_TOLERANCE, abs(figure) * SUM_TOLERANCE))
