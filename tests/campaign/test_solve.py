"""The replay judges the cost that a method works out, on every way from a schedule to a result."""

import pytest

import psmp
from psmp.campaign.model.schedule import Diagnosis, Outcome
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.errors import NoScheduleError


@pytest.fixture
def misprice(monkeypatch):
    """Make the solvers' own pricing one per cent too dear."""
    true_cost = ScaledPlant.cost_of
    return lambda: monkeypatch.setattr(ScaledPlant, "cost_of", lambda *arguments: 1.01 * true_cost(*arguments))


def test_a_plant_with_a_recovering_tank_is_priced_by_the_solver(write_plant, misprice):
    plant = psmp.load(write_plant("P1 = { min = 50, max = 1200", "P1 = { recover_by = 20, min = 750, max = 1900"))
    assert plant.tanks["P1"].initial < 750
    assert psmp.solve(plant, work_limit=100).status == "feasible"
    misprice()
    with pytest.raises(NoScheduleError, match="its cost is given as"):
        psmp.solve(plant, work_limit=100)


def test_a_valid_schedule_that_the_diagnosis_finds_is_priced_by_the_solver(hasebe, monkeypatch, misprice):
    found = psmp.solve(hasebe, method="classic")
    monkeypatch.setattr("psmp.campaign.solve.solve_auto", lambda *_: Outcome())
    monkeypatch.setattr("psmp.campaign.solve.diagnose", lambda *_: Diagnosis("", least_bad=found.schedule))
    assert psmp.solve(hasebe, work_limit=10).objective == found.objective
    misprice()
    with pytest.raises(NoScheduleError, match="its cost is given as"):
        psmp.solve(hasebe, work_limit=10)
