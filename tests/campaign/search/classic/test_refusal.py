"""The classic method refuses by name what it cannot honour."""

import pytest

import psmp
from psmp.campaign.model.validation import build_plant
from tests.campaign.search.plants import one_line


@pytest.mark.parametrize(
    "key", ["holding_cost", "backlog_cost", "safety_cost", "shortfall_cost", "stores"], ids=lambda key: key
)
def test_the_classic_method_refuses_stock_rules_by_name(hasebe, key):
    data = hasebe.as_data()
    if key == "stores":
        data["stores"] = {"yard": {"tanks": ["P1"], "max": 1e6}}
    else:
        data["tanks"]["P1"] |= {key: 1, "min": 0} | ({"safety_stock": 5} if key == "safety_cost" else {})
    with pytest.raises(psmp.PsmpError, match=f"cannot honour .*{key}"):
        psmp.solve(build_plant(data, "priced"), method="classic")


def test_the_classic_method_takes_a_tank_with_no_max(hasebe):
    data = hasebe.as_data()
    results = []
    for tank in ({"initial": 0, "max": 1e6}, {"initial": 0}):
        data["tanks"]["waste"] = tank
        data["stages"][1]["schemes"]["A"]["produces"]["waste"] = 3
        results.append(psmp.solve(build_plant(data, "open"), method="classic").objective)
    assert results == pytest.approx([psmp.solve(hasebe, method="classic").objective] * 2)


def test_the_first_six_keys_are_named_and_a_final_that_asks_nothing_is_not():
    tanks = {
        "A": {"initial": 5, "final": 4, "backlog_cost": 0},
        "B": {"initial": 5, "min": 2, "final": 2, "holding_cost": 1},
        "C": {"initial": 9, "max": 5, "recover_by": 3},
    }
    plant = one_line(tanks, [{"length": 9}], stage={"down": [[1, 2]]}, orders=[{"tank": "A", "time": 1, "amount": 1}])
    named = "orders, tanks.A.final, tanks.B.holding_cost, tanks.A.backlog_cost, tanks.C.recover_by, stages.line.idle"
    with pytest.raises(psmp.PsmpError, match=f"cannot honour {named} and 1 more;"):
        psmp.solve(plant, method="classic")
