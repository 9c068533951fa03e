"""A plant that is too large for one LP still gets its cause and a remedy."""

from random import Random

import pytest

from psmp.campaign.explain.diagnosis.quick_proof import is_hopeless
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.validation import build_plant
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget
from tests.campaign.explain.diagnosis.plants import (
    changed,
)


@pytest.fixture(scope="module")
def factory():
    """Four lines with six products each, and 960 orders at times of their own. The lines are half used."""
    rng, names = Random(1), [f"P{number}" for number in range(24)]
    lines = [
        {"name": f"line {at}", "idle": True, "schemes": {name: {"produces": {name: 6}} for name in names[at::4]}}
        for at in range(4)
    ]
    orders = [{"tank": name, "time": 5 + 10 * at + rng.random(), "amount": 5} for name in names for at in range(40)]
    tanks = {name: {"initial": 30, "max": 200} for name in names}
    return build_plant({"tanks": tanks, "stages": lines, "orders": orders, "periods": [{"length": 400}]}, "factory")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "phrase", "tanks", "remedy"),
    [
        (["orders.500.amount=900"], "order of 900 of P12", ["P12"], "orders.500.amount="),
        (["orders.+={tank=P7,time=3,amount=100}"], "52 too little", ["P7"], "orders.961.amount="),
        (["stages.2.down=0-300"], "stage line 1 can make none", [f"P{at}" for at in range(1, 24, 4)], "backlog_cost="),
        (
            [f"orders.+={{tank=P{at},time=30,amount=70}}" for at in range(0, 24, 4)],
            "Stage line 0 cannot keep up",
            None,
            "backlog_cost=",
        ),
    ],
)
def test_the_cause_is_found_in_a_plant_too_large_for_one_lp(factory, changes, phrase, tanks, remedy):
    plant = changed(factory, changes)
    assert Scenario(plant, {}).is_large
    result = solve(plant, Options(), Budget(work_limit=60))
    diagnosis = result.diagnosis
    assert result.status == "infeasible" and phrase in diagnosis.message
    assert set(diagnosis.tanks) == set(tanks) if tanks else set(diagnosis.tanks) <= set(plant.stages[0].products)
    found = next(one for one in diagnosis.remedies if remedy in one.changes[0])
    assert not is_hopeless(Scenario(plant, {}).changed(found.changes), Budget(work_limit=1), ask_relaxation=True)
