"""A tank's file: its mistakes are named, DATAIN writes one, and the manual has its keys."""

import re

import pytest

from psmp.errors import PsmpError
from psmp.studies.tank import STUDY
from psmp.studies.tank.answer import RegionLine, TankPlan
from psmp.studies.tank.problem import Side, TankProblem
from tests.places import ROOT
from tests.studies.guided_entry import entered
from tests.studies.tank.tanks import FLEXIBLE, solved


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inflow": {"batch_size": 1, "pump": 0.05}}, "inflow.pump: 0.05 cannot keep up"),
        ({"inflow": {}}, "inflow.batch_size: is required"),
        ({"outflow": {"continuous": True, "batch_size": 1}}, "outflow.batch_size: a continuous flow has no"),
        ({"outflow": {"continuous": True, "over": 1}}, "outflow.over: a flow that never rests"),
        ({"outflow": {"continuous": True, "pump": 1}}, "outflow.pump: a continuous flow runs at the production rate"),
        ({"rate": 1e-300}, "rate: must be from 1e-12"),
        ({"lag": "soon"}, "lag: must be a number"),
        ({"lag": float("nan")}, "lag: must be below"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(PsmpError, match=message):
        solved(**FLEXIBLE | changes)


def test_the_default_answers_make_a_file():
    assert solved(**STUDY.enter(lambda question: question.parse(question.default))).objective == 6


def test_every_key_is_in_the_manual():
    page = (ROOT / "docs" / "tank.md").read_text(encoding="utf-8")
    keys = {key for table in (TankProblem, Side, TankPlan, RegionLine) for key in table.model_fields}
    assert keys - set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", page)))) == set()


def test_the_answers_to_datain_reach_the_file():
    answers = {("Inflow", "Batch size"): "8/3", ("Outflow", "Batch size"): "-", ("Outflow", "Longest time"): "0 2"}
    data = entered(STUDY, answers)
    assert (data["inflow"], data["outflow"]) == ({"batch_size": "8/3"}, {"continuous": True, "late": 2})


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ({("Inflow", "Pump"): "0.5"}, "must keep up"),
        ({("Tank", "Production"): "0"}, "above 0"),
    ],
)
def test_datain_refuses_a_wrong_answer_at_once(answers, message):
    with pytest.raises(PsmpError, match=message):
        entered(STUDY, answers)
