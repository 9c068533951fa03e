"""Names as users type them."""

from hypothesis import given
from hypothesis import strategies as st

from psmp.files.quoting import quote, split_outside_quotes, unquote


@given(st.lists(st.text("a .\"'=#", min_size=1, max_size=4), min_size=1, max_size=3))
def test_quoted_names_come_apart_as_they_were(names):
    path = ".".join(quote(name, ".") for name in names)
    assert [unquote(part) for part in split_outside_quotes(path, ".")] == names


def test_an_apostrophe_inside_a_name_opens_no_quote():
    assert split_outside_quotes("Bob's,Al's", ",") == ["Bob's", "Al's"]
