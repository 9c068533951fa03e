"""Validation, changes, editor tables and the listing need nothing but a model."""

import pytest

from psmp.editing.changes import change
from psmp.editing.listing import listed_tables
from psmp.editing.tables import study_tables
from psmp.editing.validation import build_problem
from psmp.errors import PsmpError
from psmp.files.mistakes import Mistake
from psmp.files.paths import spell
from tests.editing.kitchen import Kitchen, kitchen_data


def too_many_cooks(kitchen):
    if kitchen.cooks > len(kitchen.ovens):
        yield Mistake(("cooks",), "are more than the ovens")


def changed(*assignments):
    data, _ = change(Kitchen, kitchen_data(), assignments)
    return build_problem(Kitchen, data, "kitchen", check=too_many_cooks)


@pytest.fixture
def tables():
    return {table.name: table.build() for table in study_tables(changed(), kitchen_data())}


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        (["cooks=3"], "cooks: are more than the ovens"),
        (["cooks=3", "menu=pye"], "menu.1: unknown dish 'pye'; did you mean 'pie'?"),
        (["cooks=0"], "cooks: must be at least 1, but is 0"),
        (["cooks=10"], "cooks: must be below 10, but is 10"),
        (["cooks=[1]"], "cooks: must be a whole number, but is a list"),
        (["dishes=3"], "dishes: must be a table, but is 3"),
        (["format=0"], "format: must be 1, but is 0"),
    ],
)
def test_only_the_first_cause_is_named(assignments, message):
    with pytest.raises(PsmpError) as raised:
        changed(*assignments)
    assert str(raised.value) == f"kitchen: {message}"


def test_a_number_too_long_to_print_is_described():
    with pytest.raises(PsmpError, match="cooks: must be below 10, but is a number of more than 60 digits"):
        build_problem(Kitchen, kitchen_data() | {"cooks": 10**5000}, "kitchen", check=too_many_cooks)


def test_references_follow_a_new_key_and_a_new_name():
    kitchen = changed("dishes.pie.name=100", "ovens.right.name=big oven")
    assert (kitchen.menu, kitchen.cleaning, kitchen.dishes["tart"].after) == (
        ["tart", "100"],
        {"100": {"tart": 5}},
        "100",
    )
    assert kitchen.dishes["100"].steps[0].oven == "big oven"


def test_the_model_says_how_a_value_is_read():
    kitchen = changed("name=12", "ovens.left.is_hot=Yes", "dishes.pie.times=7 8", "menu=[pie]")
    assert (kitchen.name, kitchen.ovens[0].is_hot) == ("12", True)
    assert (kitchen.dishes["pie"].times, kitchen.menu) == ([7, 8], ["pie"])


def test_records_and_matrices_are_tables_and_the_rest_are_settings(tables):
    assert list(tables) == ["Ovens", "Dishes", "pie: steps", "tart: steps", "Cleaning", "Settings"]
    assert tables["Dishes"].header == ["Name", "times\nleft", "times\nright", "after"]
    assert tables["Dishes"].rows[0].cells[1].meaning == "in each oven"
    assert [cell.text for cell in tables["pie: steps"].rows[0].cells] == ["1", "right", "10"]
    assert [row.cells[0].text for row in tables["Settings"].rows][:3] == ["menu", "cooks", "name"]


def test_a_new_row_copies_the_last_or_else_the_example(tables):
    kitchen = changed(*(tables[name].new_row for name in ("Ovens", "tart: steps", "Dishes")))
    assert (kitchen.ovens[-1].name, kitchen.ovens[-1].is_hot) == ("new3", True)
    assert (kitchen.dishes["tart"].steps[0].oven, kitchen.dishes["new3"].times) == ("left", [3, 4])


def test_a_row_goes_with_whatever_cannot_do_without_it(tables):
    def removal(name, row):
        return [spell(kitchen_data(), location) for location in tables[name].rows[row].removal]

    assert removal("Dishes", 0) == ["menu.2", "dishes.tart.after", "cleaning.pie", "dishes.pie"]
    assert removal("Ovens", 1) == ["dishes.pie.steps.1", "ovens.right"]


def test_the_listing_leaves_out_what_holds_nothing():
    listed = {table.title: table for table in listed_tables(changed())}
    assert "tart: steps" not in listed
    assert listed["Cleaning"].header == ["From", "tart"]
    assert [list(map(str, row)) for row in listed["Cleaning"].rows] == [["pie", "5"]]
