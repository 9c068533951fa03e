"""The whole of the reduced domain as one MILP, in which the phases are continuous."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise
from math import ceil, floor
from typing import Any

import numpy as np
import pulp

from psmp.solver.budget import Budget
from psmp.solver.milp import solve_milp
from psmp.studies.exact import common_measure
from psmp.studies.parallel.solver.waves import Floats, Side, Waves

MOST_TERMS = 4000
STEEPEST = 1e5  # beyond it, HiGHS's tolerances would blur the bound
TOLERANCES = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9, "mip_heuristic_effort": 0.0}


def is_provable(waves: Waves) -> bool:
    steepest = max(max(side.falling.max(), side.rising.max()) for side in waves.sides)
    return len(waves.moments) * len(waves.units) <= MOST_TERMS and steepest <= STEEPEST


class Proof:
    """For each pair of units, a row of binaries says which meetings of their crests the phases lie beyond."""

    def __init__(self, waves: Waves) -> None:
        self.waves, self.model = waves, pulp.LpProblem("phases", pulp.LpMinimize)
        self.phases = [
            self.model.add_variable(f"phase_{at}", float(low), float(low + width))
            for at, (low, width) in enumerate(zip(waves.low, waves.width, strict=True))
        ]
        self.beyond: dict[tuple[int, int], dict[Fraction, Any]] = {}
        for pair in combinations(range(len(self.phases)), 2):
            self._order_meetings(*pair)
        self._order_twins()
        least = [self._least_shortfall(at, side) for at, side in enumerate(waves.sides)]
        for tank, heights in enumerate(waves.heights):
            self.model += least[2 * tank] + least[2 * tank + 1] <= float(1 - waves.least[tank] / sum(heights))
        self.model += 1 - pulp.lpSum(side.weight * each for side, each in zip(waves.sides, least, strict=True))

    def _span(self, first: int, second: int) -> tuple[Fraction, Fraction]:
        """Of the first one's phase less the second's."""
        gap = self.waves.bases[first] - self.waves.bases[second]
        return gap - self.waves.domain[second], gap + self.waves.domain[first]

    def _order_meetings(self, first: int, second: int) -> None:
        waves, (low, high) = self.waves, self._span(first, second)
        step = common_measure([waves.periods[first], waves.periods[second]])
        offsets = [side.waves[second].crest - side.waves[first].crest for side in waves.sides if side.weight]
        meetings = sorted({time for offset in offsets for time in _between(low, high, offset, step)})
        beyond = [
            self.model.add_variable(f"beyond_{first}_{second}_{at}", 0, 1, "Integer") for at in range(len(meetings))
        ]
        self.beyond[first, second] = dict(zip(meetings, beyond, strict=True))
        for earlier, later in pairwise(beyond):
            self.model += earlier - later >= 0
        edges = waves.scaled([low, *meetings, high])
        gap, steps = self.phases[first] - self.phases[second], np.diff(edges).tolist()
        self.model += gap - pulp.lpDot(steps[:-1], beyond) >= float(edges[0])
        self.model += gap - pulp.lpDot(steps[1:], beyond) <= float(edges[1])

    def _order_twins(self) -> None:
        """Identical units with the same domain can change places."""
        last: dict[object, int] = {}
        for at, (unit, width) in enumerate(zip(self.waves.units, self.waves.domain, strict=True)):
            shape = replace(unit, entry="", name=""), width
            if width and shape in last:
                self.model += self.phases[at] - self.phases[last[shape]] >= 0
            last[shape] = at

    def _least_shortfall(self, number: int, side: Side) -> Any:
        waves, least = self.waves, self.model.add_variable(f"least_{number}", 0, 1)
        shortfalls: dict[tuple[int, int, Fraction], Any] = {}
        for unit, turn in waves.moments if side.weight else ():
            time = side.waves[unit].crest + turn * waves.periods[unit]
            terms = [
                (unit, other, (time - wave.crest) % waves.periods[other])
                for other, wave in enumerate(side.waves)
                if other != unit
            ]
            for term in terms:
                if term not in shortfalls:
                    shortfalls[term] = self._shortfall(f"short_{number}_{len(shortfalls)}", side, *term)
            self.model += least - pulp.lpSum(shortfalls[term] for term in terms) <= 0
        return least if side.weight else 0 * least

    def _shortfall(self, name: str, side: Side, unit: int, other: int, offset: Fraction) -> Any:
        """Of the other's wave, at a crest of the unit's that with equal phases comes `offset` after its own."""
        waves, (low, high), period = self.waves, self._span(unit, other), self.waves.periods[other]
        passed = floor((low + offset) / period) + pulp.lpSum(
            self.beyond[unit, other][time] if unit < other else 1 - self.beyond[other, unit][-time]
            for time in _between(low, high, -offset, period)
        )
        length = float(waves.period[other])
        since = self.phases[unit] - self.phases[other] + float(offset / waves.time) - length * passed
        shortfall = self.model.add_variable(name, 0, 1)
        self.model += shortfall - float(side.falling[other]) * since <= 0
        self.model += shortfall - float(side.rising[other]) * (length - since) <= 0
        return shortfall

    def solve(self, start: Floats, budget: Budget, seconds: float, nodes: int | None) -> tuple[Floats | None, float]:
        """The best phases that it saw, and a bound on the scaled volume."""
        known = {
            binary.name: float(start[first] - start[second] > time / self.waves.time)
            for (first, second), binaries in self.beyond.items()
            for time, binary in binaries.items()
        }
        scale = float(self.waves.scale)

        def watch(best: float | None, bound: float | None) -> None:
            budget.report("searching the reduced domain", best and best * scale, bound and bound * scale)

        solution = solve_milp(
            self.model, budget, seconds=seconds, nodes=nodes, start=known, on_progress=watch, options=TOLERANCES
        )
        phases = np.array([solution[phase] for phase in self.phases]) if solution.values else None
        return phases, solution.bound or 0.0


def _between(low: Fraction, high: Fraction, offset: Fraction, step: Fraction) -> Iterator[Fraction]:
    """The times `offset` plus whole steps that lie strictly between two others."""
    return (offset + turn * step for turn in range(floor((low - offset) / step) + 1, ceil((high - offset) / step)))
