"""REPLAN explains a remainder that has no schedule in the real plant's terms."""

import json


def test_no_schedule_names_the_real_period_and_leaves_the_past_alone(old, shell):
    def diagnosis(at, *changes):
        sets = [f"--set={change}" for change in ("periods.2.demand.P3=260", *changes)]
        ran = shell("replan", "hasebe", old, "--at", at, *sets, "--work-limit", 100, "--json")
        found = json.loads(ran.out)["diagnosis"]
        return found["message"], json.dumps(found["remedies"])

    message, remedies = diagnosis(25)
    assert "period 2 needs" in message and "in period 2" in remedies and "periods.2.demand.P3=" in remedies
    assert "periods." not in diagnosis(31, "periods.2.name=April")[1]


def test_a_remainder_with_no_schedule_says_why(old, shell):
    ran = shell("replan", "hasebe", old, "--at", 35, "--set", "orders.+={tank=P2,time=36,amount=1150}", "--json")
    data = json.loads(ran.out)
    assert (ran.code, data["status"]) == (1, "infeasible") and "P2" in data["diagnosis"]["message"]


def test_a_late_order_in_the_remainder_may_wait(replan_shop):
    ran = replan_shop("--at", 8, "--set", "orders.+={tank=Y,time=9,amount=60}", "--json")
    remedies = json.loads(ran.out)["diagnosis"]["remedies"]
    assert any(one["verified"] and one["changes"][0].startswith("tanks.Y.backlog_cost=") for one in remedies)
