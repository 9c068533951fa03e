"""Characters that only look like TOML's own."""

import pytest

from psmp.errors import PsmpError
from psmp.files.mistakes import parse_toml


@pytest.mark.parametrize(
    "text",
    [
        'name\u00a0=\u202f"a b"\n\u3000low = -5',
        "name = “a b”\nlow = −5",
        "name = „a b“\nlow = –5",
        "name = ‘a b’\nlow = -5",
        'name = "a b”\nlow = -5',
        '\ufeffna\u00adme\u200b = "a b"\u200e\nlow ＝ -５',
    ],
)
def test_they_are_read_as_what_they_look_like(text):
    assert parse_toml(text, "f") == {"name": "a b", "low": -5}


def test_strings_and_comments_keep_theirs():
    assert parse_toml('name\u00a0= "“a”\u00a0– b’s" # it’s “so\nb = “it’s”', "f") == {
        "name": "“a”\u00a0– b’s",
        "b": "it’s",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 10²", "column 7 holds U\\+00B2, superscript two"),
        ("a = “b", "column 5 holds U\\+201C, left double quotation mark"),
        ("süß = 1", "column 2 holds U\\+00FC.*needs quotes"),
        ("a = 1\u00a0000", "line 1: not valid TOML"),
        ("a =\x0c1", "column 4 holds U\\+000C"),
    ],
)
def test_any_other_is_named_with_its_place(text, message):
    with pytest.raises(PsmpError, match=message):
        parse_toml(text, "f")


def test_such_a_file_is_checked_and_changed(shell, commands, write_plant):
    path = write_plant("max = 1200", "max\u00a0=\u00a01200")
    assert "plant is valid" in shell("check", "plant").out
    assert commands("load plant", "set tanks.I1.max=1300", "save").code == 0
    assert "max = 1300" in path.read_text(encoding="utf-8")
    write_plant("max = 1200", "max\u00a0=\u00a020")
    assert "line 9: tanks.I1.max: max 20 is below min" in shell("check", "plant").err
