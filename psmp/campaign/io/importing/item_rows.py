"""The rows of a sheet that has a column of items, sifted down to those that are data for this plant."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from psmp.campaign.io.importing.headings import CLOSED, NO, NO_ORDER, OPEN, UNDER_WAY
from psmp.campaign.io.importing.items import leave_out_items
from psmp.files.quoting import quote
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.account import SheetAccount, shown
from psmp.files.spreadsheet.cell import text_of
from psmp.files.spreadsheet.columns import column_named, options_of
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.rows import Row, figure_in, filtered, has_sum_word, is_sum_label, sums_among
from psmp.files.spreadsheet.spellings import folded
from psmp.files.spreadsheet.table import NameMatcher

Found = Mapping[str, Mapping[int, int]]
"""The columns that may have each role, with their ranks."""


def data_rows(
    account: SheetAccount, tanks: NameMatcher, item: int, amounts: Sequence[int], labels: Collection[int] = ()
) -> list[Row]:
    """Return the rows that are no sums and no remarks, and that pass the user's filters.

    A row that names a tank is a sum only if one of its `labels` says so, since a customer may be called Total.
    """
    rows = account.table.rows
    named: dict[int, SheetCell] = {}
    suspects = {}
    for index, row in enumerate(rows):
        if tanks.find(row[item]):
            words = [row[column] for column in labels if is_sum_label(text_of(row[column].value))]
        else:
            telling = row if row[item].is_empty else [row[item], *(row[column] for column in labels)]
            words = [cell for cell in telling if isinstance(cell.value, str) and has_sum_word(cell.value)]
            neighbours = [other for other in rows[max(index - 1, 0) : index + 2] if other is not row]
            is_undated = any(row[column].is_empty for column in labels)
            has_own_label = any(
                not row[column].is_empty and all(other[column].value != row[column].value for other in neighbours)
                for column in labels
            )
            if not words and ((row[item].is_empty and not has_own_label) or is_undated):
                suspects[index] = 1
        if words:
            named[index] = words[0]
    undated = [
        index
        for index, row in enumerate(rows)
        if labels and tanks.find(row[item]) and all(row[column].is_empty for column in labels)
    ]
    if all(index and rows[index][item].value == rows[index - 1][item].value for index in undated):
        suspects |= dict.fromkeys(undated, 1)  # or else they are further lines of an order
    if suspects and options_of(account.table).sums:
        figures = [[figure_in(row[column]) for column in amounts] for row in rows]
        named |= {index: _first_filled(rows[index]) for index in sums_among(figures, suspects, named)}
    kept = []
    for index, row in enumerate(rows):
        if index in named:
            account.leave_out(named[index], "as a sum", shown(named[index]))
        elif not tanks.find(row[item]) and all(row[column].is_empty for column in amounts):
            account.leave_out(row[item], "as a remark, with no amount", shown(_first_filled(row)))
        else:
            kept.append(row)
    return kept


def _first_filled(row: Row) -> SheetCell:
    return next((cell for cell in row if not cell.is_empty), row[0])


def own_rows(account: SheetAccount, rows: Sequence[Row], tanks: NameMatcher, item: int, found: Found) -> list[Row]:
    """Return the rows that pass the user's filters, are not closed, and name a tank."""
    rows = _open_rows(account, filtered(account, rows), found)
    own, others = [], []
    for row in rows:
        if tanks.find(row[item]):
            own.append(row)
        elif row[item].text:
            others.append(row[item])
        else:
            advice = how_to_say("where", quote(f"{shown(account.table.header[item])}!="))
            raise row[item].error(f"the tank is missing; fill it in, or if such rows are of no product, give {advice}")
    has_none = not own and not any(tanks.find(row[item]) for row in account.table.rows)
    leave_out_items(account, others, tanks, are_all=has_none)
    return own


def _open_rows(account: SheetAccount, rows: list[Row], found: Found) -> list[Row]:
    """Leave out the lines that a status, a flag or a type rules out, unless the user has said which values to read."""
    table = account.table
    decided = {column_named(table, one.heading) for one in options_of(table).where if one.sign == "="}
    for role in ("closed", "status", "type"):
        for column in sorted(found.get(role, {}).keys() - decided):
            ruled_out = "returns and quotes" if role == "type" else "closed lines"
            account.readings[column] = f"{role}, by which {ruled_out} are left out"
            texts = {text_of(row[column].value) for row in rows}
            reasons = {text: _why_left_out(role, folded(text), account.content) for text in texts}
            heading = f"{shown(table.header[column])} " if role == "closed" else ""
            for row in rows:
                if reason := reasons[text_of(row[column].value)]:
                    account.leave_out(row[column], reason, heading + shown(row[column]))
            rows = [row for row in rows if not reasons[text_of(row[column].value)]]
    return rows


def _why_left_out(role: str, state: str, content: str) -> str:
    if role == "closed":
        return "" if re.fullmatch(NO, state) else "as closed"
    if role == "status" and re.fullmatch(CLOSED, state) and not re.fullmatch(UNDER_WAY.get(content, ""), state):
        return "as closed"
    return "as a return or a quote" if re.fullmatch(NO_ORDER, state) else ""


def remark_on_states(account: SheetAccount, rows: Sequence[Row], found: Found) -> None:
    """Name each status of the rows that are read that is not known to mean open, and their types if those differ."""
    filters = {column_named(account.table, one.heading) for one in options_of(account.table).where}
    for column in found.get("status", {}).keys() - filters:
        condition = quote(f"{shown(account.table.header[column])}!=VALUE")
        advice = f"to leave a status out, give {how_to_say('where', condition)}"
        for row in rows:
            if not row[column].is_empty and not re.fullmatch(OPEN, folded(text_of(row[column].value))):
                account.remark(row[column], "taken to be open", shown(row[column]), advice)
    for column in found.get("type", {}).keys() - filters:
        if len({folded(text_of(row[column].value)) for row in rows} - {""}) > 1:
            condition = quote(f"{shown(account.table.header[column])}=VALUE")
            advice = f"to read one type alone, give {how_to_say('where', condition)}"
            for row in rows:
                detail = "" if row[column].is_empty else shown(row[column])
                account.remark(row[column], f"all read as {account.content}, though their types differ", detail, advice)


def with_order_heads(account: SheetAccount, rows: list[Row], order: int, needed: Collection[int]) -> list[Row]:
    """Fill in what a sheet gives only on the first line of each order.

    Those are the columns that are empty wherever the order's number is. One of the `needed` must be among them.
    """
    further = [row for row in rows if row[order].is_empty]
    if not further or rows[0][order].is_empty:
        return rows
    shared = {column for column in range(len(rows[0])) if all(row[column].is_empty for row in further)}
    if not any(not rows[0][column].is_empty for column in shared.intersection(needed)):
        return rows
    filled: list[Row] = []
    for row in rows:
        if row[order].is_empty:
            account.remark(row[order], "read as a further line of the order above")
            above = filled[-1]
            filled.append(
                [replace(cell, value=above[at].value) if at in shared else cell for at, cell in enumerate(row)]
            )
        else:
            filled.append(row)
    return filled
