"""The tuning numbers of the search for start times. A *step* is about the work of looking at one step of a load."""

from typing import NamedTuple


class TurnParams(NamedTuple):
    """How branch and bound takes turns with the annealer, and when they are compiled."""

    first_steps: int = 20_000
    """The annealer's first turn has so many steps."""
    growth: float = 1.5
    """Each turn is so many times as long as the last."""
    most_steps: int = 200_000_000
    """No turn of the annealer is longer than this."""
    few_profiles: int = 9
    """With no more profiles than this, the tree may well be finished."""
    tree_factor_if_few: float = 4.0
    """The tree's turn is then so many times the annealer's."""
    tree_factor: float = 0.125
    """Otherwise it is so many times."""
    most_steps_in_python: int = 250_000
    """After so many steps in Python, loading Numba is the quicker way."""
    steps_per_call_in_python: int = 20_000
    """Python looks at the budget after so many steps."""
    steps_per_call: int = 2_000_000
    """Compiled code looks at it after so many."""
    steps_per_work_unit: int = 100_000
    """A unit of the work limit is so many steps."""


class AnnealingParams(NamedTuple):
    """How the annealer cools, and what it charges for. A charge of 1 is the weighted peak of an average train."""

    first_temperature: float = 0.003
    last_temperature: float = 0.001
    temperature_count: int = 10
    """A turn goes from the first to the last through so many temperatures."""
    target_shares: tuple[float, float] = (0.4, 0.9)
    """Each turn draws its target from this part of the way from the floor to the best peak."""
    peak_share: float = 0.02
    """The highest excess over the target is charged as if it lasted longer by this share of the cycle."""
    spike_share: float = 0.02
    """Any excess over a ceiling is charged as if it lasted longer by this share of the cycle."""
    link_penalty: float = 0.1
    """The charge for each link that is violated."""


TURNS = TurnParams()
ANNEALING = AnnealingParams()
