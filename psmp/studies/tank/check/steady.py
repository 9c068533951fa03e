"""The lowest and the highest hold-up once both flows repeat at their planned intervals."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import ceil, floor

from psmp.studies.tank.buffer import ZERO, Buffer, Flow
from psmp.studies.tank.check.simulation import HoldUpRange, Transfer, pumping_time, simulate, transfers

MOST_BATCHES = 200
"""A common cycle of up to this many batches is simulated from end to end, and a longer one only at its extremes."""


@dataclass(frozen=True)
class PeriodicFlow:
    """A flow whose batches start at equal intervals."""

    flow: Flow
    first_start: Fraction
    interval: Fraction

    def batch_at(self, time: Fraction) -> int:
        """Return the number of the last batch that has started by a time."""
        return floor((time - self.first_start) / self.interval)

    def moved_before(self, time: Fraction) -> Fraction:
        """Return the amount of the batches before the one at a time."""
        return self.batch_at(time) * self.flow.batch

    def transfers_between(self, start: Fraction, end: Fraction) -> Iterator[Transfer]:
        numbers = range(self.batch_at(start), self.batch_at(end) + 1)
        return transfers(self.flow, ((self.first_start + n * self.interval, self.flow.batch) for n in numbers))

    @property
    def pump_switches(self) -> set[Fraction]:
        """The times at which the pump starts and stops for the first batch."""
        return {self.first_start, self.first_start + pumping_time(self.flow, self.flow.batch)}


def steady_range(buffer: Buffer, lag: Fraction, surplus: Fraction, most_batches: int = MOST_BATCHES) -> HoldUpRange:
    """Return the range over the two flows' common cycle, after errors in size have left a surplus in the tank."""
    inflow = PeriodicFlow(buffer.inflow, ZERO, buffer.interval(buffer.inflow))
    outflow = PeriodicFlow(buffer.outflow, lag, buffer.interval(buffer.outflow))
    ratio = inflow.interval / outflow.interval
    if ratio.numerator + ratio.denominator <= most_batches:
        both_running = max(inflow.first_start, outflow.first_start)
        stretches = [(both_running, both_running + ratio.denominator * inflow.interval)]
    else:
        moments = {*_closest_switches(inflow, outflow), *_closest_switches(outflow, inflow)}
        stretches = [(moment, moment) for moment in moments]
    hold_ups = []
    for start, end in stretches:
        opening = buffer.initial + surplus + inflow.moved_before(start) - outflow.moved_before(start)
        levels = simulate(opening, inflow.transfers_between(start, end), outflow.transfers_between(start, end))
        hold_ups += [level.hold_up for level in levels if start <= level.time <= end]
    return HoldUpRange(min(hold_ups), max(hold_ups))


def _closest_switches(one: PeriodicFlow, other: PeriodicFlow) -> Iterator[Fraction]:
    """Yield the moments at which one pump starts or stops nearest to a start or a stop of the other.

    Between two such moments, the hold-up at the pump's starts (or stops) changes in proportion to their place in the
    other's interval. So a cycle of any length has its extremes at these few moments.
    """
    ratio = one.interval / other.interval
    batches = ratio.denominator
    tick = other.interval / batches
    # Each batch falls `ratio.numerator` ticks later in the other's interval, so the modular inverse finds the batch.
    batches_per_tick = pow(ratio.numerator, -1, batches)
    for switch, target, ticks_after in product(one.pump_switches, other.pump_switches, (-1, 0, 1)):
        number = (ticks_after - floor((switch - target) / tick)) * batches_per_tick % batches
        cycles_to_wait = max(ceil((other.first_start - switch) / (batches * one.interval)), 0)
        yield switch + (number + cycles_to_wait * batches) * one.interval
