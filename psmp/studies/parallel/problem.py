"""The data file of parallel batch units, and its times as exact fractions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import Literal

from pydantic import Field

from psmp.files.mistakes import Mistake
from psmp.files.paths import spell
from psmp.files.schema import Amount, Name, Problem, Table
from psmp.studies.exact import ExactAmount, ExactLength, common_multiple, exact, typed

MOST_UNITS = 60
MOST_BATCHES = 100_000
"""In a common cycle, all of which the check simulates."""
MOST_WAITING = Fraction(1, 10)
"""The share by which a proposed cycle may be longer than the unit's own."""
EXTREMES = Fraction(1, 10**12), Fraction(10**12)


class BatchUnit(Table):
    size: ExactLength
    count: int = Field(default=1, ge=1, le=MOST_UNITS)
    filling: ExactLength | None = None
    processing: ExactAmount
    discharging: ExactLength | None = None
    preparation: ExactAmount = 0.0
    cycle: ExactLength | None = None
    phases: list[ExactAmount] = Field(default=[])


class Pumps(Table):
    filling: ExactLength | None = Field(default=None, description="Rate from the feed tank into a unit")
    discharging: ExactLength | None = Field(default=None, description="Rate from a unit into the product tank")


class Weights(Table):
    feed_tank: Amount = Field(default=1.0, description="What a unit of its volume counts")
    product_tank: Amount = Field(default=1.0, description="What a unit of its volume counts")


@dataclass(frozen=True)
class Vessel:
    """One batch unit; an entry of the file stands for `count` of them."""

    entry: str
    name: str
    size: Fraction
    filling: Fraction
    processing: Fraction
    discharging: Fraction
    preparation: Fraction
    cycle: Fraction
    phase: Fraction | None
    """If it is given."""

    @property
    def busy(self) -> Fraction:
        return self.filling + self.processing + self.discharging + self.preparation


class Parallel(Problem):
    kind: Literal["parallel"] = "parallel"
    batch_units: dict[Name, BatchUnit] = Field(
        min_length=1, max_length=MOST_UNITS, description="With no time for filling or discharging, the pump sets it"
    )
    pumps: Pumps = Pumps()
    weights: Weights = Weights()

    @property
    def vessels(self) -> list[Vessel]:
        return [self._vessel(name, at) for name, unit in self.batch_units.items() for at in range(unit.count)]

    def _vessel(self, entry: str, at: int) -> Vessel:
        unit = self.batch_units[entry]
        size = exact(unit.size)
        filling = exact(unit.filling) if unit.filling else size / exact(self.pumps.filling or 1)
        discharging = exact(unit.discharging) if unit.discharging else size / exact(self.pumps.discharging or 1)
        steps = filling, exact(unit.processing), discharging, exact(unit.preparation)
        cycle = exact(unit.cycle) if unit.cycle else sum(steps, Fraction())  # Eq. 2-37
        phase = exact(unit.phases[at]) if at < len(unit.phases) else None
        return Vessel(entry, f"{entry} {at + 1}" if unit.count > 1 else entry, size, *steps, cycle, phase)

    @property
    def rate(self) -> Fraction:
        """Of the continuous flow into one tank and out of the other (Eq. 2-45)."""
        return sum((vessel.size / vessel.cycle for vessel in self.vessels), Fraction())

    @property
    def common_cycle(self) -> Fraction:
        return common_multiple(vessel.cycle for vessel in self.vessels)

    @property
    def excess(self) -> str:
        """Why the common cycle is too long to be worked through, if it is."""
        batches = _batches([vessel.cycle for vessel in self.vessels])
        if batches <= MOST_BATCHES:
            return ""
        count = f"{batches:,}" if batches < 10**15 else "over 1e15"
        cycles = ", ".join(dict.fromkeys(f"{float(vessel.cycle):.10g}" for vessel in self.vessels))
        return (
            f"the cycle times ({cycles}) come round together only after {count} batches, and the limit is "
            f"{MOST_BATCHES:,}; give the units rounder times with the key `cycle`, which lets a unit wait"
        ) + self._proposal()

    def _proposal(self) -> str:
        """The cycles, rounded up to the finest round step that brings them within the limit."""
        vessels, data = self.vessels, self.as_data()
        for step in (digit * Fraction(10) ** power for power in range(-12, 12) for digit in (1, 2, 5)):
            cycles = [step * ceil(vessel.cycle / step) for vessel in vessels]
            pairs = list(zip(vessels, cycles, strict=True))
            if _batches(cycles) <= MOST_BATCHES and all(new <= old.cycle * (1 + MOST_WAITING) for old, new in pairs):
                changed = {old.entry: new for old, new in pairs if new != old.cycle}
                paths = {spell(data, ("batch_units", name, "cycle")): cycle for name, cycle in changed.items()}
                return ", such as " + " ".join(f"{path}={typed(cycle)}" for path, cycle in paths.items())
        return ""


def _batches(cycles: Sequence[Fraction]) -> int:
    """In a common cycle."""
    common = common_multiple(cycles)
    return int(sum(common / cycle for cycle in cycles))


def mistakes(problem: Parallel) -> Iterator[Mistake]:
    if (count := sum(unit.count for unit in problem.batch_units.values())) > MOST_UNITS:
        yield Mistake(("batch_units",), f"{count} units are more than the limit of {MOST_UNITS}")
    if not problem.weights.feed_tank and not problem.weights.product_tank:
        yield Mistake(("weights",), "at least one tank needs a weight above 0")
    for name, unit in problem.batch_units.items():
        place = ("batch_units", name)
        if len(unit.phases) > unit.count:
            yield Mistake((*place, "phases"), f"has {len(unit.phases)} phases, but the count of units is {unit.count}")
        missing = [step for step in Pumps.model_fields if not getattr(unit, step) and not getattr(problem.pumps, step)]
        for step in missing:
            yield Mistake(place, f"needs a time for `{step}`, or else a rate for pumps.{step}")
        vessel = problem._vessel(name, 0)
        if not missing and vessel.cycle < vessel.busy:
            cause = f"is {unit.cycle}, but the unit's four steps take {typed(vessel.busy)}"
            yield Mistake((*place, "cycle"), cause)
        for key in ("size", "filling", "discharging", "cycle"):
            if not EXTREMES[0] <= getattr(vessel, key) <= EXTREMES[1]:
                yield Mistake(place, f"its {key} must lie between 1e-12 and 1e12; use other units of measure")
