"""Two schedules are aligned run by run."""

import pytest

from psmp.campaign.check import differences as module
from psmp.campaign.check.differences import differences, distance
from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant


def replayed(*runs, **stage):
    schemes = {name: {"level": [0.5, 1]} for name in "ABC"}
    data = {
        "tanks": {"P": {"initial": 0}},
        "stages": [{"name": "line", "idle": True, "schemes": schemes, **stage}],
        "periods": [{"length": 10}],
    }
    plant = build_plant(data, "test")
    return replay(plant, {plant.stage_names[0]: [Run(*run) for run in runs]})


def described(before, after):
    return [(found.what, found.scheme, found.shift) for found in differences(before, after, 10)]


@pytest.mark.parametrize("most_aligned_exactly", [600, 1], ids=["exact", "quick"])
def test_runs_are_added_dropped_and_moved(monkeypatch, most_aligned_exactly):
    monkeypatch.setattr(module, "MOST_RUNS_ALIGNED_EXACTLY", most_aligned_exactly)
    before = replayed(("A", 0, 2), ("B", 2, 4), ("A", 4, 6), ("B", 6, 7))
    after = replayed(("A", 0, 2), ("B", 2, 4), ("C", 4, 5), ("A", 5, 6.5))
    assert described(before, after) == [("added", "C", 0), ("moved", "A", 1.5), ("dropped", "B", 0)]
    assert distance(differences(before, after, 10)) == (2, 1.5)


def test_of_two_runs_of_a_scheme_the_nearer_is_the_match():
    (found,) = differences(replayed(("A", 0, 1), ("A", 8, 9)), replayed(("A", 8, 9)), 10)
    assert (found.what, found.before.start) == ("dropped", 0)


def test_a_run_that_keeps_its_times_can_still_differ():
    whole = replayed(("A", 0, 6))
    assert described(whole, replayed(("A", 0, 2), ("A", 3, 6), down=[[2, 3]])) == [("interrupted", "A", 0)]
    assert described(whole, replayed(("A", 0, 6, 0.5))) == [("new level", "A", 0)]
    assert described(whole, replayed(("A", 0, 6 + 1e-6))) == []


def test_a_renamed_stage_drops_and_adds_its_runs():
    found = differences(replayed(("A", 0, 6)), replayed(("A", 0, 6), name="other"), 10)
    assert [(one.stage, one.what) for one in found] == [("line", "dropped"), ("other", "added")]
