"""A round of the search: chains advance on all cores, with the LPs beside them as one more task."""

from collections.abc import Sequence
from concurrent.futures import Executor
from math import ceil, inf
from time import monotonic

from psmp.campaign.search.annealing.chain import Chain
from psmp.campaign.search.annealing.kernel.anneal import Climate
from psmp.campaign.search.budget import MOVES_PER_UNIT
from psmp.campaign.search.incumbent import Incumbent
from psmp.campaign.search.lp.scaled_plant import Timings
from psmp.solver.cores import core_count

LONGEST_CALL = 40_000  # moves between two looks at the clock
NEAR_MISS = 0.1  # in tanks, summed over all that break a limit
MENDING = 0.06  # the most of the work that goes on near misses


class Rounds:
    """Tasks share nothing that they change, so the outcome does not depend on which thread is quicker."""

    def __init__(self, incumbent: Incumbent, threads: Executor) -> None:
        self.incumbent, self.budget, self.threads = incumbent, incumbent.budget, threads
        self.cores = core_count() if self.budget.is_timed else 2
        """What the search plans for. Under a work limit that is the same on every machine."""
        self.confirmations = 0
        """How many coolings have ended at the cost that was already the best."""
        self._moves_per_second = 7e5 * self.cores
        self._proof_credit = 0.0
        self._mending, self._mended = 0.0, set[int]()

    def moves_in(self, share: float) -> float:
        """Of the whole budget."""
        if self.budget.control.work_limit:
            return share * self.budget.control.work_limit * MOVES_PER_UNIT
        return share * self.budget.seconds * self._moves_per_second

    def play(self, chains: Sequence[Chain], climates: Sequence[Climate], moves: float) -> list[float]:
        """Take each chain through the climates, with so many moves in all. Returns the chains' energies."""
        incumbent, began, share = self.incumbent, monotonic(), self._share_of_proof()
        moves_per_pricing = len(chains) * len(climates) * climates[0].moves_per_pricing
        pricings = max(round(moves * (1 - share) / moves_per_pricing), 1)
        solving = self.threads.submit(self._solve_lps, self._near_misses(chains), moves * share)
        energies = []
        for energy in self.threads.map(lambda chain: self._advance(chain, climates, pricings), chains):
            energies.append(energy)
            incumbent.report()
        made = pricings * moves_per_pricing
        self.budget.work += made / MOVES_PER_UNIT + solving.result()
        pace = made / (1 - share) / (monotonic() - began + 1e-4)
        self._moves_per_second = max((self._moves_per_second * pace) ** 0.5, 0.8 * self._moves_per_second)
        best = min(chains, key=lambda chain: chain.best_cost)
        if best.best_cost < incumbent.pool.best_cost * 1.05 and self.harvest(best) and incumbent.gap < 0.02:
            self.budget.work += incumbent.polish(best.best())  # which may be all that the proof lacks
        incumbent.report()
        return energies

    def harvest(self, chain: Chain) -> bool:
        """Whether the chain had a schedule that was new and worth keeping."""
        is_new = self.incumbent.pool.would_keep(chain.best_cost) and chain.best_cost < chain.harvested
        if is_new:
            chain.harvested = chain.best_cost
            self.incumbent.pool.add(chain.best())
        return is_new

    def _advance(self, chain: Chain, climates: Sequence[Climate], pricings: int) -> float:
        """The chain's mean energy once it has had time to part from its copies."""
        energies = []
        for climate in climates:
            calls = ceil(pricings * climate.moves_per_pricing / LONGEST_CALL)
            for call in range(calls):
                if (count := (pricings + call) // calls) and not self.budget.is_interrupted():
                    energies.append(chain.advance(climate, count))
        later = energies[len(energies) * 2 // 5 :]
        return sum(later) / len(later) if later else inf

    def _share_of_proof(self) -> float:
        """It grows as the bound nears the best schedule, and as one cooling after another ends at that cost."""
        proof, gap = self.incumbent.proof, self.incumbent.gap
        if proof.is_over or proof.is_bounding:
            return 0.0 if proof.is_over else 0.12
        return min(0.01 + 0.25 * (gap < 0.06) + 0.15 * self.confirmations, 0.9 / self.cores)

    def _near_misses(self, chains: Sequence[Chain]) -> list[Timings]:
        """Schedules that would be the best, but for limits that they only just break. Each order is offered once."""
        misses: list[Timings] = []
        for chain in chains if self._mending < MENDING * self.budget.work else ():
            if len(misses) < 2 and chain.cost < self.incumbent.pool.best_cost - 0.1 and chain.breach < NEAR_MISS:
                timings = chain.current()
                if (orders := hash(tuple(timed.schemes for timed in timings.values()))) not in self._mended:
                    self._mended.add(orders)
                    misses.append(timings)
        return misses

    def _solve_lps(self, near_misses: list[Timings], moves: float) -> float:
        """Mend, and then go on with the proof for as long as so many moves would take. Returns the work done."""
        incumbent, proving = self.incumbent, 0.0
        mending = sum(incumbent.polish(timings, mend=True) for timings in near_misses)
        self._mending += mending
        self._proof_credit += moves  # one step can take longer than many rounds allow
        while self._proof_credit > 0 and not (
            incumbent.proof.is_over or incumbent.is_settled or self.budget.is_interrupted()
        ):
            began, work = monotonic(), incumbent.step_proof()
            timed = (monotonic() - began) * self._moves_per_second / self.cores
            self._proof_credit -= timed if self.budget.is_timed else work * MOVES_PER_UNIT
            proving += work
        return mending + proving
