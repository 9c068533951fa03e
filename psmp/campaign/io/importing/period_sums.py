"""Find the sums and remarks among the rows of a sheet that has a row for each period."""

import re
from collections import Counter
from collections.abc import Sequence

from psmp.campaign.io.importing.demand import PeriodRow
from psmp.files.spreadsheet import SheetCell
from psmp.files.spreadsheet.account import SheetAccount, shown
from psmp.files.spreadsheet.cell import text_of
from psmp.files.spreadsheet.columns import options_of
from psmp.files.spreadsheet.options import how_to_say
from psmp.files.spreadsheet.period_labels import period_label
from psmp.files.spreadsheet.rows import figure_in, has_sum_word, is_sum_label, sums_among


def without_sums(account: SheetAccount, rows: Sequence[PeriodRow]) -> list[PeriodRow]:
    """Return the rows that are periods. A sum is known by its word, or else by its arithmetic."""
    rows = [row for row in rows if not _is_remark(account, row)]
    if not options_of(account.table).sums:
        return rows
    texts = [" ".join(_words(row)) for row in rows]
    named = {index for index, row in enumerate(rows) if any(map(is_sum_label, _words(row)))}
    worded = {index for index, text in enumerate(texts) if has_sum_word(text)}  # `Total March`, or `Total shutdown`
    lengths = [[figure_in(row.when["length"]) if "length" in row.when else None] for row in rows]
    named |= {index for index in worded if lengths[index] == [None]}
    figures = [[*length, *map(figure_in, row.amounts.values())] for length, row in zip(lengths, rows, strict=True)]
    named |= sums_among(figures, dict.fromkeys(worded, 1), named) | sums_among(lengths, dict.fromkeys(worded, 2), named)

    undated = [index for index, row in enumerate(rows) if not _has_start(row) and any(figures[index][1:])]
    forms = [_form(text) for text in texts]
    counts = Counter(forms)
    usual = counts.most_common(1)[0][0] if rows else ""
    suspects = {index: 2 for index in undated if forms[index] != usual or 2 * counts[usual] <= len(rows)}
    suspects |= {index: 1 for index in suspects if lengths[index] == [None] and "length" in rows[index].when}
    added = sums_among(figures, suspects, named)
    if 2 * counts[usual] > len(rows):  # among rates, the row for a month has the mean of those of its weeks
        amounts = [[length, *((rate or 0) * (length or 0) for rate in rates)] for length, *rates in figures]
        added |= sums_among(amounts, {index: 2 for index in suspects if _is_longer(texts[index], usual)}, named | added)
    for index in sorted(named | added):
        advice = f"if that is a period, give {how_to_say('sums', 'no')}" if index in added else ""
        account.leave_out(_first_cell(rows[index]), "as a sum", texts[index], advice)
    for index in sorted(sums_among(figures, dict.fromkeys(undated, 2), named | added)):
        if not texts[index]:
            account.remark(_first_cell(rows[index]), "like a sum of other rows, but read as a period")
    return [row for index, row in enumerate(rows) if index not in named | added]


def _first_cell(row: PeriodRow) -> SheetCell:
    return next(iter((*row.when.values(), *row.amounts.values())))


def _words(row: PeriodRow) -> list[str]:
    """Return a row's label, and any other text where its times should be."""
    cells = [cell for role, cell in row.when.items() if role == "period" or not (cell.is_number or cell.is_date)]
    return [text_of(cell.value) for cell in cells if not cell.is_empty]


def _has_start(row: PeriodRow) -> bool:
    return "start" in row.when and (row.when["start"].is_date or row.when["start"].is_number)


def _form(label: str) -> str:
    """Return what labels of one series have in common. A row of the series is no sum, whatever its numbers."""
    read = period_label(label)
    return read.span if read else re.sub(r"\d+", "#", label) if len(label) > 1 else "#" * len(label)


def _is_longer(label: str, usual_form: str) -> bool:
    """Whether a label is that of a month or a quarter, among those of shorter periods."""
    return (usual_form, _form(label)) in (("week", "month"), ("week", "quarter"), ("month", "quarter"))


def _is_remark(account: SheetAccount, row: PeriodRow) -> bool:
    """Leave out a row that holds nothing but a few words, or nothing in the columns that are read."""
    filled = [cell for cell in (*row.when.values(), *row.amounts.values()) if not cell.is_empty]
    if len(filled) > 1 or not (row.when or row.amounts):
        return False
    if filled and (
        " " not in filled[0].text or filled[0].is_number or filled[0].is_date or period_label(filled[0].text)
    ):
        return False
    account.leave_out(_first_cell(row), "as a remark", shown(filled[0]) if filled else "")
    return True
