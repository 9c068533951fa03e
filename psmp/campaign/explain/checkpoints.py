"""Checkpoints are the ends of periods at which the LP relaxation looks at the stocks.

A small plant has one at the end of every period. A large plant gets fewer, so that its LP stays quick.
"""

from bisect import bisect_left
from collections.abc import Sequence

from psmp.campaign.bounds.relaxation import default_checkpoints
from psmp.campaign.scaled.constants import ANY
from psmp.campaign.scaled.plant import ScaledPlant

MOST_COLUMNS = 10_000
"""An LP with this many columns takes about a tenth of a second."""
CROWDING = 1.5
"""This exponent puts checkpoints closer together early on, where the stages have had least time to get ahead."""

Checkpoints = Sequence[float]
"""The times are in order, and are shares of the horizon."""


def checkpoints_of(scaled: ScaledPlant, most_columns: int = MOST_COLUMNS) -> Checkpoints:
    """Return as many checkpoints as keep the LP quick.

    The checkpoints of the search's own LP are among them, so that a proof of infeasibility by the search is retraced.
    """
    ends = scaled.period_ends
    columns_per_checkpoint = len(scaled.tanks) + sum(len(stage.modes(ANY)) for stage in scaled.stages)
    count = most_columns // columns_per_checkpoint
    if len(ends) <= count:
        return ends
    spread = (bisect_left(ends, ends[-1] * (index / count) ** CROWDING) for index in range(1, count))
    return [ends[period] for period in sorted({*spread, *default_checkpoints(scaled)})]


def skips_periods(scaled: ScaledPlant) -> bool:
    """Tell whether the plant has too many periods for a checkpoint at the end of each."""
    return len(checkpoints_of(scaled)) < len(scaled.period_ends)
