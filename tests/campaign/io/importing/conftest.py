from pathlib import Path

import pytest

from psmp.console.imported import with_book
from psmp.document import Document
from psmp.files.spreadsheet import SheetOptions, Spreadsheet
from tests.campaign.io.sheet_files import sheet

PAINTS = """\
start = 2027-03-01
units = { time = "day", amount = "t" }

[tanks]
white = { max = 500, initial = 100 }
grey = { max = 500, initial = 100 }

[[stages]]
name = "mixer"
idle = true
schemes.white = { cost = 2, produces = { white = 50 } }
schemes.grey = { cost = 3, produces = { grey = 50 } }

[[periods]]
length = 21
demand = { white = 10, grey = 10 }
"""


@pytest.fixture
def paints(folder):
    path = Path("paints.toml")
    path.write_text(PAINTS, encoding="utf-8")
    return path


@pytest.fixture
def read(paints):
    """Import a sheet into the paint plant, or `into` another document, with options as they are typed."""

    def run(content, *words, name="sheet.csv", what=None, into=None, remember=False):
        options = SheetOptions()
        for word in words:
            options = options.with_option(*word.split("=", 1))
        book = Spreadsheet(sheet(content, name), options)
        return with_book(into or Document.read(paints), book, what, remember=remember)

    return run
