"""New chains are made here: from known schedules, or from the LP relaxation's plan laid out in cycles."""

from math import ceil
from random import Random

from psmp.campaign.bounds.steady_plan import SteadyPlan
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.annealing.chain import Chain
from psmp.campaign.search.annealing.chain_arrays import new_state
from psmp.campaign.search.annealing.cooling import CostScale
from psmp.campaign.search.annealing.first_guess import (
    cycle_count,
    cyclic_guess,
    guess_from_timing,
    runs_per_cycle,
    with_fixed_start,
)
from psmp.campaign.search.annealing.params import BUDGETING, POPULATION
from psmp.campaign.search.annealing.plant_arrays import PlantArrays
from psmp.campaign.search.annealing.tours import Tours
from psmp.solver.compiled.records import Rows

SEED_BITS = 63


class ChainMaker:
    """All of the annealer's seeds are drawn here, in one thread, so that a search can be repeated."""

    def __init__(self, plant: PlantArrays, kind_table: Rows[int], plan: SteadyPlan, seed: int) -> None:
        self._plant = plant
        self._kind_table = kind_table
        self._plan = plan
        self._tours = Tours(plant.scaled)
        self.random = Random(seed)
        self.cycles = cycle_count(plant.scaled, plan)
        """The number of cycles that the tanks seem to ask for."""
        self.runs_per_cycle = runs_per_cycle(plan)

    def chain(self, start: PlantTiming, cycles: float) -> Chain:
        """Return a chain that begins from a schedule. Stages that it lacks go so many times through their schemes."""
        plant, guess = self._plant, []
        tours = self._tours.draw(self.random.getrandbits(SEED_BITS))
        for number, stage in enumerate(plant.scaled.stages):
            segments = guess_from_timing(stage, start[number]) if number in start else []
            if not segments:
                segments = cyclic_guess(stage, number, self._plan, max(round(cycles), 1), tours[number])
            guess.append(with_fixed_start(stage, segments, plant.fixed[number]))
        window_count = POPULATION.windows_per_cycle * self.cycles
        return Chain(new_state(plant, self._kind_table, guess, window_count, self.random.getrandbits(SEED_BITS)))

    def copy(self, chain: Chain, retired: Chain | None = None) -> Chain:
        return chain.copy(self.random.getrandbits(SEED_BITS), retired)

    def cycles_for(self, scale: CostScale, moves: float, starts_cold: bool) -> float:
        """Return how many cycles the first guesses should have, for a cooling of so many moves."""
        if starts_cold:
            return BUDGETING.cold_start_cycles * scale.runs / self.runs_per_cycle
        mergeable = moves / (POPULATION.moves_to_merge * self.runs_per_cycle)
        for_priced_stock = min(POPULATION.priced_cycles * scale.priced, mergeable)
        return max(self.cycles, POPULATION.kept_cycles * scale.runs / self.runs_per_cycle, for_priced_stock)

    def population(self, start: PlantTiming, cycles: float, scale: CostScale, moves: float, cores: int) -> list[Chain]:
        """Return as many chains as so many moves can cool well, and the same number for each core."""
        affordable = moves / (POPULATION.moves_per_chain * max(scale.runs, POPULATION.least_runs) ** 2)
        count = cores * max(min(round(affordable / cores), ceil(POPULATION.most_chains / cores)), 1)
        least, most = POPULATION.cycle_shares
        chains = []
        for index in range(count):
            share = least + (most - least) * (index + self.random.random()) / count
            chains.append(self.chain(start, cycles * share))
        return chains
