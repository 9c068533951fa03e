"""Population annealing: chains cool side by side, and after each round the worst give way to copies of the best."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import ceil, inf
from random import Random
from time import monotonic

from psmp.campaign.auto import climate
from psmp.campaign.auto.blend import Plan
from psmp.campaign.auto.budget import MOVES_PER_UNIT
from psmp.campaign.auto.chain import Chain
from psmp.campaign.auto.compiling import compile_kernel, is_compiled
from psmp.campaign.auto.findings import Findings
from psmp.campaign.auto.first_guess import cycle_count, cyclic, stints_of, with_fixed_start
from psmp.campaign.auto.kernel.anneal import Climate
from psmp.campaign.auto.tours import tours
from psmp.campaign.timing.flowsheet import Timings

ROUNDS = 30
STEPS = 5  # of a round; the climate changes from one to the next
MOST_CHAINS = 16
MOVES_PER_CHAIN = 5000  # for each run of the schedule: with fewer, a chain is better not started
MOVES_PER_COOLING = 400_000  # for each run: with more, two coolings do better than one
LONGEST_CALL = 50_000  # moves between two looks at the clock
NEAR_MISS = 0.1  # in tanks, summed over all that break a limit
MENDING = 0.06  # the most of the work that goes on near misses
STRETCHES = 3  # of each cycle, in which limits are priced apart
CYCLES = (0.55, 0.9)
LAST_REPAIRS = 6
WARM = 0.55  # how far a known schedule counts as cooled
LAST_LOOK = 0.97  # of the budget; the rest is for the LP


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Annealer:
    def __init__(self, findings: Findings, plan: Plan, seed: int) -> None:
        self.findings, self.sheet, self.budget, self.plan = findings, findings.sheet, findings.budget, plan
        self.random, self.cycles, self.kinds = (
            Random(seed),
            cycle_count(self.sheet, plan),
            climate.kinds_for(self.sheet),
        )
        self.cores = core_count() if self.budget.is_timed else 2  # what the search plans for, whatever runs it
        self.threads = ThreadPoolExecutor(core_count())
        self.moves_per_second = 5e5 * self.cores
        self.runs = 1
        self.confirmations = 0
        self.mending, self.mended = 0.0, set[int]()

    def run(self, start: Timings, may_compile: bool) -> None:
        probe = self._chain(start)
        arguments = probe.state, climate.repairing(self.kinds, 1, 0.0)
        if not is_compiled(*arguments):
            if not may_compile:
                return
            compile_kernel(*arguments, self.budget.control)
        with self.threads:
            self._find_any(start)
            if start and self.findings.goes_on():
                self._cool(self.findings.pool.best() or start, (self.budget.spent + LAST_LOOK) / 2)
            while self.findings.goes_on(LAST_LOOK - 0.02):
                left = LAST_LOOK - self.budget.spent
                coolings = max(round(self._moves_in(left) / (MOVES_PER_COOLING * max(self.runs, 25))), 1)
                self._cool({}, self.budget.spent + left / coolings)

    def _chain(self, start: Timings, stretch: float = 1.0) -> Chain:
        sheet, fixed, cycles = self.sheet, self.findings.fixed, max(round(self.cycles * stretch), 1)
        stints = []
        for stage, (line, tour) in enumerate(zip(sheet.lines, tours(sheet, self.random), strict=True)):
            known = stints_of(line, start[stage]) if stage in start else []
            stints.append(with_fixed_start(line, known or cyclic(sheet, self.plan, stage, cycles, tour), fixed[stage]))
        return Chain.starting(sheet, fixed, stints, round(STRETCHES * self.cycles), self.random.getrandbits(63))

    def _moves_in(self, share: float) -> float:
        if self.budget.control.work_limit:
            return share * self.budget.control.work_limit * MOVES_PER_UNIT
        return share * self.budget.seconds * self.moves_per_second

    def _find_any(self, start: Timings) -> None:
        """Repair first guesses, with more patience and other numbers of cycles each time, until one is valid."""
        findings, patience = self.findings, 16.0
        stretches = [1.0, 1.5]
        while findings.pool.best_cost == inf and findings.goes_on():
            chains = [self._chain(start if at == 0 else {}, stretches[at % len(stretches)]) for at in range(self.cores)]
            self.runs = max(chain.size for chain in chains)
            for done in range(rounds := int(patience)):
                if findings.pool.best_cost == inf and findings.goes_on():
                    climates = [climate.repairing(self.kinds, self.runs, done / rounds)]
                    self._round(chains, climates, 250 * max(self.runs, 25) * len(chains), "looking for a schedule")
            self._mend(chains)
            start, patience = {}, patience * 1.3
            stretches = [2 ** self.random.uniform(-0.7, 2.0) for _ in chains]
            if findings.pool.best_cost == inf and findings.goes_on(0.9) and self.budget.spent > 0.3:
                self._cool({}, min(self.budget.spent + 0.15, LAST_LOOK))

    def _mend(self, chains: Sequence[Chain]) -> None:
        """Limits that leave no room at all can be met only by the LP."""
        findings = self.findings
        if findings.pool.best_cost == inf:
            nearest = min(chains, key=lambda chain: chain.breach)
            breach, timings = nearest.breach, nearest.current()
            findings.closest = min(findings.closest, (breach, timings), key=lambda pair: pair[0])
            if breach < 1 and not self.budget.is_interrupted():
                self.budget.work += findings.polish(timings, mend=True)

    def _cool(self, start: Timings, until: float) -> None:
        budget, findings = self.budget, self.findings
        first = self._chain(start, self.random.uniform(*CYCLES))
        self.runs = first.size if self.runs == 1 else self.runs
        wanted = self._moves_in(until - budget.spent) / (MOVES_PER_CHAIN * self.runs)
        count = self.cores * max(min(round(wanted / self.cores), ceil(MOST_CHAINS / self.cores)), 1)
        best_before = findings.pool.best_cost
        chains = [first, *(self._chain(start, self.random.uniform(*CYCLES)) for _ in range(count - 1))]
        begun = WARM if start else 0.0
        for done in range(ROUNDS):
            if not findings.goes_on():
                return
            progress = [begun + (1 - begun) * (done + (step + 0.5) / STEPS) / ROUNDS for step in range(STEPS)]
            climates = [climate.cooling(self.kinds, self.runs, at) for at in progress]
            energies = self._round(
                chains, climates, self._moves_in(until - budget.spent) / (ROUNDS - done), "searching"
            )
            chains = [chains[at] for at in sorted(range(count), key=energies.__getitem__)]
            self.runs = chains[0].size
            for at in range(max(count // 4, 1) if done < ROUNDS - 1 and count > 1 else 0):
                self._harvest(chains[-1 - at])
                chains[-1 - at] = chains[at].copy(self.random.getrandbits(63))
        for done in range(LAST_REPAIRS):  # a large plant can come out of the cooling with a limit still just broken
            if chains[0].cost < findings.pool.best_cost - 0.5 and findings.goes_on():
                climates = [
                    climate.repairing(self.kinds, self.runs, 1 + done / LAST_REPAIRS)._replace(temperature=0.02)
                ]
                self._round(chains[: self.cores], climates, self._moves_in(0.004), "searching")
        for chain in chains:
            self._harvest(chain)
        self._mend(chains)
        best = min(chains, key=lambda chain: chain.best_cost)
        if best.best_cost < findings.pool.best_cost * 1.05 and until < LAST_LOOK - 0.02 and findings.goes_on():
            self.budget.work += findings.polish(best.best())
        self.confirmations += abs(best.best_cost - best_before) < 0.003 * findings.pool.best_cost

    def _harvest(self, chain: Chain) -> None:
        if self.findings.pool.would_keep(chain.best_cost) and chain.best_cost < chain.harvested:
            chain.harvested = chain.best_cost
            self.findings.pool.add(chain.best())

    def _round(self, chains: Sequence[Chain], climates: Sequence[Climate], moves: float, activity: str) -> list[float]:
        """Advance all chains, and the proof beside them. Returns their energies."""
        findings, began, share = self.findings, monotonic(), self._share_of_proof()
        per_pricing = climates[0].moves_per_pricing
        pricings = max(round(moves * (1 - share) / (len(chains) * len(climates) * per_pricing)), 1)
        solving = self.threads.submit(self._solve_lps, self._near_misses(chains), moves * share)
        tasks: list[Callable[[], float]] = [partial(self._advance, chain, climates, pricings) for chain in chains]
        energies = []
        for future in [self.threads.submit(task) for task in tasks]:
            energies.append(future.result())
            findings.report(activity)
        made = pricings * per_pricing * len(chains) * len(climates)
        self.budget.work += made / MOVES_PER_UNIT + solving.result()
        self.moves_per_second = (self.moves_per_second * made / (1 - share) / (monotonic() - began + 1e-4)) ** 0.5
        best = min(chains, key=lambda chain: chain.best_cost)
        if best.best_cost < min(findings.pool.best_cost * 1.05, best.harvested):
            self._harvest(best)
            if findings.gap < 0.02 and findings.goes_on():
                self.budget.work += findings.polish(best.best())
        findings.report(activity)
        return energies

    def _advance(self, chain: Chain, climates: Sequence[Climate], pricings: int) -> float:
        """The chain's mean energy once it has had time to part from its copies."""
        energies = []
        for each in climates:
            calls = ceil(pricings * each.moves_per_pricing / LONGEST_CALL)
            for call in range(calls):
                count = (pricings + call) // calls
                if count and not self.budget.is_interrupted():
                    energies.append(chain.advance(each, count))
        later = energies[len(energies) * 2 // 5 :]
        return sum(later) / len(later) if later else inf

    def _share_of_proof(self) -> float:
        """It grows as the bound nears the best schedule, and as one cooling after another ends at that cost."""
        proof, gap = self.findings.proof, self.findings.gap
        if proof.is_over or proof.is_bounding:
            return 0.0 if proof.is_over else 0.12
        return min(0.02 + 0.25 * (gap < 0.06) + 0.15 * self.confirmations, 0.9 / self.cores)

    def _near_misses(self, chains: Sequence[Chain]) -> list[Timings]:
        """Schedules that would be the best, but for limits that they only just break. Each order is offered once."""
        misses = {}
        for chain in chains if self.mending < MENDING * self.budget.work else ():
            if chain.cost < self.findings.pool.best_cost - 0.1 and chain.breach < NEAR_MISS:
                timings = chain.current()
                misses[hash(tuple(timed.schemes for timed in timings.values()))] = timings
        fresh = [orders for orders in misses if orders not in self.mended][:2]
        self.mended.update(fresh)
        return [misses[orders] for orders in fresh]

    def _solve_lps(self, near_misses: list[Timings], moves: float) -> float:
        """Mend, and then go on with the proof for as long as so many moves would take. Returns the work done."""
        mending = sum(self.findings.polish(timings, mend=True) for timings in near_misses)
        self.mending += mending
        return mending + self._prove(moves)

    def _prove(self, moves: float) -> float:
        findings, work = self.findings, 0.0
        deadline = monotonic() + moves * self.cores / self.moves_per_second
        while not (findings.proof.is_over or findings.is_settled or self.budget.is_interrupted()):
            if monotonic() >= deadline if self.budget.is_timed else work >= moves / MOVES_PER_UNIT:
                break
            work += findings.step_proof()
        return work
