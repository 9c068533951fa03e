import json
import random

import pytest

import psmp
from psmp.campaign.check.differences import differences, distance
from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan
from psmp.campaign.edit.replan.cut_point import runs_between
from psmp.campaign.edit.replan.method import Request, present_state, replan
from psmp.campaign.edit.replan.rolling import rolled
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.campaign.solve import Options
from psmp.document import Document
from psmp.solver.budget import Budget
from tests.campaign.generated import generate_with_rules
from tests.tui.screen import workbench

NEW_DEMAND = [f"--set=periods.2.demand.{tank}={rate}" for tank, rate in (("P1", 42), ("P2", 45), ("P3", 55))]
LINE = """
units = { time = "day" }
feeds = ["feed"]
tanks = { X = { min = 10, max = 200, initial = 60 }, Y = { min = 10, max = 200, initial = 120 } }
periods = [{ length = 29, demand = { X = 10, Y = 10 } }]
[[stages]]
name = "line"
schemes.A = { produces = { X = 30 }, min_run = 4, max_run = 7 }
schemes.B = { produces = { Y = 30 } }
changeover_cost = { A = { B = 5 }, B = { A = 7 } }
changeover_time = { A = { B = 2 }, B = { A = 2 } }
"""
LINE_RUNS = [("A", 0, 5), ("B", 7, 12), ("A", 14, 20), ("B", 22, 29)]


@pytest.fixture(scope="module")
def optimum():
    return psmp.solve(psmp.load("hasebe"), work_limit=8000)


@pytest.fixture
def old(optimum, folder):
    psmp.save(optimum, "old.json")
    return "old.json"


@pytest.fixture
def line(folder):
    (folder / "line.toml").write_text(LINE)
    runs = [dict(zip(("scheme", "start", "end"), run, strict=True)) for run in LINE_RUNS]
    (folder / "plan.json").write_text(json.dumps({"stages": [{"name": "line", "runs": runs}]}))
    assert psmp.check(psmp.load("line"), "plan.json") == []


@pytest.fixture
def replanned(shell):
    def run(*arguments, work=600):
        ran = shell("replan", *arguments, "--work-limit", work, "--json", "--output", "new.json")
        assert ran.code == 0, ran.err
        return json.loads(ran.out), ran.err

    return run


def runs_of(data, stage=0):
    return [(run["scheme"], run["start"], run["end"]) for run in data["stages"][stage]["runs"]]


def test_no_schedule_names_the_real_period_and_leaves_the_past_alone(old, shell):
    def diagnosis(at, *changes):
        sets = [f"--set={change}" for change in ("periods.2.demand.P3=260", *changes)]
        ran = shell("replan", "hasebe", old, "--at", at, *sets, "--work-limit", 100, "--json")
        found = json.loads(ran.out)["diagnosis"]
        return found["message"], json.dumps(found["remedies"])

    message, remedies = diagnosis(25)
    assert "period 2 needs" in message and "in period 2" in remedies and "periods.2.demand.P3=" in remedies
    assert "periods." not in diagnosis(31, "periods.2.name=April")[1]


def test_new_demand_keeps_the_past_and_joins_the_run_in_progress(old, optimum, replanned, write_plant):
    data, _ = replanned("hasebe", old, "--at", 25, *NEW_DEMAND)
    changed = write_plant("P1 = 50, P2 = 30, P3 = 60", "P1 = 42, P2 = 45, P3 = 55")
    assert psmp.check(psmp.load(changed), "new.json") == []
    assert psmp.check(psmp.load(changed), old) != []
    for number, before in enumerate(optimum.schedule.values()):
        after = runs_of(data, number)
        assert [run for run in after if run[2] < 25] == [run[:3] for run in before if run.end < 25]
        assert [run[:2] for run in after if run[1] < 25 < run[2]] == [r[:2] for r in before if r.start < 25 < r.end]


def test_an_unchanged_optimum_is_proved_again(old, optimum, replanned):
    data, _ = replanned("hasebe", old, "--at", 25, work=4000)
    assert (data["status"], data["objective"]) == ("optimal", pytest.approx(optimum.objective))


def cases(count):
    """Half of the times are the very moments at which something starts or ends."""
    for seed in range(count):
        plant, witness = generate_with_rules(seed, stages=1 + seed % 2, schemes=2 + seed % 3, cycles=1 + seed % 2)
        rng = random.Random(seed)
        pauses = [pause for line in replay(plant, witness).timelines.values() for pause in line.pauses]
        edges = [edge for runs in witness.values() for run in runs for edge in run[1:3]]
        times = [edges, [(p.start + p.end) / 2 for p in pauses], [rng.uniform(0, plant.horizon)]][seed % 3]
        yield plant, witness, rng.choice([time for time in times if time < 0.98 * plant.horizon] or [1.0])


