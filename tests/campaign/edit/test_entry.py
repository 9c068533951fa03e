"""DATAIN asks about a plant, and refuses an answer that a file could not hold."""

import pytest

import psmp
from psmp.campaign.edit.entry import enter_plant
from psmp.errors import PsmpError

ONE_LINE = ["", "", "", "", "", "-", "P1 P2", "0 - 0", "0 900 40", *[""] * 11]
"""DATAIN's answers up to the question about rules."""


def test_datain_asks_about_stock(commands):
    topics = "holding backlog safety shortfall counted stores"
    answers = ["0.5", "-", "4", "25", "-", "-", "30 2", "10 7", "-", "period-end", "shed", "", "1 2.5", "800"]
    assert commands("datain mine", *ONE_LINE, topics, *answers).code == 0
    data = psmp.load("mine").as_data()
    assert data["tanks"] == {
        "P1": {"initial": -25, "holding_cost": 0.5, "backlog_cost": 4, "final": 10, "shortfall_cost": 7},
        "P2": {"max": 900, "initial": 40, "safety_stock": 30, "safety_cost": 2},
    }
    assert data["stores"] == {"shed": {"tanks": ["P1", "P2"], "max": 800, "space": {"P2": 2.5}}}
    assert data["stock_counted"] == "period-end"


def test_the_answer_all_asks_only_about_operating_rules(commands):
    ran = commands("datain mine", *ONE_LINE, "all", *[""] * 18, "ltmdat")
    assert ran.code == 0 and "Production by scheme" in ran.out


def entered(answers):
    """Return the data for some answers, by the starts of their prompts. The other questions take their defaults."""

    def ask(question):
        given = (answer for start, answer in answers.items() if question.prompt.startswith(start))
        return question.parse(next(given, question.default))

    return enter_plant(ask)


def test_the_default_names_tell_the_stages_apart():
    assert list(entered({"Stages": "a b"})["tanks"]) == ["I1", "I2", "P1", "P2"]
    assert list(entered({"Stages": "a b c"})["tanks"]) == ["I1-1", "I1-2", "I2-1", "I2-2", "P1", "P2"]
    many = entered({"Products": " ".join(f"P{number}" for number in range(27))})
    assert list(many["stages"][0]["schemes"])[-2:] == ["S26", "S27"]


@pytest.mark.parametrize(
    ("answers", "complaint"),
    [
        ({"Tank P1": "5 - 4"}, "the opening stock 4 is below min 5"),
        ({"Tank P1": "0 3 4"}, "the opening stock 4 is outside 0 to 3"),
        ({"Number of periods": "1.5"}, "give a whole number from 1 to 2000"),
        ({"Period 1: length": "0"}, "a length must be above 0"),
        ({"Products": "P P"}, "'P' is given twice"),
        ({"Tanks with a demand": "P3"}, "unknown tank 'P3'"),
        ({"Rules": "orders", "Orders": "P1 3"}, "'P1 3' is not a tank, a time and an amount, such as P1 10 250;"),
        ({"Rules": "levels", "A: lowest": "2 1"}, "the lowest level 2 is above the highest, 1"),
        ({"Rules": "counted", "Stock is": "weekly"}, "unknown answer 'weekly'; choose from always, period-end"),
    ],
)
def test_a_wrong_answer_is_refused_at_its_question(answers, complaint):
    with pytest.raises(PsmpError, match=complaint):
        entered(answers)
