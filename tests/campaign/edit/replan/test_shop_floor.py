"""A cut carries batches, steps, pins and crews."""

import json

import pytest

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import Plan
from psmp.campaign.edit.replan.cut_point import runs_between
from psmp.campaign.edit.replan.fewest_changes import Mender
from psmp.campaign.edit.replan.method import Request, present_state, replan
from psmp.campaign.edit.replan.no_schedule import for_real_plant
from psmp.campaign.edit.replan.remainder import remainder_of
from psmp.campaign.edit.replan.rolling import rolled
from psmp.campaign.model.schedule import Diagnosis, Run
from psmp.campaign.model.validation import build_plant
from psmp.campaign.report.solution import taken_as_given
from psmp.campaign.solve import Options
from psmp.errors import NoScheduleError
from psmp.solver.budget import Budget
from tests.campaign.edit.replan.plants import cases, with_breakdown
from tests.campaign.generated import ALL_RULES


def line(scheme=None, order=None, resources=None, **stage):
    """Running costs money, so the line runs only as long as a rule or the order makes it."""
    schemes = {"A": {"cost": 1, "produces": {"X": 1}} | (scheme or {}), "B": {"cost": 1, "produces": {"Y": 1}}}
    data = {
        "tanks": {"X": {"initial": 0}, "Y": {"initial": 0}},
        "stages": [{"name": "line", "idle": True, "schemes": schemes, **stage}],
        "periods": [{"length": 24}],
        "orders": [dict(zip(("tank", "time", "amount"), order, strict=True))] if order else [],
        "resources": resources or {},
    }
    return build_plant(data, "line")


def replanned(plant, runs, at):
    old = Plan({"line": [Run(*run) for run in runs]})
    result = replan(plant, old, Request(at), Options(), Budget(work_limit=200))
    assert not result.facts and replay(plant, result.schedule).faults == []
    return [(run.scheme, *(round(number, 4) for number in run[1:])) for run in result.schedule["line"]]


def test_a_batch_in_progress_is_finished_after_a_breakdown():
    plant = line({"batch_time": 3})
    assert replanned(plant, [("A", 1, 10)], at=5) == [("A", 1, 7, 1)]
    assert replanned(with_breakdown(plant, "line", 5, 7), [("A", 1, 10)], at=5) == [("A", 1, 5, 1), ("A", 7, 9, 1)]


def test_a_run_of_unknown_age_still_need_not_end_a_batch():
    assert replanned(line({"batch_time": 3}, running="A"), [("A", 0, 10)], at=5) == [("A", 0, 5, 1)]


def test_a_run_that_is_cut_between_steps_keeps_its_level_to_the_next():
    assert replanned(line({"level": [0.5, 1]}, step=4), [("A", 4, 16)], at=5) == [("A", 4, 8, 1)]


@pytest.mark.parametrize("fewest_changes", [False, True])
@pytest.mark.parametrize("limit", [{}, {"max_run": 12}])
def test_a_batch_that_a_breakdown_puts_out_of_step_is_broken_off_and_stays_so(limit, fewest_changes):
    plant = with_breakdown(line({"batch_time": 4} | limit, order=("X", 12, 5), step=4), "line", 5, 7)
    request = Request(5, fewest_changes=fewest_changes)
    result = replan(plant, Plan({"line": [Run("A", 4, 12)]}), request, Options(), Budget(work_limit=200))
    assert result.objective == pytest.approx(6 if fewest_changes else 5)
    assert "not whole batches" in next(taken_as_given(plant, result.schedule, result.facts))
    again = replan(plant, Plan(result.schedule, result.facts), Request(6), Options(), Budget(work_limit=200))
    assert again.objective == pytest.approx(5)


@pytest.mark.parametrize("rule", ["batch_time", "min_run"])
def test_an_interrupted_run_is_broken_off_only_if_it_cannot_be_finished(rule):
    def cost(pinned_from):
        plant = line({rule: 6}, pinned=[{"scheme": "B", "start": pinned_from, "end": 12}])
        old = Plan({"line": [Run("A", 2, 8), Run("B", pinned_from, 12)]})
        result = replan(with_breakdown(plant, "line", 5, 7), old, Request(5), Options(), Budget(work_limit=200))
        return round(result.objective, 4), result.facts.excused_until

    assert (cost(pinned_from=10), cost(pinned_from=9)) == ((6 + 2, 0), (3 + 3, 5))


