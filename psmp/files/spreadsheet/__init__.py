"""Read CSV, TSV, xlsx, xls and ods files as people really save them, and write workbooks.

A `Spreadsheet` has `Worksheet`s. A worksheet's `SheetTable` has `SheetCell`s, which read numbers and dates, and which
know their places for any error.
"""

from psmp.files.spreadsheet.cell import SheetCell
from psmp.files.spreadsheet.options import SheetOptions
from psmp.files.spreadsheet.reading import WORKBOOK_SUFFIXES, Spreadsheet, is_spreadsheet
from psmp.files.spreadsheet.table import SheetTable
from psmp.files.spreadsheet.worksheet import Worksheet

__all__ = ["WORKBOOK_SUFFIXES", "SheetCell", "SheetOptions", "SheetTable", "Spreadsheet", "Worksheet", "is_spreadsheet"]
