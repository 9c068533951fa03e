"""Find out what a table's columns hold: from what the user says, or else from their headings.

A *role* is what a column holds, such as "time". Each has patterns for its headings, the best first.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from psmp.errors import PsmpError, match_name, unknown
from psmp.files.quoting import quote
from psmp.files.spreadsheet.account import SheetAccount, shown, some
from psmp.files.spreadsheet.cell import SheetCell, column_letters, text_of
from psmp.files.spreadsheet.options import SheetOptions, how_to_say
from psmp.files.spreadsheet.spellings import folded
from psmp.files.spreadsheet.table import LONGEST_HEADING, SheetTable, heading_key, split_unit

Roles = Mapping[str, Sequence[str]]
"""A heading has the first role with a pattern that matches the whole of its `folded` form."""
UNUSED = "unused"
"""The role of a column that is left out."""


class Match(NamedTuple):
    role: str
    rank: int
    """The number of the pattern that matched. The lower, the better."""


def match_heading(heading: str, roles: Roles) -> Match | None:
    """Match a heading with what it has in brackets, as in `Qty (open)`, or else without, as in `Qty (t)`."""
    text = heading[:LONGEST_HEADING]
    forms = {folded(text), folded(split_unit(text).key)}
    for role, patterns in roles.items():
        for rank, pattern in enumerate(patterns):
            if any(re.fullmatch(pattern, form) for form in forms):
                return Match(role, rank)
    return None


def options_of(table: SheetTable) -> SheetOptions:
    return table.header[0].conventions.options


def column_named(table: SheetTable, name: str) -> int:
    """Return the column that the user means by a heading or a letter."""
    key = heading_key(name)
    texts = [text_of(cell.value) for cell in table.header]
    for keys in (
        [heading_key(text) for text in texts],
        [split_unit(text).key for text in texts],
        [column_letters(cell.column).casefold() for cell in table.header],
    ):
        found = [column for column, other in enumerate(keys) if other == key]
        if len(found) > 1:
            letters = " and ".join(column_letters(table.header[column].column) for column in found)
            raise table.error(f"the columns {letters} are both headed '{name}'; name one by its letter")
        if found:
            return found[0]
    raise table.error(unknown("column", name, map(shown, table.header)))


def said_roles(table: SheetTable, roles: Iterable[str]) -> dict[int, str]:
    """Return the role of each column for which the user has given one."""
    known, said = [*roles, UNUSED], {}
    for heading, meaning in options_of(table).columns:
        role = match_name(meaning, known)
        if role is None and match_name(heading, known):
            raise PsmpError(f"the heading comes first: {how_to_say('column', quote(f'{meaning}={heading}'))}")
        if role is None:
            raise PsmpError(f"the column '{heading}' has the {unknown('meaning', meaning, known)}")
        said[column_named(table, heading)] = role
    return said


def candidates(table: SheetTable, roles: Roles, others: Iterable[str] = ()) -> dict[str, dict[int, int]]:
    """Return the columns that may have each role, with their ranks. Where the user names one, only those count.

    `others` are roles that the user may give, but that no heading suggests.
    """
    found: dict[str, dict[int, int]] = {}
    said = said_roles(table, [*roles, *others])
    for column, role in said.items():
        found.setdefault(role, {})[column] = -1
    for column, heading in enumerate(table.header):
        match = match_heading(text_of(heading.value), roles)
        if match and column not in said and match.role not in said.values():
            found.setdefault(match.role, {})[column] = match.rank
    return found


def best_columns(ranks: Mapping[int, int]) -> list[int]:
    least = min(ranks.values(), default=0)
    return [column for column, rank in ranks.items() if rank == least]


def only_column(account: SheetAccount, role: str, ranks: Mapping[int, int]) -> int:
    """Return the best column for a role that the sheet cannot do without, or ask the user for it."""
    table, best = account.table, best_columns(ranks)
    if len(best) == 1:
        return best[0]
    advice = f"say which holds the {role}: {how_to_name('HEADING', role)}"
    if not best:
        raise PsmpError(f"{table.missing_column_error(role)}; {advice}")
    raise table.error(f"the columns {some(repr(shown(table.header[one])) for one in best)} all fit; {advice}")


def how_to_name(heading: SheetCell | str, role: str) -> str:
    """Return how to say what a column holds, at the prompt and in the shell."""
    if isinstance(heading, SheetCell):
        text = " ".join(text_of(heading.value).split())
        heading = text if text and text.isprintable() and '"' not in text else column_letters(heading.column)
    return how_to_say("column", quote(f"{heading}={role}"))


def rival_warnings(table: SheetTable, role: str, chosen: int, candidates: Iterable[int]) -> list[str]:
    """Name the other columns that might have had a role."""
    rivals = [repr(shown(table.header[column])) for column in dict.fromkeys(candidates) if column != chosen]
    if not rivals or chosen in (column_named(table, heading) for heading, _ in options_of(table).columns):
        return []
    return [
        f"{table.source}: the {role} is taken from '{shown(table.header[chosen])}', and not from {some(rivals)}; "
        f"to take another column, give {how_to_name('HEADING', role)}"
    ]