def test_a_frozen_stretch_may_end_between_steps_but_not_hold_a_crew_that_is_off():
    crew = {"crew": {"capacity": 1, "off": [[13, 14]]}}
    plant, old = line({"uses": {"crew": 1}}, resources=crew, step=4), Plan({"line": [Run("A", 4, 16)]})
    result = replan(plant, old, Request(5, frozen_until=9), Options(), Budget(work_limit=100))
    assert result.schedule["line"] == [Run("A", 4, pytest.approx(12))]
    with pytest.raises(NoScheduleError, match="the frozen stretch breaks a rule: resource crew"):
        replan(plant, old, Request(5, frozen_until=15), Options(), Budget(work_limit=100))


@pytest.mark.parametrize("times", [{}, {"B": {"B": 1}}])
def test_nothing_starts_at_a_cut_between_steps(times):
    plant = line(order=("X", 12, 3), step=4, changeover_time=times)
    assert replanned(plant, [("B", 0, 4)], at=5) == [("B", 0, 4, 1), ("A", 8, 12, 1)]


def test_a_change_over_that_holds_a_crew_is_finished_or_else_begun_again():
    def plant(*off):
        crew = {"crew": {"capacity": 1, "off": list(off)}}
        rules = {"changeover_time": {"B": {"A": 2}}, "changeover_cost": {"B": {"A": 9}}}
        return line(order=("X", 14, 3), resources=crew, changeover_uses={"crew": 1}, **rules)

    old = [("B", 0, 4), ("A", 6, 12)]
    assert replanned(plant([6, 24]), old, at=5) == [("B", 0, 4, 1), ("A", 6, 9, 1)]
    assert replanned(plant([5, 9]), old, at=5) == [("B", 0, 4, 1), ("A", 11, 14, 1)]


def test_pins_survive_and_pause_for_a_breakdown():
    pins = [{"scheme": "B", "start": 0, "end": 2}, {"scheme": "A", "start": 4, "end": 10}]
    plant = with_breakdown(line(pinned=pins), "line", 6, 8)
    assert replanned(plant, [("B", 0, 2), ("A", 4, 20)], at=5) == [("B", 0, 2, 1), ("A", 4, 6, 1), ("A", 8, 10, 1)]


@pytest.fixture
def replan_pinned(shell, folder):
    pins = [{"scheme": "B", "start": 0, "end": 2}, {"scheme": "B", "start": 8, "end": 12}]
    psmp.save(line(pinned=pins), "pinned.toml")
    (folder / "plan.json").write_text(json.dumps({"stages": [{"name": "line", "runs": pins}]}))
    return lambda *more: shell("replan", "pinned.toml", "plan.json", "--at", 5, "--work-limit", 200, "--json", *more)


def test_a_pin_within_a_breakdown_is_given_up_with_a_warning(replan_pinned):
    ran = replan_pinned("--set", "stages.line.down=7-13")
    assert ran.code == 0 and "a pin of stage line is given up" in ran.err
    assert [run["end"] for run in json.loads(ran.out)["stages"][0]["runs"]] == [2]
    assert replan_pinned("--set", "stages.line.pinned.+={scheme=A,start=9,end=10}").code == 2


def test_a_remedy_numbers_the_pins_as_the_plant_does(replan_pinned):
    diagnosis = json.loads(replan_pinned("--set", "orders.+={tank=X,time=12,amount=6}").out)["diagnosis"]
    changes = [change for remedy in diagnosis["remedies"] for change in remedy["changes"] if "pinned" in change]
    assert changes and all(change.startswith("stages.line.pinned.2") for change in changes)
    assert "down" not in diagnosis["message"]


