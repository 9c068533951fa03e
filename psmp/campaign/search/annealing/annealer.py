"""Population annealing: chains cool side by side, and after each round the worst give way to copies of the best."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from math import inf

import numpy as np

from psmp.campaign.bounds.relaxation import Plan
from psmp.campaign.search.annealing.chain import Chain
from psmp.campaign.search.annealing.kernel import arrays
from psmp.campaign.search.annealing.packing import pack
from psmp.campaign.search.annealing.params import TUNING, Scale, cooling, quenching, repairing
from psmp.campaign.search.annealing.plant_arrays import PlantArrays, records
from psmp.campaign.search.annealing.population import ChainMaker
from psmp.campaign.search.annealing.rounds import Rounds
from psmp.campaign.search.incumbent import Incumbent
from psmp.campaign.search.lp.scaled_plant import Timings
from psmp.solver.compiling import compile_kernel, is_compiled
from psmp.solver.cores import core_count

KERNEL = "psmp.campaign.search.annealing.kernel.anneal:anneal"
ROUNDS = 45  # of a cooling
STEPS = 5  # of a round; the parameters change from one to the next
QUENCH_AFTER = (9, 24)  # rounds; so that a search that is stopped half way has more to show than its first schedule
MOST_COOLINGS = 8  # that are planned at a time
FIRST_PATIENCE = 16  # rounds of repair, before other first guesses are tried
MOST_REPAIRS = 30  # rounds of repair, after a cooling

# Moves for each run.
REPAIR_MOVES = 60  # in a round of repair
RESERVED_MOVES = 250  # for the repairs after a cooling

# How far a chain counts as cooled when it starts.
HOT, WARM, COLD = 0.0, 0.55, 0.9

# Shares of the budget.
LAST_LOOK = 0.97  # the rest is for repairs and the LP
SHORTEST_COOLING = 0.02
OVERTIME = 0.08  # for the repairs after a cooling
LAST_QUENCH = 0.005


def anneal(
    incumbent: Incumbent, plan: Plan, start: Timings, seed: int, may_compile: bool, before_loading: float
) -> None:
    """A run that must compile gets its clock set back to `before_loading`, as its imports were slow too."""
    with ThreadPoolExecutor(core_count()) as threads:
        rounds = Rounds(incumbent, PlantArrays(incumbent.scaled, incumbent.fixed), threads)
        idle = pack(rounds.plant, rounds.mix.kinds, [()] * len(incumbent.fixed), stretches=1, seed=1)
        calls = {KERNEL: (idle, records(arrays.PARAMS, 0), np.zeros(0))}
        if not is_compiled(calls):
            if not may_compile:
                return
            compile_kernel(calls, incumbent.allowance.budget, before_loading)
        if not incumbent.pool.best():
            incumbent.allowance.spare_a_moment(before_loading)
        _Annealer(rounds, ChainMaker(rounds, plan, seed)).run(start)
        rounds.fill_pool()


class _Annealer:
    def __init__(self, rounds: Rounds, maker: ChainMaker) -> None:
        self.rounds, self.maker = rounds, maker
        self.incumbent, self.allowance, self.scaled = rounds.incumbent, rounds.allowance, rounds.incumbent.scaled
        self.scale = Scale(maker.cycles * maker.schemes)
        self.more_cycles = 1.0
        """It grows when coolings turn out to lack a cycle."""

    def run(self, start: Timings) -> None:
        incumbent, allowance = self.incumbent, self.allowance
        self._find_any(start)
        self.rounds.is_proving = True
        if start and incumbent.goes_on():
            self._cool(incumbent.pool.best() or start, (allowance.spent + LAST_LOOK) / 2, WARM)
        begun = HOT
        while incumbent.goes_on(LAST_LOOK - SHORTEST_COOLING):
            left, runs = LAST_LOOK - allowance.spent, self.scale.runs
            enough = TUNING.moves_per_cooling * runs * min(runs / 20, 1.0)  # a tiny plant is soon cooled
            coolings = min(max(round(self.rounds.moves_in(left) / enough), 1), MOST_COOLINGS)
            self._cool({}, allowance.spent + left / coolings, begun)
            # Heat merges lots that are worth keeping apart for their stock's sake. So every other start is cold.
            begun = COLD if begun == HOT and self.scale.priced else HOT

    def _is_looking(self, until: float = 1.0) -> bool:
        return self.incumbent.pool.best_cost == inf and self.incumbent.goes_on(until)

    def _find_any(self, start: Timings) -> None:
        """Repair first guesses, with more patience and other numbers of cycles each time, until one is valid."""
        maker, rounds = self.maker, self.rounds
        patience, factors = FIRST_PATIENCE, [1.0 + 0.5 * (at % 2) for at in range(rounds.cores)]
        while self._is_looking():
            chains = [maker.chain({} if at else start, maker.cycles * factor) for at, factor in enumerate(factors)]
            scale = Scale(max(*(chain.size for chain in chains), 25))
            for done in range(patience):
                if self._is_looking():
                    rounds.play(chains, [repairing(scale, done / patience)], REPAIR_MOVES * scale.runs * len(chains))
            self._mend(chains)
            self.scale = min(chains, key=lambda chain: chain.best_cost).scale
            rounds.is_proving = True  # there may be no schedule
            start, patience = {}, patience * 4 // 3
            factors = [2 ** maker.random.uniform(-0.7, 2.0) for _ in chains]
            if self._is_looking(0.9) and self.allowance.spent > 0.3:  # a gentler way may get through
                self._cool({}, min(self.allowance.spent + 0.15, LAST_LOOK), HOT)

    def _mend(self, chains: Sequence[Chain]) -> None:
        """With no schedule yet, try the LP: only that can meet limits that leave no room at all."""
        incumbent = self.incumbent
        if incumbent.pool.best_cost == inf:
            nearest = min(chains, key=lambda chain: chain.breach)
            breach, timings = nearest.breach, nearest.current().timings(self.scaled)
            incumbent.closest = min(incumbent.closest, (breach, timings), key=lambda pair: pair[0])
            if breach < 1 and self._is_looking():
                self.allowance.work += incumbent.polish(timings, mend=True)

    def _cool(self, start: Timings, until: float, begun: float) -> None:
        """One cooling, which lasts until that share of the budget is spent."""
        allowance, rounds, maker = self.allowance, self.rounds, self.maker
        best_before, whole = self.incumbent.best_cost, max(until - allowance.spent, SHORTEST_COOLING / 10)
        moves = rounds.moves_in(whole)
        cycles = 1.5 * self.scale.runs / maker.schemes if begun == COLD else maker.usual_cycles(self.scale, moves)
        chains = maker.population(start, cycles * self.more_cycles, self.scale, moves)
        # The fewer moves there are for each run, the more of them must be left for the last repairs.
        end = until - whole * min(RESERVED_MOVES * self.scale.runs / moves, 0.15)
        for done in range(ROUNDS):
            if not self.incumbent.goes_on():
                break
            if done:
                self._resample(chains)
            progress = [begun + (1 - begun) * (done + (step + 0.5) / STEPS) / ROUNDS for step in range(STEPS)]
            steps = [cooling(self.scale, at) for at in progress]
            energies = rounds.play(chains, steps, rounds.moves_in(end - allowance.spent) / (ROUNDS - done))
            chains = [chains[at] for at in sorted(range(len(chains)), key=energies.__getitem__)]
            self.scale = chains[0].scale
            if done in QUENCH_AFTER and self._lacks_a_cycle(chains, 0.015 * whole):
                self.more_cycles *= 1.3
                if self.more_cycles < 2.5 and done == QUENCH_AFTER[0]:
                    return
        self._make_valid(self._quenched(chains, LAST_QUENCH), until)
        self._gather(chains, best_before)

    def _resample(self, chains: list[Chain]) -> None:
        """The worst quarter, which come last, give way to copies of the best."""
        for at in range(max(len(chains) // 4, min(len(chains) - 1, 1))):
            self.rounds.harvest(chains[-1 - at])
            chains[-1 - at] = self.maker.copy(chains[at], retired=chains[-1 - at])

    def _lacks_a_cycle(self, chains: Sequence[Chain], share: float) -> bool:
        """Whether a quench gets nowhere. In a rigid plant no small move can add a cycle."""
        if self.rounds.moves_in(share) < REPAIR_MOVES * self.scale.runs:
            return False  # so short a quench would say nothing
        quenched = self._quenched(chains, share)
        return bool(quenched) and quenched[0].breach > max(chains[0].breach / 2, 0.2)

    def _is_promising(self, chain: Chain) -> bool:
        return chain.cost < self.incumbent.best_cost - 0.3 * self.scale.cold

    def _quenched(self, chains: Sequence[Chain], share: float) -> list[Chain]:
        """Copies of the leading chains, forced towards validity, the nearest first. None unless they are cheap."""
        if not (self._is_promising(chains[0]) and self.incumbent.goes_on()):
            return []
        copies = [self.maker.copy(chain) for chain in chains[: self.rounds.cores]]
        steps = [quenching(self.scale, step / STEPS) for step in range(STEPS)]
        self.rounds.play(copies, steps, self.rounds.moves_in(share))
        return sorted(copies, key=lambda copy: copy.breach)

    def _make_valid(self, chains: Sequence[Chain], until: float) -> None:
        """A large plant can come out of the cooling with a limit still just broken. That is worth some overtime."""
        for done in range(MOST_REPAIRS):
            if not (any(map(self._is_promising, chains)) and self.incumbent.goes_on(min(until + OVERTIME, 1.0))):
                return
            step = repairing(self.scale, done / MOST_REPAIRS)._replace(temperature=0.03 * self.scale.cold)
            moves = min(REPAIR_MOVES * self.scale.runs * len(chains), self.rounds.moves_in(LAST_QUENCH))
            self.rounds.play(chains, [step], moves)

    def _gather(self, chains: Sequence[Chain], best_before: float) -> None:
        """Take in what a cooling has found."""
        incumbent, rounds = self.incumbent, self.rounds
        for chain in chains:
            rounds.harvest(chain)
        rounds.fill_pool()
        self._mend(chains)
        best = min(chains, key=lambda chain: chain.best_cost)
        # After the last cooling, all that is offered is polished anyway.
        if best.best_cost < incumbent.best_cost * 1.05 and incumbent.goes_on(LAST_LOOK - SHORTEST_COOLING):
            self.allowance.work += incumbent.polish(best.best().timings(self.scaled))
        rounds.confirmations += abs(best.best_cost - best_before) < 0.003 * incumbent.best_cost
