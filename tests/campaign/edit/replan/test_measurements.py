"""REPLAN takes measured stocks, and brings back those that are beyond a limit."""

import json

import pytest

import psmp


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


def test_a_measured_backlog_is_no_breach_and_is_made_up_at_once(replan_shop, shell):
    ran = replan_shop("--at", 8, "--stock", "X=-30", "--stock", "Y=60", "--json", "--output", "new.json")
    data = json.loads(ran.out)
    assert [(one["amount"], one["recover_by"]) for one in data["measured"]] == [(-30, None), (60, None)]
    assert data["stages"][0]["runs"][1]["start"] == pytest.approx(8) and data["bound"] <= data["objective"]
    assert shell("check", "shop", "new.json").code == 0
    assert replan_shop("--at", 8, "--stock", "X=-30", "--roll", "next").code == 0
    assert psmp.load("next").tanks["X"].initial == -30
    assert "only a tank with a backlog_cost can owe" in replan_shop("--at", 8, "--stock", "Y=-1").err


@pytest.mark.parametrize(
    ("counted", "at", "stock", "back"),
    [
        ("always", 8, 132, 16),  # with the 8 of Y that is 40 too much: 8 a day leave until Y is empty, then 4 a day
        ("period-end", 8, 100, None),  # 8 too much, which is gone by the period's end
        ("period-end", 8, 132, 20),
    ],
)
def test_a_store_that_is_found_overfull_comes_back(replan_shop, shell, counted, at, stock, back):
    arguments = ["--at", at, "--stock", f"X={stock}", f"--set=stock_counted={counted}"]
    ran = replan_shop(*arguments, "--json", "--output", "new.json")
    assert ran.code == 0, ran.err
    (found,) = json.loads(ran.out)["measured"]
    # With the shed just full and Y empty, Y's runs must be ever shorter. So a search only comes near the earliest time.
    assert found["recover_by"] is None if back is None else back - 1e-6 <= found["recover_by"] <= back + 0.25
    assert ("more than its store has room for" in ran.err) == bool(back)
    plant = psmp.load("shop").model_copy(update={"stock_counted": counted})
    assert psmp.check(plant, "new.json") == []


def test_a_store_that_cannot_be_emptied_in_time_still_gets_a_plan(replan_shop, shell):
    ran = replan_shop("--at", 18, "--stock", "X=300", "--output", "new.json")
    assert "it is not back by the horizon" in ran.err and shell("check", "shop", "new.json").code == 0


def test_what_an_overfull_tank_holds_too_much_still_fills_its_store(replan_shop):
    ran = replan_shop("--at", 8, "--stock", "X=90", "--set", "tanks.X.max=60", "--json")
    assert ran.code == 0, ran.err
    data = json.loads(ran.out)
    assert data["measured"][0]["recover_by"] == pytest.approx(8 + 30 / 4, abs=0.02)


def test_a_stock_that_cannot_be_back_may_fall_below_zero(line, replanned):
    data, _ = replanned("line", "plan.json", "--at", 27, "--stock", "X=0")
    assert data["measured"][0]["recover_by"] > 29
    assert data["stocks"]["X"]["stock"][-1] == pytest.approx(-2 * 10)  # a change-over to A would last to the horizon


def test_closing_stocks_still_hold_while_a_stock_recovers(line, shell):
    changes = ["--set=tanks.X.final=190", "--set=tanks.Y.final=190"]
    ran = shell("replan", "line", "plan.json", "--at", 26, "--stock", "X=0", *changes, "--work-limit", 50, "--json")
    message = json.loads(ran.out)["diagnosis"]["message"]
    assert ran.code == 1 and "keeps the other limits and the closing stocks, even with X beyond limits" in message
