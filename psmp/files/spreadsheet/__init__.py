"""CSV, TSV and xlsx files, read as people really save them."""

from psmp.files.spreadsheet.cell import SheetCell
from psmp.files.spreadsheet.options import SheetOptions
from psmp.files.spreadsheet.reading import WORKBOOK_SUFFIXES, Spreadsheet, is_spreadsheet
from psmp.files.spreadsheet.table import SheetTable
from psmp.files.spreadsheet.worksheet import Worksheet

__all__ = ["WORKBOOK_SUFFIXES", "SheetCell", "SheetOptions", "SheetTable", "Spreadsheet", "Worksheet", "is_spreadsheet"]
