"""Exact numbers, as they were typed: 0.1 is one tenth, and "8/3" may stand where a decimal will not do."""

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, isfinite, lcm
from re import fullmatch
from typing import Annotated, Any

from pydantic import AfterValidator, PlainValidator, WithJsonSchema

from psmp.files.schema import LARGEST_NUMBER
from psmp.files.type_mistakes import described

FRACTION = r"\s*\d{1,30}\s*/\s*0*[1-9]\d{0,29}\s*"
"""This pattern matches a fraction of up to 30 digits over up to 30 digits, whose denominator is not 0."""


def exact(value: float | str) -> Fraction:
    """Return a file's number as a fraction. A float counts as its shortest decimal, not as its binary value."""
    return Fraction("".join(str(value).split()))


def typed(value: Fraction) -> float | str:
    """Return a fraction as a file holds it: a plain number if that loses nothing, and otherwise text."""
    return float(value) if exact(float(value)) == value else str(value)


def _check_amount(value: Any) -> float | str:
    if isinstance(value, str) and fullmatch(FRACTION, value):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f'must be a number, or a fraction such as "8/3", but is {described(value)}')
    if value < 0:
        raise ValueError(f"may not be negative, but is {described(value)}")
    if value > LARGEST_NUMBER or not isfinite(value):
        raise ValueError(f"must be at most {LARGEST_NUMBER:g}, but is {described(value)}")
    return float(value)


def _check_positive(value: float | str) -> float | str:
    if not exact(value):
        raise ValueError("must be above 0, but is 0")
    return value


_SCHEMA = {"anyOf": [{"type": "number", "minimum": 0}, {"type": "string", "pattern": f"^{FRACTION}$"}]}
ExactAmount = Annotated[float | str, PlainValidator(_check_amount), WithJsonSchema(_SCHEMA)]
"""A field that holds a number from 0 up, or the text of a fraction."""
ExactLength = Annotated[ExactAmount, AfterValidator(_check_positive)]
"""A field like `ExactAmount` that must be above 0."""


def common_measure(values: Iterable[Fraction]) -> Fraction:
    """Return the greatest number of which each value is a whole multiple."""
    fractions = list(values)
    return Fraction(gcd(*(value.numerator for value in fractions)), lcm(*(value.denominator for value in fractions)))


def common_multiple(values: Iterable[Fraction]) -> Fraction:
    """Return the least number that is a whole multiple of each value."""
    fractions = list(values)
    return Fraction(lcm(*(value.numerator for value in fractions)), gcd(*(value.denominator for value in fractions)))
