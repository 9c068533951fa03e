"""Edits of a TOML text are read back before they count, and mistakes are found on their lines."""

import pytest

from psmp.errors import PsmpError
from psmp.files.edits import Put, Rename
from psmp.files.toml import editing
from psmp.files.toml.editing import edit_text
from psmp.files.toml.lines import find_lines
from psmp.files.toml.long_text import LongText

TEXT = '# A = 1\nnote = "A = 1"\n[tanks]\nA = 1  # full\n[other]\nA = 2\nlist = [\n  1,\n  2,\n]\n'


def test_a_renaming_leaves_comments_strings_and_other_tables_alone():
    expected = {"note": "A = 1", "tanks": {"B C": 1}, "other": {"A": 2, "list": [1, 2]}}
    assert edit_text(TEXT, [Rename(("tanks", "A"), "B C")], expected) == TEXT.replace("\nA = 1", '\n"B C" = 1')


def test_an_edit_that_gives_other_data_is_refused_and_logged(caplog):
    with pytest.raises(PsmpError, match="does not fit the way the file is laid out"):
        edit_text("a = 1\n", [Put(("a",), 2)], expected={"a": 3})
    assert "does not hold the expected data" in caplog.text


def test_a_long_text_whose_excerpt_fails_is_edited_whole_unless_it_is_too_long(monkeypatch, caplog):
    def fail(*_):
        raise LookupError("odd layout")

    monkeypatch.setattr(editing, "SHORTEST_IN_EXCERPTS", 0)
    monkeypatch.setattr(LongText, "apply", fail)
    assert edit_text("a = 1  # one\n", [Put(("a",), 2)], {"a": 2}) == "a = 2  # one\n"
    assert "odd layout" in caplog.text
    monkeypatch.setattr(editing, "LONGEST_PARSED_WHOLE", 5)
    with pytest.raises(PsmpError, match="make it in a text editor"):
        edit_text("a = 1  # one\n", [Put(("a",), 2)], {"a": 2})


@pytest.mark.parametrize(
    "find", [find_lines, lambda text, places: LongText(text).lines_of(places)], ids=["short", "long"]
)
def test_a_value_is_found_on_its_line(find):
    assert find(TEXT, [("tanks", "A"), ("other", "list", 1), ("note", "missing"), ("missing",)]) == [4, 9, 2, None]


def test_lines_that_cannot_be_found_are_unknown_and_logged(caplog):
    assert find_lines("a = = 1", [("a",)]) == [None]
    assert "without their lines" in caplog.text
