"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from psmp.errors import PsmpError
from psmp.files.spreadsheet.limits import check_size
from psmp.files.spreadsheet.options import SheetOptions, how_to_say
from psmp.files.spreadsheet.spellings import numbers_in
from psmp.files.spreadsheet.worksheet import ROWS_SEARCHED, Worksheet, filled
from psmp.files.text import GUESSED_ENCODINGS, decode

DELIMITERS = ",;\t|"
SAMPLE = 100_000


def read_delimited(data: bytes, path: Path, options: SheetOptions) -> Worksheet:
    source = str(path)
    text, style = decode(data, source, options.encoding)
    check_size(source, "rows", text.rstrip().count("\n"))
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
        if delimiter == '"':
            raise PsmpError(f"{source}, line 1: quotes cannot part the cells")
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _clean_cells(text[:SAMPLE], candidate))
    check_size(source, "cells", text.count(delimiter))
    rows = {}
    for row, cells in enumerate(_records(text, delimiter, source)):
        check_size(source, "columns", len(cells))
        if values := filled(map(_unwrapped, cells)):
            rows[row] = values
    guess = None if options.encoding else GUESSED_ENCODINGS.get(style.encoding)
    doubt = f"{source} is read as {guess}; if its names look wrong, give {how_to_say('encoding', 'cp1250')} or the like"
    return Worksheet(source, path.stem, rows, options, delimiter, doubt if guess else "")


def _records(text: str, delimiter: str, source: str) -> Iterator[list[str]]:
    # A last line of our own shows a quote that is never closed, which would swallow the rows after it.
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=delimiter, skipinitialspace=True)
    last, line = text.count("\n") + 2, 1
    try:
        for cells in reader:
            if reader.line_num == last and cells:
                raise PsmpError(f"{source}, line {line}: a quote is opened and never closed")
            line = reader.line_num + 1
            yield cells
    except csv.Error as error:
        raise PsmpError(f"{source}, line {line}: a cell is too long, or its quote is never closed") from error


def _clean_cells(sample: str, delimiter: str) -> int:
    """How many cells this delimiter cuts out that hold no other one, unless as part of a number."""
    count = 0
    with suppress(PsmpError):
        for cells in islice(_records(sample, delimiter, ""), ROWS_SEARCHED):
            if len(cells) > 1:
                count += sum(set(cell.strip()).isdisjoint(DELIMITERS) or bool(numbers_in(cell)) for cell in cells)
    return count


def _unwrapped(cell: str) -> str:
    """Some programs write ="007" to keep Excel from reading a number."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
