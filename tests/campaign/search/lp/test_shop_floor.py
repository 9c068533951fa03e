"""Timing, polishing and mending keep steps, batches, pins and resources."""

import pytest

import psmp
from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import Run, SequenceItem
from psmp.campaign.model.validation import build_plant
from psmp.campaign.scaled.breaches import breaches
from psmp.campaign.scaled.phases import phases_of
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.lp.mending import mended
from psmp.campaign.search.lp.polish import polished
from psmp.campaign.search.lp.retime import retime
from psmp.campaign.search.pool import Pool
from tests.campaign.generated import ALL_RULES, generate_with_rules
from tests.campaign.rule_cases import CASES, CREW, IDLE, NO_MAX, crew, paper_plant
from tests.campaign.search.plants import never


def faults(scaled, timing):
    return replay(scaled.plant, scaled.schedule_from(timing)).faults


def retimed(plant, sequence):
    scaled = ScaledPlant.of(plant)
    (items,) = scaled.sequences_from({"unit": [SequenceItem(name) for name in sequence.split()]})
    return retime(scaled, [phases_of(scaled.stages[0], items)], {})


def lines_sharing_a_crew(hours, capacity=1, **first_line):
    """Each line must run for so many of the ten hours. Stock costs money, so all would like to run last."""
    names = [f"T{number}" for number in range(len(hours))]
    stages = [
        {"name": name, "idle": True, "schemes": {"on": {"produces": {name: 1}, "uses": CREW}}}
        | {"changeover_cost": {"on": {"on": 100}}}
        for name in names
    ]
    stages[0] |= first_line
    data = {
        "resources": crew(capacity=capacity),
        "stock_counted": "period-end",
        "periods": [{"length": 5}, {"length": 5}],
        "tanks": {
            name: {"initial": 0, "final": own, "holding_cost": 1} for name, own in zip(names, hours, strict=True)
        },
        "stages": stages,
    }
    return build_plant(data, "crew")


@pytest.mark.parametrize("seed", range(6))
def test_polishing_a_valid_schedule_keeps_it_valid_and_no_dearer(seed):
    plant, witness = generate_with_rules(seed, ALL_RULES)
    scaled = ScaledPlant.of(plant)
    timing = scaled.timing_from(witness)
    better = polished(scaled, scaled.fixed_from({}), timing, never)
    assert faults(scaled, better) == []
    assert scaled.cost_of(better) < scaled.cost_of(timing)


@pytest.mark.parametrize(
    ("case", "runs", "rule"),
    [
        ("step", [("on", 0, 4)], "step"),
        ("wait for a step", [("on", 0, 4), ("off", 4.5, 10)], "step"),
        ("batch_time", [("on", 0, 4)], "batch"),
        ("running_for with batches", [("on", 0, 6)], "batch"),
        ("pinned", [("off", 0, 2), ("on", 2, 6), ("off", 6, 10)], "pinned"),
        ("uses", [("on", 0, 4)], "resource"),
        ("changeover_uses", [("on", 0, 4), ("off", 5, 10)], "resource"),
    ],
)
def test_a_breach_is_kept_out_of_the_pool_and_can_be_mended(case, runs, rule):
    scaled = ScaledPlant.of(CASES[case].plant)
    timing = scaled.timing_from({"unit": [Run(*run) for run in runs]})
    assert [breach.rule for breach in breaches(scaled, timing)] == [rule]
    pool = Pool(scaled)
    pool.add(timing)
    assert pool.best() is None
    assert faults(scaled, mended(scaled, scaled.fixed_from({}), timing, never)[0]) == []


@pytest.mark.parametrize(
    ("plant", "sequence", "days", "rule"),
    [
        (CASES["pinned"].plant, "off", 0, "pinned"),
        (paper_plant(on={"uses": CREW}, tank=NO_MAX, resources=crew(off=[[3, 5]])), "on", 3, "resource"),
        (paper_plant(on={"uses": {"crew": 2}}, resources=crew()), "off on off", 2, "resource"),
    ],
)
def test_a_sequence_that_cannot_be_timed_is_proved_so_and_told_why(plant, sequence, days, rule):
    found = retimed(plant, sequence)
    assert (found.fits, found.exhaustive) == (False, True)
    assert (10 * found.solution.end, found.obstacle.rule) == (pytest.approx(days), rule)


def test_a_search_that_runs_out_of_work_claims_no_proof(monkeypatch):
    plant = paper_plant({"step": 0.7})
    assert (retimed(plant, "off on off").fits, retimed(plant, "off on off").exhaustive) == (False, True)
    monkeypatch.setattr("psmp.campaign.search.lp.retime.WORK_TO_BRANCH", 0.5)
    assert not retimed(plant, "off on off").exhaustive


@pytest.mark.parametrize(
    ("hours", "capacity", "first_line", "early_hours"),
    [
        ((3, 4), 1, {}, 2),
        ((3, 3, 3), 2, {}, 1),  # three runs that do not restart: only two fit into the second period
        ((2, 4), 1, {"down": [[5.5, 9.5]]}, 1),  # the second line has the crew while the first is down
    ],
)
def test_lines_take_turns_with_a_crew(hours, capacity, first_line, early_hours):
    result = psmp.solve(lines_sharing_a_crew(hours, capacity, **first_line), work_limit=1000)
    assert (result.status, result.objective) == ("optimal", pytest.approx(5 * (sum(hours) + early_hours)))


@pytest.mark.parametrize(
    "plant",
    [
        lines_sharing_a_crew((6, 5)),
        lines_sharing_a_crew((7, 7, 7), capacity=2),
        lines_sharing_a_crew((6, 5), capacity=1.9),
        paper_plant(IDLE, {"uses": CREW}, resources=crew(off=[[0, 7]])),
        paper_plant({"pinned": [{"scheme": "on", "start": 1, "end": 6}]}),
    ],
    ids=["two lines", "three lines", "over half each", "off", "a pin that overfills the tank"],
)
def test_the_lp_relaxation_sees_that_there_is_no_schedule(plant):
    assert Relaxation(ScaledPlant.of(plant)).program.minimise({}) is None
