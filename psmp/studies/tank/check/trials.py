"""Trials of a lag: its two worst cases in the steady state, and runs from start-up with variations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import NamedTuple

from psmp.studies.tank.buffer import ZERO, Buffer, Flow
from psmp.studies.tank.check.simulation import HoldUpRange, Level, simulate, transfers
from psmp.studies.tank.check.steady import MOST_BATCHES, steady_range

RANDOM_RUNS = 8
BATCHES_IN_A_RUN = 40
SLIGHTLY_SOONER = Fraction(1, 10**9)
"""A lag is shortened by this share of the shorter interval, to see whether it was the earliest that works."""
RANDOM_STEPS = 64
"""A random variation is one of this many equal steps through its range."""
STEPS_BEYOND = 16
"""Draws go this far beyond each end and are clipped, so a third of them fall on a bound, where trouble would be."""


class Deviation(NamedTuple):
    """How far one batch is from the plan."""

    delay: Fraction
    total_error: Fraction
    """The sum of the errors in size so far, in batches."""


Variation = Callable[[Flow], Deviation]
"""A function that returns the deviation of a flow's next batch."""


def on_plan(flow: Flow) -> Deviation:
    return Deviation(ZERO, ZERO)


def ahead(flow: Flow) -> Deviation:
    return Deviation(-flow.early, flow.over)


def behind(flow: Flow) -> Deviation:
    return Deviation(flow.late, -flow.under)


@dataclass(frozen=True)
class Trial:
    """The simulations of a tank whose outflow starts with a given lag."""

    buffer: Buffer
    lag: Fraction
    most_batches: int = MOST_BATCHES

    def lowest(self) -> Fraction:
        """Return the lowest hold-up in the worst case."""
        return min(self._steady_range(inflow_varies=behind, outflow_varies=ahead).lowest, self.buffer.initial)

    def highest(self) -> Fraction:
        """Return the highest hold-up in the worst case."""
        return max(self._steady_range(inflow_varies=ahead, outflow_varies=behind).highest, self.buffer.initial)

    def _steady_range(self, inflow_varies: Variation, outflow_varies: Variation) -> HoldUpRange:
        inflow, outflow = self.buffer.inflow, self.buffer.outflow
        coming, going = inflow_varies(inflow), outflow_varies(outflow)
        surplus = coming.total_error * inflow.batch - going.total_error * outflow.batch
        return steady_range(self.buffer, self.lag + going.delay - coming.delay, surplus, self.most_batches)

    def is_earliest(self) -> bool:
        """Return whether the tank runs dry if the outflow starts slightly sooner."""
        return Trial(self.buffer, self.lag - SLIGHTLY_SOONER * min(self.buffer.intervals)).lowest() < 0

    def run(self, inflow_varies: Variation, outflow_varies: Variation, count: int = BATCHES_IN_A_RUN) -> list[Level]:
        """Simulate from start-up until either flow has moved `count` batches. The first inflow is planned at time 0."""
        inflow, outflow = self.buffer.inflow, self.buffer.outflow
        coming = list(transfers(inflow, self._batches(inflow, ZERO, inflow_varies, count)))
        going = list(transfers(outflow, self._batches(outflow, self.lag, outflow_varies, count)))
        end = min(coming[-1].start, going[-1].start)
        return [level for level in simulate(self.buffer.initial, coming, going) if level.time < end]

    def _batches(
        self, flow: Flow, first_start: Fraction, varies: Variation, count: int
    ) -> Iterator[tuple[Fraction, Fraction]]:
        """Yield the time at which each batch is ready, and its amount."""
        total_error, interval = ZERO, self.buffer.interval(flow)
        for number in range(count):
            deviation = varies(flow)
            error = max(deviation.total_error - total_error, Fraction(-1))  # a batch can be no less than empty
            total_error += error
            yield first_start + number * interval + deviation.delay, (1 + error) * flow.batch

    def random_range(self, runs: int = RANDOM_RUNS, seed: int = 1) -> HoldUpRange:
        """Return the range over some runs in which each batch has a random deviation."""
        random = Random(seed)

        def between(low: Fraction, high: Fraction) -> Fraction:
            step = random.randint(-STEPS_BEYOND, RANDOM_STEPS + STEPS_BEYOND)
            return low + (high - low) * Fraction(min(max(step, 0), RANDOM_STEPS), RANDOM_STEPS)

        def at_random(flow: Flow) -> Deviation:
            return Deviation(between(-flow.early, flow.late), between(-flow.under, flow.over))

        hold_ups = [self.buffer.initial]
        for _ in range(runs if self.buffer.varies else 1):
            hold_ups += [level.hold_up for level in self.run(at_random, at_random)]
        return HoldUpRange(min(hold_ups), max(hold_ups))
