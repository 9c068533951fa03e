"""Sizing refuses bad files, and its check refuses broken answers."""

import json
from functools import cache, reduce

import pytest

from psmp.files.mistakes import DataError
from psmp.studies.sizing import STUDY
from psmp.studies.validation import build_problem
from tests.studies.sizing.test_sizing import data_of, sized


def changed(data, path, value):
    *above, last = (int(key) if key.isdigit() else key for key in path.split("."))
    table = reduce(lambda inner, key: inner[key], above, data)
    table[last] = value(table[last]) if callable(value) else value
    return data


@cache
def solved(campaigns):
    return sized(data_of("six"), campaigns=campaigns, cycle_batches=14)


def faults(campaigns, path, value):
    result = solved(campaigns)
    broken = changed(result.answer.model_dump(), path, value)
    return " ".join(STUDY.check(result.problem, STUDY.answer.model_validate_json(json.dumps(broken))).faults)


@pytest.mark.parametrize("campaigns", ["single", "mixed-unlimited", "mixed-zero-wait"])
@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("volumes.S1", lambda volume: volume * 0.999, "which holds"),
        ("volumes.S1", float("nan"), "finite"),
        ("volumes", {}, "must name exactly"),
        ("parallel.S2", 2, "may have 1 to 1"),
        ("parallel.S2", 10**400, "finite"),
        ("batch_sizes.A", 100.0, "but the demand is"),
        ("batches.A", 1000.0, "A has 1000 batches|but the horizon is"),
        ("cycle.volumes.S4", 100.0, "which holds"),
        ("cycle.cost", 1.0, "its cost is given as 1"),
        ("cycle.makespan", 5000.0, "its makespan is given as 5000"),
        ("cycle.order", lambda order: order[1:], "its order does not hold"),
        ("cycle.cycles", lambda cycles: cycles + 1, "last batch ends at|not repeated"),
        ("cycle.cycles", 10**12, "it must have from 1 to"),
        ("alternatives.0.cost", 1.0, "its cost is given as 1"),
        ("alternatives.0.bound", 1.0, "does not agree"),
        ("alternatives.1.design.volumes.S3", 1.0, "which holds"),
        ("alternatives.1.design", None, "has no design"),
    ],
)
def test_a_broken_answer_is_refused(campaigns, path, value, fault):
    assert any(words in faults(campaigns, path, value) for words in fault.split("|"))


def test_zero_wait_is_judged_by_its_pairs_and_its_order():
    repeats = {name: {name: count} for name, count in solved("mixed-zero-wait").answer.batches.items()}
    assert "but the horizon is" in faults("mixed-zero-wait", "pairs", repeats)
    assert "does not make" in faults("mixed-zero-wait", "pairs.Z", {"A": 0.0})
    assert "last batch ends at" in faults("mixed-zero-wait", "cycle.order", sorted)


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("stages.0.sizes", [5000, 9000], "not one of its standard sizes"),
        ("stages.0.max_volume", 5000, "outside its limits"),
        ("stages.0.min_volume", 9000, "outside its limits"),
        ("campaigns", "single", "but the horizon is"),
        ("cycle_batches", 6, "but may have 6"),
    ],
)
def test_an_answer_for_other_data_is_refused(path, value, fault):
    problem = build_problem(STUDY, changed(data_of("six") | {"campaigns": "mixed-zero-wait"}, path, value), "test")
    assert fault in " ".join(STUDY.check(problem, solved("mixed-zero-wait").answer).faults)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("products.A.times", [1, 2], "products.A.times: needs a number for each stage: 3, not 2"),
        ("products.A.size_factors", [0, 0, 0], "at least one must be above 0"),
        ("products.A.demand", 1e-200, "too small"),
        ("horizon", 1e12, "in the same unit?"),
        ("cycle_batches", 1, "must be at least 2"),
        ("stages.1.name", "mixer", "an earlier stage"),
        ("stages.1.min_units", 4, "4 is above max_units, 3"),
        ("stages.1.min_volume", 4000, "is above max_volume"),
        ("stages.1.sizes", [100, 9000], "stages.reactor.sizes: none of them lies between"),
        ("campaigns", "mixed", "must be 'single', 'mixed-unlimited' or 'mixed-zero-wait'"),
    ],
)
def test_a_mistake_is_named(path, value, message):
    with pytest.raises(DataError) as error:
        build_problem(STUDY, changed(data_of("batchdes"), path, value), "test")
    assert message in str(error.value)
