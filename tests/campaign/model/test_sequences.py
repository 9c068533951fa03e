"""Sequences are read as they are typed, and written so that they can be read again."""

import pytest

from psmp.campaign.model.schedule import SequenceItem
from psmp.campaign.model.sequences import parse_fixes, spell_sequence, spliced
from psmp.errors import PsmpError


def test_a_sequence_is_read_back_as_it_is_written(hasebe):
    sequence = (SequenceItem("A"), SequenceItem("B", 7.5), SequenceItem("C"))
    assert spell_sequence(sequence, ",") == "A,B:7.5,C"
    assert parse_fixes(hasebe, ["batch=A,B:7.5,C"]) == {"batch": sequence}


@pytest.mark.parametrize(
    ("fixes", "message"),
    [
        (["batch="], "fixes nothing"),
        (["batch=A", "batch=B"], "stage batch is fixed twice"),
        (["batch=A,A"], "stage batch: 'A' follows itself"),
        (["batch=A:soon"], "the length must be a number, at least 0.006"),
        (["batch=A:40,B:30"], "add up to 70, more than the horizon of 60"),
    ],
)
def test_a_mistake_is_named(hasebe, fixes, message):
    with pytest.raises(PsmpError, match=message):
        parse_fixes(hasebe, fixes)


@pytest.mark.parametrize(("last", "joined"), [(3, 5), (None, None)])
def test_runs_that_come_to_meet_are_joined(last, joined):
    sequence = [SequenceItem("A", 2), SequenceItem("B"), SequenceItem("A", last)]
    assert spliced(sequence, at=1, removed=1) == (SequenceItem("A", joined),)
