"""Say what each column holds in a sheet that has a column for each tank."""

from collections.abc import Collection, Sequence

from psmp.campaign.io.importing.headings import PERIOD_ROLES
from psmp.campaign.io.importing.imported_data import ImportedData
from psmp.campaign.io.importing.items import tank_in_heading
from psmp.errors import PsmpError, closest, unknown
from psmp.files.quoting import abridged, quote
from psmp.files.spreadsheet import SheetTable
from psmp.files.spreadsheet.account import SheetAccount, shown
from psmp.files.spreadsheet.cell import column_letters
from psmp.files.spreadsheet.columns import UNUSED, column_named, how_to_name, match_heading, options_of, said_roles
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.rows import figure_in, has_sum_word
from psmp.files.spreadsheet.spellings import folded
from psmp.files.spreadsheet.table import LONGEST_NAME_SHOWN, MOST_UNKNOWN_COLUMNS_SHOWN, NameMatcher, heading_key

ROLES = ("period", "length", "start", "end", "year")
OWN_NAMES = ("period", "length", "start", "end")
"""These headings have their roles even if a tank is called so."""


def tank_columns(account: SheetAccount, imported: ImportedData, what: str) -> tuple[dict[str, int], dict[str, int]]:
    """Return the columns by their roles and by their tanks. `what` is the word for a tank's figure.

    An unknown column of numbers is refused, since it may be a tank's. One of text is left out.
    """
    table = account.table
    account.roles = (*ROLES, *imported.tanks.names)
    said = said_roles(table, account.roles)
    filters = {column_named(table, condition.heading) for condition in options_of(table).where}
    roles: dict[str, int] = {}
    tanks: dict[str, int] = {}
    unknown_columns = []
    names = NameMatcher(imported.tanks.names)
    for column, heading in enumerate(table.header):
        match = match_heading(heading.text, PERIOD_ROLES)
        role = match.role if match else "" if heading.text else "period"
        tank = tank_in_heading(heading, imported.tanks)
        if column in said:
            role, tank = (said[column], None) if said[column] in (*ROLES, UNUSED) else ("", said[column])
        elif role in said.values():
            role = UNUSED
        if tank and (not role or role in roles or heading_key(heading.text) not in OWN_NAMES):
            if tanks.setdefault(tank, column) != column:
                raise table.repeated_column_error(tanks[tank], column)
            account.readings[column] = (
                f"the {what} of {tank}" if not names.find_heading(heading) else f"each tank's {what}"
            )
        elif role in ROLES and roles.setdefault(role, column) == column:
            account.readings[column] = role
        elif role in ROLES and role != "period":  # a second label is left out
            raise table.repeated_column_error(roles[role], column)
        elif not role and column not in filters:
            unknown_columns.append(column)
    with_figures = [
        one for one in unknown_columns if any(_is_figure(table, row, one) for row in range(len(table.rows)))
    ]
    if "period" not in roles and unknown_columns[:1] == [0] and 0 not in with_figures:
        roles["period"], account.readings[0] = 0, "period"
    doubtful = [column for column in with_figures if not has_sum_word(table.header[column].text)]
    if doubtful and options_of(table).can_be_given:
        raise _unknown_columns_error(
            table, doubtful, [name for name in account.roles if name not in (*roles, *tanks)], account.roles
        )
    return roles, tanks


def _is_figure(table: SheetTable, row: int, column: int) -> bool:
    cell = table.rows[row][column]
    return cell.is_number or cell.is_date or figure_in(cell) is not None


def _unknown_columns_error(
    table: SheetTable, columns: Sequence[int], free: Collection[str], known: Collection[str]
) -> PsmpError:
    lines = []
    for column in columns[:MOST_UNKNOWN_COLUMNS_SHOWN]:
        cell = table.header[column]
        words = f" {folded(abridged(cell.text, LONGEST_NAME_SHOWN))} "
        meant = next((name for name in free if f" {folded(name)} " in words), None) or closest(cell.text, free)
        name = quote(cell.text) if cell.text.isprintable() else column_letters(cell.column)
        lines += [
            str(cell.error(unknown("column", abridged(cell.text, LONGEST_NAME_SHOWN), [meant] if meant else known))),
            f"  If it is {meant or 'a tank'}, give {how_to_name(cell, meant or 'TANK')}. "
            f"Only if '{shown(cell)}' is nothing of this plant's, give {how_to_say('ignore', name)}",
        ]
    if table.encoding_warning and not all(table.header[column].text.isascii() for column in columns):
        lines.append(table.encoding_warning)
    return PsmpError("\n".join(lines))
