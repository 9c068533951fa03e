"""Read a text file that has commas, semicolons, tabs or bars between its cells."""

import csv
import io
import logging
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from psmp.errors import PsmpError
from psmp.files.spreadsheet.grid import Grid, filled_cells
from psmp.files.spreadsheet.limits import check_size
from psmp.files.spreadsheet.options import SheetOptions, how_to_say
from psmp.files.spreadsheet.spellings import number_readings
from psmp.files.spreadsheet.worksheet import ROWS_SEARCHED, Worksheet
from psmp.files.text import GUESSED_ENCODINGS, decode

logger = logging.getLogger(__name__)

DELIMITERS = ",;\t|"
DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
"""Excel takes a first line such as `sep=;` to name the delimiter."""
SAMPLE_LENGTH = 100_000
"""The delimiter is guessed from this many characters."""


def read_delimited(data: bytes, path: Path, options: SheetOptions) -> Worksheet:
    source = str(path)
    text, style = decode(data, source, options.encoding)
    check_size(source, "rows", text.rstrip().count("\n"))
    if declared := DECLARED_DELIMITER.match(text):
        delimiter = declared[1]
        text = "\n" + text[declared.end() :]  # an empty line keeps the numbers of the rows
        if delimiter == '"':
            raise PsmpError(f"{source}, line 1: quotes cannot part the cells")
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _count_clean_cells(text[:SAMPLE_LENGTH], candidate))
    logger.debug("%s is read with %r between its cells", source, delimiter)
    check_size(source, "cells", text.count(delimiter))

    rows = {}
    for row, cells in enumerate(_records(text, delimiter, source)):
        check_size(source, "columns", len(cells))
        if values := filled_cells(map(_without_text_formula, cells)):
            rows[row] = values
    warning = ""
    if not options.encoding and style.encoding in GUESSED_ENCODINGS:
        warning = (
            f"{source} is read as {GUESSED_ENCODINGS[style.encoding]}; "
            f"if its names look wrong, give {how_to_say('encoding', 'cp1250')} or the like"
        )
    return Worksheet(source, path.stem, Grid(rows), options, delimiter, encoding_warning=warning)


def _records(text: str, delimiter: str, source: str) -> Iterator[list[str]]:
    # An empty line is added at the end. If it turns up in a cell, a quote was never closed and swallowed the rest.
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=delimiter, skipinitialspace=True)
    added_line = text.count("\n") + 2
    line = 1
    try:
        for cells in reader:
            if reader.line_num == added_line and cells:
                raise PsmpError(f"{source}, line {line}: a quote is opened and never closed")
            line = reader.line_num + 1
            yield cells
    except csv.Error as error:
        raise PsmpError(f"{source}, line {line}: a cell is too long, or its quote is never closed") from error


def _count_clean_cells(sample: str, delimiter: str) -> int:
    """Count the cells that a delimiter cuts out and that hold no other delimiter, unless as part of a number."""
    count = 0
    try:
        for cells in islice(_records(sample, delimiter, "the sample"), ROWS_SEARCHED):
            if len(cells) > 1:
                count += sum(1 for cell in cells if set(cell.strip()).isdisjoint(DELIMITERS) or number_readings(cell))
    except PsmpError as error:  # the delimiter is wrong, or the sample ends inside quotes
        logger.debug("the delimiter %r is judged by the rows before this: %s", delimiter, error)
    return count


def _without_text_formula(cell: str) -> str:
    """Unwrap `="007"`, which some programs write to keep Excel from reading a number."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
