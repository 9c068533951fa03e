"""The tree and the annealer take turns, and share the best schedule. Only the tree proves anything."""

from random import Random

import numpy as np

from psmp.studies.utilities.solver.engine import Engine
from psmp.studies.utilities.solver.kernel.anneal import keep_if_best
from psmp.studies.utilities.solver.kernel.arrays import DEPTH, NEVER, fresh_state
from psmp.studies.utilities.solver.kernel.loads import lay, strain
from psmp.studies.utilities.solver.layout import Layout

FIRST_TURN = 20_000
LONGEST_TURN = 200_000_000
STAGES = 10
HOTTEST, COLDEST = 0.003, 0.001  # in peaks of an average train
TARGETS = 0.4, 0.9  # of the way from the floor to the best peak
MOST_BODIES_TO_FAVOUR_THE_TREE = 9


class Search:
    def __init__(self, layout: Layout, engine: Engine, seed: int = 1, activity: str = "") -> None:
        """Under the name of another activity, it reports no figures."""
        self.layout, self.engine, self.random, self.activity = layout, engine, Random(seed), activity
        plan = self.plan = layout.plan()
        self.state = fresh_state(plan, seed)
        self.least = float(plan.weights @ plan.floors)
        self.is_hopeless = bool((plan.floors > plan.ceilings).any() or strain(plan, self.state.placed, 0, 0))
        self.begin_at([0] * len(plan.sizes), is_offered=not layout.moving)

    @property
    def best(self) -> dict[str, int] | None:
        return self.layout.named(self.state.best_starts.tolist()) if self.state.to_beat[0] < NEVER else None

    @property
    def is_over(self) -> bool:
        """Nothing better is left where it looks."""
        is_walked = not self.layout.moving or self.state.counters[DEPTH] == 0
        return bool(is_walked or self.is_hopeless or self.state.to_beat[0] <= self.least)

    @property
    def bound(self) -> float:
        return self.least * float(self.layout.scale)

    def begin_at(self, starts: list[int], is_offered: bool = True) -> None:
        """Where the annealer goes on from."""
        plan, state, count = self.plan, self.state, len(starts)
        state.starts[:], source = starts, 1
        for body in range(1, count):
            target = count + 1 + (count - 1 - body) % 2
            lay(plan, state, source, target, body, starts[body], 1)
            source = target
        if count == 1:
            lay(plan, state, 1, 2, 0, 0, 0)
        if is_offered:
            keep_if_best(plan, state)

    def run(self) -> None:
        turn, is_small = FIRST_TURN, len(self.plan.sizes) <= MOST_BODIES_TO_FAVOUR_THE_TREE
        while not self.is_over and not self.engine.is_spent:
            self._advance(turn * 4 if is_small else turn // 8)
            if not self.layout.as_thesis:
                self._cool(turn)
            turn = min(turn * 3 // 2, LONGEST_TURN)

    def _cool(self, steps: int) -> None:
        plan, state = self.plan, self.state
        spread = np.maximum(state.best_peaks - plan.floors, 0) * self.random.uniform(*TARGETS)
        aims = np.where(plan.weights > 0, plan.floors + spread.astype(np.int64), plan.ceilings)
        state.targets[:] = np.minimum(aims, plan.ceilings)
        for heat in np.geomspace(HOTTEST, COLDEST, STAGES):
            self._advance(steps // STAGES, float(heat))

    def _advance(self, steps: int, heat: float = 0.0) -> None:
        while steps > 0 and not self.is_over and not self.engine.is_spent:
            steps -= self.engine.run(self.plan, self.state, steps, heat)
            cost, budget = self.state.to_beat[0], self.engine.budget
            best = float(cost) * float(self.layout.scale) if cost < NEVER else None
            if self.activity:
                budget.report(self.activity)
            else:
                budget.report("moving the trains", best, None if self.layout.as_thesis else self.bound)
