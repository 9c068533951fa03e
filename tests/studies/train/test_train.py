import json
import re
import tomllib
from fractions import Fraction
from math import floor, inf
from random import Random
from threading import Event

import pytest

from benchmarks.train import enumerated, random_train
from psmp.errors import PsmpError
from psmp.files.folder import example_folder
from psmp.solver.budget import Budget
from psmp.studies.changes import change
from psmp.studies.exact import common_measure, exact
from psmp.studies.solving import solve
from psmp.studies.study import Options
from psmp.studies.train import STUDY
from psmp.studies.train.answer import Alternative, Equipment, TrainDesign
from psmp.studies.train.problem import CostLaw, CycleTime, SizeRange, Stage, Tank, TrainProblem
from psmp.studies.train.solver.link import Link
from psmp.studies.train.solver.section import Section, Span
from psmp.studies.validation import build_problem
from tests.places import ROOT

MANUAL = (ROOT / "docs" / "train.md").read_text(encoding="utf-8")


def example(name, *changes):
    data = tomllib.loads((example_folder(".toml") / f"train-{name}.toml").read_text(encoding="utf-8"))
    return change(STUDY, data, changes)[0]


def solved(data, budget=None):
    return solve(STUDY, build_problem(STUDY, data, "train"), Options(), budget or Budget(work_limit=20_000))


def items(design):
    return tuple(stage.items for stage in design.stages.values())


def sizes(design):
    return [stage.batch_size for stage in design.stages.values()]


def with_rules(seed, tanks, **settings):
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
    assert (standard.status, standard.objective) == (
        ("infeasible", None) if least == inf else ("optimal", pytest.approx(least))
    )
    assert free.status == "optimal" and free.objective <= least * (1 + 1e-9)


def test_the_ranking_matches_fixing_each_count_in_turn():
    data = random_train(3, 1, flexible=True, max_items=3, listed=100)
    data["stages"] = [data["stages"][0] | {"name": data["tanks"]["T1"]["after"]}, data["stages"][-1]]
    result = solved(data)
    ranked = {items(result.answer): result.objective} | {items(row): row.cost for row in result.answer.alternatives}
    assert len(ranked) == 9 and list(ranked.values()) == sorted(ranked.values())
    for counts, cost in ranked.items():
        stages = [stage | {"items": count} for stage, count in zip(data["stages"], counts, strict=True)]
        assert solved(data | {"stages": stages, "listed": 1}).objective <= cost * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(15))
def test_a_tank_costs_no_less_than_its_bound_anywhere_in_two_spans(seed):
    random, problem = Random(seed), build_problem(STUDY, with_rules(seed, 1), "train")
    link = Link(problem, "T1", *(Section(problem, stages) for stages in problem.sections))
    for _ in range(12):
        ranges = [range(low := random.randint(6, 60), low + random.randint(1, 6)) for _ in range(2)]
        before, after = ([Fraction(step, 12) for step in steps] for steps in ranges)
        spans = [Span(s[0], s[-1], (), is_open=len(s) > 1 and random.random() < 0.5) for s in (before, after)]
        before, after = (s[:-1] if span.is_open else s for s, span in zip((before, after), spans, strict=True))
        assert link.least_cost(*spans) <= min(link.cost(a, b) for a in before for b in after)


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
        ("sizing", ["standard_sizes=1,2,3.5"], None),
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
    assert (result.status == "infeasible" and cause in result.diagnosis) if cause else result.status == "optimal"


@pytest.fixture(scope="module")
def flexible():
    return solved(example("flexible", "listed=2"))


@pytest.mark.parametrize(
    ("assignment", "fault"),
    [
        ("stages.S1.items=1", "stage S1: an item takes 55.6 for a batch, but its next comes after 28"),
        ("stages.S1.items=21", "allows at most 20"),
        ("stages.S2.batch_size=2.6", "no tank between them"),
        ("stages.S3.batch_size=1.75", "no multiple of cycle_step"),
        ("stages.S3.batch_size=0", "must be above 0"),
        ("stages.S4.item_size=1", "too small a margin"),
        ("stages.S4=", "stage S4 is missing"),
        ("tanks.T2=", "tank T2 is missing"),
        ("tanks.T1.volume=7.31", "tank T1: .* overflows"),
        ("tanks.T3.volume=1.99", "tank T3: .* overflows"),
        ("tanks.T2.lag=19", "tank T2: .* runs dry"),
        ("alternatives.1.cost=21", "alternative 1: its cost"),
        ("alternatives.1.tanks.T1.volume=5", "alternative 1: tank T1"),
    ],
)
def test_the_check_refuses_a_broken_answer(flexible, assignment, fault):
    broken = TrainDesign.model_validate(change(STUDY, flexible.answer.model_dump(), [assignment])[0])
    assert re.search(fault, "\n".join(STUDY.check(flexible.problem, broken).faults))


