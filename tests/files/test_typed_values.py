"""What is typed after `PATH=` or as an answer is read without TOML's ceremony."""

from datetime import datetime

import pytest

from psmp.errors import PsmpError
from psmp.files.answers import parse_label, parse_numbers, parse_windows
from psmp.files.edits import parse_value


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("false", False),
        (".5", 0.5),
        ('"12"', "12"),
        ("white paint", "white paint"),
        ("2027-03-01T06:00", datetime(2027, 3, 1, 6)),
        ("{tank=P1, idle=true, at='2027-03-01 06:00'}", {"tank": "P1", "idle": True, "at": "2027-03-01 06:00"}),
        ("[1, 2", "[1, 2"),
    ],
)
def test_a_value_is_toml_or_else_text(text, value):
    assert parse_value(text) == value


def test_windows_may_have_exponents_and_brackets():
    assert parse_windows("1e-3-2; [4, 5.5]") == [[0.001, 2], [4, 5.5]]
    assert parse_windows("-") == []


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [("1,5", "give 1 number, not 2; the decimal mark is a point"), ("nan", "finite number"), ("-1", "0 or more")],
)
def test_a_wrong_number_is_explained(answer, complaint):
    with pytest.raises(PsmpError, match=complaint):
        parse_numbers(answer, 1)


def test_a_label_has_no_control_characters():
    with pytest.raises(PsmpError, match="control characters"):
        parse_label("a\x1b")
