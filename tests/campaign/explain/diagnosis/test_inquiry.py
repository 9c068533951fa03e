"""A diagnosis repeats, can be cancelled, and keeps what it has when it must give up."""

import json
import logging
from threading import Event

import pytest

from psmp.campaign.check.result import result_data
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.schedule import Outcome, Run
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget
from psmp.solver.lp import UndecidedError
from tests.campaign.explain.diagnosis.plants import (
    DEMAND,
    NO_I3,
    diagnosed,
    solved,
)


@pytest.mark.parametrize("method", ["auto", "classic"])
def test_the_result_file_keeps_the_broken_schedule_apart(shell, folder, method):
    ran = shell("run", "hasebe", "--method", method, "--set", *DEMAND, "--work-limit", 100, "--json")
    data = json.loads(ran.out)
    assert (ran.code, data["status"], data["objective"], data["stages"]) == (1, "infeasible", None, [])
    assert data["diagnosis"]["tanks"] == ["P3"] and data["diagnosis"]["message"] in ran.err
    assert data["diagnosis"]["remedies"][0]["command"].startswith("CGMDAT periods.2.demand.P3=")
    assert data["diagnosis"]["least_bad"]["faults"][0].startswith("tank P3 runs dry")
    assert list(folder.iterdir()) == []


def test_a_search_that_gives_up_says_what_came_nearest(hasebe, monkeypatch):
    nearest = {"column": [Run("A", 0, 60)], "batch": [Run("A", 0, 60)]}
    monkeypatch.setattr("psmp.campaign.solve.solve_auto", lambda *_: Outcome(closest=nearest))
    result = solved(hasebe, with_remedies=False)
    assert result.status == "not_found" and "I2" in result.diagnosis.tanks
    assert "tank I2 overflows at 7.14" in result.diagnosis.message and "more time" in result.diagnosis.message


def test_the_answer_repeats_under_a_work_limit(hasebe):
    assert result_data(solved(hasebe, NO_I3)) == result_data(solved(hasebe, NO_I3))


def test_a_cancelled_diagnosis_tries_no_remedies(hasebe):
    cancel = Event()
    budget = Budget(cancel=cancel, watcher=lambda progress: "remedies" in progress.activity and cancel.set())
    result = solve(Scenario(hasebe, {}).changed(DEMAND).plant, Options(), budget)
    assert (result.status, result.diagnosis.tanks, result.diagnosis.remedies) == ("infeasible", ("P3",), ())


def test_a_solver_that_fails_is_logged_and_the_other_steps_go_on(monkeypatch, caplog):
    def fail(*_):
        raise UndecidedError("numerical trouble")

    monkeypatch.setattr("psmp.campaign.explain.diagnosis.causes.finder.tank_conflicts", fail)
    _, diagnosis = diagnosed("orders.1.time=2")
    assert diagnosis.message == "No mix of schemes keeps X within limits: X runs dry by day 2."
    assert diagnosis.remedies[0].verified
    (warning,) = (record.getMessage() for record in caplog.records if record.levelno == logging.WARNING)
    assert "numerical trouble" in warning and "gave up looking for tanks that conflict" in warning
