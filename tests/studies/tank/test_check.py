"""The check refuses a plan whose claims the simulation does not bear out."""

import pytest

from psmp.studies.tank import STUDY
from psmp.studies.tank.answer import RegionLine
from tests.studies.tank.tanks import FLEXIBLE, solved


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"volume": 7.319}, "overflows"),
        ({"lag": 31.9}, "runs dry"),
        ({"lag": 1e70}, "overflows"),
        ({"latest_lag": 33.0}, "overflows"),
        ({"earliest_lag": 32.08}, "outside its own range"),
        ({"region": [RegionLine(surplus=3, earliest_lag=32, latest_lag=50)]}, "in its region"),
    ],
)
def test_the_check_refuses(changes, fault):
    result = solved(**FLEXIBLE)
    assert fault in " ".join(STUDY.check(result.problem, result.answer.model_copy(update=changes)).faults)


def test_a_plan_must_keep_the_files_volume():
    larger = solved(**FLEXIBLE, volume=10).answer
    faults = STUDY.check(solved(**FLEXIBLE, volume=9).problem, larger).faults
    assert faults == ["its volume is 10.0, but the file gives 9.0"]
