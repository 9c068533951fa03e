"""This module lays tables out as the sheets of a workbook or as CSV files, with real numbers and dates."""

import csv
import io
import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from psmp.dates import When
from psmp.report.export.handout import Handout
from psmp.report.table import Table

FORMULA_SIGNS = ("=", "+", "-", "@")
LONGEST_SUFFIX = 40

Rows = list[Sequence[object]]


def workbook_sheets(handout: Handout, objective: float | None, tables: Sequence[Table]) -> list[tuple[str, Rows]]:
    """Return a sheet for each table, and a last one with the handout's headings and the tables' full titles."""
    about: Rows = [("item", "value"), ("title", handout.title), ("source", handout.origin)]
    about.append(("result", handout.objective))
    if objective is not None:
        about.append(("objective", objective))
    about.append(("status", handout.standing))
    about += [("note", block) for block in (handout.caution, *handout.report) if block and isinstance(block, str)]
    about += [(f"sheet {number}", table.title) for number, table in enumerate(tables, 1)]
    sheets = [(table.title or "Table", [table.header, *table.rows]) for table in tables]
    return [*sheets, ("About", about)]


def csv_files(tables: Sequence[Table]) -> dict[str, bytes]:
    """Return each table's content, by the suffix that its file's name adds to that of the first."""
    files: dict[str, bytes] = {}
    for number, table in enumerate(tables, 1):
        suffix = _suffix(table.title) if files else ""
        while suffix in files:
            suffix += f"-{number}"
        text = io.StringIO()
        csv.writer(text).writerows(map(_field, row) for row in [table.header, *table.rows])
        files[suffix] = text.getvalue().encode("utf-8-sig", "replace")  # without the mark, Excel misreads names
    return files


def _suffix(title: str) -> str:
    title_without_unit = title.partition(" (")[0]
    words = re.findall(r"[^\W_]+", title_without_unit.casefold())
    return "-" + ("-".join(words)[:LONGEST_SUFFIX].strip("-") or "table")


def _field(value: object) -> object:
    """Return a value as CSV holds it. Text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, When):
        return _to_the_second(value.moment)
    if isinstance(value, int | float):
        return value
    text = str(value)
    return f"'{text}" if text.lstrip().startswith(FORMULA_SIGNS) and text.strip() != "-" else text


def _to_the_second(moment: datetime) -> str:
    half = timedelta(seconds=0.5)
    return (min(moment, datetime.max - half) + half).isoformat(" ", "seconds")
