"""The published cases, and a textbook model as a peer."""

import pytest

from benchmarks.textbook_network import textbook_model
from psmp.solver.budget import Budget
from psmp.solver.milp import solve_milp
from tests.studies.network.networks import built, example, solved


def free_sizes(horizon, hours_of_cooling=1):
    data = example("seven-task", f"horizon={horizon}")
    for unit in data["equipment"].values():
        unit |= {"min": 0, "max": unit["max"] / 0.8}
    for task, utility, fixed, share in (("RX1", "water", 5, 0.25), ("RX2", "steam", 20, 0.6), ("RX3", "water", 5, 0.3)):
        hours = hours_of_cooling if utility == "water" else 1
        data["tasks"][task]["utilities"] = {
            "per_batch": {utility: fixed * hours},
            "per_amount": {utility: share * hours},
        }
    return data


def growing_kondili():
    data = example("kondili", "horizon=8", "tasks.distil.ready=")
    data["materials"] |= {name: {"feed": True} for name in "ABC"}
    stores = {"hotA": 100, "AB": 200, "BC": 150, "impureE": 200}
    data["materials"] |= {name: {"max": top} for name, top in stores.items()}
    paces = {"heater": [0.00667], "reactor1": [0.01665, 0.01665, 0.00833], "reactor2": [0.02664, 0.02664, 0.01332]}
    for unit, own in (paces | {"still": [0.00666]}).items():
        for duty, pace in zip(data["equipment"][unit]["tasks"].values(), own, strict=True):
            duty |= {"time": 1.3342 if unit == "still" else 0.667 * duty["time"], "time_per_amount": pace}
    return data


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "profit"),
    [
        (example("kondili"), 2744.375),
        (example("three-step"), 3081.76),
        (example("seven-task"), 222_000),
        (example("seven-task", "horizon=12"), 285_860),
        (free_sizes(10), 418_705),
        (free_sizes(12), 607_702.5),
        (free_sizes(10, hours_of_cooling=2), 418_450),
        (free_sizes(12, hours_of_cooling=2), 607_365),
    ],
)
def test_a_published_case_is_proved(data, profit):
    result = solved(data, work=20_000)
    assert (result.status, result.objective) == ("optimal", pytest.approx(profit))
    assert "grid" in result.notes[0]


def test_times_that_grow_with_the_batch_give_no_proof():
    result = solved(growing_kondili(), work=150)
    assert (result.status, result.objective) == ("feasible", pytest.approx(1498.49, abs=0.01))
    assert "event points" in result.notes[0]


def test_the_textbook_model_agrees():
    data = example("kondili", "horizon=7", "materials.BC.max=20", "equipment.reactor2={max=80,tasks={R1={time=1}}}")
    assert solved(data, work=5000).objective == pytest.approx(
        solve_milp(textbook_model(built(data)), Budget()).objective
    )
