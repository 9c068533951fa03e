"""The data of a tank between two batch sizes, and the mistakes between its fields."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Literal

from pydantic import Field

from psmp.files.mistakes import Mistake
from psmp.files.paths import Location
from psmp.files.schema import Problem, Table
from psmp.studies.exact import exact
from psmp.studies.tank.buffer import Buffer, Flow
from psmp.studies.tank.numbers import Lag, Quantity, Size, if_given, spelt


class Pumping(Table):
    """How batches enter or leave a tank, and how far they may stray from the plan."""

    pump: Size | None = Field(default=None, description="Pump's rate; empty: instant")
    early: Quantity = Field(default=0.0, description="Longest time ahead of the plan")
    late: Quantity = Field(default=0.0, description="Longest time behind the plan")
    under: Quantity = Field(default=0.0, description="Largest total shortfall, in batches")
    over: Quantity = Field(default=0.0, description="Largest total excess, in batches")

    def flow(self, batch: Fraction, pump: Fraction | None) -> Flow:
        early, late, under, over = map(exact, (self.early, self.late, self.under, self.over))
        return Flow(batch, pump, early=early, late=late, under=under, over=over)


class Batches(Table):
    """The first fields of a side. As a base class they stand before those of `Pumping` in the editor."""

    batch_size: Size | None = Field(default=None, description="Amount in one batch")
    continuous: bool = Field(default=False, description="A steady flow, not batches")


class Side(Pumping, Batches):
    """The inflow or the outflow."""


class TankProblem(Problem):
    kind: Literal["tank"] = "tank"
    rate: Size = Field(description="Production per unit of time")
    inflow: Side = Field(description="The batches that enter the tank")
    outflow: Side = Field(description="The batches that leave the tank")
    initial: Quantity = Field(default=0.0, description="Opening hold-up")
    volume: Quantity | None = Field(default=None, description="A given tank; empty: the smallest")
    lag: Lag | None = Field(default=None, description="First inflow to first outflow; empty: free")

    @property
    def buffer(self) -> Buffer:
        inflow, outflow = ((side, if_given(side.batch_size)) for side in (self.inflow, self.outflow))
        return buffer_of(exact(self.rate), exact(self.initial), inflow, outflow)


def buffer_of(rate: Fraction, initial: Fraction, *sides: tuple[Pumping, Fraction | None]) -> Buffer:
    """Return the buffer between an inflow and an outflow, each given with its batch size, or None if continuous."""
    # Batches of any size describe a continuous flow, if their pump runs at the production rate.
    any_size = next((batch for _, batch in sides if batch), rate)
    inflow, outflow = (
        side.flow(batch, if_given(side.pump)) if batch else side.flow(any_size, pump=rate) for side, batch in sides
    )
    return Buffer(rate, inflow, outflow, initial)


def pumping_mistakes(side: Pumping, place: Location, rate: Fraction, is_continuous: bool) -> Iterator[Mistake]:
    pump = if_given(side.pump)
    if pump is not None and pump < rate:
        yield Mistake((*place, "pump"), f"{spelt(pump)} cannot keep up with the production rate, {spelt(rate)}")
    elif is_continuous and pump not in (None, rate):
        yield Mistake((*place, "pump"), f"a continuous flow runs at the production rate, {spelt(rate)}; leave this out")
    elif is_continuous or pump == rate:
        for key in ("under", "over"):
            if exact(getattr(side, key)):
                yield Mistake((*place, key), "a flow that never rests has no errors in batch size; use early and late")


def mistakes(problem: TankProblem) -> Iterator[Mistake]:
    for key, side in (("inflow", problem.inflow), ("outflow", problem.outflow)):
        if side.continuous and side.batch_size is not None:
            yield Mistake((key, "batch_size"), "a continuous flow has no batches; leave this out")
        if not side.continuous and side.batch_size is None:
            yield Mistake((key, "batch_size"), "is required, unless continuous = true")
        yield from pumping_mistakes(side, (key,), exact(problem.rate), side.continuous)


def outline(problem: TankProblem) -> str:
    sides = problem.inflow, problem.outflow
    inflow, outflow = ("steady" if side.batch_size is None else spelt(exact(side.batch_size)) for side in sides)
    return f"{inflow} in, {outflow} out"
