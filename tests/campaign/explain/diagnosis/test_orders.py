"""An order that cannot be met gets two offers: the most that can be on time, and the earliest time for all of it."""

import pytest

from psmp.campaign.check.result import Plan
from psmp.campaign.edit.replan.method import Request, replan
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.campaign.solve import Options, solve
from psmp.solver.budget import Budget
from tests.campaign.explain.diagnosis.floor_plants import order
from tests.campaign.explain.diagnosis.plants import changed

RUSH = "orders.+={tank=white,time=8,amount=200,id=SO-9,customer=Acme}"


def paints(*changes, lines=0):
    """The mixer makes 10 t/h of either paint. Further lines have five products each, and nothing to do with it."""
    schemes = {name: {"cost": 1, "produces": {name: 10}} for name in ("white", "grey")}
    stages = [{"name": "mixer", "idle": True, "schemes": schemes}]
    tanks = {name: {"initial": 0, "max": 300} for name in schemes}
    orders = []
    for line in range(lines):
        names = [f"P{line}-{number}" for number in range(5)]
        stages.append({"name": f"line {line}", "idle": True, "schemes": {n: {"produces": {n: 5}} for n in names}})
        tanks |= {name: {"initial": 0, "max": 50} for name in names}
        orders += [{"tank": name, "time": time, "amount": 10} for name in names for time in (20, 40)]
    data = {"units": {"time": "h", "amount": "t"}, "periods": [{"length": 48}], "orders": orders}
    return changed(build_plant(data | {"tanks": tanks, "stages": stages}, "paints"), changes)


def offers_in(result):
    return {each.changes: each.description for each in result.diagnosis.remedies[:3] if each.verified}


def offers(plant, work=60):
    return offers_in(solve(plant, Options(), Budget(work_limit=work)))


def test_the_offers_name_the_order_and_its_dates():
    result = solve(paints("start=2027-03-01T06:00", RUSH), Options(), Budget(work_limit=60))
    assert result.cause.startswith("The order of 200 t of white (SO-9, Acme) at 2027-03-01 14:00 cannot be filled")
    said = offers_in(result)
    assert "(SO-9, Acme): 80 t of the 200 t at 2027-03-01 14:00, the most possible" in said["orders.1.amount=80",]
    assert "all 200 t at 2027-03-02 02:00 instead of" in said["orders.1.time=2027-03-02T02:00",]


def test_the_rush_order_gives_way_and_not_the_usual_one_that_it_starves():
    usual = [order("white", time, 10) for time in (9, 20, 30)]
    assert {("orders.4.amount=80",), ("orders.4.time=9.5",)} <= offers(paints(*usual, order("white", 8.5, 85))).keys()


def test_an_upstream_stage_sets_the_limit():
    kettle = "stages.+={name=kettle,idle=true,schemes={base={produces={base=5}}}}"
    plant = paints("tanks.base={initial=20}", kettle, "stages.mixer.schemes.white.consumes.base=10", RUSH)
    assert {("orders.1.amount=60",), ("orders.1.time=36",)} <= offers(plant).keys()


def test_two_orders_give_way_together():
    plant = paints(order("white", 8, 200), order("white", 30, 290), "tanks.white.max=250", "periods.1.length=90")
    assert ("orders.1.amount=80", "orders.2.amount=220") in offers(plant)


def test_an_order_beyond_its_tank_is_offered_in_two_parts():
    plant = paints(order("white", 40, 350))
    (smaller,), split, *_ = offers(plant)
    assert smaller == split[0] == "orders.1.amount=300"
    assert [(each.time, each.amount) for each in changed(plant, split).orders] == [(40, 300), (45, 50)]


def test_a_limit_is_not_called_proved_where_only_the_search_fails():
    slow = "stages.mixer.changeover_time={white={grey=2},grey={white=2}}"
    said = offers(paints(slow, order("grey", 8, 10), RUSH))
    (description,) = (text for text in said.values() if text.startswith("a smaller order"))
    assert description.endswith("of the 200 t at 8 h, while 70.1 t is proved too much")
    assert 49.5 <= float(description.split(": ")[1].split()[0]) <= 50  # grey and the change-over take 3 h of the 8


@pytest.mark.slow
def test_a_plant_that_is_slow_to_search_gets_both_offers():
    plant = paints(RUSH, "stages.mixer.running=grey", "stages.mixer.changeover_time.grey.white=1", lines=4)
    said = offers(plant, work=100)
    assert said["orders.41.amount=70",].endswith("the most possible, rounded down")
    assert said["orders.41.time=21",].endswith("the earliest possible, rounded up")


def test_after_replanning_the_offers_keep_the_users_numbers_and_names():
    plant = paints(order("white", 2, 20), "orders.+={tank=white,time=20,amount=100,id=SO-9}")
    old = Plan({"mixer": [Run("white", 0, 2)]})
    result = replan(plant, old, Request(at=12), Options(), Budget(work_limit=60))
    assert "white (SO-9) at 20 h" in result.cause and "from 12 h on" in result.cause
    assert {("orders.2.amount=80",), ("orders.2.time=22",)} <= offers_in(result).keys()
    for changes in offers_in(result):
        assert replan(changed(plant, changes), old, Request(at=12), Options(), Budget(work_limit=60)).is_solved


def test_a_changeover_that_leaves_too_little_time_is_named_and_shortened():
    plant = paints("stages.mixer.running=white", "stages.mixer.changeover_time.white.grey=6", order("grey", 8, 50))
    result = solve(plant, Options(), Budget(work_limit=60))
    assert result.status == "infeasible"
    assert all(words in result.cause for words in ("6 h from white to grey", "leaves 2 h", "at most 20 t"))
    quicker = result.diagnosis.remedies[0].changes
    assert quicker == ("stages.mixer.changeover_time.white.grey=3",)
    assert solve(changed(plant, quicker), Options(), Budget(work_limit=60)).objective == pytest.approx(5)
