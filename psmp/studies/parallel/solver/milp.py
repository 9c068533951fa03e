"""The whole of the reduced domain as one MILP, in which the phases are continuous.

Two units *meet* at each difference of their phases at which a crest of one falls on a crest of the other. Between
meetings every shortfall is concave in the phases, so binaries need only say which meetings the difference lies beyond.
"""

import logging
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise
from math import ceil, floor
from typing import Any, NamedTuple

import numpy as np
import pulp

from psmp.solver.budget import Budget
from psmp.solver.milp import solve_milp
from psmp.studies.exact import common_measure
from psmp.studies.parallel.solver.waves import Floats, TankSide, WaveModel

logger = logging.getLogger(__name__)

MOST_TERMS = 4000
"""No MILP is built for a model with more terms, since it would not finish."""
STEEPEST_SLOPE = 1e5
"""With a steeper scaled wave, HiGHS's tolerances would blur the bound."""
HIGHS_OPTIONS = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9, "mip_heuristic_effort": 0.0}
"""The bound must hold to eight digits, and the local search takes the place of HiGHS's own heuristics."""


class MilpResult(NamedTuple):
    phases: Floats | None
    """The best scaled phases that the MILP saw, if any."""
    bound: float
    """No phases give a smaller scaled volume."""


def is_fit_for_milp(model: WaveModel) -> bool:
    steepest = max(max(side.falling.max(), side.rising.max()) for side in model.sides)
    return model.term_count <= MOST_TERMS and steepest <= STEEPEST_SLOPE


