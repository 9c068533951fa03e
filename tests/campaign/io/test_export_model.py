"""The exported MILP, read back from its file by HiGHS and set against the replay."""

import pulp
import pytest

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.io.export import model as exported
from psmp.campaign.io.export.model import campaign_model
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.errors import PsmpError
from psmp.report.export.model_file import model_bytes
from tests.campaign.generated import RULES, generate, generate_with_rules, with_stock_rules
from tests.campaign.io.exported import columns, cost_in_model, optimum, read, reread


def one_stage(length=10, demand=None, **stage):
    """Two schemes that fill a tank each."""
    schemes = {name: {"produces": {f"T{name}": 2}, "cost": 1, **stage.pop(name, {})} for name in "AB"}
    tanks = {f"T{name}": {"max": 100, "initial": 50, **stage.pop(f"T{name}", {})} for name in "AB"}
    periods = [{"length": length, "demand": demand or {}}]
    return build_plant({"tanks": tanks, "stages": [{"name": "s", "schemes": schemes, **stage}], "periods": periods}, "")


@pytest.mark.parametrize("seed", range(8))
def test_a_schedule_with_any_rules_is_feasible_at_its_cost(folder, seed):
    plant, witness = generate_with_rules(seed, stages=1 + seed % 2, schemes=2 + seed % 2, cycles=1 + seed % 3 // 2)
    suffix = (".lp", ".mps")[seed // 2 % 2]
    assert cost_in_model(folder, plant, witness, suffix) == pytest.approx(replay(plant, witness).cost, rel=1e-6)


@pytest.mark.parametrize("name", ["hasebe", "milk"])
def test_a_solvers_schedule_at_the_limits_is_feasible_at_its_cost(folder, name):
    result = psmp.solve(psmp.load(name), work_limit=100)
    assert cost_in_model(folder, result.plant, result.schedule) == pytest.approx(result.objective, rel=1e-6)


@pytest.mark.parametrize(("seed", "rules"), [*enumerate((rule,) for rule in RULES), (13, RULES), (14, RULES)])
def test_the_optimum_passes_the_replay(folder, seed, rules):
    plant, witness = generate_with_rules(seed, rules, stages=1, schemes=2, periods=1, cycles=1)
    cost, schedule = optimum(reread(folder, plant, witness)[0], plant)
    replayed = replay(plant, schedule)
    assert replayed.faults == []
    assert cost == pytest.approx(replayed.cost, rel=1e-6, abs=1e-6)
    assert cost <= replay(plant, witness).cost + 1e-6


def linear_cost(plant, replayed):
    split = replayed.split
    return split.total if plant.stock_counted == "period-end" else split.operating + split.changeover + split.shortfall


@pytest.mark.parametrize("counted", ["always", "period-end"])
@pytest.mark.parametrize("seed", range(5))
def test_stock_costs_and_stores_are_carried_where_they_are_linear(folder, seed, counted):
    drawn = generate_with_rules(seed, ("orders", "deliveries", "final"), stages=1, schemes=2, periods=2, cycles=1)
    plant, witness = with_stock_rules(seed, *drawn, counted=counted)
    expected = linear_cost(plant, replay(plant, witness))
    assert cost_in_model(folder, plant, witness, (".lp", ".mps")[seed % 2]) == pytest.approx(expected, rel=1e-6)
    cost, schedule = optimum(reread(folder, plant, witness)[0], plant)
    replayed = replay(plant, schedule)
    assert replayed.faults == []
    assert cost == pytest.approx(linear_cost(plant, replayed), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(
    ("counted", "room", "fits"),
    [("always", 60, True), ("always", 59, False), ("period-end", 50, True), ("period-end", 49, False)],
)
def test_a_store_binds_when_it_counts_and_gains_no_room_from_a_backlog(folder, counted, room, fits):
    data = one_stage(demand={"TA": 1}, TB={"initial": -30, "backlog_cost": 0}).as_data()
    data |= {"stock_counted": counted, "stores": {"shed": {"tanks": ["TA", "TB"], "max": room}}}
    data["orders"] = [{"tank": "TA", "time": 10, "amount": 10}]
    assert (cost_in_model(folder, build_plant(data, ""), schedule_of("A 0 10")) is not None) == fits


@pytest.mark.parametrize(("counted", "is_left_out"), [("always", True), ("period-end", False)])
def test_costs_that_are_not_linear_are_named(commands, folder, counted, is_left_out):
    ran = commands("load hasebe", f"set tanks.P1.holding_cost=1 stock_counted={counted}", "export m.lp what=data")
    assert ran.code == 0
    assert ("leaves out holding_cost" in ran.out + ran.err) == is_left_out
    assert ("leaves out holding_cost" in (folder / "m.lp").read_text(encoding="utf-8")) == is_left_out


def test_slots_chosen_without_a_solution_reach_the_proved_optimum(folder):
    plant, _ = generate(3, stages=2, schemes=2, periods=1)
    result, (highs, head) = psmp.solve(plant, work_limit=2000), reread(folder, plant, None)
    cost, schedule = optimum(highs, plant)
    assert (result.status, replay(plant, schedule).faults) == ("optimal", [])
    assert cost == pytest.approx(result.objective, rel=1e-6)
    assert "no schedule is known to fit" in head


IDLE, SLOW, QUICK = {"idle": True}, {"changeover_time": {"A": {"B": 1}}}, {"changeover_time": {"A": {"B": 0.5}}}
UNDER_WAY = {"running": "A", "running_for": 3}
CHANGING = SLOW | {"running": "A", "changing_to": "B", "changeover_cost": {"A": {"B": 7}}}
RESTART = {"changeover_time": {"A": {"A": 1}}, "changeover_cost": {"A": {"A": 7}}}
RECOVERED = {"initial": 5, "min": 10, "recover_by": 3.5}
RULE_CASES = {  # a plant, runs that break its rule, and the change to the plant that allows them
    "idling": ({}, "A 0 4, B 5 10", IDLE),
    "a late start": ({}, "A 1 10", IDLE),
    "ending in a change-over": (SLOW, "A 0 9", IDLE),
    "a short change-over": (SLOW, "A 0 4.5, B 5 10", QUICK),
    "a long change-over": (SLOW, "A 0 3, B 5 10", IDLE),
    "a change-over into down time": (SLOW | {"down": [[4.5, 6]]}, "A 0 4, B 6 10", QUICK),
    "the opening change-over": (SLOW | {"running": "A"}, "B 0 10", {"running": "B"}),
    "a forbidden succession": (IDLE | {"forbidden": {"A": ["B"]}}, "A 0 4, B 5 10", {"forbidden": {}}),
    "a forbidden restart": (IDLE | {"forbidden": {"A": ["A"]}}, "A 0 4, A 5 10", {"forbidden": {}}),
    "a short pause": (IDLE, "A 0 4, A 4.0005 10", {"down": [[4, 4.0005]]}),
    "a short first run": ({"A": {"min_run": 5}}, "A 0 4, B 4 10", {"running": "A"}),
    "a short later run": ({"A": {"min_run": 2}, "running": "A"}, "A 0 1, B 1 4, A 4 5, B 5 10", {"A": {}}),
    "a short last run": (IDLE | {"B": {"min_run": 5}}, "A 0 6, B 6 9", {"length": 9}),
    "a long run over down time": ({"A": {"max_run": 7}, "down": [[4, 6]]}, "A 0 4, A 6 10", {"A": {"max_run": 8}}),
    "a low level": ({"A": {"level": [0.8, 1]}}, "A 0 10 0.7", {"A": {"level": [0.7, 1]}}),
    "a run in progress cut short": (UNDER_WAY | {"A": {"min_run": 5}}, "A 0 1, B 1 10", {"running_for": 4}),
    "a min_run not waived": (UNDER_WAY | {"A": {"min_run": 5}}, "B 0 10", {"min_run_waived": True}),
    "a run in progress too long": (UNDER_WAY | {"A": {"max_run": 12}}, "A 0 10", {"running_for": 2}),
    "a change-over broken off": (CHANGING, "A 0 10", {"changing_to": "A"}),
    "a change-over in progress cut short": (CHANGING, "B 0.25 10", {"stopped_for": 0.75}),
    "no restart": (RESTART | {"running": "A", "stopped_for": 1}, "A 0 10", {"changeover_time": {}}),
    "a late recovery": ({"TB": {"initial": 5, "min": 10, "recover_by": 3}}, "A 0 1, B 1 10", {"TB": RECOVERED}),
    "a tank that runs dry": ({"demand": {"TB": 6}}, "A 0 9, B 9 10", {"demand": {"TB": 5}}),
}


def schedule_of(runs):
    return {"s": [Run(scheme, *map(float, numbers)) for scheme, *numbers in map(str.split, runs.split(","))]}


@pytest.mark.parametrize(("strict", "runs", "leave"), RULE_CASES.values(), ids=RULE_CASES)
def test_the_model_refuses_what_the_replay_refuses(folder, strict, runs, leave):
    schedule, plant, lenient = schedule_of(runs), one_stage(**strict), one_stage(**strict | leave)
    assert replay(plant, schedule).faults and cost_in_model(folder, plant, schedule) is None
    assert not replay(lenient, schedule).faults
    assert cost_in_model(folder, lenient, schedule) == pytest.approx(replay(lenient, schedule).cost)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_names_that_look_alike_stay_apart(folder, suffix):
    names = ["R-1", "R 1", "R_1", "R_1.2", "白", "黒", "é" * 100, "é" * 99, "e1", "a,b)\\"]
    schemes = {name: {"cost": 10 - at, "produces": {name: 1}} for at, name in enumerate(names)}
    tanks = {name: {"max": 5, "initial": 0} for name in names}
    plant = build_plant(
        {"tanks": tanks, "stages": [{"name": "白", "schemes": schemes}], "periods": [{"length": 9}]}, ""
    )
    highs, head = reread(folder, plant, None, 2, suffix)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(5 * 1 + 4 * 2)
    assert len({keys[1] for family, *keys in columns(highs) if family == "run"}) == len(names)
    assert 'R_1.2 stands for "R-1"' in head


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_sense_and_the_constant_of_an_objective_are_kept(folder, suffix):
    model = pulp.LpProblem("study", pulp.LpMaximize)
    batches = model.add_variable("batches", 0, None, pulp.LpInteger)
    model += 2 * batches + 7
    model += batches <= 3.5
    (folder / f"m{suffix}").write_bytes(model_bytes(model, suffix, ["A head\nof two lines"]))
    highs = read(folder / f"m{suffix}")
    highs.run()
    assert highs.getObjectiveValue() == 13


def test_a_key_that_the_model_does_not_know_is_refused_by_name(hasebe, monkeypatch):
    monkeypatch.setitem(exported.COVERED, ("tanks", exported.EVERY), "max initial")
    with pytest.raises(PsmpError, match=r"tanks\.I1\.min: the exported model cannot"):
        campaign_model(hasebe, None)


def test_an_oversized_model_is_refused(hasebe):
    with pytest.raises(PsmpError, match="more than the limit of 500,000"):
        campaign_model(hasebe, None, 10**17)
