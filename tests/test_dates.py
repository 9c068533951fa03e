"""Dates, and the times counted from 0 that stand for them."""

from datetime import UTC, datetime, timedelta

import pytest

from psmp.dates import Calendar, moment_of, spell_moment, time_of
from psmp.errors import PsmpError

HOURS = Calendar(datetime(2027, 3, 1), timedelta(hours=1))


@pytest.mark.parametrize(
    ("text", "shortest"),
    [
        ("2027/3/4 0:00", "2027-03-04"),
        ("2027-03-04 24:00", "2027-03-05"),
        ("2027-03-04 6:30:00", "2027-03-04T06:30"),
        ("2027-03-04T06:30:15.5", "2027-03-04T06:30:15.500000"),
    ],
)
def test_a_moment_is_spelt_in_the_shortest_way_that_reads_back(text, shortest):
    assert spell_moment(moment_of(text)) == shortest
    assert moment_of(shortest) == moment_of(text)


@pytest.mark.parametrize(
    ("value", "calendar", "message"),
    [
        ("soon", None, "'soon' is not a number$"),
        ("soon", HOURS, "is not a number or a date such as"),
        ("4/3/2027", HOURS, "is not a date with the year first"),
        ("2027-03-04 24:30", HOURS, "is not a date: hour"),
        ("2027-03-04", None, "the plant has no start"),
        (datetime(2027, 3, 4, tzinfo=UTC), HOURS, "has a time zone"),
    ],
)
def test_what_is_no_time_is_refused(value, calendar, message):
    with pytest.raises(PsmpError, match=message):
        time_of(value, calendar)


def test_a_time_is_spelt_to_the_minute_or_for_a_short_unit_to_the_second():
    minutes = Calendar(HOURS.start, timedelta(minutes=1))
    assert (HOURS.spell(1.999), minutes.spell(1.51)) == ("2027-03-01 02:00", "2027-03-01 00:01:31")


def test_a_time_beyond_all_dates_is_the_first_or_the_last():
    assert (HOURS.moment(-1e30), HOURS.moment(1e30)) == (datetime.min, datetime.max)
