"""What the result files of all kinds have in common."""

from math import isfinite
from typing import Literal

from psmp.errors import PsmpError
from psmp.files.paths import Data
from psmp.files.schema import FORMAT

Status = Literal["optimal", "feasible", "infeasible", "not_found"]
CLOSED_GAP = 1e-6


def check_format(data: Data, source: str) -> None:
    version = data.get("format", FORMAT)
    if version != FORMAT:
        remedy = "; upgrade PSMP" if isinstance(version, int) and version > FORMAT else ""
        raise PsmpError(f"{source}: format: this PSMP reads format {FORMAT}, not {version!r}{remedy}")


def number_at(table: Data, key: str, place: str) -> float:
    value = table.get(key)
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 1e300 or not isfinite(value):
        raise PsmpError(f"{place}: {key}: must be a finite number, but is {value!r}")
    return float(value)
