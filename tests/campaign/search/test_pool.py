"""The pool keeps the cheapest of the schedules that are alike."""

import pytest

from psmp.campaign.model.schedule import Run
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.pool import Pool, likeness
from tests.campaign.search.plants import one_line


@pytest.fixture
def scaled():
    """Return a plant in which an hour of running costs 1."""
    schemes = {name: {"cost": 1, "produces": {name: 1}} for name in "AB"}
    return ScaledPlant.of(one_line({name: {"initial": 0} for name in "AB"}, [{"length": 16}], schemes))


def timing(scaled, *runs):
    return scaled.timing_from({"line": [Run(*run) for run in runs]})


def test_likeness_is_the_share_of_time_on_the_same_scheme(scaled):
    first = timing(scaled, ("A", 0, 8), ("B", 8, 16))
    assert likeness(first, timing(scaled, ("A", 0, 4))) == 0.25
    assert likeness(first, timing(scaled, ("A", 0, 1), ("B", 1, 2))) == 1


def test_it_offers_only_what_differs_and_is_not_far_dearer(scaled):
    improvements = []
    pool = Pool(scaled, improvements.append)
    runs = [("A", 0, 10), ("B", 0, 9), ("A", 0, 8), ("A", 0, 9)]
    for run in runs:
        pool.add(timing(scaled, run))
    pool.add(timing(scaled, ("B", 0, 1), ("A", 3, 16)))
    assert pool.varied() == [timing(scaled, runs[2]), timing(scaled, runs[1])]
    assert len(improvements) == 3


@pytest.mark.parametrize("other", "AB", ids=["alike", "different"])
@pytest.mark.parametrize("direction", [1, -1])
def test_fewer_runs_win_a_tie(scaled, other, direction):
    pool = Pool(scaled)
    one_run = timing(scaled, ("A", 0, 8))
    for each in [one_run, timing(scaled, (other, 0, 4), (other, 6, 10))][::direction]:
        pool.add(each)
    assert pool.best() == one_run
