"""A run's length changes by whole *length units*: steps, batches, or the least time that is a multiple of both."""

from fractions import Fraction

from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.search.annealing.kernel.grid import rounded_up
from psmp.campaign.search.annealing.kernel.params import MOVES


def length_unit(stage: ScaledStage, scheme: int) -> float:
    """Return a scheme's length unit, or 0 if its runs may have any length."""
    step, batch = stage.step, stage.batch_times.get(scheme, 0.0)
    if not (step and batch):
        return step or batch
    steps_per_batch = Fraction(batch / step).limit_denominator(MOVES.most_batches_tried)
    return max(steps_per_batch.numerator, 1) * step


def shortest_run(stage: ScaledStage, scheme: int) -> float:
    return rounded_up(stage.run_limits[scheme].least, length_unit(stage, scheme))
