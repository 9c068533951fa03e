"""WHY names the pin, resource, step or batch that sets a run's start or end, and says what it costs."""

import pytest
from rich.console import Console

from psmp.campaign.explain.advice import cut_off_runs
from psmp.campaign.explain.why.explanation import reasons_for
from psmp.campaign.model.schedule import Run
from psmp.campaign.report.why import why_listing
from psmp.solver.budget import Budget
from tests.campaign.explain.diagnosis.floor_plants import BUSY, CHANGEOVERS, FITTERS, NIGHTS, order, pin, uses, works
from tests.campaign.generated import result_of


def reasons(changes, one, two=(), seconds=0.01):
    schedule = {"one": [Run(*run) for run in one], "two": [Run(*run) for run in two]}
    return reasons_for(result_of(works(*changes), schedule), Budget(seconds))


@pytest.mark.parametrize(
    ("changes", "one", "two", "end"),
    [
        ([pin("one", "A", 2, 6)], [("A", 2, 6)], [], "the end of its pin"),
        ([*CHANGEOVERS, pin("one", "B", 10, 12)], [("A", 1, 6), ("B", 10, 12)], [], "the pin of B, which follows"),
        ([*uses("A"), NIGHTS], [("A", 10, 16)], [], "crew goes off"),
        (uses("A", "C"), [("A", 1, 6)], [("C", 6, 8)], "crew goes to two"),
        ([*FITTERS, NIGHTS], [("A", 2, 12), ("B", 16, 18)], [], "the next change-over ends as crew goes off"),
        (["stages.one.schemes.B.batch_time=6"], [("B", 2, 20)], [], "one more batch would overfill Y"),
        (["stages.one.schemes.B.batch_time=6"], [("B", 2, 14)], [], "a whole batch: standing idle costs less"),
        (["stages.one.step=8"], [("B", 8, 24)], [], "one more step would overfill Y"),
    ],
)
def test_what_ends_a_run(changes, one, two, end):
    assert reasons(changes, one, two).ends["one"][0].reason == end


@pytest.mark.parametrize(
    ("changes", "one", "two", "start"),
    [
        ([pin("one", "B", 2, 6)], [("B", 2, 7)], [], "its pin"),
        ([*uses("A"), NIGHTS], [("A", 24, 30)], [], "crew comes on"),
        (uses("A", "C"), [("A", 6, 8)], [("C", 1, 6)], "crew is free from two"),
        (FITTERS, [("B", 8, 10)], [("D", 4, 6)], "its change-over: crew is free from two"),
        (
            [*BUSY, *CHANGEOVERS, "stages.one.step=6"],
            [("A", 0, 6), ("B", 12, 48)],
            [("C", 0, 48)],
            "the first step after its change-over",
        ),
    ],
)
def test_what_starts_a_run(changes, one, two, start):
    assert reasons(changes, one, two).ends["one"][-1].start.words == start


@pytest.mark.slow
def test_what_a_pin_and_a_crew_cost():
    # Nobody needs the pin's 4 h of B. And with one crew, 50 t of X wait for 5 h more.
    changes = [*uses("A", "C"), pin("one", "B", 30, 34), order("X", 20, 50), order("U", 20, 50)]
    changes += ["tanks.X.holding_cost=0.1", "tanks.U.holding_cost=1"]
    found = reasons(changes, [("A", 10, 15), ("B", 30, 34)], [("C", 15, 20)], seconds=None)
    assert {rule.rule.kind: rule.saving for rule in found.rules} == pytest.approx({"pin": 4, "capacity": 25}, abs=0.1)
    console = Console(width=80, record=True)
    console.print(why_listing(found))
    assert "the pin of B from 30 h to 34 h on stage one" in console.export_text()


def test_a_last_run_that_falls_short_of_its_min_run_gets_a_warning():
    plant = works("stages.one.schemes.B.min_run=8")
    (warning,) = cut_off_runs(plant, {"one": [Run("B", 47.5, 48)]})
    assert "min_run of 8 h" in warning and "7.5 h (75 t)" in warning
    assert not list(cut_off_runs(plant, {"one": [Run("B", 40, 48)]}))
