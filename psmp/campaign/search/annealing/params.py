"""How the annealer is cooled and pressed to keep the limits. Temperatures are in typical change-overs."""

from math import exp, inf

import numpy as np

from psmp.campaign.search.annealing.kernel import moves
from psmp.campaign.search.annealing.kernel.anneal import Climate
from psmp.campaign.search.annealing.kernel.arrays import Ints
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

SETTLING = 0.12  # the last share of a cooling, in which the limits are enforced ever more strictly
MOVES_PER_RUN = 6.4  # between two pricings of the limits
FREQUENCIES = {
    moves.NUDGE: 39,
    moves.PASS: 6,
    moves.TWIN: 14,
    moves.TRADE: 22,
    moves.DISSOLVE: 16,
    moves.RELOCATE: 48,
    moves.SPLIT: 26,
    moves.WEDGE: 5,
    moves.EXCHANGE: 15,
    moves.REVERSE: 11,
    moves.SWAP: 7,
    moves.INTRUDE: 15,
    moves.CUT: 2,
}


def kinds_for(scaled: ScaledPlant) -> Ints:
    frequencies = dict(FREQUENCIES)
    if any(line.can_rest for line in scaled.lines):
        frequencies |= {moves.INTRUDE: 30, moves.CUT: 8}
    if scaled.has_levels:
        frequencies[moves.RELEVEL] = 50
    return np.repeat(list(frequencies), list(frequencies.values())).astype(np.int64)


def repairing(kinds: Ints, runs: int, progress: float) -> Climate:
    """For finding any valid schedule. A large plant keeps all its limits at once only if none is cheap to break."""
    return Climate(0.1, 1.1, 0.995, min(20.0 * 1000**progress, 1e4), 1e4, 0.7, inf, _moves_per_pricing(runs), kinds)


def quenching(kinds: Ints, runs: int, progress: float) -> Climate:
    """For making a schedule valid with as little change as will do."""
    least = 10.0 * 1000**progress
    return Climate(0.04, 1.2, 1.0, least, 100 * least, 0.7, inf, _moves_per_pricing(runs), kinds)


def cooling(kinds: Ints, runs: int, progress: float) -> Climate:
    """A limit's price rises while it is broken and falls otherwise, which keeps it broken a set share of the time."""
    cooled, settled = min(progress / (1 - SETTLING), 1.0), min(max(progress - 1 + SETTLING, 0.0) / SETTLING, 1.0)

    def between(first: float, last: float) -> float:
        return float(first * (last / first) ** cooled)

    broken, pace = between(0.3, 0.15) * (1 - settled) ** 2, 0.1 if settled else between(0.08, 0.03)
    return Climate(
        temperature=between(0.31, 0.1) * (1 - 0.8 * settled),
        rise=exp(pace * (1 - broken)),
        fall=exp(-pace * broken),
        least_weight=between(1.3, 3.0) * 100 ** (settled**2),
        most_weight=between(5.0, 40.0) * 100**settled,
        focus=0.2 + 0.3 * settled,
        most_gain=2.0 * 100**settled,
        moves_per_pricing=_moves_per_pricing(runs),
        kinds=kinds,
    )


def _moves_per_pricing(runs: int) -> int:
    return int(MOVES_PER_RUN * max(runs, 10))
