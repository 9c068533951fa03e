"""The replay's judgement of steps, batches, pins and resources."""

import pytest

from psmp.campaign.check.replay import Facts, replay
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant

SLOW_CHANGE = {"changeover_time": {"A": {"B": 1, "A": 1}}}


def line(name="line", a=None, b=None, **keys):
    return {"name": name, "idle": True, "schemes": {"A": a or {}, "B": b or {}}} | keys


def replayed(stages, *runs, until=None, facts=Facts(), **keys):  # noqa: B008
    plant = build_plant({"tanks": {"P": {"initial": 0}}, "periods": [{"length": 22}], "stages": stages} | keys, "test")
    schedule = {stage["name"]: [Run(*run) for run in own] for stage, own in zip(stages, runs, strict=True)}
    return replay(plant, schedule, until, facts)


def faults(*args, **keys):
    return [(fault.rule, fault.time) for fault in replayed(*args, **keys).faults]


@pytest.mark.parametrize(
    ("stage", "runs", "expected"),
    [
        (line(step=4), [("A", 4, 12), ("B", 20, 22)], []),
        (line(step=4), [("A", 3, 13)], [("step", 3), ("step", 13)]),
        (line(step=4, step_from=6), [("A", 0, 2), ("B", 10, 12)], [("step", 12)]),
        (line(step=4, down=[[5, 7]]), [("A", 0, 5), ("B", 7, 8)], []),
        (line(step=4, a={"level": [0.5, 1]}), [("A", 0, 3, 0.5), ("A", 3, 8, 1)], [("step", 3)]),
        (line(step=4), [("A", 0, 3), ("A", 3, 8)], []),
        # A stage that may not idle waits for the first step that it can reach, and no longer.
        (line(step=4, idle=False, **SLOW_CHANGE), [("A", 0, 4), ("B", 8, 22)], []),
        (line(step=4, idle=False, **SLOW_CHANGE), [("A", 0, 4), ("B", 12, 22)], [("idle", 4)]),
        (line(step=4, idle=False), [("A", 0, 4), ("B", 8, 22)], [("idle", 4)]),
        (line(step=4, idle=False, down=[[8, 9]], **SLOW_CHANGE), [("A", 0, 4), ("B", 9, 22)], [("idle", 4)]),
        (line(step=4, idle=False, down=[[5, 9]], **SLOW_CHANGE), [("A", 0, 4), ("B", 9, 22)], []),
        (line(step=4, running="A", stopped_for=0), [("A", 0, 4)], [("short pause", 0)]),
        (line(step=4, running="A", stopped_for=1), [("A", 0, 4)], []),
        (line(a={"batch_time": 3}), [("A", 1, 7), ("B", 7, 8), ("A", 20, 22)], []),
        (line(a={"batch_time": 3}), [("A", 1, 8)], [("batch", 1)]),
        (line(a={"batch_time": 3}, down=[[2, 4]]), [("A", 0, 2), ("A", 4, 5)], []),
        (line(a={"batch_time": 3}, running="A"), [("A", 0, 2)], []),
        (line(a={"batch_time": 3}, running="A", running_for=1), [("A", 0, 2)], []),
        (line(a={"batch_time": 3}, running="A", running_for=1), [("A", 0, 3)], [("batch", 0)]),
        (line(a={"batch_time": 3}, running="A", running_for=1), [("B", 0, 3)], [("batch", 0)]),
        (line(a={"batch_time": 3}, running="A", running_for=1, min_run_waived=True), [("A", 0, 3)], []),
        (line(pinned=[{"scheme": "A", "start": 4, "end": 9}]), [("A", 2, 10)], []),
        (line(pinned=[{"scheme": "A", "start": 4, "end": 9}]), [("B", 2, 10)], [("pinned", 4)]),
        (line(pinned=[{"scheme": "A", "start": 4, "end": 9}]), [("A", 4, 6), ("A", 7, 9)], [("pinned", 6)]),
        (line(pinned=[{"scheme": "A", "start": 4, "end": 9}], down=[[3, 5], [6, 7]]), [("A", 5, 6), ("A", 7, 9)], []),
    ],
)
def test_rules_of_one_stage(stage, runs, expected):
    assert faults([stage], runs) == expected


def test_a_draft_answers_only_for_what_it_has_decided():
    stage = line(step=4, a={"batch_time": 3}, pinned=[{"scheme": "A", "start": 4, "end": 9}])
    assert faults([stage], [("A", 0, 5)], until=5) == []


def steam_lines(amount):
    return [line(name, a={"uses": {"steam": amount}}) for name in ("one", "two", "three")]


def test_uses_add_up_and_may_follow_each_other():
    runs = [("A", 0, 5)], [("A", 3, 8)], [("A", 5, 9)]
    result = replayed(steam_lines(1.5), *runs, resources={"steam": {"capacity": 3}})
    assert result.faults == []
    load = result.resources["steam"]
    assert load.steps == [(0, 1.5), (3, 3), (5, 3), (8, 1.5), (9, 0)]
    assert (load.peak, load.total) == (3, 21)


def test_an_overload_names_its_users():
    runs = [("A", 0, 5)], [("A", 4, 8)], []
    [fault] = replayed(steam_lines(1), *runs, resources={"steam": {"capacity": 1}}).faults
    assert fault.message == "resource steam: at 4.00, 2 is in use, by A on one and A on two; its capacity is 1"
    assert (fault.resource, fault.stage) == ("steam", "two")
    assert faults(steam_lines(1), *runs, resources={"steam": {"capacity": 1}}, facts=Facts(excused_until=5)) == []


@pytest.mark.parametrize(
    ("off", "expected"),
    [
        ({"off": [[0, 5], [6, 8], [1, 2]]}, []),
        ({"off": [[5.2, 5.6]]}, [("resource off", 5.5)]),
        ({"off_every": [{"every": 8, "from": 0, "to": 0.25}]}, [("resource off", 8)]),
    ],
)
def test_a_changeover_holds_its_crew_just_before_the_run_but_not_while_down(off, expected):
    stage = line(down=[[6, 8]], changeover_uses={"crew": 1}, **SLOW_CHANGE)
    runs = [("A", 0, 2), ("B", 8.5, 12)]
    assert faults([stage], runs, resources={"crew": {"capacity": 1} | off}) == expected


def test_off_times_count_once_and_only_within_the_horizon():
    crew = {"capacity": 1, "off": [[3, 6], [1, 4], [20, 90], [100, 110]]}
    assert replayed([line()], [], resources={"crew": crew}).resources["crew"].off == [[1, 6], [20, 22]]
