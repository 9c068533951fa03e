"""A typed path leads to one location, and a location is spelt as a path that leads back to it."""

import pytest

from psmp.errors import PsmpError
from psmp.files.paths import EVERY, leaves, locate, matching, spell

DATA = {
    "tanks": {"P1": {"max": 5}, "a.b": {"max": 6}},
    "periods": [{"name": "May", "length": 1}, {"name": "May", "length": 2}, {"length": 3}],
}


@pytest.mark.parametrize(
    ("path", "location"),
    [
        ("TANKS.p1.max", ("tanks", "P1", "max")),
        ("tanks.p1", ("tanks", "p1")),
        ("tanks.a.b.max", ("tanks", "a.b", "max")),
        ("periods.may.length", ("periods", 0, "length")),
        ("periods.+", ("periods", 3)),
        ("orders.+.time", ("orders", 0, "time")),
    ],
)
def test_a_path_is_located(path, location):
    assert locate(DATA, path) == location


@pytest.mark.parametrize(
    ("path", "complaint"),
    [
        ("tanks..max", "is not a path"),
        ("tanks.P1.max.x", "tanks.P1.max is a single value"),
        ("periods.0", "there is no entry 0; the list has 3"),
        ("periods." + "9" * 5000, "there is no entry 9"),
        ("periods.Mai.length", "unknown entry 'Mai'; did you mean 'May'"),
    ],
    ids=range(5),
)
def test_a_wrong_path_is_explained(path, complaint):
    with pytest.raises(PsmpError, match=complaint):
        locate(DATA, path)


def test_every_location_is_spelt_so_that_it_is_found_again():
    assert [spell(DATA, ("periods", at)) for at in range(3)] == ["periods.May", "periods.2", "periods.3"]
    assert [locate(DATA, spell(DATA, location)) for location in leaves(DATA)] == list(leaves(DATA))


def test_a_pattern_skips_what_is_malformed():
    data = {"periods": [{"length": 1}, 7, {}, [{"length": 2}]]}
    assert list(matching(data, ("periods", EVERY, "length"))) == [(("periods", 0, "length"), 1)]
