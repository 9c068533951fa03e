"""Single annealing chains, made and run without the rest of the search."""

import numpy as np

from psmp.campaign.bounds.steady_plan import steady_plan
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.annealing.kernel.move_kinds import MoveKind
from psmp.campaign.search.annealing.plant_arrays import PlantArrays
from psmp.campaign.search.annealing.population import ChainMaker
from psmp.campaign.search.annealing.rounds import step_table


def new_chain(plant, start=None, fixed=None, kinds=tuple(MoveKind), seed=1, cycles=2):
    """Return the scaled plant and a chain that draws all the given kinds of move equally often."""
    scaled = ScaledPlant.of(plant)
    arrays = PlantArrays(scaled, scaled.fixed_from(fixed or {}))
    maker = ChainMaker(arrays, np.array(kinds, np.int64), steady_plan(scaled), seed)
    return scaled, maker.chain(scaled.timing_from(start or {}), cycles)


def advance(chain, step, moves):
    """Make about so many moves with the same parameters, and return the chain's mean energy."""
    return chain.advance(step_table([step], moves))


def schedule_of(scaled, snapshot):
    return scaled.schedule_from(snapshot.timing(scaled))
