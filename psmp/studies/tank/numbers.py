"""The exact numbers in the files and answers of tanks and trains, and how they are printed."""

from decimal import ROUND_CEILING, Context
from fractions import Fraction
from re import fullmatch
from typing import Annotated, Any

from pydantic import AfterValidator, PlainValidator, WithJsonSchema

from psmp.files.type_mistakes import described
from psmp.studies.exact import ExactAmount, ExactLength, exact, typed

SMALLEST, LARGEST = Fraction(1, 10**12), Fraction(10**12)
"""The range of a number in a file, unless it is 0."""
LARGEST_IN_AN_ANSWER = 1e80
SIGNED_FRACTION = r"-?\d{1,1000}/[1-9]\d{0,999}"


def _in_scale(value: float | str) -> float | str:
    size = abs(exact(value))
    if size > LARGEST or 0 < size < SMALLEST:
        raise ValueError(f"must be from 1e-12 to 1e12 in size, but is {described(value)}; choose other units")
    return value


def _signed(value: Any) -> float | str:
    is_fraction = isinstance(value, str) and fullmatch(SIGNED_FRACTION, value)
    if not is_fraction and type(value) not in (int, float):
        raise ValueError(f'must be a number, or a fraction such as "8/3", but is {described(value)}')
    if not abs(exact(value) if is_fraction else value) < LARGEST_IN_AN_ANSWER:  # written so that it refuses NaN
        raise ValueError(f"must be below 1e80 in size, but is {described(value)}")
    return str(value) if is_fraction else float(value)


_SCHEMA = {"anyOf": [{"type": "number"}, {"type": "string", "pattern": f"^{SIGNED_FRACTION}$"}]}
Signed = Annotated[float | str, PlainValidator(_signed), WithJsonSchema(_SCHEMA)]
Lag = Annotated[Signed, AfterValidator(_in_scale)]
Quantity = Annotated[ExactAmount, AfterValidator(_in_scale)]
Size = Annotated[ExactLength, AfterValidator(_in_scale)]


def if_given(value: float | str | None) -> Fraction | None:
    """Return an optional field's exact value."""
    return None if value is None else exact(value)


def real(value: float | str) -> float:
    """Return a number, or the text of a fraction, as a float."""
    return float(exact(value))


def spelt(value: Fraction | float, unit: str = "") -> str:
    """Spell a number with more digits than a table has, since a tank that is rounded down overflows."""
    return f"{float(value):.6g} {unit}".rstrip()


def rounded_up(value: Fraction) -> str:
    """Spell a least size, which must still be enough when it is typed back in."""
    return spelt(float(Context(prec=6, rounding=ROUND_CEILING).divide(value.numerator, value.denominator)))


def in_full(value: Fraction, unit: str = "") -> str:
    """Spell a limit without rounding, since it may be typed back in."""
    number = typed(value)
    if isinstance(number, str):
        return f"{spelt(value, unit)} (exactly {number})"
    return f"{str(number).removesuffix('.0')} {unit}".rstrip()
