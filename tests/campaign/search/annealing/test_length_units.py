"""Length units, and first guesses that are laid out in them."""

import pytest

from psmp.campaign.bounds.steady_plan import steady_plan
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.annealing.first_guess import cyclic_guess
from psmp.campaign.search.annealing.length_units import length_unit
from tests.campaign.search.annealing.test_kernel_steps import line


@pytest.mark.parametrize(
    ("step", "batch_time", "unit"),
    [(None, None, 0), (2, None, 2), (None, 3, 3), (8, 3, 24), (1, 2.5, 5), (4, 0.5, 4), (0.3333333, 1, 1)],
)
def test_a_length_unit_is_whole_steps_and_whole_batches(step, batch_time, unit):
    (stage,) = ScaledPlant.of(line({"A": {"batch_time": batch_time}}, step=step)).stages
    assert length_unit(stage, 0) * 48 == pytest.approx(unit)


def test_a_first_guess_has_whole_batches_and_makes_up_for_their_rounding():
    scaled = ScaledPlant.of(line({"A": {"batch_time": 2}, "B": {"batch_time": 3}}, 100, idle=True))
    guess = cyclic_guess(scaled.stages[0], 0, plan := steady_plan(scaled), cycles=7, tour=[0, 1])
    for scheme, batch_time in enumerate([2, 3]):
        batches = [segment.length * 100 / batch_time for segment in guess if segment.scheme == scheme]
        planned = sum(time for period in plan.times for (each, _), time in period[0].items() if each == scheme)
        assert len(batches) > 1 and batches == pytest.approx([round(count) for count in batches])
        assert sum(batches) == pytest.approx(planned * 100 / batch_time, abs=1)
