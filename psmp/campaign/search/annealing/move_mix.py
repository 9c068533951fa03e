"""The move mix says how often each kind of move is drawn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from psmp.campaign.search.annealing.kernel.arrays import Tally
from psmp.campaign.search.annealing.kernel.move_kinds import MoveKind
from psmp.campaign.search.annealing.plant_arrays import PlantArrays
from psmp.solver.compiled.records import Floats, Rows, zeros


class MixParams(NamedTuple):
    """How the mix adapts to a plant."""

    table_size: int = 1000
    """Kinds are drawn from a table of this length."""
    useful_acceptance: float = 0.002
    """A kind that is accepted less often than this is drawn less often, in proportion."""
    least_share: float = 0.1
    """Even a useless kind keeps this share of its usual frequency."""
    memory: float = 0.7
    """After each round, the counts of earlier rounds keep this weight."""


class Frequency(NamedTuple):
    """The usual weight of a kind of move, on a stage that may not idle and on one that may."""

    busy: int
    idling: int


MIX = MixParams()
FREQUENCIES = {
    MoveKind.SHIFT: Frequency(busy=0, idling=25),
    MoveKind.RESIZE: Frequency(busy=0, idling=30),
    MoveKind.DROP: Frequency(busy=0, idling=3),
    MoveKind.NUDGE: Frequency(busy=39, idling=12),
    MoveKind.TRANSFER: Frequency(busy=14, idling=30),
    MoveKind.PASS: Frequency(busy=6, idling=2),
    MoveKind.TRADE: Frequency(busy=22, idling=10),
    MoveKind.DISSOLVE: Frequency(busy=16, idling=20),
    MoveKind.RELOCATE: Frequency(busy=48, idling=50),
    MoveKind.SPLIT: Frequency(busy=26, idling=20),
    MoveKind.WEDGE: Frequency(busy=5, idling=2),
    MoveKind.EXCHANGE: Frequency(busy=6, idling=4),
    MoveKind.RECONNECT: Frequency(busy=24, idling=6),
    MoveKind.REVERSE: Frequency(busy=9, idling=2),
    MoveKind.SWAP: Frequency(busy=7, idling=5),
    MoveKind.CROSS: Frequency(busy=10, idling=10),
    MoveKind.CROSS_OVER: Frequency(busy=4, idling=4),
    MoveKind.REPAIR: Frequency(busy=0, idling=3),
    MoveKind.INTRUDE: Frequency(busy=15, idling=5),
    MoveKind.CUT: Frequency(busy=2, idling=1),
    MoveKind.PAUSE: Frequency(busy=8, idling=3),
    MoveKind.ADD: Frequency(busy=0, idling=3),
    MoveKind.RELEVEL: Frequency(busy=50, idling=50),
    MoveKind.ABUT: Frequency(busy=20, idling=20),
}


class MoveMix:
    """The mix starts from what suits the plant's rules, and turns away from the kinds that this plant never accepts."""

    def __init__(self, plant: PlantArrays) -> None:
        self._usual = _usual_frequencies(plant)
        self._tried = np.zeros(len(MoveKind))
        self._accepted = np.zeros(len(MoveKind))
        self.kind_table = zeros(int, MIX.table_size)
        """All chains draw from this one table."""
        self._fill_table()

    def learn(self, tallies: Sequence[Rows[Tally]]) -> None:
        """Take in what some chains have counted, and let them count afresh."""
        self._tried = MIX.memory * self._tried + sum(tally["tried"] for tally in tallies)
        self._accepted = MIX.memory * self._accepted + sum(tally["accepted"] for tally in tallies)
        for tally in tallies:
            tally[:] = 0
        self._fill_table()

    def _fill_table(self) -> None:
        acceptance = (self._accepted + 1) / (self._tried + 1)
        frequencies = self._usual * np.clip(acceptance / MIX.useful_acceptance, MIX.least_share, 1.0)
        ends = frequencies.cumsum()
        self.kind_table[:] = ends.searchsorted((np.arange(MIX.table_size) + 0.5) / MIX.table_size * ends[-1])


def _usual_frequencies(plant: PlantArrays) -> Floats:
    """Return each kind's weight for this plant's stages. It is 0 for the kinds that the plant's rules rule out."""
    stages, schemes = plant.scaled.stages, plant.schemes
    idling_share = np.mean([stage.idle for stage in stages])
    busy, idling = np.transpose([FREQUENCIES[kind] for kind in MoveKind])
    frequencies: Floats = busy * (1 - idling_share) + idling * idling_share
    first_alternatives = plant.alternatives[schemes["alternatives_from"]]
    has_parallel_stages = (schemes["stage"][first_alternatives] != schemes["stage"]).any()
    if not has_parallel_stages:
        frequencies[[MoveKind.CROSS, MoveKind.CROSS_OVER]] = 0
    if not any(stage.may_follow(scheme, scheme) for stage in stages for scheme in stage.schemes):
        frequencies[MoveKind.PAUSE] = 0
    if not plant.scaled.has_levels:
        frequencies[MoveKind.RELEVEL] = 0
    if not plant.has_shared_resources:
        frequencies[MoveKind.ABUT] = 0
    return frequencies
