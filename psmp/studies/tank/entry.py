"""DATAIN's questions for a tank, some of which a train asks too."""

from fractions import Fraction
from functools import partial
from typing import Any

from pydantic import TypeAdapter, ValidationError

from psmp.errors import PsmpError
from psmp.files.answers import NONE, Section, parse_number, parse_numbers
from psmp.files.paths import Data
from psmp.interview import Ask
from psmp.studies.exact import exact
from psmp.studies.tank.numbers import Quantity, Size, spelt


def enter(ask: Ask) -> Data:
    general = Section(ask, "Tank")
    data = general.head("tank", "Tank", time="h", amount="m³")
    data["rate"] = general.ask("Production rate", "1", parse_size)
    for key, batch in (("inflow", "6"), ("outflow", "4")):
        section = Section(ask, key.capitalize())
        size = section.ask(f"Batch size ({NONE} for a continuous flow)", batch, parse_optional)
        data[key] = {"batch_size": size} if size else {"continuous": True}
        data[key] |= ask_pumping(section, exact(data["rate"]), is_continuous=not size)
    return data | ask_hold_up(general)


def ask_pumping(section: Section, rate: Fraction, is_continuous: bool) -> Data:
    """Ask for the fields of `Pumping` that apply to one side of a tank."""
    pump = None
    if not is_continuous:
        pump = section.ask(f"Pump's rate ({NONE} for instant)", NONE, partial(_parse_pump, rate))
    early, late = section.ask("Longest time early, and late", "0 0", parse_pair)
    never_rests = is_continuous or (pump is not None and exact(pump) == rate)
    if never_rests:
        return without_blanks(pump=pump, early=early, late=late)
    under, over = section.ask("Largest total shortfall, and excess, in batches", "0 0", parse_pair)
    return without_blanks(pump=pump, early=early, late=late, under=under, over=over)


def ask_hold_up(section: Section) -> Data:
    initial = section.ask("Opening hold-up", "0", lambda answer: _validated(Quantity, _number(answer)))
    volume = section.ask(f"Volume of a given tank ({NONE} to find the smallest)", NONE, parse_optional)
    return without_blanks(initial=initial, volume=volume)


def without_blanks(**values: object) -> Data:
    return {key: value for key, value in values.items() if value}


def parse_size(answer: str) -> float | str:
    return _validated(Size, _number(answer))


def parse_optional(answer: str) -> float | str | None:
    return None if answer == NONE else parse_size(answer)


def parse_pair(answer: str) -> list[float | str]:
    return [_validated(Quantity, value) for value in parse_numbers(answer, 2)]


def _parse_pump(rate: Fraction, answer: str) -> float | str | None:
    pump = parse_optional(answer)
    if pump and exact(pump) < rate:
        raise PsmpError(f"the pump must keep up with the production rate, {spelt(rate)}")
    return pump


def _number(answer: str) -> float | str:
    """Read a number. A fraction stays as text, which keeps it exact."""
    return answer if "/" in answer else parse_number(answer)


def _validated(field_type: Any, value: float | str) -> float | str:
    """Return a value that fits a field's type. A wrong one is asked for again, not found when the file is whole."""
    try:
        TypeAdapter(field_type).validate_python(value)
    except ValidationError as error:
        raise PsmpError(f"it {error.errors()[0]['ctx']['error']}") from error
    return value
