"""Read Excel workbooks. A formula counts as the value that was stored with it."""

import io
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

from psmp.errors import PsmpError
from psmp.files.spreadsheet.cell import Unreadable, Value
from psmp.files.spreadsheet.limits import EMPTY_CELL_ALLOWANCE, LARGEST_UNPACKED, check_size
from psmp.files.spreadsheet.worksheet import Rows, filled_cells
from psmp.files.text import MEGABYTE

logger = logging.getLogger(__name__)

ROWS_IN_EXCEL = 1_048_576
CELL_TAGS = (b"<c ", b"<c>", b"<c/", b":c ")
FORMULA_TAG = re.compile(rb"[<:]f[ >]")
UNCALCULATED = Unreadable("is a formula with no stored value; open the workbook in a spreadsheet program and save it")


class Workbook:
    """An xlsx file, which is held to the limits before openpyxl parses any of it."""

    def __init__(self, data: bytes, source: str) -> None:
        self._data = data
        self._source = source
        self._has_formulas = False
        self._awaits_calculation = False
        with self._refusing_damage():
            self._inspect()
            self._book = self._load(data_only=True)
        self.names: list[str] = [sheet.title for sheet in self._book.worksheets]
        self.visible_names: list[str] = [
            sheet.title for sheet in self._book.worksheets if sheet.sheet_state == "visible"
        ]

    def values(self, name: str, source: str) -> Rows:
        """Return the filled cells of one sheet. `source` is how messages name it."""
        rows: dict[int, dict[int, Value]] = {}
        with self._refusing_damage():
            uncalculated = self._uncalculated_formulas(name, source)
            for row, cells in _rows(self._book[name], source):
                values = filled_cells(
                    UNCALCULATED if (row, column) in uncalculated else _value(cell) for column, cell in enumerate(cells)
                )
                if values:
                    rows[row] = values
                    check_size(source, "rows", len(rows))
                    check_size(source, "columns", max(values) + 1)
        return rows

    def _uncalculated_formulas(self, name: str, source: str) -> set[tuple[int, int]]:
        """Return the row and column of each formula that has no value stored with it."""
        if not self._has_formulas:
            return set()
        stored = {}
        formula_rows, value_rows = _rows(self._formulas[name], source), _rows(self._book[name], source)
        for (row, formulas), (_, cells) in zip(formula_rows, value_rows, strict=True):
            for column, (formula, cell) in enumerate(zip(formulas, cells, strict=True)):
                if formula.data_type == "f":
                    stored[row, column] = cell
        if self._awaits_calculation and not any(cell.value for cell in stored.values()):
            return set(stored)  # programs that cannot calculate store 0 for every formula
        # A formula whose result is an empty text has no value either, but says that its type is text.
        return {place for place, cell in stored.items() if cell.value is None and cell.data_type != "str"}

    @cached_property
    def _formulas(self) -> Any:
        """The workbook again, with formulas in place of their values, since openpyxl gives only one of the two."""
        return self._load(data_only=False)

    def _load(self, data_only: bool) -> Any:
        from openpyxl import load_workbook

        return load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)

    def _inspect(self) -> None:
        """Hold the archive to the limits, and note whether it has formulas, by searching its bytes."""
        import zipfile  # every command loads this module, and few read a workbook

        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            parts = archive.infolist()
            cells = elements = 0
            if sum(part.file_size for part in parts) > LARGEST_UNPACKED:
                raise PsmpError(f"{self._source}: unpacks to more than the limit of {LARGEST_UNPACKED // MEGABYTE} MB")
            for part in parts:
                if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile(f"{part.filename} is compressed in a way that xlsx does not use")
                with archive.open(part) as file:
                    content = file.read(part.file_size + 1)  # a size that is understated fails its checksum here
                cells += sum(map(content.count, CELL_TAGS))
                elements += content.count(b"<") - content.count(b"</")
                check_size(self._source, "rows", content.count(b"</row>"))
                self._has_formulas |= bool(FORMULA_TAG.search(content))
                self._awaits_calculation |= b'fullCalcOnLoad="1"' in content
            check_size(self._source, "cells", cells)
            check_size(self._source, "XML elements", elements)

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
                yield
        except PsmpError:
            raise
        except Exception as error:  # openpyxl passes on whatever a damaged part happens to raise
            logger.info("%s cannot be read as a workbook", self._source, exc_info=True)
            raise PsmpError(f"{self._source}: is damaged, or is not an .xlsx workbook; save it as one") from error


def _rows(sheet: Any, source: str) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """Yield the number and the cells of each row that has any."""
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    spanned = 0
    for row, cells in enumerate(sheet.iter_rows()):
        spanned += len(cells)
        check_size(source, "cells", spanned // EMPTY_CELL_ALLOWANCE)  # openpyxl fills each row up to its last cell
        if row >= ROWS_IN_EXCEL:
            check_size(source, "rows", row)
        if cells:
            yield row, cells


def _value(cell: Any) -> Value:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(f"holds the error {value}")
    if isinstance(value, time | timedelta):
        return str(value)
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    return float(value) if type(value) is int else value
