"""DATAIN, at the keyboard and in a command file."""

import pytest

import psmp
from psmp.console.table import execute
from tests.console.keyboard import at_the_keyboard


def test_datain_enters_the_example(shell, hasebe):
    assert shell("script", "enter-example").code == 0
    assert psmp.load("entered") == hasebe


def test_datain_asks_again_and_goes_back(workspace, capsys):
    answers = ["Mine", "h", "<", "week", "", "", "", "", "X", "9 5 7", "0 900 450", *[""] * 9]
    execute(at_the_keyboard(workspace, *answers), "datain mine")
    plant = psmp.load("mine")
    assert (plant.name, plant.units.time, plant.tanks["X"].max) == ("Mine", "week", 900)
    assert "max 5 is below min 9" in capsys.readouterr().err


PLAIN_ANSWERS = ["DATAIN mine", *[""] * 22]


def test_datain_asks_about_the_rules_that_are_picked(commands):
    stage = ["0 1", "2 0.5", "0.6 1", "", "3", "9", "", "", "B", "", "A", "yes", "5 0", "10-12, 20-21"]
    ran = commands(*PLAIN_ANSWERS, "all", *stage, "600", "", "P1 10 250; P2 20 40", "P1 5 30")
    assert (ran.code, ran.err) == (0, "")
    plant = psmp.load("mine")
    (line,), scheme = plant.stages, plant.stages[0].schemes["A"]
    assert line.changeover_time == {"A": {"B": 1}, "B": {"A": 2, "B": 0.5}}
    assert (scheme.level, scheme.min_run, scheme.max_run, line.forbidden) == ([0.6, 1], 3, 9, {"A": ["B"]})
    assert (line.running, line.idle, line.down) == ("A", True, [[10, 12], [20, 21]])
    assert (line.changeover_cost, plant.tanks["P1"].final) == ({"A": {"A": 5}}, 600)
    assert [one.amount for one in [*plant.orders, *plant.deliveries]] == [250, 40, 30]


@pytest.mark.parametrize(
    ("answers", "complaint"),
    [
        (
            ["down", "40-99"],
            "line 25: Rules of stage 1: stage1, Down times, such as 10-12, 30-31: the down time from 40",
        ),
        (["orders", "P9 1 1"], "unknown tank 'P9'"),
        (["down, levls"], "unknown rule 'levls'; did you mean 'levels'"),
        (["LTMDAT", "oops"], "line 25: unknown command 'oops'"),
    ],
)
def test_a_wrong_rule_in_datain_is_named_at_its_question(commands, answers, complaint):
    assert complaint in commands(*PLAIN_ANSWERS, *answers).err


def test_a_wrong_answer_in_a_command_file_names_its_line(commands):
    ran = commands("DATAIN x", "", "", "", "", "", "", "P", "1 two 3")
    assert ran.code == 2
    assert "line 9: Stage 1: stage1, Tank P: min, max, initial: 'two' is not a number" in ran.err
