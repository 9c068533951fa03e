"""The lowest and the highest hold-up once both flows keep a steady beat."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import ceil, floor

from psmp.studies.tank.buffer import Buffer, Flow
from psmp.studies.tank.check.simulation import Transfer, duration, simulate, transfers

MOST_BATCHES = 200
"""In a cycle that is simulated from end to end."""


@dataclass(frozen=True)
class Beat:
    flow: Flow
    first: Fraction
    interval: Fraction

    def around(self, start: Fraction, end: Fraction) -> tuple[Fraction, Iterator[Transfer]]:
        """The amount moved before a stretch of time, and the transfers that touch it."""
        done, last = (floor((time - self.first) / self.interval) for time in (start, end))
        batches = ((self.first + number * self.interval, self.flow.batch) for number in range(done, last + 1))
        return done * self.flow.batch, transfers(self.flow, batches)

    @property
    def corners(self) -> set[Fraction]:
        return {self.first, self.first + duration(self.flow, self.flow.batch)}


def steady_range(
    buffer: Buffer, lag: Fraction, surplus: Fraction, most_batches: int = MOST_BATCHES
) -> tuple[Fraction, Fraction]:
    """Over the two flows' common cycle, after errors in size have left a surplus in the tank."""
    inflow = Beat(buffer.inflow, Fraction(0), buffer.inflow.batch / buffer.rate)
    outflow = Beat(buffer.outflow, lag, buffer.outflow.batch / buffer.rate)
    ratio, both_run = inflow.interval / outflow.interval, max(inflow.first, outflow.first)
    if ratio.numerator + ratio.denominator <= most_batches:
        stretches = [(both_run, both_run + ratio.denominator * inflow.interval)]
    else:
        stretches = [(time, time) for time in {*_meetings(inflow, outflow), *_meetings(outflow, inflow)}]
    seen = []
    for start, end in stretches:
        (came, coming), (went, going) = inflow.around(start, end), outflow.around(start, end)
        levels = simulate(buffer.initial + surplus + came - went, coming, going)
        seen += [level.hold_up for level in levels if start <= level.time <= end]
    return min(seen), max(seen)


def _meetings(one: Beat, other: Beat) -> Iterator[Fraction]:
    """The moments at which a pump starts or stops nearest to a start or a stop of the other.

    From one such meeting to the next, the hold-up at the pump's starts (or stops) changes in proportion to their
    place in the other's beat. So a cycle of any length has its extremes at these few moments.
    """
    ratio = one.interval / other.interval
    batches, tick = ratio.denominator, other.interval / ratio.denominator
    for corner, target, ticks_after in product(one.corners, other.corners, (-1, 0, 1)):
        number = (ticks_after - floor((corner - target) / tick)) * pow(ratio.numerator, -1, batches) % batches
        cycles_to_wait = max(ceil((other.first - corner) / (batches * one.interval)), 0)
        yield corner + (number + cycles_to_wait * batches) * one.interval
