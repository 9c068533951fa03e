"""Each operating rule in a plant whose optimum can be worked out on paper.

A tank of 40 opens at 20 and is drained at 10 a day for 10 days. `on` makes 20 a day for 1 a day, `off` does nothing,
and a change-over costs 10. So `on` can last 4 days at the most, and so can `off`; and 4 days of `on` are needed.
"""

import pytest

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.edit.draft import Draft
from psmp.campaign.model.sequences import parse_sequence
from psmp.campaign.model.validation import build_plant
from psmp.campaign.report.draft import verdict
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.solver.budget import Budget
from tests.campaign.generated import generate_with_rules


def paper_plant(stage=(), on=(), off=(), tank=(), days=10, **top):
    schemes = {"on": {"cost": 1, "produces": {"T": 20}, **dict(on)}} | ({} if off is None else {"off": dict(off)})
    schemes |= dict(stage).get("schemes", {})
    costs = {before: dict.fromkeys(schemes, 10) for before in schemes}
    stages = [{"name": "unit", "changeover_cost": costs, **dict(stage), "schemes": schemes}]
    tanks, periods = {"T": {"max": 40, "initial": 20, **dict(tank)}}, [{"length": days, "demand": {"T": 10}}]
    return build_plant({"tanks": tanks, "stages": stages, "periods": periods, **top}, "paper")


def shipment(time, amount):
    return [{"tank": "T", "time": time, "amount": amount}]


FLUSH = {"schemes": {"flush": {"cost": 1, "min_run": 1}}, "forbidden": {"on": ["off"]}}
CASES = {
    "no rule": (paper_plant(), "off on off", 2 * 10 + 4),
    # The opening stock does not last through a change-over, so `on` must come first.
    "changeover_time": (paper_plant({"changeover_time": {"off": {"on": 3}}}), "on off on", 2 * 10 + 6),
    "level": (paper_plant(on={"level": [0.5, 1]}), "on", 10 * 0.5),
    "idle": (paper_plant({"idle": True}, off=None), "on", 4),
    "restart cost": (paper_plant({"idle": True}, off=None, days=14), "on idle on", 10 + 6),
    "restart time": (paper_plant({"changeover_time": {"on": {"on": 4}}}, off=None), "on idle on", 10 + 6),
    "min_run": (paper_plant(off={"min_run": 3}), "on off on", 2 * 10 + 6),
    "min_run cut off": (paper_plant({"idle": True}, {"min_run": 9}, None, days=3), "on", 1),
    "max_run": (paper_plant(on={"max_run": 3}), "on off on off", 3 * 10 + 4),
    "forbidden": (paper_plant(FLUSH), "off on flush", 2 * 10 + 4 + 4),
    "running": (paper_plant({"running": "on"}), "on off on", 2 * 10 + 6),
    "down": (paper_plant({"down": [[0, 2]]}), "on off", 10 + 4),
    # One run goes on through both stops, and only its running time counts.
    "down in a run": (paper_plant({"down": [[2, 5], [6, 7]]}, {"max_run": 6}), "on", 6),
    "orders": (paper_plant(orders=shipment(2, 40)), "on off", 10 + 6),
    "deliveries": (paper_plant(deliveries=shipment(2, 40)), "off on", 10 + 4),
    "final": (paper_plant(tank={"final": 30}), "on off on", 2 * 10 + 6),
}
case_by_name = pytest.mark.parametrize(("plant", "order", "cost"), CASES.values(), ids=list(CASES))


def draft_of(plant, order):
    return Draft(plant).with_order("unit", parse_sequence(plant, plant.stages[0], order.split()))


@case_by_name
def test_the_default_method_proves_the_optimum(plant, order, cost):
    result = psmp.solve(plant, work_limit=3000)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost))


@case_by_name
def test_the_annealer_finds_it_without_the_exact_search(plant, order, cost, annealer_alone):
    best = solve_auto(plant, SearchOptions(), Budget(work_limit=600)).proposals[0]
    assert not replay(plant, best.schedule).faults
    assert best.cost == pytest.approx(cost, rel=0.01)


