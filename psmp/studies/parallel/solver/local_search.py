"""A local search for phases. It moves one unit at a time, and then lets an LP adjust all of them together.

Phases and volumes are scaled as in `WaveModel`.
"""

import logging

import numpy as np

from psmp.solver.budget import Budget
from psmp.solver.lp import LinearProgram, UndecidedError, stopping_when
from psmp.studies.parallel.solver.waves import Floats, TankSide, WaveModel

logger = logging.getLogger(__name__)

OPTIMALITY_GAP = 1e-8
"""Phases are proved the best once the bound is this near their volume."""
LEAST_GAIN = 1e-10
"""Volumes that differ by less count as equal."""
FEWEST_TRIALS, MOST_TRIALS = 2, 24
"""A move tries between this many evenly spaced phases for its unit."""
MOST_TERMS = 20_000
"""A move tries as many phases as stay within this many terms, and a model with more terms gets no LP."""
UNITS_PERTURBED = 2
"""A round starts by giving this many units random phases."""
ROUNDS_BEFORE_RESTART = 15
"""After this many rounds without gain, every free unit gets a random phase."""


class PhaseSearch:
    """An iterated local search that keeps the best phases seen. One round is one unit of work."""

    def __init__(self, model: WaveModel, start: Floats, bound: float, seed: int) -> None:
        self._model = model
        self._random = np.random.default_rng(abs(seed))
        self.free_units = np.flatnonzero(model.scaled_domain)
        self.bound = bound
        """No phases give a smaller volume."""
        self.best = self._current = start
        self.best_volume = self._current_volume = float(model.volumes(start))
        self._rounds = 0
        self._rounds_without_gain = 0

    @property
    def is_proved(self) -> bool:
        return self.best_volume <= self.bound + OPTIMALITY_GAP

    def offer(self, phases: Floats) -> None:
        """Keep phases as the best if they beat it."""
        volume = float(self._model.volumes(phases))
        if volume < self.best_volume - LEAST_GAIN:
            self.best, self.best_volume = phases, volume

    def start_from_if_better(self, phases: Floats) -> None:
        self.offer(phases)
        self._current, self._current_volume = self.best, self.best_volume

    def run(self, budget: Budget) -> None:
        """Make rounds until the budget is spent or the best phases meet the bound."""
        scale = float(self._model.volume_unit)
        while not self.is_proved and not budget.is_spent():
            self._make_round(budget)
            budget.charge(1)
            budget.report("moving the phases", self.best_volume * scale, self.bound * scale)

    def _make_round(self, budget: Budget) -> None:
        is_restart = self._rounds_without_gain >= ROUNDS_BEFORE_RESTART
        phases = self._perturbed(is_restart)
        for unit in self._random.permutation(self.free_units):
            if not budget.should_stop():
                phases = self._with_unit_moved(phases, unit)
        if self._model.term_count <= MOST_TERMS:
            phases = self._adjusted_by_lp(phases, budget)
        volume = float(self._model.volumes(phases))
        phases = self._model.into_domain(phases)
        if is_restart or volume < self._current_volume - LEAST_GAIN:
            self._rounds_without_gain = 0
        else:
            self._rounds_without_gain += 1
        if is_restart or volume < self._current_volume + LEAST_GAIN:
            self._current, self._current_volume = phases, volume
        self.offer(phases)
        self._rounds += 1

    def _perturbed(self, is_restart: bool) -> Floats:
        """Return the current phases with some of them drawn afresh. The first round leaves the start as it is."""
        units = self._random.permutation(self.free_units)
        if not is_restart:
            units = units[: UNITS_PERTURBED if self._rounds else 0]
        phases = self._current.copy()
        phases[units] = self._random.random(len(units)) * self._model.scaled_periods[units]
        return phases

    def _with_unit_moved(self, phases: Floats, unit: int) -> Floats:
        """Return the best of the phases as they are, and of evenly spaced trials for one unit."""
        count = min(max(MOST_TERMS // self._model.term_count, FEWEST_TRIALS), MOST_TRIALS)
        trials = np.tile(phases, (count + 1, 1))
        trials[1:, unit] = (np.arange(count) + self._random.random()) / count * self._model.scaled_periods[unit]
        best: Floats = trials[self._model.volumes(trials).argmin()]
        return best

    def _adjusted_by_lp(self, phases: Floats, budget: Budget) -> Floats:
        """Return the best phases that can be reached without one crest passing another."""
        try:
            with stopping_when(budget.should_stop):
                optimum = self._best_shifts(phases)
        except UndecidedError as error:
            level = logging.DEBUG if budget.should_stop() else logging.WARNING
            logger.log(level, "round %d goes on without its LP, which is undecided: %s", self._rounds + 1, error)
            return phases
        if optimum is None:
            logger.warning("round %d goes on without its LP, which HiGHS calls infeasible", self._rounds + 1)
            return phases
        return phases + optimum

    def _best_shifts(self, phases: Floats) -> Floats | None:
        """Solve the LP whose first columns say how far each unit's phase shifts."""
        model, program = self._model, LinearProgram()
        for period, width in zip(model.scaled_periods, model.scaled_domain, strict=True):
            reach = period if width else 0.0
            program.column(-reach, reach)
        objective = {self._add_least_shortfall(program, side, phases): -side.weight for side in model.sides}
        optimum = program.minimise(objective)
        return np.array(optimum.values[: len(phases)]) if optimum else None

    def _add_least_shortfall(self, program: LinearProgram, side: TankSide, phases: Floats) -> int:
        """Add a column that is at most the side's total shortfall at every crest, and return it.

        While no crest passes another, each wave's shortfall is the lesser of two straight lines in the shifts.
        """
        periods = self._model.scaled_periods
        least = program.column()
        crest_times = phases + side.crests
        for unit, turn in self._model.crests:
            since_crest = (crest_times[unit] + turn * periods[unit] - crest_times) % periods
            shortfalls = {other: program.column(-np.inf) for other in range(len(phases)) if other != unit}
            for other, shortfall in shortfalls.items():
                falling, rising = side.falling[other], side.rising[other]
                columns = (shortfall, unit, other)
                program.row(columns, (1.0, -falling, falling), high=falling * since_crest[other])
                program.row(columns, (1.0, rising, -rising), high=rising * (periods[other] - since_crest[other]))
            program.row([least, *shortfalls.values()], [1.0] + [-1.0] * len(shortfalls), high=0.0)
        return least
