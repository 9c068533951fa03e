"""A plan put to the test: its two worst cases for ever after, and runs from start-up with variations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from psmp.studies.tank.buffer import ZERO, Buffer, Flow
from psmp.studies.tank.check.simulation import Level, simulate, transfers
from psmp.studies.tank.check.steady import MOST_BATCHES, steady_range

RANDOM_RUNS = 8
BATCHES_IN_A_RUN = 40
HAIR = Fraction(1, 10**9)

Stray = Callable[[Flow], tuple[Fraction, Fraction]]
"""For a flow's next batch: its delay, and the sum of the errors in size so far, in batches."""


def on_plan(flow: Flow) -> tuple[Fraction, Fraction]:
    return ZERO, ZERO


def ahead(flow: Flow) -> tuple[Fraction, Fraction]:
    return -flow.early, flow.over


def behind(flow: Flow) -> tuple[Fraction, Fraction]:
    return flow.late, -flow.under


@dataclass(frozen=True)
class Trial:
    buffer: Buffer
    lag: Fraction
    most_batches: int = MOST_BATCHES

    def lowest(self) -> Fraction:
        return min(self._held_at(behind, ahead)[0], self.buffer.initial)

    def highest(self) -> Fraction:
        return max(self._held_at(ahead, behind)[1], self.buffer.initial)

    def _held_at(self, stray_in: Stray, stray_out: Stray) -> tuple[Fraction, Fraction]:
        inflow, outflow = self.buffer.inflow, self.buffer.outflow
        (delay_in, error_in), (delay_out, error_out) = stray_in(inflow), stray_out(outflow)
        surplus = error_in * inflow.batch - error_out * outflow.batch
        return steady_range(self.buffer, self.lag + delay_out - delay_in, surplus, self.most_batches)

    def is_earliest(self) -> bool:
        """Whether the tank runs dry if the outflow starts a hair sooner."""
        hair = HAIR * min(self.buffer.inflow.batch, self.buffer.outflow.batch) / self.buffer.rate
        return Trial(self.buffer, self.lag - hair).lowest() < 0

    def run(self, stray_in: Stray, stray_out: Stray, count: int = BATCHES_IN_A_RUN) -> list[Level]:
        """From start-up, until either flow has moved so many batches. The first inflow is planned for time 0."""
        inflow, outflow = self.buffer.inflow, self.buffer.outflow
        coming = list(transfers(inflow, self._batches(inflow, ZERO, stray_in, count)))
        going = list(transfers(outflow, self._batches(outflow, self.lag, stray_out, count)))
        end = min(coming[-1].start, going[-1].start)
        return [level for level in simulate(self.buffer.initial, coming, going) if level.time < end]

    def _batches(self, flow: Flow, first: Fraction, stray: Stray, count: int) -> Iterator[tuple[Fraction, Fraction]]:
        error, interval = ZERO, flow.batch / self.buffer.rate
        for number in range(count):
            delay, wanted = stray(flow)
            step = max(wanted - error, Fraction(-1))  # a batch can be no less than empty
            error += step
            yield first + number * interval + delay, (1 + step) * flow.batch

    def random_range(self, runs: int = RANDOM_RUNS, seed: int = 1) -> tuple[Fraction, Fraction]:
        """Each batch strays anew. A third of the draws fall on a bound, where trouble would be."""
        random = Random(seed)

        def between(low: Fraction, high: Fraction) -> Fraction:
            return low + (high - low) * Fraction(min(max(random.randint(-16, 80), 0), 64), 64)

        def stray(flow: Flow) -> tuple[Fraction, Fraction]:
            return between(-flow.early, flow.late), between(-flow.under, flow.over)

        seen = [level.hold_up for _ in range(runs if self.buffer.varies else 1) for level in self.run(stray, stray)]
        return min([self.buffer.initial, *seen]), max([self.buffer.initial, *seen])
