"""The writer of workbooks."""

import io
from datetime import datetime

import openpyxl

from psmp.files.spreadsheet.writing import workbook_bytes


def test_written_values_come_back_as_they_were():
    row = ["=SUM(A1)", "#N/A", 0.1 + 0.2, 7, datetime(2027, 3, 4, 6), True, None, " 007"]
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes([("a/b", [row]), ("A:B", [])])))
    assert book.sheetnames == ["a b", "A B 2"]
    assert [cell.value for cell in book["a b"][1]] == row
    assert [cell.data_type for cell in book["a b"][1]][:3] == ["s", "s", "n"]
