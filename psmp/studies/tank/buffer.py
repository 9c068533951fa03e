"""A tank's flows in exact numbers. The formulas and the simulation have nothing else in common."""

from dataclasses import dataclass
from fractions import Fraction

ZERO = Fraction(0)


@dataclass(frozen=True)
class Flow:
    """Batches that enter the tank, or leave it. A continuous flow is batches whose pump never rests."""

    batch: Fraction
    pump: Fraction | None = None
    """The pump's rate, or None if a batch is moved in an instant."""
    early: Fraction = ZERO
    late: Fraction = ZERO
    """How far a batch may be ahead of the plan, and behind it."""
    under: Fraction = ZERO
    over: Fraction = ZERO
    """How far the sum of the errors in size may fall below zero, and rise above it, in batches."""

    @property
    def varies(self) -> bool:
        return any((self.early, self.late, self.under, self.over))


@dataclass(frozen=True)
class Buffer:
    """What a tank must buffer: two flows with the same mean rate, and an opening hold-up."""

    rate: Fraction
    inflow: Flow
    outflow: Flow
    initial: Fraction = ZERO

    @property
    def varies(self) -> bool:
        return self.inflow.varies or self.outflow.varies

    def interval(self, flow: Flow) -> Fraction:
        """Return the planned time from one of a flow's batches to the next."""
        return flow.batch / self.rate

    @property
    def intervals(self) -> tuple[Fraction, Fraction]:
        return self.interval(self.inflow), self.interval(self.outflow)
