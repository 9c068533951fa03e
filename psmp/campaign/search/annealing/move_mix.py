"""How often each kind of move is drawn."""

import numpy as np

from psmp.campaign.search.annealing.kernel.arrays import Floats, Ints, Records
from psmp.campaign.search.annealing.kernel.kinds import Kind
from psmp.campaign.search.annealing.plant_arrays import PlantArrays

DRAWS = 1000  # the length of the table that kinds are drawn from
USEFUL = 0.002  # a kind that is accepted less often than this is drawn less often
LEAST_SHARE = 0.1  # of its usual frequency, which even a useless kind keeps
MEMORY = 0.7  # the weight of earlier rounds' counts

# On a stage that may not idle, and on one that may.
FREQUENCIES = {
    Kind.SHIFT: (0, 25),
    Kind.RESIZE: (0, 30),
    Kind.DROP: (0, 3),
    Kind.NUDGE: (39, 12),
    Kind.TRANSFER: (14, 30),
    Kind.PASS: (6, 2),
    Kind.TRADE: (22, 10),
    Kind.DISSOLVE: (16, 20),
    Kind.RELOCATE: (48, 50),
    Kind.SPLIT: (26, 20),
    Kind.WEDGE: (5, 2),
    Kind.EXCHANGE: (6, 4),
    Kind.RECONNECT: (24, 6),
    Kind.REVERSE: (9, 2),
    Kind.SWAP: (7, 5),
    Kind.CROSS: (10, 10),
    Kind.CROSS_OVER: (4, 4),
    Kind.REPAIR: (0, 3),
    Kind.INTRUDE: (15, 5),
    Kind.CUT: (2, 1),
    Kind.PAUSE: (8, 3),
    Kind.ADD: (0, 3),
    Kind.RELEVEL: (50, 50),
}


class MoveMix:
    """It starts from what suits the plant's rules, and turns away from the kinds that this plant never accepts."""

    def __init__(self, plant: PlantArrays) -> None:
        lines, schemes = plant.scaled.lines, plant.schemes
        idling = np.mean([line.idle for line in lines])
        self._usual: Floats = (np.array([FREQUENCIES[kind] for kind in Kind]) * [1 - idling, idling]).sum(axis=1)
        if (schemes["stage"][plant.alternatives[schemes["alternatives_from"]]] == schemes["stage"]).all():
            self._usual[[Kind.CROSS, Kind.CROSS_OVER]] = 0
        if not any(line.may_follow(scheme, scheme) for line in lines for scheme in line.schemes):
            self._usual[Kind.PAUSE] = 0
        if not plant.scaled.has_levels:
            self._usual[Kind.RELEVEL] = 0
        self._tried, self._accepted = np.zeros((2, len(Kind)))
        self.kinds: Ints = np.zeros(DRAWS, np.int64)
        """All chains draw from this one table."""
        self._fill()

    def learn(self, tallies: list[Records]) -> None:
        """Take in what some chains have counted, and let them count afresh."""
        self._tried = MEMORY * self._tried + sum(tally["tried"] for tally in tallies)
        self._accepted = MEMORY * self._accepted + sum(tally["accepted"] for tally in tallies)
        for tally in tallies:
            tally[:] = 0
        self._fill()

    def _fill(self) -> None:
        acceptance = (self._accepted + 1) / (self._tried + 1)
        ends = (self._usual * np.clip(acceptance / USEFUL, LEAST_SHARE, 1.0)).cumsum()
        self.kinds[:] = ends.searchsorted((np.arange(DRAWS) + 0.5) / DRAWS * ends[-1])
