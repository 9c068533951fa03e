"""Given sequences get their run lengths, or are mended by a few edits."""

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import Run, SequenceItem
from psmp.campaign.scaled.phases import phases_of
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.lp.mending import mended
from psmp.campaign.search.lp.retime import retime
from tests.campaign.search.plants import never, one_line


def seesaw():
    """Return a plant in which one tank fills by 1 an hour while the other empties. Both open half full at 4."""
    tanks = {name: {"initial": 4, "max": 8} for name in "AB"}
    schemes = {name: {"produces": {name: 2}} for name in "AB"}
    return one_line(tanks, [{"length": 10, "demand": {"A": 1, "B": 1}}] * 2, schemes, {"idle": False})


def retimed(scaled, **schemes):
    sequences = scaled.sequences_from({stage: list(map(SequenceItem, names)) for stage, names in schemes.items()})
    return retime(scaled, list(map(phases_of, scaled.stages, sequences)), guess={})


def ends(scaled, timing):
    return [(run.scheme, round(run.end, 6)) for run in scaled.schedule_from(timing)["line"]]


def test_one_stage_is_tried_in_every_event_order():
    scaled = ScaledPlant.of(seesaw())
    result = retimed(scaled, line="ABA")
    assert (result.fits, result.exhaustive) == (True, True)
    assert ends(scaled, result.solution.timing) == [("A", 4), ("B", 12), ("A", 20)]


@pytest.mark.parametrize("most_event_orders", [300, 0], ids=["every event order", "from a guess"])
def test_too_few_runs_last_as_long_as_they_can(monkeypatch, most_event_orders):
    monkeypatch.setattr("psmp.campaign.search.lp.event_order_search.MOST_EVENT_ORDERS", most_event_orders)
    result = retimed(ScaledPlant.of(seesaw()), line="AB")
    assert (result.fits, result.exhaustive) == (False, most_event_orders > 0)
    assert result.solution.end == result.solution.limit.time == pytest.approx(12 / 20)


def test_two_stages_are_timed_together_without_a_guess(hasebe):
    scaled = ScaledPlant.of(hasebe)
    result = retimed(scaled, batch="ABCABCA", column="ABCABC")
    assert (result.fits, result.exhaustive) == (True, False)
    assert not replay(hasebe, scaled.schedule_from(result.solution.timing)).faults


@pytest.mark.parametrize("old", [[Run("A", 0, 4), Run("B", 4, 20)], [Run("A", 0, 20)]], ids=["one edit", "two edits"])
def test_mending_adds_just_the_runs_that_are_lacking(old):
    scaled = ScaledPlant.of(seesaw())
    timings = mended(scaled, [()], scaled.timing_from({"line": old}), never)
    assert [("A", 4), ("B", 12), ("A", 20)] in [ends(scaled, timing) for timing in timings]
    assert {len(timing[0].schemes) for timing in timings} == {3}


def test_mending_gives_up_when_it_is_stopped():
    scaled = ScaledPlant.of(seesaw())
    assert mended(scaled, [()], scaled.timing_from({"line": [Run("A", 0, 20)]}), lambda: True) == []


def test_mending_moves_only_the_switch_that_must_move():
    scaled = ScaledPlant.of(seesaw())
    old = scaled.timing_from({"line": list(map(Run, "ABAB", (0, 5, 9, 14), (5, 9, 14, 20)))})
    (found,) = mended(scaled, [()], old, never)
    assert ends(scaled, found) == [("A", 4), ("B", 9), ("A", 14), ("B", 20)]


def test_mending_gives_an_idle_stage_its_first_run():
    plant = one_line({"A": {"initial": 0}}, [{"length": 10}], orders=[{"tank": "A", "time": 10, "amount": 8}])
    scaled = ScaledPlant.of(plant)
    (timing,) = mended(scaled, [()], scaled.timing_from({"line": []}), never)
    assert not replay(plant, scaled.schedule_from(timing)).faults
