"""What a user types for a network: the answers to DATAIN, and pinned batches."""

import json
from pathlib import Path

import pytest

from psmp.errors import PsmpError
from psmp.studies.network import STUDY
from psmp.studies.network.pinning import pinning_changes
from tests.studies.guided_entry import entered
from tests.studies.network.networks import LINE, built, changed, solved


def test_the_defaults_of_datain_can_be_solved():
    assert solved(STUDY.enter(lambda question: question.parse(question.default))).objective == pytest.approx(4500)


def test_batches_are_pinned_from_the_shell_and_the_result_checks(shell):
    ran = shell("run", "network-kondili", "--fix", "reactor1=R1@1:60", "--work-limit", 50, "--json")
    batches = json.loads(ran.out)["batches"]
    assert {"unit": "reactor1", "task": "R1", "start": 1, "end": 3, "size": 60, "waits": []} in batches
    Path("result.json").write_text(ran.out, encoding="utf-8")
    assert shell("check", "network-kondili", "result.json").code == 0
    assert "has no unit" in shell("run", "network-kondili", "--fix", "R1@1").err


def test_the_answers_to_datain_reach_the_file():
    answers = {
        ("Material crude", "Tank size"): "None",
        ("Material product", "Tank size"): "80",
        ("Material product", "Opening stock"): "5",
        ("Unit still", "Least batch"): "20",
        ("Unit still", "Cleaning time"): "0.5",
    }
    data = entered(STUDY, answers)
    assert data["materials"]["crude"] == {"storage": "none"}
    assert data["materials"]["product"] == {"price": 10, "initial": 5, "max": 80}
    assert data["equipment"]["still"] == {"max": 100, "min": 20, "tasks": {"purify": {"time": 2, "cleaning": 0.5}}}
    with pytest.raises(PsmpError, match="'feed' is a feed already"):
        entered(STUDY, {("Network", "Intermediates"): "crude feed"})


def test_batches_are_pinned_on_several_units():
    network = built(changed(LINE, *pinning_changes(built(LINE), ["R", "make@0", "S=pack@2:10"])))
    pins = [(pin.unit, pin.task, pin.start, pin.size) for pin in network.pinned]
    assert pins == [("R", "make", 0, None), ("S", "pack", 2, 10)]


@pytest.mark.parametrize(
    ("words", "message"),
    [(["R", "make"], "'make' has no start"), (["R"], "give a unit and then"), (["R", "pack@1"], "unknown task of R")],
)
def test_a_badly_typed_pin_is_refused(words, message):
    with pytest.raises(PsmpError, match=message):
        pinning_changes(built(LINE), words)
