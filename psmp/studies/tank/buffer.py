"""A tank's duty in exact numbers: all that the formulas and the simulation have in common."""

from dataclasses import dataclass
from fractions import Fraction

ZERO = Fraction(0)


@dataclass(frozen=True)
class Flow:
    """Batches that enter the tank, or leave it. A continuous flow is batches whose pump never rests."""

    batch: Fraction
    pump: Fraction | None = None
    """None moves a batch in an instant."""
    early: Fraction = ZERO
    late: Fraction = ZERO
    under: Fraction = ZERO
    over: Fraction = ZERO
    """How far the sum of the errors in size may go, in batches."""

    @property
    def varies(self) -> bool:
        return any((self.early, self.late, self.under, self.over))


@dataclass(frozen=True)
class Buffer:
    rate: Fraction
    inflow: Flow
    outflow: Flow
    initial: Fraction = ZERO

    @property
    def varies(self) -> bool:
        return self.inflow.varies or self.outflow.varies
