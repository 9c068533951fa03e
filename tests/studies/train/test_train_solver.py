"""The search for a train's design, against the thesis and against enumeration."""

import json
from fractions import Fraction
from math import floor, inf
from random import Random
from threading import Event

import pytest

from benchmarks.train import enumerated, random_train
from psmp.solver.budget import Budget
from psmp.studies.exact import common_measure
from psmp.studies.train.solver.section import Section, Span
from psmp.studies.train.solver.tank_cost import TankCost
from tests.studies.train.trains import KIND, example, solved


def items(design):
    return tuple(stage.items for stage in design.stages.values())


def sizes(design):
    return [stage.batch_size for stage in design.stages.values()]


def with_rules(seed, tanks, **settings):
    """Return a random train whose tanks may have an opening hold-up or a limit, or be optional."""
    random, data = Random(seed), random_train(seed, tanks, flexible=seed % 3 > 0, listed=1, **settings)
    for tank in data["tanks"].values():
        tank |= random.choice([{}, {"initial": random.randint(1, 30) / 10}, {"optional": True}, {"max_volume": 2.5}])
    return data


@pytest.mark.parametrize(
    ("name", "cost", "batches", "volumes"),
    [
        ("sizing", 37.400, [10, 10, 5], [5]),
        ("flexible", 21.486, [2.8, 2.8, 1.8, 1], [7.32, 4.76, 1.995]),
        ("rigid", 18.778, [2.8, 2.8, 1.2, 1.2], [3.2, 0, 1.194]),
    ],
)
def test_the_thesis_examples(shell, name, cost, batches, volumes):
    result = json.loads(shell("run", f"train-{name}", "--json", "--work-limit", 20_000).out)
    assert (result["status"], round(result["objective"], 3)) == ("optimal", cost)
    assert [stage["batch_size"] for stage in result["stages"].values()] == batches
    assert [tank["volume"] for tank in result["tanks"].values()] == volumes


def test_table_3_5_with_its_two_rows_mended():
    others = solved(example("sizing")).answer.alternatives
    assert [(items(row), sizes(row)[1:], row.tanks["T1"].volume, round(row.cost, 2)) for row in others] == [
        ((2, 1, 1), [6, 6], 0, 38.56),
        ((2, 2, 1), [4, 5], 7, 39.55),
        ((1, 1, 2), [10, 2.5], 7.5, 40.55),
        ((3, 2, 1), [3, 6], 3, 40.72),
        ((2, 2, 2), [4, "8/3"], 4, 40.95),
        ((3, 2, 2), [3, 3], 0, 41.00),
        ((2, 1, 2), [6, 3], 3, 43.14),
    ]


@pytest.mark.parametrize("seed", range(20))
def test_free_sizes_around_one_tank_match_theorem_3_4(seed):
    random = Random(seed)
    first, second = (Fraction(random.randint(10, 150), 10) for _ in range(2))
    factors = [random.randint(1, 40) / 10 for _ in range(3)]
    pairs = [(first, second)]
    pairs += [(first, first * (floor(n * second / first) + 1) / n) for n in range(1, (first / second).numerator)]
    pairs += [(second * (floor(m * first / second) + 1) / m, second) for m in range(1, (first / second).denominator)]
    designs = ((a, b, a + b - 2 * common_measure((a, b))) for a, b in pairs)
    least = min(sum(f * float(size) ** 0.7 for f, size in zip(factors, design, strict=True)) for design in designs)
    laws = [{"factor": factor, "exponent": 0.7} for factor in factors]
    stages = [
        {"name": name, "cost": law, "ranges": [{"items": 1, "min": float(low), "max": 100}]}
        for name, law, low in zip("AB", laws, (first, second), strict=False)
    ]
    result = solved({"kind": "train", "rate": 1, "stages": stages, "tanks": {"T": {"after": "A", "cost": laws[2]}}})
    assert (result.status, result.objective) == ("optimal", pytest.approx(least))


@pytest.mark.parametrize("seed", range(12))
def test_standard_sizes_match_enumeration_and_free_sizes_cost_no_more(seed):
    grid = [Fraction(step, 5) for step in range(1, 19)]
    data = with_rules(seed, 1 + seed % 2, max_items=8)
    discrete = {"cycle_step": 2, "standard_sizes": [float(size) for size in grid] + [0.5]}
    standard, free = solved(data | discrete), solved(data)
    least = enumerated(standard.problem, grid)
    expected = ("infeasible", None) if least == inf else ("optimal", pytest.approx(least))
    assert (standard.status, standard.objective) == expected
    assert free.status == "optimal" and free.objective <= least * (1 + 1e-9)


@pytest.mark.slow
def test_the_ranking_matches_fixing_each_count_in_turn():
    data = random_train(3, 1, flexible=True, max_items=3, listed=100)
    data["stages"] = [data["stages"][0] | {"name": data["tanks"]["T1"]["after"]}, data["stages"][-1]]
    result = solved(data)
    ranked = {items(result.answer): result.objective} | {items(row): row.cost for row in result.answer.alternatives}
    assert len(ranked) == 9 and list(ranked.values()) == sorted(ranked.values())
    for counts, cost in ranked.items():
        stages = [stage | {"items": count} for stage, count in zip(data["stages"], counts, strict=True)]
        assert solved(data | {"stages": stages, "listed": 1}).objective <= cost * (1 + 1e-6)


