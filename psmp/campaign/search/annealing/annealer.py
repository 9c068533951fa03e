"""Population annealing: chains cool side by side, and after each round the worst give way to copies of the best."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from math import ceil, inf
from random import Random

import numpy as np

from psmp.campaign.bounds.relaxation import Plan
from psmp.campaign.search.annealing.chain import Chain
from psmp.campaign.search.annealing.first_guess import cycle_count, cyclic, schemes_in, segments_of, with_fixed_start
from psmp.campaign.search.annealing.kernel import arrays
from psmp.campaign.search.annealing.packing import pack
from psmp.campaign.search.annealing.params import TUNING, Scale, cooling, quenching, repairing
from psmp.campaign.search.annealing.plant_arrays import PlantArrays, records
from psmp.campaign.search.annealing.rounds import Rounds
from psmp.campaign.search.annealing.tours import Tours
from psmp.campaign.search.incumbent import Incumbent
from psmp.campaign.search.lp.scaled_plant import Timings
from psmp.solver.compiling import compile_kernel, is_compiled
from psmp.solver.cores import core_count

ROUNDS = 45
STEPS = 5  # of a round; the parameters change from one to the next
QUENCH_AFTER = (9, 24)  # rounds; so that a search that is stopped half way has more to show than its first schedule
MOST_CHAINS = 56
REPAIR_MOVES = 60  # for each run, in a round of the search for a first schedule
MOST_REPAIRS = 30  # such rounds, after a cooling
OVERTIME = 0.08  # of the budget, for those
RESERVED_MOVES = 250  # for each run
WARM = 0.55  # how far a known schedule counts as cooled
COLD = 0.9
LAST_LOOK = 0.975  # of the budget; the rest is for repairs and the LP


def anneal(
    incumbent: Incumbent, plan: Plan, start: Timings, seed: int, may_compile: bool, before_loading: float
) -> None:
    """A run that must compile gets its clock set back to `before_loading`, as its imports were slow too."""
    with ThreadPoolExecutor(core_count()) as threads:
        rounds = Rounds(incumbent, PlantArrays(incumbent.scaled, incumbent.fixed), threads)
        annealer = _Annealer(rounds, plan, Random(seed))
        sample = pack(rounds.plant, rounds.mix.kinds, [()] * len(incumbent.fixed), 1, 1)
        calls = {
            "psmp.campaign.search.annealing.kernel.anneal:anneal": (sample, records(arrays.PARAMS, 0), np.zeros(0))
        }
        if not is_compiled(calls):
            if not may_compile:
                return
            compile_kernel(calls, incumbent.budget.control, before_loading)
        if not incumbent.pool.best():
            incumbent.budget.spare_a_moment(before_loading)
        annealer.run(start)
        rounds.fill_pool()


class _Annealer:
    def __init__(self, rounds: Rounds, plan: Plan, random: Random) -> None:
        self.rounds, self.plan, self.random = rounds, plan, random
        self.incumbent, self.budget, self.scaled = rounds.incumbent, rounds.budget, rounds.incumbent.scaled
        self.cycles = cycle_count(self.scaled, plan)
        self.schemes = schemes_in(plan)
        self.scale = Scale(self.cycles * self.schemes)
        self.tours, self.more_cycles = Tours(self.scaled), 1.0

    def run(self, start: Timings) -> None:
        incumbent, budget = self.incumbent, self.budget
        self._find_any(start)
        self.rounds.is_proving = True
        if start and incumbent.goes_on():
            self._cool(incumbent.pool.best() or start, (budget.spent + LAST_LOOK) / 2, WARM)
        is_cold = False
        while incumbent.goes_on(LAST_LOOK - 0.02):
            left = LAST_LOOK - budget.spent
            coolings = max(round(self.rounds.moves_in(left) / (TUNING.moves_per_cooling * max(self.scale.runs, 10))), 1)
            # Heat merges lots that pay for their stock, and cooling is slow to part them again. So some starts are cold.
            self._cool({}, budget.spent + left / coolings, COLD if is_cold else 0.0)
            is_cold = not is_cold and self.scale.priced > 0

    def chain(self, start: Timings, cycles: float) -> Chain:
        """Stages that the start lacks go so many times through their schemes."""
        scaled, fixed, guess = self.scaled, self.incumbent.fixed, []
        for stage, (line, tour) in enumerate(zip(scaled.lines, self.tours.draw(self.random), strict=True)):
            known = segments_of(line, start[stage]) if stage in start else []
            segments = known or cyclic(scaled, self.plan, stage, max(round(cycles), 1), tour)
            guess.append(with_fixed_start(line, segments, fixed[stage]))
        stretches = int(TUNING.stretches * self.cycles)
        return Chain(pack(self.rounds.plant, self.rounds.mix.kinds, guess, stretches, 1)).copy(self.random.getrandbits(63))

    def _is_looking(self, until: float = 1.0) -> bool:
        return self.incumbent.pool.best_cost == inf and self.incumbent.goes_on(until)

    def _find_any(self, start: Timings) -> None:
        """Repair first guesses, with more patience and other numbers of cycles each time, until one is valid."""
        patience, factors = 16, [1.0 + 0.5 * (at % 2) for at in range(self.rounds.cores)]
        while self._is_looking():
            chains = [self.chain({} if at else start, self.cycles * factor) for at, factor in enumerate(factors)]
            scale = Scale(max(*(chain.size for chain in chains), 25))
            for done in range(patience):
                if self._is_looking():
                    self.rounds.play(
                        chains, [repairing(scale, done / patience)], REPAIR_MOVES * scale.runs * len(chains)
                    )
            self._mend(chains)
            self.scale = min(chains, key=lambda chain: chain.best_cost).scale
            self.rounds.is_proving = True  # there may be no schedule
            start, patience = {}, patience * 4 // 3
            factors = [2 ** self.random.uniform(-0.7, 2.0) for _ in chains]
            if self._is_looking(0.9) and self.budget.spent > 0.3:
                self._cool({}, min(self.budget.spent + 0.15, LAST_LOOK))

    def _mend(self, chains: Sequence[Chain]) -> None:
        """With no schedule yet, try the LP: only that can meet limits that leave no room at all."""
        incumbent = self.incumbent
        if incumbent.pool.best_cost == inf:
            nearest = min(chains, key=lambda chain: chain.breach)
            breach, timings = nearest.breach, nearest.current().timings(self.scaled)
            incumbent.closest = min(incumbent.closest, (breach, timings), key=lambda pair: pair[0])
            if breach < 1 and self._is_looking():
                self.budget.work += incumbent.polish(timings, mend=True)

    def _population(self, start: Timings, until: float, begun: float) -> list[Chain]:
        """A cheap schedule has fewer cycles than the tanks seem to ask for, or than the first valid one had."""
        cores, runs = self.rounds.cores, self.scale.runs
        cycles = max(self.cycles, 0.8 * runs / self.schemes, TUNING.priced_cycles * self.scale.priced) * self.more_cycles
        if begun == COLD:
            cycles = 1.5 * runs / self.schemes
        affordable = self.rounds.moves_in(until - self.budget.spent) / (TUNING.moves_per_chain * max(runs, 60) ** 2)
        count = cores * max(min(round(affordable / cores), ceil(MOST_CHAINS / cores)), 1)
        return [self.chain(start, cycles * (0.55 + 0.35 * (at + self.random.random()) / count)) for at in range(count)]

    def _cool(self, start: Timings, until: float, begun: float = 0.0) -> None:
        """One cooling, which lasts until that share of the budget is spent."""
        budget, incumbent, rounds = self.budget, self.incumbent, self.rounds
        chains, best_before = self._population(start, until, begun), incumbent.best_cost
        whole = until - budget.spent
        # The fewer moves there are for each run, the more of them must be left for the last repairs.
        end = (
            until - whole * min(RESERVED_MOVES * self.scale.runs / rounds.moves_in(whole), 0.15) if whole > 0 else until
        )
        for done in range(ROUNDS):
            if not incumbent.goes_on():
                return
            for at in range(max(len(chains) // 4, min(len(chains) - 1, 1)) if done else 0):
                rounds.harvest(chains[-1 - at])
                chains[-1 - at] = chains[at].copy(self.random.getrandbits(63), chains[-1 - at])
            progress = [begun + (1 - begun) * (done + (step + 0.5) / STEPS) / ROUNDS for step in range(STEPS)]
            steps = [cooling(self.scale, at) for at in progress]
            energies = rounds.play(chains, steps, rounds.moves_in(end - budget.spent) / (ROUNDS - done))
            chains = [chains[at] for at in sorted(range(len(chains)), key=energies.__getitem__)]
            self.scale = chains[0].scale
            quenched = self._quenched(chains, 0.015 * whole) if done in QUENCH_AFTER else []
            if quenched and quenched[0].breach > max(chains[0].breach / 2, 0.2):
                self.more_cycles *= 1.3  # in a rigid plant no small move can add the cycle that is lacking
                if self.more_cycles < 2.5 and done == QUENCH_AFTER[0]:
                    return
        self._make_valid(self._quenched(chains, 0.005), until)
        for chain in chains:
            rounds.harvest(chain)
        rounds.fill_pool()
        self._mend(chains)
        best = min(chains, key=lambda chain: chain.best_cost)
        if best.best_cost < incumbent.best_cost * 1.05 and incumbent.goes_on(LAST_LOOK - 0.02):
            budget.work += incumbent.polish(best.best().timings(self.scaled))
        rounds.confirmations += abs(best.best_cost - best_before) < 0.003 * incumbent.best_cost

    def _make_valid(self, chains: Sequence[Chain], until: float) -> None:
        """A large plant can come out of the cooling with a limit still just broken. That is worth some overtime."""
        patience = min(until + OVERTIME, 1.0)
        for done in range(MOST_REPAIRS if chains else 0):
            if chains[0].cost > self.incumbent.best_cost - 0.5 or not self.incumbent.goes_on(patience):
                return
            step = repairing(self.scale, done / MOST_REPAIRS)._replace(temperature=0.03 * self.scale.cold)
            self.rounds.play(
                chains, [step], min(REPAIR_MOVES * self.scale.runs * len(chains), self.rounds.moves_in(0.005))
            )

    def _quenched(self, chains: Sequence[Chain], share: float) -> list[Chain]:
        """Copies of the leading chains, forced towards validity, the nearest first. None unless they are cheap."""
        if chains[0].cost > self.incumbent.best_cost - 0.5 or not self.incumbent.goes_on():
            return []
        copies = [chain.copy(self.random.getrandbits(63)) for chain in chains[: self.rounds.cores]]
        steps = [quenching(self.scale, step / STEPS) for step in range(STEPS)]
        self.rounds.play(copies, steps, self.rounds.moves_in(share))
        return sorted(copies, key=lambda copy: copy.breach)
