"""How large a spreadsheet may be, and how much of it a message shows."""

from psmp.errors import PsmpError
from psmp.files.text import MEGABYTE

LARGEST_SPREADSHEET = 25 * MEGABYTE
LARGEST_UNPACKED = 100 * MEGABYTE
LIMITS = {
    "sheets": 1000,
    "rows": 50_000,
    "columns": 5000,
    "cells": 1_500_000,
    "XML elements": 4_000_000,
    "characters": LARGEST_UNPACKED,
}
"""These leave room for an order book of 20,000 lines and 70 columns."""
EMPTY_CELL_ALLOWANCE = 2
"""A sheet's rows are filled up with empty cells. With those it may have this many times the limit of cells."""
LONGEST_QUOTE = 60
"""A message quotes this many characters of a cell's value."""
MOST_NAMES_LISTED = 20
"""A message lists this many sheets or tanks."""


def check_size(source: str, what: str, count: int) -> None:
    """Refuse a count that is above its limit. `what` is a key of `LIMITS`."""
    if count > LIMITS[what]:
        raise PsmpError(f"{source}: has more than the limit of {LIMITS[what]:,} {what}")
