"""The closed forms agree with the simulation on random tanks."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from psmp.studies.tank.buffer import Buffer, Flow
from psmp.studies.tank.check.steady import steady_range
from psmp.studies.tank.check.trials import Trial
from psmp.studies.tank.solver.formulas import TankFormulas
from tests.studies.tank.tanks import TINY


def parts(most, denominator):
    """Return a strategy for the fractions from 0 to most/denominator."""
    return st.integers(0, most).map(lambda count: Fraction(count, denominator))


@st.composite
def flows(draw):
    batch, pump = draw(parts(11, 2)) + Fraction(1, 2), draw(st.sampled_from([None, None, 1, 1.25, 2, 3, 40]))
    times = draw(st.just((0, 0)) | st.tuples(parts(9, 3), parts(9, 4)))
    errors = (0, 0) if pump == 1 else draw(st.just((0, 0)) | st.tuples(parts(15, 10), parts(15, 10)))
    return Flow(batch, pump and Fraction(pump), *map(Fraction, (*times, *errors)))


buffers = st.builds(Buffer, st.just(Fraction(1)), flows(), flows(), st.just(Fraction(0)) | parts(60, 4))


@pytest.mark.slow
@settings(max_examples=80)
@given(buffers)
def test_the_smallest_tank_holds_and_no_smaller_one_does_at_any_lag(buffer):
    formulas = TankFormulas(buffer)
    trial = Trial(buffer, formulas.earliest_lag)
    assert trial.lowest() >= 0 and trial.highest() == formulas.smallest_volume
    assert replace(trial, lag=trial.lag - TINY).lowest() < 0
    assert replace(trial, lag=trial.lag + Fraction(2, 7)).highest() >= formulas.smallest_volume


@given(buffers, parts(20, 3))
def test_the_allowed_lags_are_all_that_work(buffer, spare):
    formulas = TankFormulas(buffer)
    volume = formulas.smallest_volume + spare
    latest = Trial(buffer, formulas.latest_lag(volume))
    assert latest.highest() <= volume < replace(latest, lag=latest.lag + TINY).highest()
    assert formulas.volume_for(latest.lag - Fraction(1, 9)) == Trial(buffer, latest.lag - Fraction(1, 9)).highest()


@given(buffers, st.integers(0, 99))
def test_random_variations_never_overflow_or_run_dry(buffer, seed):
    formulas = TankFormulas(buffer)
    lowest, highest = Trial(buffer, formulas.earliest_lag).random_range(runs=2, seed=seed)
    assert 0 <= lowest <= highest <= formulas.smallest_volume


@given(buffers, parts(200, 12), parts(20, 7))
def test_the_meetings_of_the_pumps_hold_the_extremes_of_the_whole_cycle(buffer, lag, surplus):
    assert steady_range(buffer, lag - 5, surplus, most_batches=0) == steady_range(buffer, lag - 5, surplus)
