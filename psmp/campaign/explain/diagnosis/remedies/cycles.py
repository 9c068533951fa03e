"""This module turns the LP relaxation's plan into timings in which each stage cycles through its schemes."""

from collections.abc import Iterator, Sequence
from itertools import dropwhile, pairwise
from math import ceil

from psmp.campaign.bounds.steady_plan import SteadyPlan
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.scaled.constants import REST
from psmp.campaign.scaled.phases import RunSequence
from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.scaled.timing import Piece, PlantTiming, timing_of
from psmp.campaign.search.annealing.first_guess import cycle_count

CYCLE_FACTORS = (1, 2, 4)
"""The timings have these multiples of the number of cycles that the tanks seem to need."""
MOST_PHASES = 160
"""The LP of a timing with more phases is too slow for a trial."""


def cyclic_timings(scenario: Scenario, plan: SteadyPlan) -> Iterator[PlantTiming]:
    """Yield timings with ever more cycles, which come ever nearer to the plan's mix of schemes."""
    scaled = scenario.scaled
    cycles = cycle_count(scaled, plan)
    lengths = [end - start for start, end in pairwise([0.0, *plan.ends])]
    choices = [tuple(ceil(factor * cycles * length) for length in lengths) for factor in CYCLE_FACTORS]
    for cycles_by_period in dict.fromkeys(choices):
        timing = {}
        for number, stage in enumerate(scaled.stages):
            pieces = list(_cycles_on(stage, number, plan, cycles_by_period))
            timing[number] = timing_of(stage, _after_fixed_runs(stage, scenario.scaled_fixed[number], pieces))
        if sum(len(of_stage.schemes) for of_stage in timing.values()) > MOST_PHASES:
            return
        yield timing


def _cycles_on(stage: ScaledStage, number: int, plan: SteadyPlan, cycles_by_period: Sequence[int]) -> Iterator[Piece]:
    for clock, times, cycles in zip([0.0, *plan.ends], plan.times, cycles_by_period, strict=False):
        for _ in range(cycles):
            for (scheme, level), time in times[number].items():
                length = time / cycles
                if scheme != REST and length > SHORTEST_RUN:
                    yield Piece(scheme, clock, clock + length, level)
                    clock += length
                elif stage.idle:
                    clock += length


def _after_fixed_runs(stage: ScaledStage, fixed: RunSequence, pieces: list[Piece]) -> list[Piece]:
    """Return the fixed runs, and then the pieces that they leave time for."""
    if not fixed:
        return pieces
    usual_length = 1 / (len(pieces) + len(fixed))
    clock = 0.0
    first = []
    for scheme, length in fixed:
        end = min(clock + (length or usual_length), 1.0)
        if scheme != REST:
            first.append(Piece(scheme, clock, end, stage.levels[scheme].most))
        clock = end
    later = [piece._replace(start=max(piece.start, clock)) for piece in pieces if piece.end > clock]
    return [*first, *dropwhile(lambda piece: piece.scheme == fixed[-1].scheme, later)]
