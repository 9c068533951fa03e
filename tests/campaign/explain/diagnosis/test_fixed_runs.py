"""The diagnosis blames the runs that were fixed by hand, if they are to blame."""

import re

import pytest

from tests.campaign.explain.diagnosis.plants import (
    BATCH,
    DEMAND,
    shop,
    solved,
)


@pytest.mark.parametrize(
    ("changes", "fixes", "phrase", "tanks"),
    [
        ([], ["batch=A:20,B"], "cannot start with A:20, as fixed by hand: P1 overflows by day 7.143", ("P1",)),
        ([], ["column=B", "batch=B,A:3,C:14,A"], "Stage batch cannot start with B A:3 C:14, as", ("P3",)),
        ([], ["batch=A:7", "column=B:7"], "A:7 while stage column starts with B:7", None),
        (["stages.batch.forbidden.A=B"], ["batch=C,A,B,C"], "with C A B, as fixed by hand: B may not follow A", ()),
        ([f"{BATCH}A.min_run=4"], ["batch=A:2"], "the min_run of A is 4 days", ()),
        ([f"{BATCH}A.max_run=4"], ["batch=A:5"], "the max_run of A is 4 days", ()),
    ],
)
def test_fixed_runs_are_blamed(hasebe, changes, fixes, phrase, tanks):
    result = solved(hasebe, changes, fixes)
    assert result.status == "infeasible" and phrase in result.diagnosis.message
    assert result.diagnosis.tanks == tanks or (tanks is None and len(result.diagnosis.tanks) == 1)
    remedy = result.diagnosis.remedies[0]
    assert remedy.verified and remedy.fixed is not None and not remedy.changes


def test_fixed_runs_are_not_blamed_for_the_plant(hasebe):
    assert "by hand" not in solved(hasebe, DEMAND, ["batch=A:20"]).diagnosis.message


def test_a_remedy_for_fixed_runs_can_be_pasted(commands):
    out = commands("load hasebe", 'set stages.batch.name="the unit"', """run work=600 fix='"the unit"=B:3,A:20'""").out
    line = re.findall(r"\n +(RUN .*)", out)[0]
    assert commands("load hasebe", 'set stages.batch.name="the unit"', line).code == 0


@pytest.mark.parametrize(
    ("changes", "fixed", "reason"),
    [
        (["running=A", "changing_to=B", "changeover_time.A.B=1"], "A", "A may not come before B."),
        (["running=A", "running_for=3", "schemes.A.max_run=5"], "A:4", "the max_run of A is 5 days."),
        (["forbidden={A=[B]}"], "A", "no runs after that keep Y within limits and to the ban on B after A."),
    ],
)
def test_fixed_runs_are_held_to_the_work_in_progress_and_to_what_may_follow(changes, fixed, reason):
    diagnosis = solved(shop(), [f"stages.line.{change}" for change in changes], [f"line={fixed}"]).diagnosis
    assert diagnosis.message == f"Stage line cannot start with {fixed}, as fixed by hand: {reason}"


def test_fixed_lengths_can_outlast_the_horizon():
    diagnosis = solved(shop(), ["orders=", "stages.line.changeover_time.A.B=3"], ["line=A:10,B:9"]).diagnosis
    assert diagnosis.message.endswith("that outlasts the horizon.")
    assert [remedy.description for remedy in diagnosis.remedies] == [
        "free the length of B:9 on stage line",
        "fix only A:10 on stage line",
        "fix no runs by hand",
    ]
