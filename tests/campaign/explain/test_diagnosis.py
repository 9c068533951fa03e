import json
import re
from random import Random
from threading import Event

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import result_data
from psmp.campaign.explain.diagnosis.quick_proof import is_hopeless
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.schedule import IDLE, Outcome, Run, SequenceItem
from psmp.campaign.model.sequences import parse_fixes
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget
from tests.campaign.generated import LAYOUTS, generate, generate_with_rules

DEMAND = ["periods.2.demand.P3=260"]
ORDER = ["orders.+={tank=P2,time=1,amount=1100}"]
NO_I3 = ["stages.column.schemes.B.produces.I3=1", "stages.column.schemes.C.produces.I3=1"]
BATCH = "stages.batch.schemes."


def solved(plant, changes=(), fixes=(), work=100, **options):
    plant = Scenario(plant, {}).changed(changes).plant
    return solve(plant, Options(fixed=parse_fixes(plant, fixes), **options), Budget(work_limit=work))


# The figures can be worked out on paper from the thesis's data.
@pytest.mark.parametrize(
    ("changes", "tanks", "phrases"),
    [
        (DEMAND, ["P3"], ["P3 runs dry by day 39.6", "period 2 needs 7800 t", "at most 4200 t", "2450 t too little"]),
        (ORDER, ["P2"], ["order of 1100 t of P2 at day 1 cannot", "batch can make at most 180 t", "330 t too little"]),
        (NO_I3, ["I3"], ["I3 runs dry", "2050 t to keep P3 supplied", "column can make at most 60 t", "1290 t"]),
        (["periods.2.demand={P1=120,P2=100,P3=60}"], ["P1", "P2", "P3"], ["Stage batch cannot keep up", "12600 t"]),
        (["tanks.W={max=300,initial=0}", f"{BATCH}A.produces.W=30"], ["W"], ["W overflows by day 37", "587.5 t"]),
        (["tanks.Z={max=300,initial=100}", f"{BATCH}A.consumes.Z=10"], ["Z"], ["by day 37", "no stage makes it"]),
        (["tanks.Z={max=300,initial=100,final=150}"], ["Z"], ["cannot reach its closing stock", "50 t too little"]),
        (["orders.+={tank=P2,time=0,amount=900}"], ["P2"], ["at day 0 cannot be filled", "250 t too little"]),
        (["orders.+={tank=P2,time=40,amount=1500}"], ["P2"], ["holds only 1150 t", "350 t too little"]),
        (["deliveries.+={tank=I1,time=1,amount=1000}"], ["I1"], ["does not fit", "280 t too much"]),
        (["periods.1.demand={}"], ["P1", "P2", "P3"], ["overflows", "may not idle", "room for 1500 t"]),
        ([*DEMAND, *ORDER], ["P2", "P3"], ["330 t too little", "2450 t too little"]),
        ([f"{BATCH}B.min_run=15"], ["P2"], ["min_run of B (15 days)", "more than 9.583 days"]),
        (["stages.batch.forbidden={A=[B,C],B=[A,C]}"], ["P2"], ["stage batch must keep to the ban on"]),
    ],
)
def test_the_cause_is_named_and_mended(hasebe, changes, tanks, phrases):
    result = solved(hasebe, changes)
    diagnosis = result.diagnosis
    assert (result.status, list(diagnosis.tanks)) == ("infeasible", tanks)
    assert [phrase for phrase in phrases if phrase not in diagnosis.message] == []
    assert diagnosis.remedies[0].verified
    for remedy in diagnosis.remedies:
        assert not is_hopeless(Scenario(result.plant, {}).changed(remedy.changes), Budget(work_limit=1), ask_blend=True)
    assert replay(result.plant, diagnosis.least_bad).faults


@pytest.mark.parametrize("changes", [DEMAND, ORDER, NO_I3])
def test_the_least_bad_schedule_breaks_only_the_tank_at_fault(hasebe, changes):
    result = solved(hasebe, changes)
    assert {fault.tank for fault in replay(result.plant, result.diagnosis.least_bad).faults} == {
        *result.diagnosis.tanks
    }


def test_remedies_are_the_least_that_could_work(hasebe):
    remedies = {remedy.description: remedy.changes for remedy in solved(hasebe, ORDER).diagnosis.remedies}
    assert remedies["a smaller order of P2"] == ("orders.1.amount=770",)  # 700 - 50 + 180 - 60
    assert remedies["a later order of P2"] == ("orders.1.time=3.8",)  # 450 more at 120 a day
    assert remedies["more opening stock of P2"] == ("tanks.P2.initial=1030",)


@pytest.mark.parametrize(
    "changes", [ORDER, NO_I3, ['tanks.P3.name="No. [3] red"', 'periods.2.demand."No. [3] red"=260']]
)
def test_a_remedy_that_is_pasted_gives_a_schedule(commands, changes):
    ran = commands(f"run hasebe work=100 {' '.join(changes)}")
    assert ran.code == 1
    assert "BROKEN" in ran.out and "!" in ran.out
    first, *_ = re.findall(r"\(verified by solving\)\n +(CGMDAT .*)", ran.out)
    assert commands("load hasebe", first, "run work=600").code == 0


