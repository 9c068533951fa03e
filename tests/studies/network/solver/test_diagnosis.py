"""With no schedule, the message names what is short."""

import pytest

from psmp.solver.budget import Budget
from psmp.studies.network import STUDY
from psmp.studies.solving import solve
from psmp.studies.study import Options
from tests.studies.network.networks import LINE, ORDER, STEAM, built, changed, solved


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["orders.+={material='P',amount=25}"], ["5 short of the 25 P", "is S"]),
        (["orders.+={material='P',amount=15,due=3}"], ["5 short of the 15 P due at 3", "is S"]),
        ([*ORDER, "materials.A={initial=20}"], ["5 more A"]),
        ([*ORDER, "materials.P.max=20"], ["5 more P than its store"]),
        ([*STEAM, "orders.+={material='P',amount=15}"], ["supply of steam"]),
        (["pinned.+={unit='S',task='pack',start=1,size=5}"], ["pack cannot start on S at 1"]),
    ],
)
def test_what_is_short_is_named(changes, words):
    result = solved(changed(LINE, *changes))
    assert result.status == "infeasible"
    assert [word for word in words if word not in result.diagnosis] == []


def test_the_unit_that_is_short_is_named_with_its_wait_and_its_down_time():
    result = solved(changed(LINE, "equipment.S.down=[[3,4]]", "orders.+={material='P',amount=20}"))
    assert result.diagnosis.endswith(
        "is S, which needs 2 of the 4 that there is, and has no inputs before 2, and has down time"
    )


def test_a_due_time_that_no_horizon_can_meet_ends_the_search_for_a_makespan():
    budget = Budget(work_limit=5000)
    data = changed(LINE, "goal=makespan", "horizon=", "orders.+={material='P',amount=15,due=3}")
    result = solve(STUDY, built(data), Options(), budget)
    assert result.answer is None and "5 short of the 15 P due at 3" in result.diagnosis
    assert budget.work_done < 2500
