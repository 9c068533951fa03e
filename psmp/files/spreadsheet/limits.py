"""How large a spreadsheet may be."""

from psmp.errors import PsmpError
from psmp.files.text import MEGABYTE

LARGEST_SPREADSHEET = 10 * MEGABYTE
LARGEST_UNPACKED = 40 * MEGABYTE
LIMITS = {"rows": 50_000, "columns": 5000, "cells": 500_000, "XML elements": 1_500_000}


def check_size(source: str, what: str, count: int) -> None:
    if count > LIMITS[what]:
        raise PsmpError(f"{source}: has more than the limit of {LIMITS[what]:,} {what}")
