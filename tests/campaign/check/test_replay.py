"""The replay catches each broken rule by itself, and prices a valid schedule."""

import json

import pytest

from psmp.campaign.check.replay import Facts, Measurement, replay
from psmp.campaign.check.result import accept, result_data, result_from
from psmp.campaign.model.schedule import Proposal, Run
from psmp.campaign.model.validation import build_plant
from psmp.errors import NoScheduleError
from tests.campaign.generated import RULES, generate_with_rules, result_of

PLANT = build_plant(
    {
        "tanks": {"P": {"min": 10, "max": 100, "initial": 50}},
        "stages": [
            {
                "name": "unit",
                "schemes": {"on": {"cost": 2, "produces": {"P": 20}}, "off": {"cost": 1}},
                "changeover_cost": {"on": {"off": 5, "on": 99}, "off": {"on": 7}},
            }
        ],
        "periods": [{"length": 10, "demand": {"P": 10}}],
    },
    "test",
)
GOOD = [Run("on", 0, 5), Run("off", 5, 10)]


def test_stocks_and_costs_of_a_valid_schedule():
    replayed = replay(PLANT, {"unit": GOOD})
    assert replayed.faults == []
    assert (replayed.split.operating, replayed.split.changeover, replayed.cost) == (15, 5, 20)
    assert [replayed.tanks["P"].stock_at(time) for time in (0, 2, 5, 10)] == [50, 70, 100, 50]
    assert replayed.tanks["P"].supplied_at(10) == 150


def test_neighbouring_entries_of_one_scheme_pay_no_changeover():
    assert replay(PLANT, {"unit": [Run("on", 0, 2), Run("on", 2, 5), Run("off", 5, 10)]}).cost == 20


@pytest.mark.parametrize(
    ("rule", "time", "runs"),
    [
        ("overflow", 5, [("on", 0, 6), ("off", 6, 10)]),
        ("shortage", 4, [("off", 0, 5), ("on", 5, 10)]),
        ("idle", 5, [("on", 0, 5), ("off", 6, 10)]),
        ("idle", 9, [("on", 0, 5), ("off", 5, 9)]),
        ("overlap", 4, [("on", 0, 5), ("off", 4, 10)]),
        ("outside horizon", 5, [("on", 0, 5), ("off", 5, 11)]),
        ("short run", 3, [("on", 0, 3), ("off", 3, 3.0001), ("on", 3.0001, 5), ("off", 5, 10)]),
        ("unknown scheme", 5, [("on", 0, 5), ("of", 5, 10)]),
        ("backwards", 10, [*GOOD, ("on", 10, 9)]),
        ("backwards", 10, [*GOOD, ("on", 10, float("nan"))]),
    ],
)
def test_each_rule_is_caught_alone(rule, time, runs):
    faults = replay(PLANT, {"unit": [Run(*run) for run in runs]}).faults
    assert [(fault.rule, fault.time) for fault in faults] == [(rule, pytest.approx(time))]


def test_a_stage_that_the_plant_lacks_is_a_fault():
    assert [fault.rule for fault in replay(PLANT, {"unit": GOOD, "other": []}).faults] == ["unknown stage"]


@pytest.mark.parametrize(
    ("runs", "cost", "bound", "complaint"),
    [([Run("on", 0, 10)], 20, None, "overflows"), (GOOD, 19, None, "cost 20"), (GOOD, 20, 21, "lower bound")],
)
def test_no_false_claim_becomes_a_result(runs, cost, bound, complaint):
    with pytest.raises(NoScheduleError, match=complaint):
        accept(PLANT, Proposal({"unit": runs}, cost), {}, bound)


def ruled(stage=(), on=(), tank=(), **plant):
    """PLANT with a roomy tank and some operating rules."""
    data = PLANT.model_dump()
    data["tanks"]["P"] |= {"max": 1000, "initial": 500, **dict(tank)}
    data["stages"][0] |= dict(stage)
    data["stages"][0]["schemes"]["on"] |= dict(on)
    return build_plant(data | plant, "test")


def played(plant, runs, until=None):
    return replay(plant, {"unit": [Run(*run) for run in runs]}, until)


