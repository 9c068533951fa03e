"""Each feature has its effect in both models, and the method keeps to its budget."""

import logging

import pytest

from psmp.errors import PsmpError
from psmp.solver.budget import Budget
from psmp.solver.milp import solve_milp
from psmp.studies.network import STUDY
from psmp.studies.solving import solve
from psmp.studies.study import Options
from tests.studies.network.networks import LINE, ORDER, STEAM, built, changed, example, solved

BOTH = pytest.mark.parametrize("method", ["grid", "events"])


@BOTH
@pytest.mark.parametrize(
    ("changes", "objective"),
    [
        ([], 20),
        (["materials.I.max=4"], 14),
        (["materials.I.storage=zero-wait"], 10),
        (["materials.I.storage=none"], 20),
        (["materials.I.max=4", "materials.I.waits_in_unit=true"], 20),
        (["materials.I.storage=none", "equipment.R.down=[[2,4]]"], 10),
        (["materials.I.storage=none", "equipment.R.tasks.make={time=1,cleaning=1,max=15}"], 20),
        (["materials.I.initial=5"], 25),
        (["tasks.make.ready.I=1"], 30),
        (["equipment.S.tasks.pack.cleaning=1"], 10),
        (["equipment.S.changeovers.pack.pack=1"], 10),
        (["equipment.S.down=[[2.5,3]]"], 10),
        (["equipment.S.tasks.pack.cost=2", "materials.A.price=0.5"], 6),
        (["equipment.R.min=30", "materials.I.price=-1"], 10),
        (["equipment.T={max=10,tasks={pack={time=1}}}"], 30),
        (STEAM, 9),
        (["pinned.+={unit='R',task='make',start=1,size=7}"], 7),
        (["materials.P.price=-1", "orders.+={material='P',amount=8,due=3}"], -8),
        (ORDER, 5),
        ([*ORDER, "materials.I.storage=zero-wait"], 7),
        ([*ORDER, "equipment.S.down=[[3,5],[20,30]]"], 7),
    ],
)
def test_a_feature_has_its_effect(method, changes, objective):
    assert solved(changed(LINE, *changes), method, work=200).objective == pytest.approx(objective)


def test_a_batch_that_ends_between_event_points_cannot_overfill_its_store():
    """A stock balance at the points alone would let R end at 1, while S is down, and give 10."""
    data = changed(LINE, "materials.I.max=4", "equipment.R.down=[[2.1,4]]", "equipment.S.down=[[0,2.7]]")
    assert solved(changed(data, "equipment.R.tasks.make.time_per_amount=0.001")).objective == pytest.approx(4)


@pytest.mark.slow
def test_a_long_horizon_gets_a_good_schedule_with_little_work():
    result = solved(example("three-step", "horizon=150"), work=400)
    assert result.gap < 0.03


@pytest.mark.slow
@BOTH
def test_an_earlier_answer_is_kept(method):
    first = solved(example("kondili"), work=5000)
    assert solved(example("kondili"), method, work=21, start=first.answer).objective == pytest.approx(2744.375)


def test_a_cancelled_run_keeps_its_best():
    def watch(progress):
        if progress.best:
            budget.cancel.set()

    budget = Budget(work_limit=1e9, watcher=watch)
    result = solve(STUDY, built(example("kondili", "horizon=20")), Options(), budget)
    assert result.status == "feasible" and 0 < result.objective < result.bound


def test_no_time_is_rounded():
    data = changed(LINE, "equipment.R.tasks.make.time=2.0001")
    result = solved(data, work=100)
    assert result.objective == pytest.approx(10) and "continuous" in result.notes[0]
    with pytest.raises(PsmpError, match="rounds none"):
        solved(data, "grid")


@pytest.mark.parametrize("changes", [[], ORDER, ["equipment.R.tasks.make.time_per_amount=0.01"]])
def test_the_exported_model_has_the_same_optimum(changes):
    result = solved(changed(LINE, *changes), work=100)
    model = STUDY.model(result.problem, result.answer)
    assert solve_milp(model, Budget()).objective == pytest.approx(result.objective)


@BOTH
def test_the_method_states_its_own_objective_and_charges_its_work(method):
    budget = Budget(work_limit=100)
    outcome = STUDY.solve(built(changed(LINE, *STEAM)), Options(method), budget)
    assert outcome.objective == pytest.approx(9)
    assert 20 <= budget.work_done < 150


@BOTH
def test_a_run_that_is_cancelled_at_once_gives_an_empty_schedule_or_none(method):
    budget = Budget(work_limit=100)
    budget.cancel.set()
    idle = solve(STUDY, built(LINE), Options(method), budget)
    assert (idle.status, idle.objective, idle.answer.batches) == ("feasible", 0, [])
    ordered = solve(STUDY, built(changed(LINE, "orders.+={material='P',amount=5}")), Options(method), budget)
    assert ordered.status == "not_found" and "more time may find it" in ordered.diagnosis


def test_a_stop_while_the_model_is_written_is_logged(caplog):
    budget = Budget(work_limit=100)
    budget.cancel.set()
    with caplog.at_level(logging.INFO, "psmp"):
        outcome = STUDY.solve(built(LINE), Options(), budget)
    assert outcome.notes == ["There was no time to plan a batch."]
    assert "stopped while it wrote a model" in caplog.text