def test_with_nothing_changed_replanning_never_costs_more():
    cheaper = 0
    for plant, witness, at in cases(18):
        result = replan(plant, Plan(witness), Request(at), Options(), Budget(work_limit=120))
        cost = replay(plant, witness).cost
        assert result.objective <= cost * (1 + 1e-9) and not result.facts
        assert result.bound is not None
        assert runs_between(plant, result.schedule, 0, at) == runs_between(plant, witness, 0, at)
        cheaper += result.objective < cost * 0.999
    assert cheaper >= 9


def test_rolling_forward_neither_doubles_nor_loses_anything():
    seen = set()
    for plant, witness, at in cases(90):
        cut = present_state(plant, Plan(witness), Request(at)).cut
        new = build_plant(rolled(plant.as_data(), plant, cut, {}), "rolled")
        rest = {
            stage: [run._replace(start=run.start - at, end=run.end - at) for run in runs]
            for stage, runs in runs_between(plant, witness, at).items()
        }
        whole, later = replay(plant, witness), replay(new, rest)
        assert later.faults == []
        assert cut.cost + later.cost == pytest.approx(whole.cost)
        assert [h.stock[-1] for h in later.tanks.values()] == pytest.approx([h.stock[-1] for h in whole.tanks.values()])
        seen |= {tuple(state) for state in cut.states.values()}
    assert {("running", "running_for"), ("running", "changing_to", "stopped_for"), ("running", "stopped_for")} <= seen


def test_a_change_over_in_progress_is_finished_and_charged_once(line, replanned, shell):
    data, _ = replanned("line", "plan.json", "--at", 6, "--stock", "X=90", "--stock", "Y=110")
    assert runs_of(data)[1][:2] == ("B", pytest.approx(7))
    assert shell("replan", "line", "plan.json", "--at", 6, "--roll", "next").code == 0
    stage = psmp.load("next").stages[0]
    assert (stage.running, stage.changing_to, stage.stopped_for) == ("A", "B", 1)
    result = psmp.solve(psmp.load("next"), work_limit=300)
    assert result.schedule["line"][0][:2] == ("B", pytest.approx(1))
    assert result.replay.timelines["line"].runs[0].changeover_cost == 0


def test_a_run_in_progress_counts_its_length_so_far(line, shell):
    assert shell("replan", "line", "plan.json", "--at", 3, "--roll", "next").code == 0
    plant = psmp.load("next")

    def rules_broken(length):
        return {fault.rule for fault in replay(plant, {"line": [Run("A", 0, length), Run("B", length + 2, 26)]}).faults}

    assert "broken off" in rules_broken(0.9) - rules_broken(1)
    assert "long run" in rules_broken(4.1) - rules_broken(4)
    roomy = ["tanks.X={max=900,initial=400}", "tanks.Y={max=900,initial=400}"]
    for dear in "AB":
        eager = Document.new(plant.as_data()).changed([*roomy, f"stages.line.schemes.{dear}.cost=50"]).plant
        result = psmp.solve(eager, work_limit=400)
        first = result.schedule["line"][0]
        assert first.scheme == "A" and 1 - 1e-6 <= first.end <= 4 + 1e-6


def test_a_measured_stock_is_recorded_and_replayed(old, replanned, shell):
    data, _ = replanned("hasebe", old, "--at", 25, "--stock", "p2=500")
    assert data["measured"] == [{"tank": "P2", "time": 25, "amount": 500, "recover_by": None}]
    assert "valid" in shell("check", "hasebe", "new.json").out
    assert "measured P2" in shell(pipe="prfsol hasebe 1\n").out
    again, _ = replanned("hasebe", "new.json", "--at", 40, "--stock", "P1=700")
    assert [(one["tank"], one["time"]) for one in again["measured"]] == [("P2", 25), ("P1", 40)]


@pytest.mark.parametrize(
    ("at", "stock", "back"),
    [
        (2, "X=0", 2 + 10 / 20),  # A is running
        (4.5, "Y=5", 4.5 + 2 + 25 / 20),  # a change-over first, while it goes on falling
        (3, "Y=230", 3 + 30 / 10),  # only demand helps
        (2, "Y=0", 4 + 2 + 50 / 20),  # A has not had its min_run
    ],
)
def test_a_stock_beyond_a_limit_comes_back_as_soon_as_it_can(line, replanned, shell, at, stock, back):
    data, warnings = replanned("line", "plan.json", "--at", at, "--stock", stock, work=1500)
    assert data["measured"][0]["recover_by"] == pytest.approx(back, abs=0.02)
    assert f"it is back at {data['measured'][0]['recover_by']:.2f}" in warnings
    assert (data["status"], data["bound"], shell("check", "line", "new.json").code) == ("feasible", None, 0)


def test_a_stock_that_cannot_be_back_in_time_still_gets_a_plan(line, replanned, shell):
    _, warnings = replanned("line", "plan.json", "--at", 26, "--stock", "X=400")
    assert "it is not back by the horizon" in warnings and shell("check", "line", "new.json").code == 0


