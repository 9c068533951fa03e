"""Arrays of records, whose fields are declared by a class's annotations.

`segments[3].start` reads the same in compiled code and in Python, and mypy checks the field's name and type. Python can
also take a whole column: `segments["start"]`. A field must not be named like an attribute of a NumPy scalar (`size`).
"""

from collections.abc import Iterable, Sequence
from functools import cache
from math import ceil
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar, cast, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

R = TypeVar("R")
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

CACHE_LINE_BYTES = 128  # the longest on common processors
FIELD_TYPES = {float: np.float64, int: np.int64, bool: np.bool_}


if TYPE_CHECKING:

    class Rows(np.ndarray[Any, Any], Generic[R]):
        """This type tells mypy what one item of an array is."""

        @overload  # type: ignore[override, no-overload-impl]
        def __getitem__(self, key: int) -> R: ...
        @overload
        def __getitem__(self, key: str | slice | list[str] | NDArray[Any]) -> Any: ...

else:
    Rows = NDArray


@cache
def dtype_of(item_type: type) -> np.dtype[Any]:
    """Return NumPy's type for a number, or for a record with the annotated fields of a class."""
    if item_type in FIELD_TYPES:
        return np.dtype(FIELD_TYPES[item_type])
    if issubclass(item_type, np.generic):
        return np.dtype(item_type)
    fields = [(name, FIELD_TYPES[field_type]) for name, field_type in get_type_hints(item_type).items()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def zeros(item_type: type[R], count: int, **columns: Any) -> Rows[R]:
    """Return an array that is all zeros but for the given columns."""
    array = padded_zeros(dtype_of(cast(type, item_type)), count)
    for name, values in columns.items():
        array[name] = values
    return array


def padded_zeros(dtype: np.dtype[Any], count: int) -> Rows[Any]:
    """Return zeros that share no cache line with another array. Threads that write to one line slow each other."""
    margin = ceil(CACHE_LINE_BYTES / dtype.itemsize)
    return cast(Rows[Any], np.zeros(count + 2 * margin, dtype)[margin:-margin])


def rows_of(item_type: type[R], items: Any) -> Rows[R]:
    """Return an array of the given numbers, or of the given tuples of fields in their declared order."""
    return cast(Rows[R], np.array(items, dtype_of(cast(type, item_type))))


class Spans(NamedTuple):
    """Where each of some lists begins and ends, once they are joined into one array."""

    starts: Ints
    ends: Ints


def spans(lengths: Iterable[int]) -> Spans:
    counts = np.fromiter(lengths, np.int64)
    ends = counts.cumsum()
    return Spans(ends - counts, ends)


def joined(item_type: type[R], lists: Sequence[Sequence[R]]) -> tuple[Rows[R], Ints, Ints]:
    """Join lists into one array, since a kernel takes no list of lists. Return it with the lists' starts and ends."""
    starts, ends = spans(map(len, lists))
    return rows_of(item_type, [item for items in lists for item in items]), starts, ends
