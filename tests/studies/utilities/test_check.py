"""The independent check of a utility study's answer."""

import pytest

from psmp.studies.utilities.answer import Starts
from psmp.studies.utilities.check import check
from tests.studies.utilities.plants import plant, train


@pytest.mark.parametrize(
    ("starts", "peaks", "fault"),
    [
        ({"A": 9}, {}, "outside its window"),
        ({"B": 9}, {}, "waits 7 after A"),
        ({"C": 1}, {}, "is given 5"),
        ({"A": 3, "B": 5}, {}, "steam is at 4 at time 5, above its limit of 3"),
        ({"A": 4.5, "B": 7}, {}, "2 of equipment still"),
        ({"B": 7.5}, {}, "steam is at 2 at time 9, above its limit of 1"),
        ({}, {"steam": 1.0}, "is given as 1, but is 2"),
        ({"X": 0}, {}, "no train X"),
    ],
)
def test_the_check_refuses_broken_answers(starts, peaks, fault):
    modules = [{"duration": 2, "use": {"steam": 2}, "equipment": ["still"]}]
    problem = plant(
        {"modules": modules, "latest": 5},
        train((2, 2), after="A", max_wait=2),
        {"modules": modules, "start": 5},
        steam={"limit": 3, "shifts": [{"start": 9, "end": 10, "limit": 1}]},
        equipment={"still": {}},
    )
    good = {"A": 0, "B": 2, "C": 5}
    assert not check(problem, Starts(starts=good)).faults
    assert fault in " ".join(check(problem, Starts(starts=good | starts, peaks=peaks)).faults)