@pytest.mark.parametrize(
    ("assignments", "fault"),
    [
        (["stages.S1.max_size=2"], "outside min_size and max_size"),
        (["standard_sizes=1,2.8"], "1.8 is not a standard size"),
        (["stages.S4.cycle_time=", "stages.S4.ranges=[{items=2,min=1,max=2}]"], "none of its ranges"),
        (["tanks.T1.max_volume=7"], "above its max_volume"),
        (["tanks.T1.volume=8"], "the file gives 8"),
        (["tanks.T1.inflow.late=5"], "runs dry"),
    ],
)
def test_the_check_refuses_an_answer_to_other_data(flexible, assignments, fault):
    problem = build_problem(STUDY, example("flexible", *assignments), "train")
    assert fault in "\n".join(STUDY.check(problem, flexible.answer).faults)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["tanks.T1.after=S9"], "tanks.T1.after: .*S9"),
        (["tanks.T1.after=S5"], "is the last stage"),
        (["tanks.T1.after=S3"], "tank 'T1' stands there already"),
        (["stages.S1.name=T1"], "tanks.T1: the name 'T1' is taken by a stage"),
        (["stages.S1.cycle_time=30"], "cycle_time: .* write { fixed = 30 }"),
        (["tanks.T3="], "need a tank between them"),
        (["tanks.T3.outflow.over=0.1"], "never rests"),
        (["tanks.T3.optional=yes"], "between two batch stages"),
        (["stages.S1.cycle_time="], "stages.S1: needs a cycle_time"),
        (["stages.S5.margin=1"], "a continuous stage has no batches"),
        (["stages.S1.min_size=3", "stages.S1.max_size=2"], "above max_size"),
        (["cycle_step=", "stages.S3.cycle_time.fixed=0"], "ever smaller"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(PsmpError, match=message):
        solved(example("rigid", *changes))


def test_a_given_design_by_hand(commands):
    ran = commands("LOAD train-flexible", "CGMDAT stages.S2.name=still", "MANUAL still:2.8 S3:2x1.8 S4:1 T1:9")
    assert ran.code == 0 and "T1: 9 m³" in ran.out and "T2: 4.76 m³" in ran.out


def test_the_listings(commands):
    ran = commands("LTFDAT train-sizing", "RUN train-sizing", "PRFSOL train-sizing 1")
    assert ran.code == 0 and "Variations absorbed by T1" in ran.out and "any smaller tank" in " ".join(ran.out.split())


@pytest.mark.parametrize("timing", [None, "ranges", "continuous"])
def test_the_answers_of_guided_entry_make_a_file(timing):
    def ask(question):
        is_timing = question.section == "Stage dryer" and question.prompt.startswith("Cycle time")
        return question.parse(timing if timing and is_timing else question.default)

    result = solved(STUDY.enter(ask) | {"listed": 1})
    assert result.status == "optimal" and exact(result.answer.tanks["T1"].volume) >= 0


def test_the_file_in_the_manual():
    assert solved(tomllib.loads(re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1])).status == "optimal"


def test_every_key_is_in_the_manual():
    tables = TrainProblem, Stage, Tank, CostLaw, CycleTime, SizeRange, TrainDesign, Alternative, Equipment
    keys = {key for table in tables for key in table.model_fields}
    assert keys - set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", MANUAL)))) == set()


def test_fix_takes_commas_and_says_so(shell):
    assert shell("run", "train-sizing", "--fix", "S1:2x4,T1:9").code == 0
    assert "put commas between" in shell("run", "train-sizing", "--fix", "S1:2x4 T1:9").err
