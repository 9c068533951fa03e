"""Workbooks with real numbers and dates in their cells, and text that stays text."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time
from math import isfinite
from typing import Any

from rich.cells import cell_len

from psmp.dates import When

LONGEST_TITLE = 31
WIDEST_COLUMN = 50
FIRST_YEAR = 1901  # Excel has no earlier dates, and miscounts 1900
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Rows = Sequence[Sequence[object]]


def workbook_bytes(sheets: Mapping[str, Rows] | Iterable[tuple[str, Rows]]) -> bytes:
    """Each sheet is a title and its rows, of which the first is the header. None leaves a cell empty."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(), Font(bold=True)
    book.remove(book.worksheets[0])
    for title, rows in sheets.items() if isinstance(sheets, Mapping) else sheets:
        sheet = book.create_sheet(_free_title(title, book.sheetnames))
        sheet.freeze_panes = "A2"
        widths: dict[int, int] = {}
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values, 1):
                if value is not None and value != "":
                    widths[column] = max(widths.get(column, 8), _fill(sheet.cell(row, column), value))
        for cell in sheet[1] if rows else ():
            cell.font = bold
        for column, width in widths.items():
            sheet.column_dimensions[get_column_letter(column)].width = min(width, WIDEST_COLUMN) + 2
    book.save(content := io.BytesIO())
    return content.getvalue()


def _free_title(title: str, taken: Sequence[str]) -> str:
    stem = re.sub(r"[\\/*?:\[\]]", " ", NOT_IN_XML.sub("", title))[:LONGEST_TITLE].strip("' ") or "Sheet"
    title, number, folded = stem, 1, {name.casefold() for name in taken}
    while title.casefold() in folded:
        number += 1
        title = f"{stem[: LONGEST_TITLE - len(str(number)) - 1]} {number}"
    return title


def _fill(cell: Any, value: object) -> int:
    """Put a value into a cell, and return the width that it needs."""
    if isinstance(value, When):
        value = value.moment
    if isinstance(value, bool):
        cell.value = value
        return 5
    if isinstance(value, int | float) and isfinite(value):
        cell.value = repr(float(value)).removesuffix(".0")  # openpyxl would round the number to 16 digits
        cell.data_type = "n"
        return min(len(cell.value), 11)
    if isinstance(value, date) and value.year >= FIRST_YEAR:
        clock = value.time() if isinstance(value, datetime) else time()
        cell.value = value
        cell.number_format = "yyyy-mm-dd" + " hh:mm" * (clock != time()) + ":ss" * bool(clock.second)
        return len(cell.number_format)
    cell.value = text = NOT_IN_XML.sub("\ufffd", str(value))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # or it would turn into a formula once the cell is edited
    return cell_len(text)
