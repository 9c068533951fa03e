"""The data file of parallel batch units, and each unit's times as exact fractions."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import Literal

from pydantic import Field

from psmp.files.paths import spell
from psmp.files.schema import Amount, Name, Problem, Table
from psmp.report.table import counted
from psmp.studies.exact import ExactAmount, ExactLength, common_multiple, exact, typed
from psmp.studies.study import Goal

MOST_UNITS = 60
MOST_BATCHES = 100_000
"""A common cycle may hold this many batches, all of which the check simulates."""
MOST_WAITING = Fraction(1, 10)
"""A proposed cycle may be longer than the unit's own by this share."""
ROUND_STEPS = [digit * Fraction(10) ** power for power in range(-12, 12) for digit in (1, 2, 5)]
"""Proposed cycles are multiples of one of these steps, which run from the finest up."""


class BatchUnit(Table):
    """An entry of the file stands for `count` identical units."""

    size: ExactLength = Field(description="Amount in one batch")
    count: int = Field(default=1, ge=1, le=MOST_UNITS, description="How many such units there are")
    filling: ExactLength | None = Field(default=None, description="Time to fill; empty: the pump sets it")
    processing: ExactAmount = Field(description="Time from the end of filling to the start of discharging")
    discharging: ExactLength | None = Field(default=None, description="Time to discharge; empty: the pump sets it")
    preparation: ExactAmount = Field(default=0.0, description="Least time from discharging to the next filling")
    cycle: ExactLength | None = Field(default=None, description="From one filling to the next; empty: no waiting")
    phases: list[ExactAmount] = Field(default=[], description="When each unit starts to fill; empty: searched for")


class Pumps(Table):
    filling: ExactLength | None = Field(default=None, description="Rate from the feed tank into a unit")
    discharging: ExactLength | None = Field(default=None, description="Rate from a unit into the product tank")


class Weights(Table):
    feed_tank: Amount = Field(default=1.0, description="What a unit of its volume counts")
    product_tank: Amount = Field(default=1.0, description="What a unit of its volume counts")


@dataclass(frozen=True)
class Vessel:
    """A vessel is one single batch unit, with all of its times worked out."""

    entry: str
    """The name of its entry in the file."""
    name: str
    """The entry's name, with a number if the entry has several units."""
    size: Fraction
    filling: Fraction
    processing: Fraction
    discharging: Fraction
    preparation: Fraction
    cycle: Fraction
    phase: Fraction | None
    """The phase that the file gives, or None if it is to be searched for."""

    @property
    def busy_time(self) -> Fraction:
        return self.filling + self.processing + self.discharging + self.preparation


class Parallel(Problem):
    kind: Literal["parallel"] = "parallel"
    batch_units: dict[Name, BatchUnit] = Field(
        min_length=1, max_length=MOST_UNITS, description="With no time for filling or discharging, the pump sets it"
    )
    pumps: Pumps = Field(default=Pumps(), description="The rates of each unit's own pumps")
    weights: Weights = Field(default=Weights(), description="The objective weighs the two tanks' volumes by these")

    @property
    def vessels(self) -> list[Vessel]:
        return [self.vessel(entry, index) for entry, unit in self.batch_units.items() for index in range(unit.count)]

    def vessel(self, entry: str, index: int = 0) -> Vessel:
        """Return one of an entry's units. A missing pump, which validation reports, counts as a rate of 1."""
        unit = self.batch_units[entry]
        size, processing, preparation = exact(unit.size), exact(unit.processing), exact(unit.preparation)
        filling = exact(unit.filling) if unit.filling else size / exact(self.pumps.filling or 1)
        discharging = exact(unit.discharging) if unit.discharging else size / exact(self.pumps.discharging or 1)
        return Vessel(
            entry=entry,
            name=f"{entry} {index + 1}" if unit.count > 1 else entry,
            size=size,
            filling=filling,
            processing=processing,
            discharging=discharging,
            preparation=preparation,
            cycle=exact(unit.cycle) if unit.cycle else filling + processing + discharging + preparation,  # Eq. 2-37
            phase=exact(unit.phases[index]) if index < len(unit.phases) else None,
        )

    @property
    def rate(self) -> Fraction:
        """The continuous flow into the feed tank and out of the product tank (Eq. 2-45)."""
        return sum((vessel.size / vessel.cycle for vessel in self.vessels), Fraction())

    @property
    def common_cycle(self) -> Fraction:
        """The time after which everything repeats."""
        return common_multiple(vessel.cycle for vessel in self.vessels)

    def why_cycle_is_too_long(self) -> str:
        """Say why the common cycle cannot be worked through and what would mend it, or nothing if it can."""
        cycles = [vessel.cycle for vessel in self.vessels]
        batches = _batches_in_common_cycle(cycles)
        if batches <= MOST_BATCHES:
            return ""
        count = f"{batches:,}" if batches < 10**15 else "over 1e15"
        cycle_times = ", ".join(dict.fromkeys(f"{float(cycle):.10g}" for cycle in cycles))
        cause = (
            f"the cycle times ({cycle_times}) come round together only after {count} batches, and the limit is "
            f"{MOST_BATCHES:,}; give the units rounder times with the key `cycle`, which lets a unit wait"
        )
        data = self.as_data()
        changes = [
            f"{spell(data, ('batch_units', entry, 'cycle'))}={typed(cycle)}"
            for entry, cycle in _rounder_cycles(self.vessels).items()
        ]
        return f"{cause}, such as {' '.join(changes)}" if changes else cause


def _rounder_cycles(vessels: Sequence[Vessel]) -> dict[str, Fraction]:
    """Return the cycles that change, by entry, when all are rounded up to the finest step that meets the limit."""
    for step in ROUND_STEPS:
        rounded = [(vessel, step * ceil(vessel.cycle / step)) for vessel in vessels]
        waits_little = all(cycle <= vessel.cycle * (1 + MOST_WAITING) for vessel, cycle in rounded)
        if waits_little and _batches_in_common_cycle([cycle for _, cycle in rounded]) <= MOST_BATCHES:
            return {vessel.entry: cycle for vessel, cycle in rounded if cycle != vessel.cycle}
    return {}


def _batches_in_common_cycle(cycles: Sequence[Fraction]) -> int:
    common_cycle = common_multiple(cycles)
    return int(sum(common_cycle / cycle for cycle in cycles))


def outline(problem: Parallel) -> str:
    return counted(len(problem.vessels), "batch unit")


def goal(problem: Parallel) -> Goal:
    if problem.weights.feed_tank == problem.weights.product_tank == 1:
        return Goal("tank volume", problem.units.amount)
    return Goal("weighted tank volume")
