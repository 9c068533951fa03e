"""The rounding of a design to a cycle of whole batches."""

import numpy as np
import pytest

from psmp.errors import PsmpError
from psmp.studies.sizing import STUDY
from psmp.studies.sizing.solver.tour import tour
from tests.studies.sizing.plants import data_of, sized


def test_rounding_is_as_good_as_the_papers():
    cycle = sized(data_of("six"), campaigns="mixed-zero-wait", cycle_batches=36).answer.cycle
    assert (list(cycle.batches.values()), cycle.cycles, round(cycle.cost)) == ([8, 7, 8, 8, 3, 2], 32, 185424)
    cycle = sized(data_of("six"), campaigns="mixed-unlimited", cycle_batches=40).answer.cycle
    assert len(cycle.order) <= 40 and cycle.cost <= 162066


def test_sub_cycles_are_joined_into_one_cycle():
    delays = np.array([[9, 1, 5, 5], [1, 9, 5, 5], [5, 5, 9, 1], [5, 5, 1, 9]], float)
    sequence = tour(delays, np.array([2, 2, 1, 1]))
    assert sorted(sequence) == [0, 0, 1, 1, 2, 3]
    assert delays[sequence, np.roll(sequence, -1)].sum() == 14


def test_a_plant_with_nothing_to_spare_gets_another_unit_or_a_note():
    data = data_of("three") | {"cycle_batches": 6}
    for stage, volume in zip(data["stages"], [320, 480, 640], strict=True):
        stage["max_volume"] = volume
    result = sized(data)
    assert (result.status, result.answer.cycle) == ("optimal", None) and "No schedule" in result.notes[0]
    for stage in data["stages"]:
        stage["max_units"] = 2
        stage["fixed_cost"] = 1e6
    answer = sized(data).answer
    assert sum(answer.parallel.values()) == 3 < sum(answer.cycle.parallel.values())


def test_too_many_batches_get_a_design_but_no_schedule():
    result = sized(data_of("three"), horizon=6e6)
    assert (result.status, result.answer.cycle) == ("optimal", None)
    assert "more than the 50,000 that a flow shop can hold" in result.notes[0]
    with pytest.raises(PsmpError, match="no schedule of whole batches"):
        STUDY.follow_up(result.problem, result.answer)