@pytest.mark.parametrize("method", ["auto", "classic"])
def test_the_result_file_keeps_the_broken_schedule_apart(shell, folder, method):
    ran = shell("run", "hasebe", "--method", method, "--set", *DEMAND, "--work-limit", 100, "--json")
    data = json.loads(ran.out)
    assert (ran.code, data["status"], data["objective"], data["stages"]) == (1, "infeasible", None, [])
    assert data["diagnosis"]["tanks"] == ["P3"] and data["diagnosis"]["message"] in ran.err
    assert data["diagnosis"]["remedies"][0]["command"].startswith("CGMDAT periods.2.demand.P3=")
    assert data["diagnosis"]["least_bad"]["faults"][0].startswith("tank P3 runs dry")
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize(
    ("changes", "fixes", "phrase", "tanks"),
    [
        ([], ["batch=A:20,B"], "cannot start with A:20, as fixed by hand: P1 overflows by day 7.143", ("P1",)),
        ([], ["column=B", "batch=B,A:3,C:14,A"], "Stage batch cannot start with B A:3 C:14, as", ("P3",)),
        ([], ["batch=A:7", "column=B:7"], "A:7 while stage column starts with B:7", None),
        (["stages.batch.forbidden.A=B"], ["batch=C,A,B,C"], "with C A B, as fixed by hand: B may not follow A", ()),
        ([f"{BATCH}A.min_run=4"], ["batch=A:2"], "the min_run of A is 4 days", ()),
        ([f"{BATCH}A.max_run=4"], ["batch=A:5"], "the max_run of A is 4 days", ()),
    ],
)
def test_fixed_runs_are_blamed(hasebe, changes, fixes, phrase, tanks):
    result = solved(hasebe, changes, fixes)
    assert result.status == "infeasible" and phrase in result.diagnosis.message
    assert result.diagnosis.tanks == tanks or (tanks is None and len(result.diagnosis.tanks) == 1)
    remedy = result.diagnosis.remedies[0]
    assert remedy.verified and remedy.fixed is not None and not remedy.changes


def test_fixed_runs_are_not_blamed_for_the_plant(hasebe):
    assert "by hand" not in solved(hasebe, DEMAND, ["batch=A:20"]).diagnosis.message


def test_a_remedy_for_fixed_runs_can_be_pasted(commands):
    out = commands("load hasebe", 'set stages.batch.name="the unit"', """run work=600 fix='"the unit"=B:3,A:20'""").out
    line = re.findall(r"\n +(RUN .*)", out)[0]
    assert commands("load hasebe", 'set stages.batch.name="the unit"', line).code == 0


def test_a_search_that_gives_up_says_what_came_nearest(hasebe, monkeypatch):
    nearest = {"column": [Run("A", 0, 60)], "batch": [Run("A", 0, 60)]}
    monkeypatch.setattr("psmp.campaign.solve.solve_auto", lambda *_: Outcome(closest=nearest))
    result = solved(hasebe, with_remedies=False)
    assert result.status == "not_found" and "I2" in result.diagnosis.tanks
    assert "tank I2 overflows at 7.14" in result.diagnosis.message and "more time" in result.diagnosis.message


def test_a_remedy_is_not_called_verified_without_a_schedule(hasebe, monkeypatch):
    monkeypatch.setattr("psmp.campaign.explain.diagnosis.remedies.trials.Trials._attempts", lambda *_: iter(()))
    assert {remedy.verified for remedy in solved(hasebe, ORDER).diagnosis.remedies} == {False}


def test_the_answer_repeats_under_a_work_limit(hasebe):
    assert result_data(solved(hasebe, NO_I3)) == result_data(solved(hasebe, NO_I3))


def test_a_cancelled_diagnosis_tries_no_remedies(hasebe):
    cancel = Event()
    budget = Budget(cancel=cancel, watcher=lambda progress: "remedies" in progress.activity and cancel.set())
    result = solve(Scenario(hasebe, {}).changed(DEMAND).plant, Options(), budget)
    assert (result.status, result.diagnosis.tanks, result.diagnosis.remedies) == ("infeasible", ("P3",), ())


def beginning_of(plant, witness, random):
    """The first runs of each stage, some with their lengths."""
    fixed = {}
    for name, line in replay(plant, witness).timelines.items():
        for run in line.runs[: random.randint(0, 4)]:
            steps = fixed.setdefault(name, [])
            steps += [SequenceItem(IDLE)] * (run.follows == run.scheme and not run.carried_over)
            steps.append(SequenceItem(run.scheme, random.choice([None, run.length])))
    return fixed


@pytest.mark.parametrize("seed", range(30))
def test_no_plant_with_a_schedule_is_called_infeasible(seed):
    for plant, witness in (generate(seed, slack=1.0, layout=LAYOUTS[seed % 4]), generate_with_rules(seed)):
        fixed = beginning_of(plant, witness, Random(seed))
        assert not is_hopeless(Scenario(plant, fixed), Budget(work_limit=1), ask_blend=True)
        assert solve(plant, Options(with_remedies=False), Budget(work_limit=20)).status != "infeasible"


def test_down_time_may_end_after_the_horizon(commands):
    ran = commands("load hasebe", "set stages.batch.down=58-70", "run work=300", "prfsol", "why")
    assert ran.code == 0
    assert re.search(r"\(down\) +58.00 +60.00", ran.out)
    assert "past the horizon" in commands("load hasebe", "set stages.batch.down=60-70").err
