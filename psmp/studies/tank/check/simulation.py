"""The simulation of a tank's hold-up over time, transfer by transfer, in exact fractions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from psmp.studies.tank.buffer import ZERO, Flow


class Transfer(NamedTuple):
    start: Fraction
    end: Fraction
    amount: Fraction


class Level(NamedTuple):
    time: Fraction
    hold_up: Fraction


class HoldUpRange(NamedTuple):
    lowest: Fraction
    highest: Fraction


def pumping_time(flow: Flow, amount: Fraction) -> Fraction:
    return amount / flow.pump if flow.pump else ZERO


def transfers(flow: Flow, batches: Iterable[tuple[Fraction, Fraction]]) -> Iterator[Transfer]:
    """Yield a transfer for each time and amount of a batch. One that finds the pump still running waits for it."""
    pump_free = None
    for ready, amount in batches:
        start = ready if pump_free is None else max(ready, pump_free)
        pump_free = start + pumping_time(flow, amount)
        yield Transfer(start, pump_free, amount)


def simulate(opening: Fraction, inflows: Iterable[Transfer], outflows: Iterable[Transfer]) -> list[Level]:
    """Return the corners of the hold-up's curve. Instant transfers at one moment pass straight through."""
    jumps: dict[Fraction, Fraction] = defaultdict(Fraction)
    slope_changes: dict[Fraction, Fraction] = defaultdict(Fraction)
    for sign, side in ((1, inflows), (-1, outflows)):
        for start, end, amount in side:
            if start == end:
                jumps[start] += sign * amount
            else:
                speed = sign * amount / (end - start)
                slope_changes[start] += speed
                slope_changes[end] -= speed
    levels, hold_up, slope, before = [], opening, ZERO, ZERO
    for time in sorted({*jumps, *slope_changes}):
        hold_up += slope * (time - before)
        levels.append(Level(time, hold_up))
        if jump := jumps.get(time):
            hold_up += jump
            levels.append(Level(time, hold_up))
        slope += slope_changes.get(time, ZERO)
        before = time
    return levels
