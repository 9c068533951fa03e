"""A local search in the reduced domain: move one unit at a time, then let an LP settle all of them together."""

from contextlib import suppress

import numpy as np

from psmp.solver.budget import Budget
from psmp.solver.lp import LinearProgram, UndecidedError, stopping_when
from psmp.studies.parallel.solver.waves import Floats, Waves

MOST_TRIALS = 24
MOST_TERMS = 20_000
"""Of one evaluation of many trials, and of an LP."""
PATIENCE = 15
SAME = 1e-10


class Descent:
    def __init__(self, waves: Waves, start: Floats, seed: int, budget: Budget) -> None:
        self.waves, self.budget, self.random = waves, budget, np.random.default_rng(abs(seed))
        self.free = np.flatnonzero(waves.width)
        self.terms = len(waves.moments) * len(waves.units)
        self.best = self.current = start
        self.best_volume = self.volume = float(waves.volumes(start))
        self.rounds = self.idle_rounds = 0

    def offer(self, phases: Floats) -> None:
        if (volume := float(self.waves.volumes(phases))) < self.best_volume - SAME:
            self.best, self.best_volume = phases, volume

    def round(self) -> None:
        phases, is_stuck = self.current.copy(), self.idle_rounds >= PATIENCE
        shaken = self.random.permutation(self.free)[: None if is_stuck else 2 if self.rounds else 0]
        phases[shaken] = self.random.random(len(shaken)) * self.waves.period[shaken]
        for unit in self.random.permutation(self.free):
            if not self.budget.should_stop():
                phases = self._moved(phases, unit)
        if self.terms <= MOST_TERMS:
            with suppress(UndecidedError), stopping_when(self.budget.should_stop):
                phases = self._settled(phases)
        phases, volume = self.waves.in_domain(phases), float(self.waves.volumes(phases))
        self.idle_rounds = 0 if is_stuck or volume < self.volume - SAME else self.idle_rounds + 1
        if is_stuck or volume < self.volume + SAME:
            self.current, self.volume = phases, volume
        self.offer(phases)
        self.rounds += 1

    def _moved(self, phases: Floats, unit: int) -> Floats:
        count = min(max(MOST_TERMS // self.terms, 2), MOST_TRIALS)
        trials = np.tile(phases, (count + 1, 1))
        trials[1:, unit] = (np.arange(count) + self.random.random()) / count * self.waves.period[unit]
        best: Floats = trials[self.waves.volumes(trials).argmin()]
        return best

    def _settled(self, phases: Floats) -> Floats:
        """While no crest passes another, each shortfall is the lesser of two straight lines."""
        waves, program = self.waves, LinearProgram()
        for period, width in zip(waves.period, waves.width, strict=True):
            program.column(-period if width else 0.0, period if width else 0.0)  # how far the unit moves
        objective = {}
        for side in waves.sides:
            least, crests = program.column(), phases + side.crests
            objective[least] = -side.weight
            for unit, turn in waves.moments:
                since = (crests[unit] + turn * waves.period[unit] - crests) % waves.period
                shortfalls = {other: program.column(-np.inf) for other in range(len(phases)) if other != unit}
                for other, shortfall in shortfalls.items():
                    falling, rising, columns = side.falling[other], side.rising[other], (shortfall, unit, other)
                    program.row(columns, (1.0, -falling, falling), high=falling * since[other])
                    program.row(columns, (1.0, rising, -rising), high=rising * (waves.period[other] - since[other]))
                program.row([least, *shortfalls.values()], [1.0, *[-1.0] * len(shortfalls)], high=0.0)
        optimum = program.minimise(objective)
        return phases + optimum.values[: len(phases)] if optimum else phases