class PhaseMilp:
    """The MILP that minimises the scaled volume over all phases in the reduced domain."""

    def __init__(self, model: WaveModel) -> None:
        self._model = model
        self._program = pulp.LpProblem("phases", pulp.LpMinimize)
        ranges = zip(model.scaled(model.lowest_phases), model.scaled_domain, strict=True)
        self._phases = [
            self._program.add_variable(f"phase_{unit}", float(low), float(low + width))
            for unit, (low, width) in enumerate(ranges)
        ]
        self._is_beyond: dict[tuple[int, int], dict[Fraction, Any]] = {}
        """For each pair of units, the binary of each of their meetings."""
        for first, second in combinations(range(len(self._phases)), 2):
            self._add_meetings(first, second)
        self._break_symmetry()
        least = {side: self._least_shortfall(number, side) for number, side in enumerate(model.sides)}
        for tank in model.tanks:  # the bound of Theorem 2-1
            most_saved = float(1 - tank.least_volume / tank.height)
            self._program += least[tank.at_start] + least[tank.at_end] <= most_saved
        self._program += 1 - pulp.lpSum(side.weight * shortfall for side, shortfall in least.items())

    def solve(self, start: Floats, budget: Budget, nodes: int | None = None) -> MilpResult:
        binaries_at_start = {
            binary.name: float(start[first] - start[second] > meeting / self._model.time_unit)
            for (first, second), binaries in self._is_beyond.items()
            for meeting, binary in binaries.items()
        }

        def unscaled(volume: float | None) -> float | None:
            return None if volume is None else volume * float(self._model.volume_unit)

        def watch(best: float | None, bound: float | None) -> None:
            budget.report("searching the reduced domain", unscaled(best), unscaled(bound))

        solution = solve_milp(
            self._program, budget, nodes=nodes, start=binaries_at_start, on_progress=watch, options=HIGHS_OPTIONS
        )
        if solution.status in ("infeasible", "unbounded"):
            logger.warning("HiGHS calls the MILP of the phases %s, which it cannot be", solution.status)
        phases = np.array([solution[phase] for phase in self._phases]) if solution.values else None
        return MilpResult(phases, solution.bound or 0.0)

    def _difference_range(self, first: int, second: int) -> tuple[Fraction, Fraction]:
        """Return the least and the greatest that the first unit's phase less the second's can be."""
        model = self._model
        difference = model.lowest_phases[first] - model.lowest_phases[second]
        return difference - model.domain[second], difference + model.domain[first]

    def _add_meetings(self, first: int, second: int) -> None:
        """Add a binary for each meeting of two units, and hold the difference of their phases between two meetings."""
        model = self._model
        low, high = self._difference_range(first, second)
        step = common_measure([model.periods[first], model.periods[second]])
        offsets = [side.waves[second].crest - side.waves[first].crest for side in model.sides if side.weight]
        meetings = sorted({time for offset in offsets for time in _times_between(low, high, offset, step)})
        binaries = [
            self._program.add_variable(f"beyond_{first}_{second}_{number}", 0, 1, "Integer")
            for number in range(len(meetings))
        ]
        self._is_beyond[first, second] = dict(zip(meetings, binaries, strict=True))
        for earlier, later in pairwise(binaries):
            self._program += earlier - later >= 0
        edges = model.scaled([low, *meetings, high])
        widths = np.diff(edges).tolist()
        difference = self._phases[first] - self._phases[second]
        self._program += difference - pulp.lpDot(widths[:-1], binaries) >= float(edges[0])
        self._program += difference - pulp.lpDot(widths[1:], binaries) <= float(edges[1])

    def _break_symmetry(self) -> None:
        """Keep identical units with the same domain in order, since they could change places."""
        latest_alike: dict[object, int] = {}
        for index, (unit, width) in enumerate(zip(self._model.units, self._model.domain, strict=True)):
            likeness = (replace(unit, entry="", name=""), width)
            if width and likeness in latest_alike:
                self._program += self._phases[index] - self._phases[latest_alike[likeness]] >= 0
            latest_alike[likeness] = index

    def _least_shortfall(self, number: int, side: TankSide) -> Any:
        """Return a variable that is at most the side's total shortfall at every crest."""
        least = self._program.add_variable(f"least_{number}", 0, 1)
        if not side.weight:
            return 0 * least
        periods = self._model.periods
        shortfalls: dict[tuple[int, int, Fraction], Any] = {}  # many crests share a term
        for unit, turn in self._model.crests:
            time = side.waves[unit].crest + turn * periods[unit]
            terms = []
            for other, wave in enumerate(side.waves):
                if other == unit:
                    continue
                offset = (time - wave.crest) % periods[other]
                if (unit, other, offset) not in shortfalls:
                    name = f"short_{number}_{len(shortfalls)}"
                    shortfalls[unit, other, offset] = self._shortfall(name, side, unit, other, offset)
                terms.append(shortfalls[unit, other, offset])
            self._program += least - pulp.lpSum(terms) <= 0
        return least

    def _shortfall(self, name: str, side: TankSide, unit: int, other: int, offset: Fraction) -> Any:
        """Return a variable for the shortfall of the other unit's wave at one of the unit's crests.

        With equal phases, that crest comes `offset` after a crest of the other unit.
        """
        model = self._model
        low, high = self._difference_range(unit, other)
        period, scaled_period = model.periods[other], float(model.scaled_periods[other])
        passed = [self._beyond(unit, other, meeting) for meeting in _times_between(low, high, -offset, period)]
        whole_periods = floor((low + offset) / period) + pulp.lpSum(passed)
        difference = self._phases[unit] - self._phases[other]
        since_crest = difference + float(offset / model.time_unit) - scaled_period * whole_periods
        shortfall = self._program.add_variable(name, 0, 1)
        self._program += shortfall - float(side.falling[other]) * since_crest <= 0
        self._program += shortfall - float(side.rising[other]) * (scaled_period - since_crest) <= 0
        return shortfall

    def _beyond(self, unit: int, other: int, meeting: Fraction) -> Any:
        """Return an expression that is 1 if the unit's phase less the other's lies beyond a meeting, and else 0."""
        if unit < other:
            return self._is_beyond[unit, other][meeting]
        return 1 - self._is_beyond[other, unit][-meeting]


def _times_between(low: Fraction, high: Fraction, offset: Fraction, step: Fraction) -> Iterator[Fraction]:
    """Yield each time of `offset` plus whole steps that lies strictly between `low` and `high`."""
    for steps in range(floor((low - offset) / step) + 1, ceil((high - offset) / step)):
        yield offset + steps * step
