"""Each example with operating rules has a schedule: here is one, valid but not cheap."""

import pytest

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import Run

# fmt: off
SCHEDULES = {
    "polymer": {
        "reactor": [
            ("H3", 0, 4, 0.9), ("H12", 4.2, 10, 0.9), ("H25", 10.2, 13.2, 0.9), ("C20", 13.55, 16.5),
            ("R8", 17, 19.6), ("H3", 20, 26.8, 0.85), ("H12", 27, 32.3, 0.9), ("H25", 32.5, 35.65, 0.8),
            ("C20", 36, 39.5), ("R8", 40, 42),
        ],
    },
    "packing": {
        "mixer": [
            ("bio", 0, 44, 0.7), ("colour", 48, 85, 0.75), ("bio", 86, 160, 0.6), ("colour", 164, 200, 0.8),
            ("bio", 201, 230, 0.7),
        ],
        "line 1": [
            ("bio-1L", 0, 50), ("colour-1L", 53, 83), ("bio-1L", 85, 96), ("bio-1L", 132, 162),
            ("colour-1L", 165, 193), ("bio-1L", 205, 225),
        ],
        "line 2": [
            ("colour-5L", 0, 10), ("bio-5L", 30, 48), ("colour-5L", 72, 84), ("bio-1L", 96, 116),
            ("bio-5L", 121, 142), ("colour-5L", 180, 192), ("bio-5L", 210, 222),
        ],
    },
    "milk": {
        "dryer": [("whole", 0, 16), ("skim", 21, 37), ("infant", 44, 56), ("whole", 58, 75), ("skim", 79, 92)],
    },
}
# fmt: on


def test_the_factory_has_a_schedule_whatever_its_orders():
    """Every product may be late and every stage may idle, so making nothing is valid, and dear."""
    replayed = replay(psmp.load("factory"), {})
    assert replayed.faults == [] and replayed.split.backlog > 1e6


@pytest.mark.parametrize("name", SCHEDULES)
def test_an_example_has_a_schedule(name):
    schedule = {stage: [Run(*run) for run in runs] for stage, runs in SCHEDULES[name].items()}
    assert [fault.message for fault in replay(psmp.load(name), schedule).faults] == []
