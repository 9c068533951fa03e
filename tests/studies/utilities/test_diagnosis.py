"""What a utility study says when it has no start times to show."""

import pytest

from benchmarks.utilities import draw
from psmp.studies.utilities import STUDY
from tests.studies.utilities.plants import plant, solved, train


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (plant(train((6, 3)), train((6, 2)), steam={"limit": 4}), "limit of 4 on steam; the lowest peak of steam is"),
        (
            plant(
                train((2, 3), earliest=1, latest=2),
                train((2, 1), earliest=0, latest=9),
                steam={"shifts": [{"start": 0, "end": 5, "limit": 2}]},
            ),
            "keep to the limits on steam (2 from 0 to 5) together with the window of A from 1 to 2",
        ),
        (
            plant(train((6, 3)), steam={"limit": 1, "shifts": [{"start": 0, "end": 5, "limit": 4}]}),
            "the limits on steam (4 from 0 to 5, otherwise 1)",
        ),
        (
            plant(*[{"modules": [{"duration": 6, "equipment": ["still"]}]}] * 2, equipment={"still": {}}),
            "keep to the count of 1 for equipment still",
        ),
        (
            plant(train((2, 1), start=0), train((2, 1), start=5, after="A", max_wait=1)),
            "start of A at 0 together with the start of B at 5 together with the wait of 0 to 1",
        ),
    ],
)
def test_no_answer_names_the_rules_that_clash(problem, cause):
    result = solved(problem)
    assert result.status == "infeasible" and cause in result.diagnosis and "window of B" not in result.diagnosis


def test_a_search_that_gives_up_names_the_rule_in_its_way():
    data = draw(1, 12).as_data() | {"utilities": {"steam": {"limit": 192.5}}}
    result = solved(STUDY.build(data, "test"), work=1)
    assert result.status == "not_found" and "limit of 192.5 on steam" in result.diagnosis
