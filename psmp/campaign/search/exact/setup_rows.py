"""Rows that tighten the time-indexed MILP: stock must last until a stage is set up to make more.

These are the (l, S) inequalities of lot sizing with start-ups. They cut off no schedule, but without them
the LP keeps a fraction of every set-up and never changes over.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice, pairwise
from math import inf

from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.search.exact.stage_network import StageNetwork
from psmp.solver.lp import LinearProgram, Terms

DEMANDS_AHEAD = 3
"""The stock at each checkpoint gets rows for so many of the next demands."""


class _Setups:
    """By scheme and cell, a column for whether a stage has that set-up, and one for whether it has just got it."""

    def __init__(self, program: LinearProgram, network: StageNetwork) -> None:
        self.stage = stage = network.stage
        self.has = [[program.column(0.0, 1.0) for _ in network.cells] for _ in stage.schemes]
        self.gets = [[program.column(0.0, 1.0) for _ in network.cells] for _ in stage.schemes]
        entries: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        exits: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for column, before, after, point in network.changeovers:
            if before != after:
                entries[after, point].append(column)
                exits[before, point].append(column)
        for scheme, (has, gets) in enumerate(zip(self.has, self.gets, strict=True)):
            for cell in network.cells:
                program.row([gets[cell], *entries[scheme, cell]], [-1.0] + [1.0] * len(entries[scheme, cell]), 0.0, 0.0)
                terms = {has[cell]: 1.0, gets[cell]: -1.0} | dict.fromkeys(exits[scheme, cell], 1.0)
                if cell:
                    terms[has[cell - 1]] = -1.0
                at_first = float(not cell and scheme == stage.running)
                program.row(terms, terms.values(), at_first, at_first)

    def chances(self, tank: int, since: float, until: float) -> Iterator[int]:
        """Yield columns of which one is 1 if the stage fills the tank between two times."""
        stage = self.stage
        start, end = stage.clock(since) + INSTANT, stage.clock(until) - INSTANT
        if start < end:
            first, last = (bisect_right(stage.grid, reading) - 1 for reading in (start, end))
            for scheme in stage.schemes:
                if stage.rates[scheme].get(tank, 0.0) > 0:
                    yield self.has[scheme][first]
                    yield from self.gets[scheme][first + 1 : last + 1]


def add_setup_rows(relaxation: Relaxation, networks: Sequence[StageNetwork]) -> None:
    """The relaxation has a checkpoint at every period end."""
    scaled, program = relaxation.scaled, relaxation.program
    setups = [_Setups(program, network) for network in networks]
    times = [0.0, *scaled.period_ends]
    lengths = [end - start for start, end in pairwise(times)]
    for tank in scaled.tanks:
        if scaled.low[tank] == -inf:
            continue
        flows = (rates.get(tank, 0.0) * length for rates, length in zip(scaled.outside, lengths, strict=True))
        outside = list(accumulate(flows, initial=0.0))
        lows = [0.0, *(scaled.limits_at_end(period, tank)[0] for period in range(len(scaled.period_ends)))]
        for now, since in enumerate(times[:-1]):
            # stock now >= its least + each demand that comes before the first chance to make more
            terms: Terms = {relaxation.stocks[now - 1][tank]: 1.0} if now else {}
            needs = [low - (flowed - outside[now]) for low, flowed in zip(lows[now:], outside[now:], strict=True)]
            least = needs[0]
            for ahead, demand in islice(_rises(needs), DEMANDS_AHEAD):
                least += demand
                for of_stage in setups:
                    for column in of_stage.chances(tank, since, times[now + ahead]):
                        terms[column] = terms.get(column, 0.0) + demand
                program.row(terms, terms.values(), low=least)


def _rises(needs: Sequence[float]) -> Iterator[tuple[int, float]]:
    """Yield the position of each need that passes all before it, and by how much."""
    for position, (before, most) in enumerate(pairwise(accumulate(needs, max)), 1):
        if most > before + INSTANT:
            yield position, most - before
