"""Why there is no schedule: on plants with stores, backlogs and open-ended tanks, and on large ones."""

import re
import tomllib
from random import Random

import pytest

from psmp.campaign.check.result import result_data
from psmp.campaign.explain.diagnosis.quick_proof import is_hopeless
from psmp.campaign.explain.diagnosis.relaxation import relaxation_is_feasible
from psmp.campaign.explain.diagnosis.single_tanks import single_tank_failures
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.validation import build_plant
from psmp.campaign.solve import Options, solve
from psmp.files.store import json_bytes
from psmp.solver.budget import Budget
from tests.campaign.explain.test_diagnosis import NO_I3
from tests.campaign.generated import generate_with_rules, with_stock_rules

# The line makes 10 a day of either product.
SHOP = """
units = { time = "day", amount = "t" }
periods = [{ length = 10 }, { length = 10 }]
orders = [{ tank = "X", time = 10, amount = 50 }, { tank = "Y", time = 10, amount = 40 }]
tanks = { X = { initial = 0 }, Y = { initial = 0 } }
[[stages]]
name = "line"
idle = true
schemes.A = { produces = { X = 10 } }
schemes.B = { produces = { Y = 10 } }
changeover_cost = { A = { B = 30 }, B = { A = 30 } }
"""
SHED = "stores.shed={tanks=[X,Y],max=70}"


def changed(plant, changes):
    return Scenario(plant, {}).changed(changes).plant


def diagnosed(*changes):
    result = solve(changed(build_plant(tomllib.loads(SHOP), "shop"), changes), Options(), Budget(work_limit=100))
    assert result.status == "infeasible"
    said = json_bytes(result_data(result)["diagnosis"]).decode()
    assert not re.search(r"\b(inf|nan|Infinity|NaN)\b", said)
    return result.plant, result.diagnosis


def verified(diagnosis, key):
    """The first verified remedy that changes this key."""
    return next(one for one in diagnosis.remedies if one.verified and any(f"{key}=" in each for each in one.changes))


@pytest.mark.parametrize(
    ("changes", "phrases", "key"),
    [
        (["orders.1.time=2"], ["order of 50 t of X at day 2 cannot be filled", "30 t too little"], "X.backlog_cost"),
        (["orders.1.amount=90"], ["Stage line cannot keep up", "30 t too little"], "Y.backlog_cost"),
        (["orders.1.time=2", "tanks.X={initial=5,min=5}"], ["30 t too little"], "X.safety_stock"),
        (["orders.1.amount=250", "tanks.X.final=0"], ["order of 250 t of X"], "X.shortfall_cost"),
        (
            ["tanks.X={initial=-170,backlog_cost=1,final=0}"],
            ["X cannot reach its closing stock", "170 t is owed from the start", "20 t too little"],
            "X.shortfall_cost",
        ),
        (["tanks.X={initial=0,backlog_cost=1,final=180}"], ["closing stock needs 180 t", "30 t too"], "X.final"),
        ([SHED], ["Store shed overflows by day 10", "X and Y", "room for 90", "20 too much"], "shed.max"),
        ([SHED, "stores.shed.space.Y=2"], ["room for 130, but its max is 70"], "shed.max"),
        ([SHED, "stores.shed.max=0"], ["Store shed overflows", "its max is 0"], "shed.max"),
        ([SHED, "deliveries.+={tank=X,time=0,amount=80}"], ["Store shed overflows at the start"], "shed.max"),
        (
            [SHED, "stock_counted=period-end", "tanks.X.final=60", "tanks.Y.final=40"],
            ["Store shed overflows by day 20", "room for 100"],
            "shed.max",
        ),
        (
            ["stores.shed={tanks=[Y],max=45}", "stages.line.schemes.B.min_run=10"],
            ["store shed", "min_run of B"],
            "B.min_run",
        ),
    ],
)
def test_the_cause_is_named_and_a_remedy_solves_it(changes, phrases, key):
    plant, diagnosis = diagnosed(*changes)
    assert [phrase for phrase in phrases if phrase not in diagnosis.message] == []
    assert solve(changed(plant, verified(diagnosis, key).changes), Options(), Budget(work_limit=200)).replay


def test_a_store_that_counts_only_at_period_ends_may_be_fuller_in_between():
    plant = changed(build_plant(tomllib.loads(SHOP), "shop"), [SHED, "stock_counted=period-end"])
    assert not is_hopeless(Scenario(plant, {}), Budget(work_limit=1), ask_blend=True)


def test_only_the_product_is_let_be_late_where_its_material_runs_dry(hasebe):
    plant = changed(hasebe, [*NO_I3, "stages.column.idle=yes", "stages.batch.idle=yes"])
    diagnosis = solve(plant, Options(), Budget(work_limit=100)).diagnosis
    assert {change.split(".")[1] for change in verified(diagnosis, "backlog_cost").changes} == {"P3"}


@pytest.mark.parametrize("seed", range(25))
def test_a_tank_fails_alone_just_when_the_lp_over_all_periods_says_so(seed):
    plant = with_stock_rules(seed, *generate_with_rules(seed))[0]
    assert not is_hopeless(Scenario(plant, {}), Budget(work_limit=1), ask_blend=True)
    rng = Random(seed)
    name, key = rng.choice(list(plant.tanks)), rng.choice(["orders", "orders", "deliveries"])
    size = Scenario(plant, {}).usable_range(name) * rng.uniform(0.3, 1.2)
    shipment = f"{key}.+={{tank={name},time={rng.uniform(0, plant.horizon / 10)},amount={size}}}"
    scaled = Scenario(plant, {}).changed([shipment, *["stores="] * bool(plant.stores)]).scaled
    failing = {failure.tank for failure in single_tank_failures(scaled)}
    assert failing == {
        t for t in range(len(scaled.low)) if not relaxation_is_feasible(scaled.watching({t}), scaled.period_ends)
    }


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
    assert not is_hopeless(Scenario(plant, {}).changed(found.changes), Budget(work_limit=1), ask_blend=True)