@case_by_name
def test_the_best_order_by_hand_gets_the_best_lengths(plant, order, cost):
    draft = draft_of(plant, order)
    assert draft.is_schedule
    assert draft.whole.replay.cost == pytest.approx(cost)
    again = Draft.from_schedule(plant, draft.whole.runs, cost)
    assert again.orders == draft.orders
    assert again.whole.spans["unit"] == [pytest.approx(span) for span in draft.whole.spans["unit"]]


@pytest.mark.parametrize("name", ["changeover_time", "level", "restart time", "min_run", "max_run", "running"])
def test_the_classic_method_honours(name):
    plant, _, cost = CASES[name]
    assert psmp.solve(plant, method="classic").objective == pytest.approx(cost, abs=1e-2)


@pytest.mark.parametrize("name", ["idle", "down", "orders", "deliveries", "final"])
def test_the_classic_method_refuses_by_name(name):
    with pytest.raises(psmp.PsmpError, match=f"cannot honour .*{name}"):
        psmp.solve(CASES[name][0], method="classic")


@pytest.mark.parametrize(
    ("plant", "order", "words"),
    [
        (CASES["forbidden"][0], "off on off", "may not follow on"),
        (CASES["orders"][0], "off:1 on", "lasts 2.00 of 10.00: T cannot fill its order"),
        (CASES["deliveries"][0], "on:1 off", "lasts 2.00 of 10.00: T has no room for its delivery"),
        (CASES["final"][0], "off on off", "tank T"),
        (CASES["max_run"][0], "on off on", "lasts 9.00 of 10.00"),
        (CASES["max_run"][0], "off on:4 off", "max_run"),
        (CASES["min_run"][0], "off:2 on off", "off is fixed at less than its min_run"),
        (paper_plant(orders=shipment(0, 21)), "on", "lasts 0.00 of 10.00: T cannot fill its order"),
    ],
)
def test_an_order_by_hand_is_told_which_rule_stops_it(plant, order, words):
    draft = draft_of(plant, order)
    assert not draft.is_schedule
    assert words in verdict(plant, draft.whole)


def test_a_fixed_run_below_its_min_run_can_only_be_the_last():
    plant = CASES["min_run cut off"][0]
    fixed = {"unit": parse_sequence(plant, plant.stages[0], ["on:1"])}
    assert (
        solve_auto(plant, SearchOptions(fixed=fixed), Budget(work_limit=500)).proposals[0].schedule["unit"][0].end == 3
    )
    fixed = {"unit": parse_sequence(plant, plant.stages[0], ["on:0.5"])}
    assert solve_auto(plant, SearchOptions(fixed=fixed), Budget(work_limit=500)).proved_infeasible


def test_idling_can_be_fixed_by_hand():
    whole = draft_of(CASES["restart cost"][0], "idle:1 on:2 idle:3 on").whole
    assert [(run.start, run.end) for run in whole.runs["unit"]] == [pytest.approx(run) for run in [(1, 3), (6, 10)]]


@pytest.mark.parametrize(
    "plant",
    [paper_plant(on={"min_run": 5}), paper_plant(orders=shipment(5, 41)), paper_plant(deliveries=shipment(0, 21))],
    ids=["min_run", "an order larger than the tank", "a delivery at time 0"],
)
def test_rules_that_leave_no_schedule_are_proved_to(plant):
    assert solve_auto(plant, SearchOptions(), Budget(work_limit=3000)).proved_infeasible


@pytest.mark.parametrize("seed", range(8))
def test_plants_with_all_the_rules_get_a_schedule_below_their_witness(seed):
    plant, witness = generate_with_rules(seed)
    result = psmp.solve(plant, work_limit=600)
    assert result.bound <= result.objective <= replay(plant, witness).cost


@pytest.mark.parametrize("seed", range(8))
def test_a_schedule_with_rules_can_be_reworked(seed):
    plant, witness = generate_with_rules(seed, cycles=1)
    cost = replay(plant, witness).cost
    draft = Draft.from_schedule(plant, witness, cost)
    name = plant.stage_names[0]
    retimed = draft.with_order(name, draft.orders[name])
    assert retimed.is_schedule
    assert retimed.whole.replay.cost <= cost * (1 + 1e-9)
