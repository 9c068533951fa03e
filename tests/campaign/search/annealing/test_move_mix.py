"""The mix of moves adapts to the plant."""

import numpy as np

from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.annealing.kernel.move_kinds import MoveKind
from psmp.campaign.search.annealing.move_mix import MoveMix
from psmp.campaign.search.annealing.plant_arrays import PlantArrays


def test_a_kind_of_move_that_is_never_accepted_is_drawn_less(hasebe):
    mix = MoveMix(PlantArrays(ScaledPlant.of(hasebe), [(), ()]))
    before = np.bincount(mix.kind_table, minlength=len(MoveKind))
    tally = np.array(
        [(1e5, 0 if kind == MoveKind.NUDGE else 1e4) for kind in MoveKind], [("tried", "i8"), ("accepted", "i8")]
    )
    mix.learn([tally])
    after = np.bincount(mix.kind_table, minlength=len(MoveKind))
    assert 0 < after[MoveKind.NUDGE] < before[MoveKind.NUDGE] / 5
    assert before[MoveKind.RELEVEL] == after[MoveKind.RELEVEL] == 0