def shipment(time, amount):
    return [{"tank": "P", "time": time, "amount": amount}]


IDLE, DOWN = {"idle": True}, {"down": [[4, 6]]}
SLOW = {"changeover_time": {"on": {"off": 1, "on": 0.5}}}
ON, OFF = [("on", 0, 10)], [("off", 0, 10)]


@pytest.mark.parametrize(
    ("rule", "plant", "broken", "kept", "cost"),
    [
        ("level", ruled(on={"level": [0.5, 1]}), [("on", 0, 10, 0.4)], [("on", 0, 4, 0.5), ("on", 4, 10)], 16),
        ("level", ruled(), [("on", 0, 10, 1.1)], ON, 20),
        ("changeover time", ruled(SLOW), [("on", 0, 5), ("off", 5.5, 10)], [("on", 0, 5), ("off", 6, 10)], 19),
        ("changeover time", ruled(SLOW | {"running": "on"}), OFF, [("off", 1, 10)], 14),
        (
            "changeover time",
            ruled(SLOW | DOWN),
            [("on", 0, 4), ("off", 6, 10)],
            [("on", 0, 3.5), ("off", 6.5, 10)],
            15.5,
        ),
        ("idle", ruled(SLOW), [("on", 0, 5), ("on", 6, 10)], [("on", 0, 5), ("on", 5.5, 10)], 118),
        ("idle", ruled(SLOW), [("on", 0, 9)], ON, 20),
        ("idle", ruled({"down": [[8, 10]]}), [("on", 0, 7)], [("on", 0, 8)], 16),
        ("short pause", ruled(IDLE), [("on", 0, 5), ("on", 5.0005, 9)], [("on", 1, 5), ("on", 6, 9)], 113),
        ("down", ruled(DOWN), [("on", 0, 5), ("on", 6, 10)], [("on", 0, 4), ("on", 6, 10)], 16),
        ("forbidden", ruled({"forbidden": {"on": ["off"]}}), GOOD, [("off", 0, 5), ("on", 5, 10)], 22),
        ("forbidden", ruled({"forbidden": {"on": ["off", "on"]}, "running": "on"}), OFF, ON, 20),
        ("short run", ruled(on={"min_run": 6}), GOOD, [("off", 0, 9), ("on", 9, 10)], 18),
        ("short run", ruled(IDLE, {"min_run": 6}), [("on", 4, 9)], [("on", 3, 9)], 12),
        ("short run", ruled({"running": "on"} | IDLE, {"min_run": 6}), [("on", 1, 2)], [("on", 0, 1)], 2),
        ("long run", ruled(on={"max_run": 5}), [("on", 0, 6), ("off", 6, 10)], GOOD, 20),
        (
            "long run",
            ruled(DOWN | IDLE, {"max_run": 7}),
            [("on", 0, 4), ("on", 6, 10)],
            [("on", 0, 4), ("on", 6, 9)],
            14,
        ),
        ("final stock", ruled(tank={"final": 501}), GOOD, ON, 20),
        ("shortage", ruled(orders=shipment(10, 550)), GOOD, ON, 20),
        ("overflow", ruled(deliveries=shipment(5, 500)), ON, OFF, 10),
    ],
)
def test_an_operating_rule_is_broken_alone_or_kept(rule, plant, broken, kept, cost):
    assert [fault.rule for fault in played(plant, broken).faults] == [rule]
    assert (played(plant, kept).faults, played(plant, kept).cost) == ([], pytest.approx(cost))


def test_shipments_at_one_instant_are_netted_and_the_curve_jumps():
    replayed = played(ruled(orders=shipment(2, 5000), deliveries=shipment(2, 4900)), ON)
    history = replayed.tanks["P"]
    assert (replayed.faults, history.times, history.stock) == ([], [0, 2, 2, 10], [500, 520, 420, 500])
    assert (history.stock_at(2, before_jump=True), history.stock_at(2), history.stock_at(6)) == (520, 420, 460)


def test_an_order_at_a_horizon_that_adds_up_short_still_leaves():
    plant = ruled(IDLE, orders=shipment(0.8, 100), periods=[{"length": 0.7}, {"length": 0.1}])
    assert played(plant, []).tanks["P"].stock[-1] == 400