def test_rolling_forward_keeps_the_clock_times_of_steps_pins_and_off_times():
    crew = {"capacity": 1, "off": [[1, 2], [4, 7]], "off_every": [{"every": 10, "from": 9, "to": 9.5}]}
    pins = [{"scheme": "B", "start": 0, "end": 2}, {"scheme": "A", "start": 4, "end": 6}]
    plant = line(step=4, resources={"crew": crew}, pinned=[*pins, {"scheme": "B", "start": 13, "end": 14}])
    old = {"line": [Run("B", 0, 4), Run("A", 4, 12), Run("B", 12, 16)]}
    new = build_plant(rolled(plant.as_data(), plant, present_state(plant, Plan(old), Request(5)).cut, {}), "rolled")
    assert (new.stages[0].step_from, new.resources["crew"].off) == (3, [[0, 2], [4, 4.5], [14, 14.5]])
    assert [(pin.scheme, pin.start, pin.end) for pin in new.stages[0].pinned] == [("A", 0, 3), ("A", 0, 1), ("B", 8, 9)]


def test_the_rest_of_a_valid_schedule_is_valid_for_the_remainder_and_the_local_search():
    for plant, witness, at in cases(30, ALL_RULES):
        cut = present_state(plant, Plan(witness), Request(at)).cut
        remainder, rest = remainder_of(plant, cut), runs_between(plant, witness, at)
        assert replay(remainder, rest).faults == []
        assert Mender(remainder, cut, witness, {}, seed=1).nearest(rest, Budget(work_limit=0)).is_valid


@pytest.mark.slow
def test_the_local_search_mends_breakdowns_under_all_the_rules(monkeypatch):
    monkeypatch.setattr("psmp.campaign.edit.replan.fewest_changes.MOST_RUNS_FOR_THE_LP", 0)
    mended = 0
    for before, witness, at in cases(24, [rule for rule in ALL_RULES if rule != "pinned"]):
        plant = with_breakdown(before, before.stage_names[0], at, at + 2)
        cut = present_state(plant, Plan(witness, plant=before), Request(at)).cut
        remainder, rest = remainder_of(plant, cut), runs_between(plant, witness, at)
        found = Mender(remainder, cut, witness, {}, seed=1).nearest(rest, Budget(work_limit=60))
        if found.is_valid:
            assert replay(remainder, found.schedule).faults == []
            mended += bool(replay(remainder, rest).faults)
    assert mended >= 5


def test_a_diagnosis_speaks_of_the_cut_and_not_of_time_0():
    plant = line()
    cut = present_state(plant, Plan({"line": [Run("A", 4, 12)]}), Request(5)).cut
    said = for_real_plant(Diagnosis("A, in progress at time 0, ends at time 0.5."), plant, cut).message
    assert said.startswith("A, in progress at 5.00, ends at time 0.5.")


def test_a_tank_that_is_empty_but_for_rounding_rolls_forward_as_empty():
    plant = line({"produces": {"X": 0.1}}, order=("X", 4, 0.3))
    cut = present_state(plant, Plan({"line": [Run("A", 0, 3)]}), Request(5)).cut
    assert cut.stocks["X"] > 0 and rolled(plant.as_data(), plant, cut, {})["tanks"]["X"]["initial"] == 0


@pytest.mark.parametrize("down", [(6, 7), (7.5, 9), (8, 9)])
def test_a_stage_that_may_not_idle_waits_for_a_step_after_a_breakdown_in_a_change_over(down):
    rules = {"step": 4, "idle": False, "changeover_time": {"B": {"A": 1}}}
    before = line({"batch_time": 4, "max_run": 4}, order=("X", 16, 4), **rules)
    old = Plan({"line": [Run("B", 0, 4), Run("A", 8, 12), Run("B", 12, 24)]}, plant=before)
    result = replan(with_breakdown(before, "line", *down), old, Request(down[0]), Options(), Budget(work_limit=100))
    start = 8 if down[1] < 8 else 12
    assert result.schedule["line"][1] == Run("A", pytest.approx(start), pytest.approx(start + 4))
    assert (result.facts.excused_until, result.bound) == (down[0], None)