def test_the_replay_holds_a_recovery_to_its_time(line, replanned, shell, folder):
    data, _ = replanned("line", "plan.json", "--at", 2, "--stock", "X=0")
    data["measured"][0]["recover_by"] = 2.3
    (folder / "new.json").write_text(json.dumps(data))
    assert "tank X runs dry" in shell("check", "line", "new.json").out


def test_a_plant_rolled_beyond_a_limit_can_be_run(line, shell):
    ran = shell("replan", "line", "plan.json", "--at", 2, "--stock", "X=0", "--roll", "next", "--work-limit", 600)
    assert "tank X opens beyond its limits" in ran.err
    result = psmp.solve(psmp.load("next"), work_limit=600)
    assert (result.status, result.replay.tanks["X"].stock[0]) == ("feasible", 0)


def test_a_breakdown_that_has_begun_is_cut_out_of_the_past(old, replanned):
    data, _ = replanned("hasebe", old, "--at", 25, "--set", "stages.batch.down=24-26")
    assert [run[2] for run in runs_of(data, 1) if 20 < run[1] < 24] == [24]
    assert "excused_until" not in data


def test_a_past_that_the_new_data_break_is_kept_with_a_warning(old, replanned, shell):
    data, warnings = replanned("hasebe", old, "--at", 25, "--set", "periods.1.demand.P1=65")
    assert data["excused_until"] == 25 and "tank P1 runs dry" in warnings


def test_a_frozen_stretch_stays(old, optimum, replanned, shell):
    data, _ = replanned("hasebe", old, "--at", 25, "--freeze", "+5", *NEW_DEMAND)
    assert [run[:2] for run in runs_of(data, 1) if run[1] < 30] == [
        run[:2] for run in optimum.schedule["batch"] if run.start < 30
    ]
    ran = shell("replan", "hasebe", old, "--at", 25, "--freeze", 58, *NEW_DEMAND)
    assert ran.code == 1 and "the frozen stretch breaks a rule: tank" in ran.err


def test_the_fewest_changes_are_no_more_than_the_cheapest_plan_makes(optimum, write_plant):
    def changes(demand, fewest):
        plant = psmp.load(write_plant("P1 = 50, P2 = 30, P3 = 60", demand))
        request = Request(25, fewest_changes=fewest)
        result = replan(plant, Plan(optimum.schedule), request, Options(), Budget(work_limit=2500))
        return distance(differences(optimum.replay, result.replay, 60))

    assert changes("P1 = 50, P2 = 30, P3 = 60", True) == (0, 0)
    assert changes("P1 = 50, P2 = 31, P3 = 60", True) < (0, 0.5)
    assert changes("P1 = 42, P2 = 45, P3 = 55", True)[0] == 1 < changes("P1 = 42, P2 = 45, P3 = 55", False)[0]


def test_a_remainder_with_no_schedule_says_why(old, shell):
    ran = shell("replan", "hasebe", old, "--at", 35, "--set", "orders.+={tank=P2,time=36,amount=1150}", "--json")
    data = json.loads(ran.out)
    assert (ran.code, data["status"]) == (1, "infeasible") and "P2" in data["diagnosis"]["message"]


def test_rolling_at_the_horizon_repeats_the_last_period(old, optimum, shell):
    assert "the last one is repeated" in shell("replan", "hasebe", old, "--at", 60, "--roll", "next").err
    plant = psmp.load("next")
    assert plant.horizon == 30 and plant.tanks["P1"].initial == pytest.approx(optimum.replay.tanks["P1"].stock[-1])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--at", 60], "leaves nothing to plan"),
        (["--at", "soon"], "'soon' is not a number"),
        (["--at", "2027-03-04"], "the plant has no start"),
        (["--at", 5, "--stock", "P9=4"], "unknown tank 'P9'"),
        (["--at", 5, "--stock", "P1=nan"], "must be a number, 0 or more"),
        (["--at", 5, "--freeze", 3], "is not after 5"),
        (["--at", 5, "--method", "classic"], "only the default method"),
        (["--at", 5, "--set", "stages.batch.schemes.B="], "unknown scheme 'B'"),
    ],
)
def test_bad_requests_are_named(old, shell, arguments, cause):
    ran = shell("replan", "hasebe", old, *arguments)
    assert ran.code == 2 and cause in ran.err


@pytest.mark.anyio
async def test_replanning_from_the_cursor_on_the_screen():
    async with workbench("run hasebe method=classic") as screen:
        await screen.press("f3", "full_stop", "R")
        assert screen.app.prompt.value.startswith("REPLAN 1 at=")
        await screen.type("work=300")
        await screen.shows("Stored as solution")
        await screen.until(lambda: not screen.app.runner.pending)
        assert screen.app.workspace.solution.result.settings["replanned_at"] > 0
