"""A tank's hold-up over time, transfer by transfer, in exact fractions."""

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


def duration(flow: Flow, amount: Fraction) -> Fraction:
    return amount / flow.pump if flow.pump else ZERO


def transfers(flow: Flow, batches: Iterable[tuple[Fraction, Fraction]]) -> Iterator[Transfer]:
    """Each batch is a time and an amount. One that finds the pump still running waits for it."""
    free = None
    for ready, amount in batches:
        start = ready if free is None else max(ready, free)
        free = start + duration(flow, amount)
        yield Transfer(start, free, amount)


def simulate(opening: Fraction, inflows: Iterable[Transfer], outflows: Iterable[Transfer]) -> list[Level]:
    """The corners of the hold-up. Instant transfers at one moment pass straight through."""
    jumps: dict[Fraction, Fraction] = defaultdict(Fraction)
    bends: dict[Fraction, Fraction] = defaultdict(Fraction)
    for sign, moves in ((1, inflows), (-1, outflows)):
        for start, end, amount in moves:
            if start == end:
                jumps[start] += sign * amount
            else:
                speed = sign * amount / (end - start)
                bends[start] += speed
                bends[end] -= speed
    levels, hold_up, slope, before = [], opening, ZERO, ZERO
    for time in sorted({*jumps, *bends}):
        hold_up += slope * (time - before)
        levels.append(Level(time, hold_up))
        if jump := jumps.get(time):
            hold_up += jump
            levels.append(Level(time, hold_up))
        slope, before = slope + bends.get(time, ZERO), time
    return levels
