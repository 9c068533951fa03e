"""A list of tables is replaced in TOML text of any layout."""

import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from psmp.files.toml.lists import with_list

LAYOUTS = [
    "a = 1 # one\n# two\n[[periods]] # three\n# four\nlength = 1 # five\n[[periods]]\nlength = 2\n# six\n[b]\nc = 1\n",
    "[[periods]]\nlength = 1\n[periods.demand] # one\nP = 1 # two\n# three\n[[b]]\n[[periods]]\ndemand.P = 2 # four\n",
    "# one\nperiods = [ # two\n  { length = 1 }, # three\n] # four\n[b]\nperiods = '[[periods]] #'",
    'a = """\n[[periods]]\n\\""" # text"""\nb = \'\'\'\n[x\'\'\'\' # one\n[[ "periods" ]]\n\'length\' = 1 # two',
    "a = 1\n[b] # one\nc = [\n[1],\n]\n# two",
]


ENTRIES = st.fixed_dictionaries(
    {"length": st.integers(1, 2)}, optional={"name": st.sampled_from(['#"', "a"]), "demand": st.just({"P": 1})}
)


@pytest.mark.parametrize("text", LAYOUTS, ids=range(len(LAYOUTS)))
@given(st.lists(ENTRIES, max_size=4))
def test_a_list_is_replaced_in_any_layout_and_comments_stay(text, entries):
    data = tomllib.loads(text)
    changed = with_list(text, "periods", data.pop("periods", []), entries)
    assert tomllib.loads(changed) == data | ({"periods": entries} if entries else {})
    assert all(changed.count(f"# {word}") == text.count(f"# {word}") for word in ("one", "two", "three", "four", "six"))