def test_a_draft_is_judged_only_as_far_as_it_goes():
    plant = ruled(SLOW, {"min_run": 6}, {"final": 1000}, orders=shipment(4, 5000))
    assert played(plant, [("on", 0, 4)], until=4).faults == []
    assert played(plant, [("off", 0, 2)], until=3).faults == []
    assert [fault.rule for fault in played(plant, [("on", 0, 3), ("off", 4, 5)], until=5).faults] == [
        "short run",
        "shortage",
    ]


def test_the_timeline_puts_idling_before_a_changeover_that_down_time_parts():
    (line,) = played(ruled(SLOW | DOWN | IDLE), [("on", 0, 2), ("off", 6.5, 9)]).timelines.values()
    assert [pause[:3] for pause in line.pauses] == [
        ("idle", 2, 3.5),
        ("change-over", 3.5, 4),
        ("down", 4, 6),
        ("change-over", 6, 6.5),
        ("idle", 9, 10),
    ]


@pytest.mark.parametrize("rules", [RULES, *([rule] for rule in RULES)], ids=["all", *RULES])
def test_a_generated_schedule_is_valid_and_survives_its_result_file(rules):
    for seed in range(10):
        plant, witness = generate_with_rules(seed, rules)
        stored = json.loads(json.dumps(result_data(result_of(plant, witness))))
        assert (result_from(stored, "stored").schedule, result_from(stored, "stored").plant) == (witness, plant)


BUSY = {"running": "on", "running_for": 2}
CHANGING = {"running": "on", "changing_to": "off", "stopped_for": 0.25}


@pytest.mark.parametrize(
    ("rule", "plant", "broken", "kept", "cost"),
    [
        ("broken off", ruled(BUSY, {"min_run": 6}), [("on", 0, 3), ("off", 3, 10)], [("on", 0, 4), ("off", 4, 10)], 19),
        ("broken off", ruled(BUSY, {"min_run": 3}), OFF, [("on", 0, 1), ("off", 1, 10)], 16),
        ("long run", ruled(BUSY, {"max_run": 6}), GOOD, [("on", 0, 4), ("off", 4, 10)], 19),
        # The change-over in progress is paid for already, and only the rest of its time is needed.
        ("broken off", ruled(SLOW | CHANGING), [("on", 0.5, 10)], [("off", 0.75, 10)], 9.25),
        ("changeover time", ruled(SLOW | CHANGING), [("off", 0.5, 10)], [("off", 0.75, 10)], 9.25),
    ],
)
def test_what_is_in_progress_at_time_0_counts(rule, plant, broken, kept, cost):
    assert [fault.rule for fault in played(plant, broken).faults] == [rule]
    assert (played(plant, kept).faults, played(plant, kept).cost) == ([], pytest.approx(cost))


def test_the_past_is_excused_but_an_unknown_scheme_is_not():
    def broken_rules(runs, excused_until):
        schedule = {"unit": [Run(*run) for run in runs]}
        return [fault.rule for fault in replay(PLANT, schedule, facts=Facts(excused_until=excused_until)).faults]

    overfilled = [("on", 0, 6), ("off", 6.5, 10)]  # above its max from 5 to 7, and idle from 6
    assert broken_rules(overfilled, 0) == ["overflow", "idle"]
    assert broken_rules(overfilled, 6.5) == ["overflow"]
    assert broken_rules(overfilled, 7) == []
    assert broken_rules([("on", 0, 5), ("of", 5, 10)], 7) == ["unknown scheme"]


@pytest.mark.parametrize(("recover_by", "faults"), [(3, []), (1, ["overflow"]), (None, ["overflow"])])
def test_a_measured_stock_beyond_a_limit_has_until_its_deadline(recover_by, faults):
    facts = Facts((Measurement("P", 0.5, 120, recover_by),))  # it drains to its max by 2.5
    replayed = replay(PLANT, {"unit": [Run("off", 0, 10)]}, facts=facts)
    assert [fault.rule for fault in replayed.faults] == faults
    assert replayed.tanks["P"].stock_at(10) == 25
