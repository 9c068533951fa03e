"""Exact numbers within the limits of a tank's or a train's file, and those of an answer."""

from decimal import ROUND_CEILING, Context
from fractions import Fraction
from re import fullmatch
from typing import Annotated, Any

from pydantic import AfterValidator, PlainValidator, WithJsonSchema

from psmp.files.schema import described
from psmp.studies.exact import ExactAmount, ExactLength, exact, typed

SMALLEST, LARGEST = Fraction(1, 10**12), Fraction(10**12)
SIGNED_FRACTION = r"-?\d{1,1000}/[1-9]\d{0,999}"


def _in_scale(value: float | str) -> float | str:
    if (size := abs(exact(value))) > LARGEST or 0 < size < SMALLEST:
        raise ValueError(f"must be from 1e-12 to 1e12 in size, but is {described(value)}; choose other units")
    return value


def _signed(value: Any) -> float | str:
    is_fraction = isinstance(value, str) and fullmatch(SIGNED_FRACTION, value)
    if not is_fraction and type(value) not in (int, float):
        raise ValueError(f'must be a number, or a fraction such as "8/3", but is {described(value)}')
    if not abs(exact(value) if is_fraction else value) < 1e80:
        raise ValueError(f"must be below 1e80 in size, but is {described(value)}")
    return str(value) if is_fraction else float(value)


_SCHEMA = {"anyOf": [{"type": "number"}, {"type": "string", "pattern": f"^{SIGNED_FRACTION}$"}]}
Signed = Annotated[float | str, PlainValidator(_signed), WithJsonSchema(_SCHEMA)]
Lag = Annotated[Signed, AfterValidator(_in_scale)]
Quantity = Annotated[ExactAmount, AfterValidator(_in_scale)]
Size = Annotated[ExactLength, AfterValidator(_in_scale)]


def if_given(value: float | str | None) -> Fraction | None:
    return None if value is None else exact(value)


def real(value: float | str) -> float:
    return float(exact(value))


def spelt(value: Fraction | float, unit: str = "") -> str:
    """With more digits than a table has, since a tank that is rounded down overflows."""
    return f"{float(value):.6g} {unit}".rstrip()


def rounded_up(value: Fraction) -> str:
    """For a least size, which must still be enough when it is typed back in."""
    return spelt(float(Context(prec=6, rounding=ROUND_CEILING).divide(value.numerator, value.denominator)))


def in_full(value: Fraction, unit: str = "") -> str:
    """For a limit that may be typed back in, where no rounding will do."""
    if isinstance(number := typed(value), str):
        return f"{spelt(value, unit)} (exactly {number})"
    return f"{str(number).removesuffix('.0')} {unit}".rstrip()
