"""A train's file, its mistakes and its manual, and the commands that enter and list it."""

import re
import tomllib

import pytest

from psmp.errors import PsmpError
from psmp.studies.exact import exact
from psmp.studies.train import STUDY
from psmp.studies.train.answer import Alternative, Equipment, TrainDesign
from psmp.studies.train.entry import by_hand
from psmp.studies.train.problem import CostLaw, CycleTime, SizeRange, Stage, Tank, TrainProblem
from tests.places import ROOT
from tests.studies.train.trains import KIND, example, solved

MANUAL = (ROOT / "docs" / "train.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["tanks.T1.after=S9"], "tanks.T1.after: .*S9"),
        (["tanks.T1.after=S5"], "is the last stage"),
        (["stages.S1.ranges=[{items=1,min=1,max=2}]"], "a cycle_time or ranges, not both"),
        (["stages.S1.cycle_time=", "stages.S1.ranges=[{items=1,min=3,max=2}]"], "3.0 is above max, 2.0"),
        (["stages.S5.cost.factor=1"], "a continuous stage has no size"),
        (["tanks.T1.volume=5", "tanks.T1.max_volume=6"], "a volume or a max_volume, not both"),
        (["tanks.T1.after=S3"], "tank 'T1' stands there already"),
        (["stages.S1.name=T1"], "tanks.T1: the name 'T1' is taken by a stage"),
        (["stages.S1.cycle_time=30"], "cycle_time: .* write { fixed = 30 }"),
        (["tanks.T3="], "need a tank between them"),
        (["tanks.T3.outflow.over=0.1"], "never rests"),
        (["tanks.T3.optional=yes"], "between two batch stages"),
        (["stages.S1.cycle_time="], "stages.S1: needs a cycle_time"),
        (["stages.S5.margin=1"], "a continuous stage has no batches"),
        (["stages.S1.min_size=3", "stages.S1.max_size=2"], "above max_size"),
        (["cycle_step=", "stages.S3.cycle_time.fixed=0"], "ever smaller"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(PsmpError, match=message):
        solved(example("rigid", *changes))


def test_a_given_design_by_hand(commands):
    ran = commands("LOAD train-flexible", "CGMDAT stages.S2.name=still", "MANUAL still:2.8 S3:2x1.8 S4:1 T1:9")
    assert ran.code == 0 and "T1: 9 m³" in ran.out and "T2: 4.76 m³" in ran.out


def test_a_tank_follows_the_stage_before_it_when_that_is_renamed():
    assert example("rigid", "stages.S2.name=still")["tanks"]["T1"]["after"] == "still"


@pytest.mark.parametrize(
    ("word", "message"), [("S1", "give STAGE:SIZE"), ("S1:", "give STAGE:SIZE"), ("S9:2", "unknown stage or tank 'S9'")]
)
def test_a_word_by_hand_that_makes_no_sense_is_explained(word, message):
    with pytest.raises(PsmpError, match=message):
        by_hand(KIND.build(example("rigid"), "train"), [word])


def test_a_volume_by_hand_replaces_the_limit_of_its_tank():
    problem = KIND.build(example("rigid", "tanks.T1.max_volume=5"), "train")
    assert by_hand(problem, ["T1:9"]) == ["tanks.T1.volume=9", "tanks.T1.max_volume="]


@pytest.mark.parametrize(
    ("prompt", "answer", "message"),
    [
        ("Cycle time", "0 1", "T, must be above 0"),
        ("Least and most batch size", "5 2", "least size first"),
        ("Cost of one", "0 1 4", "at most 3"),
    ],
)
def test_guided_entry_refuses_a_wrong_answer(prompt, answer, message):
    with pytest.raises(PsmpError, match=message):
        STUDY.enter(lambda question: question.parse(answer if question.prompt.startswith(prompt) else question.default))


def test_each_point_of_a_sweep_gets_the_whole_work_limit(commands):
    ran = commands("SWEEP train-sizing tanks.T1.cost.factor=1..3 points=3 listed=1 work=25")
    assert ran.code == 0 and ran.out.count("optimal") == 3


def test_the_listings(commands):
    ran = commands("LTFDAT train-sizing", "RUN train-sizing", "PRFSOL train-sizing 1")
    assert ran.code == 0 and "Variations absorbed by T1" in ran.out and "any smaller tank" in " ".join(ran.out.split())


@pytest.mark.parametrize("timing", [None, "ranges", "continuous"])
def test_the_answers_of_guided_entry_make_a_file(timing):
    def ask(question):
        is_timing = question.section == "Stage dryer" and question.prompt.startswith("Cycle time")
        return question.parse(timing if timing and is_timing else question.default)

    result = solved(STUDY.enter(ask) | {"listed": 1})
    assert result.status == "optimal" and exact(result.answer.tanks["T1"].volume) >= 0


def test_the_file_in_the_manual():
    assert solved(tomllib.loads(re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1])).status == "optimal"


def test_every_key_is_in_the_manual():
    tables = TrainProblem, Stage, Tank, CostLaw, CycleTime, SizeRange, TrainDesign, Alternative, Equipment
    keys = {key for table in tables for key in table.model_fields}
    assert keys - set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", MANUAL)))) == set()


def test_fix_takes_commas_and_says_so(shell):
    assert shell("run", "train-sizing", "--fix", "S1:2x4,T1:9").code == 0
    assert "put commas between" in shell("run", "train-sizing", "--fix", "S1:2x4 T1:9").err
