"""The data file of a utility study: operation trains that repeat every cycle, and what they use."""

from bisect import bisect_right
from collections.abc import Iterable
from fractions import Fraction
from typing import Annotated, Literal

from pydantic import Field

from psmp.errors import unknown
from psmp.files.declarations import Along, Refers
from psmp.files.paths import Data, Location
from psmp.files.schema import Amount, Label, Name, Problem, Table
from psmp.studies.exact import ExactAmount, ExactLength, exact

MOST_TRAINS = 60
MOST_MODULES = 400
MOST_UTILITIES = 20
MOST_SHIFTS = 50
MOST_TICKS = 10**18
"""A cycle may be at most so many times the greatest common measure of all times."""


def _hint_if_no_equipment(data: Data, _: Location, name: str) -> str | None:
    return None if data.get("equipment") else unknown("equipment", name, ()) + "; list it under [equipment]"


UtilityName = Annotated[Name, Refers("utilities", what="utility")]
EquipmentName = Annotated[Name, Refers("equipment", what="equipment", complaint=_hint_if_no_equipment)]
TrainName = Annotated[Name, Refers("trains", what="train")]


class Shift(Table):
    start: ExactAmount
    end: ExactAmount
    limit: ExactAmount

    def length(self, cycle: Fraction) -> Fraction:
        """Return how long the shift lasts. It may run past the end of the cycle."""
        return (exact(self.end) - exact(self.start)) % cycle or cycle

    def covers(self, time: Fraction, cycle: Fraction) -> bool:
        return (time - exact(self.start)) % cycle < self.length(cycle)


class Utility(Table):
    unit: Label = ""
    weight: Amount = 1.0
    limit: ExactAmount | None = None
    shifts: list[Shift] = Field(
        default=[],
        max_length=MOST_SHIFTS,
        description="Parts of the cycle with a limit of their own",
        examples=[[{"start": 0, "end": 1, "limit": 1000}]],
    )

    @property
    def shift_times(self) -> set[Fraction]:
        return {exact(time) for shift in self.shifts for time in (shift.start, shift.end)}

    def limits_at(self, times: Iterable[Fraction], cycle: Fraction) -> list[Fraction | None]:
        """Return the limit that holds at each of some times in the cycle, or None where there is none."""
        changes = sorted({Fraction(), *self.shift_times})
        limits = [self._limit_at(change, cycle) for change in changes]
        return [limits[bisect_right(changes, time) - 1] for time in times]

    def _limit_at(self, time: Fraction, cycle: Fraction) -> Fraction | None:
        for shift in self.shifts:
            if shift.covers(time, cycle):
                return exact(shift.limit)
        return None if self.limit is None else exact(self.limit)


class Equipment(Table):
    count: int = Field(default=1, ge=1, le=10**6)


class Module(Table):
    name: Label = ""
    duration: ExactLength
    use: Annotated[dict[UtilityName, ExactAmount], Along("utilities")] = Field(default={})
    equipment: list[EquipmentName] = Field(default=[])


class Train(Table):
    current: ExactAmount | None = None
    start: ExactAmount | None = None
    earliest: ExactAmount | None = None
    latest: ExactAmount | None = None
    after: TrainName | None = None
    min_wait: ExactAmount = 0.0
    max_wait: ExactAmount | None = None
    modules: list[Module] = Field(
        min_length=1, max_length=MOST_MODULES, description="Its steps, which follow one another with no wait"
    )

    @property
    def length(self) -> Fraction:
        return sum((exact(module.duration) for module in self.modules), Fraction())

    @property
    def has_window(self) -> bool:
        return self.earliest is not None or self.latest is not None


class Utilities(Problem):
    kind: Literal["utilities"] = "utilities"
    cycle: ExactLength = Field(description="The time after which every train repeats")
    trains: dict[Name, Train] = Field(
        min_length=1, max_length=MOST_TRAINS, description="current: as it starts today; start: as it must start"
    )
    utilities: dict[Name, Utility] = Field(
        min_length=1, max_length=MOST_UTILITIES, description="The sum of weight times peak is minimised"
    )
    equipment: dict[Name, Equipment] = Field(
        default={},
        max_length=MOST_UTILITIES,
        description="Items that serve one module at a time",
        examples=[{"filter": {"count": 1}}],
    )

    @property
    def times(self) -> list[Fraction]:
        """Every time that the file gives."""
        given: list[float | str | None] = [self.cycle]
        for train in self.trains.values():
            given += [train.current, train.start, train.earliest, train.latest, train.min_wait, train.max_wait]
            given += [module.duration for module in train.modules]
        shifts = (time for utility in self.utilities.values() for time in utility.shift_times)
        return [*shifts, *(exact(time) for time in given if time)]

    @property
    def current_starts(self) -> dict[str, Fraction]:
        """The trains' start times today, with which an answer is compared."""
        return {name: exact(train.current or 0) % exact(self.cycle) for name, train in self.trains.items()}
