"""The diagnosis names the tanks, stores and rules that leave no schedule."""

from random import Random

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.explain.diagnosis.quick_proof import is_hopeless
from psmp.campaign.explain.diagnosis.relaxation import relaxation_is_feasible
from psmp.campaign.explain.diagnosis.single_tanks import single_tank_failures
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget
from tests.campaign.explain.diagnosis.plants import (
    BATCH,
    DEMAND,
    NO_I3,
    ORDER,
    SHED,
    changed,
    diagnosed,
    solved,
    verified,
)
from tests.campaign.generated import generate_with_rules, with_stock_rules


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
        assert not is_hopeless(
            Scenario(result.plant, {}).changed(remedy.changes), Budget(work_limit=1), ask_relaxation=True
        )
    assert replay(result.plant, diagnosis.least_bad).faults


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


@pytest.mark.parametrize("seed", range(25))
def test_a_tank_fails_alone_just_when_the_lp_over_all_periods_says_so(seed):
    plant = with_stock_rules(seed, *generate_with_rules(seed))[0]
    assert not is_hopeless(Scenario(plant, {}), Budget(work_limit=1), ask_relaxation=True)
    rng = Random(seed)
    name, key = rng.choice(list(plant.tanks)), rng.choice(["orders", "orders", "deliveries"])
    size = Scenario(plant, {}).usable_range(name) * rng.uniform(0.3, 1.2)
    shipment = f"{key}.+={{tank={name},time={rng.uniform(0, plant.horizon / 10)},amount={size}}}"
    scaled = Scenario(plant, {}).changed([shipment, "stores="] if plant.stores else [shipment]).scaled
    failing = {failure.tank for failure in single_tank_failures(scaled)}
    assert failing == {t for t in scaled.tanks if not relaxation_is_feasible(scaled.watching({t}), scaled.period_ends)}


@pytest.mark.parametrize(
    ("changes", "phrase"),
    [
        (
            ["stages.line.running=A", "stages.line.forbidden={A=[B]}"],
            "stage line must keep to the ban on B after A and its start on A.",
        ),
        (
            ["orders=", "stages.line.idle=no", "stages.line.schemes.B=", "stages.line.schemes.A.max_run=3"],
            "No order of runs lasts to the horizon: stage line must keep to the max_run of A (3 days)",
        ),
        (
            ["orders=", "stages.line.idle=no", "stores={a={tanks=[X],max=20},b={tanks=[Y],max=20}}"],
            "Store a or store b overflows by day 10",
        ),
        (["stages.line.down_every=[{every=5,from=1,to=3}]"], "at most 60 t (down for 4 days)"),
        (
            ["stages.line.schemes.A.produces.Y=30", "stages.line.schemes.B={consumes={X=10,Y=1}}", "tanks.Y.max=60"],
            "X runs dry or Y overflows by day 10: no mix of the schemes of stage line keeps X and Y within limits",
        ),
    ],
)
def test_rarer_causes_are_named(changes, phrase):
    _, diagnosis = diagnosed(*changes)
    assert phrase in diagnosis.message and diagnosis.remedies[0].verified
