"""When the demand cannot be met, the message names the stage, the vessels and the remedies."""

import re

import pytest

from psmp.studies.sizing.problem import POLICIES
from tests.studies.sizing.plants import data_of, sized


@pytest.mark.parametrize("campaigns", POLICIES)
def test_too_much_demand_names_the_stage_that_is_short(campaigns):
    # 320 batches of 20 h and 360 of 12 h, on three reactors.
    result = sized(data_of("batchdes"), horizon=3000, campaigns=campaigns)
    assert result.status == "infeasible"
    assert re.search("stage reactor is short by (at least )?573.33 h.*4 units at reactor", result.diagnosis)


def test_a_small_vessel_is_named_though_another_stage_is_the_busiest():
    data = data_of("six")
    data["stages"][2]["max_volume"] = 500
    cause = sized(data).diagnosis
    assert "stage S1 is short" in cause and "vessels at S3 limit" in cause and "campaigns=" not in cause
    volume = float(re.search(r"vessels of (\S+) L at S3", cause)[1])
    for share, status in (1, "optimal"), (0.98, "infeasible"):
        data["stages"][2]["max_volume"] = share * volume
        assert sized(data).status == status


def test_a_policy_that_cannot_meet_the_demand_is_listed_as_such():
    data = data_of("six")
    for stage in data["stages"]:
        stage["max_volume"] = 7200
    answer = sized(data, campaigns="mixed-unlimited", cycle_batches=10).answer
    assert [other.status for other in answer.alternatives] == ["infeasible", "optimal"]
    assert "waits for the others" in answer.alternatives[0].cause
    assert "fit: campaigns=mixed-zero-wait; campaigns=mixed-unlimited;" in answer.alternatives[0].cause
