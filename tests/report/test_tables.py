from datetime import datetime, timedelta

import pytest
from rich.console import Console

from psmp.dates import Calendar, When
from psmp.report.changes import arrow, first_rows
from psmp.report.table import Table, counted, figure, folds


def printed(*parts, width=80):
    console = Console(width=width, color_system=None)
    with console.capture() as capture:
        console.print(*parts)
    return capture.get().splitlines()


@pytest.mark.parametrize(("value", "text"), [(1e-3, "0.001"), (-1e-9, "0.00"), (12.346, "12.35"), (2.5e12, "2.5e+12")])
def test_a_figure_hides_rounding_but_not_a_small_value(value, text):
    assert figure(value) == text


def test_a_count_has_its_noun_in_the_right_number():
    assert [counted(1, "tank"), counted(0, "tank"), counted(2, "batch", "batches")] == [
        "1 tank",
        "0 tanks",
        "2 batches",
    ]


def test_columns_stay_in_line_with_wide_characters():
    table = Table.of_columns("Stock", {"Tank": ["白", "abc"], "t": [1.0, 20]})
    assert printed(table) == ["", "Stock", "  Tank     t", "  白    1.00", "  abc     20"]


def test_a_wide_table_folds_and_repeats_its_first_column():
    table = Table("T", ["Time", "first", "second"], [[1, 2, 3]])
    assert printed(table, width=16) == [
        *["", "T", "  Time  first", "     1      2"],
        *["", "T, continued", "  Time  second", "     1       3"],
    ]


def test_dates_lose_their_year_and_gaps_shrink_before_a_table_folds():
    table = Table("", ["At", "x"], [[When(Calendar(datetime(2027, 3, 1), timedelta(hours=1)), 6), "abc"]])
    rows = [printed(table, width=width)[2] for width in (23, 22, 17)]
    assert rows == ["  2027-03-01 06:00  abc", "  1 Mar 06:00  abc", " 1 Mar 06:00 abc"]


def test_remarks_wrap_beside_their_row_or_else_go_below_it():
    table = Table("", ["Name", "Notes"], [["abcdefghij", "one two three four five"]], has_remarks=True)
    assert printed(table, width=32)[2:] == ["  abcdefghij  one two three four", " " * 14 + "five"]
    assert printed(table, width=24)[2:] == ["  abcdefghij", "        one two three", "        four five"]


def test_a_column_that_is_wider_than_the_page_gets_a_fold_of_its_own():
    assert list(folds([2, 50, 2, 2], room=10)) == [[0, 1], [0, 2, 3]]
    assert list(folds([], room=10)) == []


def test_a_listing_of_changes_counts_the_rows_that_it_leaves_out():
    lines = printed(*first_rows("Changes", ["Value"], [[arrow(1.5, number)] for number in range(23)]))
    assert (lines[3].strip(), lines[-1]) == ("1.5 → 0", "  and 3 more")
    assert (arrow(2.0, 2.0), list(first_rows("Changes", ["Value"], []))) == ("2", [])