def random_span(random):
    """Return a span, and the twelfths that it holds."""
    low = random.randint(6, 60)
    held = [Fraction(step, 12) for step in range(low, low + random.randint(1, 6))]
    span = Span(held[0], held[-1], counts=(), excludes_high=len(held) > 1 and random.random() < 0.5)
    return span, held[:-1] if span.excludes_high else held


@pytest.mark.parametrize("seed", range(15))
def test_a_tank_costs_no_less_than_its_bound_anywhere_in_two_spans(seed):
    random, problem = Random(seed), KIND.build(with_rules(seed, 1), "train")
    tank = TankCost(problem, "T1", *(Section(problem, stages) for stages in problem.sections))
    for _ in range(12):
        (span_before, sizes_before), (span_after, sizes_after) = random_span(random), random_span(random)
        least = min(tank.cost(before, after) for before in sizes_before for after in sizes_after)
        assert tank.lower_bound(span_before, span_after) <= least


def test_a_cycle_time_with_a_power_and_no_tank():
    stage = {"name": "A", "cycle_time": {"fixed": 2, "factor": 1, "exponent": 0.5}, "cost": {"factor": 1, "fixed": 9}}
    result = solved({"kind": "train", "rate": 1, "stages": [stage]})
    assert (result.objective, sizes(result.answer), items(result.answer.alternatives[0])) == (13, [4], (2,))


def test_a_power_that_is_lost_beside_the_fixed_time():
    stage = {"name": "A", "cycle_time": {"fixed": 10, "factor": 1e-12, "exponent": 0.3}, "cost": {"factor": 1}}
    assert solved({"kind": "train", "rate": 1, "stages": [stage]}).objective == pytest.approx(10)


def test_an_optional_tank_is_left_out_where_that_pays():
    result = solved(example("flexible", "tanks.T2.optional=yes", "listed=1"))
    assert list(result.answer.tanks) == ["T1", "T3"] and result.objective < 21
    assert sizes(result.answer)[2] == sizes(result.answer)[3]


@pytest.mark.slow
def test_a_search_that_is_stopped_gives_its_best_and_an_honest_bound():
    data, cancel = random_train(1, 2, flexible=True, listed=1), Event()
    cancel.set()
    best = solved(data).objective
    for budget in (Budget(work_limit=5), Budget(cancel=cancel)):
        result = solved(data, budget)
        assert result.status == "feasible" and result.bound < best <= result.objective


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("rigid", ["rate=20"], "stage S1 cannot make 20 m³/h with max_items = 20"),
        ("sizing", ["stages.S1.max_size=5", "stages.S2.min_size=7"], "S1 takes 3 to 5; S2 takes 7 to 15"),
        ("sizing", ["standard_sizes=1,2,12"], "suits these stages: S3 takes 2.5 to 10, and is offered 1, 2, 12"),
        ("rigid", ["stages.S1.standard_sizes=2.7"], "fits cycle_step (a multiple of 0.2)"),
        ("rigid", ["stages.S1.items=1", "stages.S1.max_size=6"], "max_size = 6: it needs batches of 6.25 or more"),
        ("rigid", ["stages.S1.max_size=0.1"], "it needs batches of 0.252526 or more"),
        ("sizing", ["stages.S1.min_size=20"], "has a batch size within its min_size"),
        ("flexible", ["tanks.T1.initial=10", "tanks.T1.max_volume=5"], "the opening hold-up of T1 alone is 10"),
        (
            "flexible",
            ["stages.S1.standard_sizes=2.8", "stages.S3.standard_sizes=1.8", "tanks.T1.volume=7"],
            "fit tank T1 (volume = 7, but it takes 7.32)",
        ),
        ("flexible", ["tanks.T2.max_volume=1"], "fit tank T2 (max_volume = 1, but it takes 1.48);"),
        ("flexible", ["cycle_step=", "tanks.T1.volume=1.2"], "fit tank T1 (volume = 1.2"),
    ],
)
def test_no_answer_names_its_cause(name, changes, cause):
    result = solved(example(name, *changes))
    assert result.status == "infeasible" and cause in result.diagnosis


def test_each_section_needs_only_one_of_the_standard_sizes():
    assert solved(example("sizing", "standard_sizes=1,2,3.5")).status == "optimal"


def test_the_search_charges_a_unit_of_work_for_each_pass():
    budget = Budget(work_limit=7)
    assert solved(random_train(1, 2, flexible=True, listed=1), budget).status == "feasible"
    assert budget.work_done == 7


def test_a_ranking_that_runs_out_of_passes_says_so(monkeypatch):
    monkeypatch.setattr("psmp.studies.train.solver.design_search.PASSES_FOR_ALTERNATIVES", 3)
    result = solved(example("sizing"))
    assert (result.status, round(result.objective, 3)) == ("optimal", 37.4)
    assert len(result.answer.alternatives) < 7 and "is cut short" in result.notes[-1]


def test_spans_too_thin_to_split_end_the_search_and_are_logged(monkeypatch, caplog):
    monkeypatch.setattr("psmp.studies.train.solver.span_graph.THINNEST_SPAN", 1.0)
    assert solved(random_train(1, 2, flexible=True, listed=1)).status == "feasible"
    assert "too thin to split" in caplog.text


def test_a_stage_with_as_many_items_as_allowed_is_noted():
    stage = {"name": "A", "cycle_time": {"fixed": 12}, "cost": {"factor": 1, "exponent": 2}}
    result = solved({"kind": "train", "rate": 1, "stages": [stage], "max_items": 3})
    assert (items(result.answer), sizes(result.answer), result.objective) == ((3,), [4], 48)
    assert result.notes == ["Stage A has as many items as max_items allows; more might cost less."]
