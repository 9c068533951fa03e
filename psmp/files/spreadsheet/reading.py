"""Open a spreadsheet file, whose format is known by its content and not by its name, and choose among its sheets."""

import re
from collections.abc import Iterable
from pathlib import Path

from psmp.errors import PsmpError, match_name, unknown
from psmp.files.folder import SHEET_SUFFIXES
from psmp.files.quoting import quote
from psmp.files.spreadsheet.archive import unpacked
from psmp.files.spreadsheet.delimited import read_delimited
from psmp.files.spreadsheet.limits import LARGEST_SPREADSHEET, MOST_NAMES_LISTED
from psmp.files.spreadsheet.ods import CONTENT, OdsWorkbook
from psmp.files.spreadsheet.options import SheetOptions, how_to_say
from psmp.files.spreadsheet.table import heading_key
from psmp.files.spreadsheet.worksheet import Worksheet
from psmp.files.spreadsheet.xls import XlsWorkbook
from psmp.files.spreadsheet.xlsx import XlsxWorkbook
from psmp.files.text import read_bytes

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
ZIP_MARK = b"PK\x03\x04"
OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
MARKUP = re.compile(rb"(\xef\xbb\xbf)?\s*(<(\?xml|!doctype|html|table|meta)\b|MIME-Version:)", re.IGNORECASE)


def is_spreadsheet(path: Path) -> bool:
    return path.suffix.casefold() in SHEET_SUFFIXES


def _workbook(data: bytes, source: str) -> XlsWorkbook | XlsxWorkbook | OdsWorkbook | None:
    """Open a workbook, or return None for text."""
    if data.startswith(OLD_EXCEL_MARK):
        return XlsWorkbook(data, source)
    if MARKUP.match(data):  # some systems give a web page the name of a workbook
        raise PsmpError(f"{source}: is a web page or XML; open it in a spreadsheet program, and save it as .xlsx")
    if not data.startswith(ZIP_MARK):
        return None
    parts = unpacked(data, source)
    return OdsWorkbook(data, parts, source) if CONTENT in parts else XlsxWorkbook(data, parts, source)


class Spreadsheet:
    """A workbook, or a text file as a workbook of one sheet. A sheet is read when it is first asked for."""

    def __init__(self, path: Path, options: SheetOptions | None = None) -> None:
        self.path = path
        self.options = options or SheetOptions()
        data = read_bytes(path, LARGEST_SPREADSHEET)
        self._book = _workbook(data, str(path))
        self._sheets = {} if self._book else {path.stem: read_delimited(data, path, self.options)}
        self.names = self._book.visible_names if self._book else [path.stem]
        """The names of the sheets that are not hidden."""

    @property
    def is_workbook(self) -> bool:
        return self._book is not None

    def sheet(self, name: str) -> Worksheet:
        if self._book and name not in self._sheets:
            source = f"{self.path}, sheet {name}"
            self._sheets[name] = Worksheet(source, name, self._book.grid(name, source), self.options)
        return self._sheets[name]

    def named(self, *titles: str) -> Worksheet | None:
        """Return the sheet with the first of these titles that the file has, whatever its case."""
        by_key = {heading_key(name): name for name in self.names}
        return next((self.sheet(by_key[key]) for key in map(heading_key, titles) if key in by_key), None)

    def choose(self, *titles: str, known: Iterable[str] = ()) -> Worksheet:
        """Return the sheet that the user named, else one with such a title, else the only one with known headings."""
        if self._book and (wanted := self.options.sheet):
            name = match_name(wanted, self._book.names)
            if name is None:
                raise PsmpError(f"{self.path}: {unknown('sheet', wanted, self._book.names)}")
            return self.sheet(name)
        if titled := self.named(*titles):
            return titled
        sheets = [sheet for sheet in map(self.sheet, self.names) if sheet.values]
        if not sheets:
            raise PsmpError(f"{self.path}: is empty")
        headings = list(known)
        fitting = [sheet for sheet in sheets if len(sheet.headings(headings)) > 1] or sheets
        if len(fitting) > 1:
            names = ", ".join(sheet.name for sheet in fitting[:MOST_NAMES_LISTED])
            option = how_to_say("sheet", quote(fitting[0].name))
            raise PsmpError(f"{self.path}: has the sheets {names}; choose one: {option}")
        return fitting[0]
