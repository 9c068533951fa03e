"""Networks solved: published cases, each feature in both models, and generated networks under the replay."""

import json
import re
import tomllib
from copy import deepcopy
from pathlib import Path

import pytest

from benchmarks.textbook_network import textbook_model
from psmp.errors import PsmpError
from psmp.solver.budget import Budget
from psmp.solver.milp import solve_milp
from psmp.studies.changes import change
from psmp.studies.network import STUDY, problem
from psmp.studies.solving import solve
from psmp.studies.study import Options
from tests.places import ROOT
from tests.studies.network.networks import built, solved

BOTH = pytest.mark.parametrize("method", ["grid", "events"])
LINE = {
    "horizon": 4,
    "materials": {"A": {"feed": True}, "I": {}, "P": {"price": 1}},
    "tasks": {"make": {"inputs": {"A": 1}, "outputs": {"I": 1}}, "pack": {"inputs": {"I": 1}, "outputs": {"P": 1}}},
    "equipment": {"R": {"max": 30, "tasks": {"make": {"time": 2}}}, "S": {"max": 10, "tasks": {"pack": {"time": 1}}}},
}


def changed(data, *changes):
    return change(STUDY, deepcopy(data), changes)[0]


def example(name, *changes):
    return changed(tomllib.loads((ROOT / "datafiles" / f"network-{name}.toml").read_text(encoding="utf-8")), *changes)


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


STEAM = ["utilities.steam={max=5,price=0.1}", "tasks.pack.utilities.per_amount.steam=1"]
ORDER = ["goal=makespan", "horizon=", "orders.+={material='P',amount=25}"]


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


def test_the_textbook_model_agrees():
    data = example("kondili", "horizon=7", "materials.BC.max=20", "equipment.reactor2={max=80,tasks={R1={time=1}}}")
    assert solved(data, work=5000).objective == pytest.approx(
        solve_milp(textbook_model(built(data)), Budget()).objective
    )


def test_a_long_horizon_gets_a_good_schedule_with_little_work():
    result = solved(example("three-step", "horizon=150"), work=400)
    assert result.gap < 0.03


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


def test_batches_are_pinned_from_the_shell_and_the_result_checks(shell):
    ran = shell("run", "network-kondili", "--fix", "reactor1=R1@1:60", "--work-limit", 50, "--json")
    batches = json.loads(ran.out)["batches"]
    assert {"unit": "reactor1", "task": "R1", "start": 1, "end": 3, "size": 60, "waits": []} in batches
    Path("result.json").write_text(ran.out, encoding="utf-8")
    assert shell("check", "network-kondili", "result.json").code == 0
    assert "has no unit" in shell("run", "network-kondili", "--fix", "R1@1").err


def test_the_listings_show_the_network_and_the_curves(commands):
    ran = commands("ltfdat network-kondili", "run network-seven-task work=500", "prfsol network-seven-task 1")
    assert ran.code == 0
    assert [
        text for text in ("0.1 AB ↺", "[distil]", "separate 240", "Stocks", "Utility loads") if text not in ran.out
    ] == []


def test_the_defaults_of_datain_can_be_solved():
    assert solved(STUDY.enter(lambda question: question.parse(question.default))).objective == pytest.approx(4500)


def test_the_manual_has_every_key_and_a_file_that_works():
    page = (ROOT / "docs" / "network.md").read_text(encoding="utf-8")
    tables = (problem.Material, problem.Utility, problem.UtilityUse, problem.Task, problem.Duty, problem.Unit)
    keys = {key for table in (*tables, problem.Order, problem.Pin) for key in table.model_fields}
    assert keys - set(re.findall(r"\w+", "".join(re.findall(r"^\| `[^|]*", page, re.MULTILINE)))) == set()
    assert solved(tomllib.loads(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1]), work=2000).status == "optimal"
