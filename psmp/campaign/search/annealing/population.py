"""Where chains come from: known schedules, or the plan laid out in cycles."""

from math import ceil
from random import Random

from psmp.campaign.bounds.relaxation import Plan
from psmp.campaign.search.annealing.chain import Chain
from psmp.campaign.search.annealing.first_guess import cycle_count, cyclic, schemes_in, segments_of, with_fixed_start
from psmp.campaign.search.annealing.packing import pack
from psmp.campaign.search.annealing.params import TUNING, Scale
from psmp.campaign.search.annealing.rounds import Rounds
from psmp.campaign.search.annealing.tours import Tours
from psmp.campaign.search.lp.scaled_plant import Timings

MOST_CHAINS = 56
FEWEST_RUNS = 60  # a smaller plant gets no more chains than one of this size
MOVES_TO_MERGE = 10_000  # for each run of a first guess that has far more than it needs
SPREAD = (0.55, 0.9)  # of the cycles: a cheap schedule has fewer than the first valid one


class ChainMaker:
    def __init__(self, rounds: Rounds, plan: Plan, seed: int) -> None:
        self.rounds, self.plan, self.random = rounds, plan, Random(seed)
        scaled = rounds.incumbent.scaled
        self.cycles = cycle_count(scaled, plan)
        """As many as the tanks seem to ask for."""
        self.schemes = schemes_in(plan)
        self._tours = Tours(scaled)

    def chain(self, start: Timings, cycles: float) -> Chain:
        """Stages that the start lacks go so many times through their schemes."""
        plant, guess = self.rounds.plant, []
        for stage, (line, tour) in enumerate(zip(plant.scaled.lines, self._tours.draw(self.random), strict=True)):
            known = segments_of(line, start[stage]) if stage in start else []
            segments = known or cyclic(plant.scaled, self.plan, stage, max(round(cycles), 1), tour)
            guess.append(with_fixed_start(line, segments, plant.fixed[stage]))
        stretches = TUNING.stretches * self.cycles
        return Chain(pack(plant, self.rounds.mix.kinds, guess, stretches, self.random.getrandbits(63)))

    def copy(self, chain: Chain, retired: Chain | None = None) -> Chain:
        return chain.copy(self.random.getrandbits(63), retired)

    def usual_cycles(self, scale: Scale, moves: float) -> float:
        """For a cooling of so many moves that starts hot."""
        if_priced = min(TUNING.priced_cycles * scale.priced, moves / (MOVES_TO_MERGE * self.schemes))
        return max(self.cycles, 0.8 * scale.runs / self.schemes, if_priced)

    def population(self, start: Timings, cycles: float, scale: Scale, moves: float) -> list[Chain]:
        """As many chains as so many moves can cool well, and at least one for each core."""
        cores = self.rounds.cores
        affordable = moves / (TUNING.moves_per_chain * max(scale.runs, FEWEST_RUNS) ** 2)
        count = cores * max(min(round(affordable / cores), ceil(MOST_CHAINS / cores)), 1)
        least, most = SPREAD
        shares = (least + (most - least) * (at + self.random.random()) / count for at in range(count))
        return [self.chain(start, cycles * share) for share in shares]
