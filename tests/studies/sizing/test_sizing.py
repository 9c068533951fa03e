"""Sizing: the published optima, a peer's optima, rounding, and the commands."""

import json
import random
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

from benchmarks.sizing import Peer, generated
from psmp.files.folder import example_folder
from psmp.solver.budget import Budget
from psmp.studies.flowshop import STUDY as FLOWSHOP
from psmp.studies.sizing import STUDY
from psmp.studies.sizing.problem import POLICIES, Product, Sizing, Stage
from psmp.studies.sizing.solver.tour import tour
from psmp.studies.solving import solve
from psmp.studies.study import Options
from psmp.studies.validation import build_problem
from tests.places import ROOT

MANUAL = (ROOT / "docs" / "sizing.md").read_text(encoding="utf-8")


def data_of(name):
    if name == "three":
        return tomllib.loads(re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[0])
    return tomllib.loads((example_folder(".toml") / f"sizing-{name}.toml").read_text(encoding="utf-8"))


def sized(data, work=100, **changes):
    return solve(STUDY, build_problem(STUDY, data | changes, "test"), Options(), Budget(work_limit=work))


def costs(result):
    return {result.problem.campaigns: result.objective} | {it.campaigns: it.cost for it in result.answer.alternatives}


def scheduled(result):
    shop = build_problem(FLOWSHOP, STUDY.follow_up(result.problem, result.answer), "design")
    return solve(FLOWSHOP, shop, Options(), Budget(work_limit=1))


@pytest.mark.parametrize("campaigns", POLICIES)
@pytest.mark.parametrize(
    ("name", "published"), [("three", [38499.5, 35872.6, 30185.6]), ("six", [206297.6, 182591.0, 159000.5])]
)
def test_the_papers_examples_side_by_side_and_as_flow_shops(name, published, campaigns):
    result = sized(data_of(name), campaigns=campaigns)
    assert {result.status, *(other.status for other in result.answer.alternatives)} == {"optimal"}
    assert costs(result) == pytest.approx(dict(zip(POLICIES, published, strict=True)), abs=0.05)
    assert result.objective < result.answer.cycle.cost <= 1.02 * result.objective
    assert scheduled(result).objective == pytest.approx(result.answer.cycle.makespan)
    assert result.answer.cycle.makespan <= 6000


@pytest.mark.parametrize(
    ("name", "cost", "units"), [("batchdes", 167427.657, [2, 2, 1]), ("batch", 285506.508, [2, 2, 3, 2, 1, 1])]
)
def test_the_published_optima_with_parallel_units(name, cost, units):
    result = sized(data_of(name))
    assert (result.status, round(result.objective, 3), list(result.answer.parallel.values())) == (
        "optimal",
        cost,
        units,
    )
    assert scheduled(result).objective <= 6000


def test_rounding_is_as_good_as_the_papers():
    cycle = sized(data_of("six"), campaigns="mixed-zero-wait", cycle_batches=36).answer.cycle
    assert (list(cycle.batches.values()), cycle.cycles, round(cycle.cost)) == ([8, 7, 8, 8, 3, 2], 32, 185424)
    cycle = sized(data_of("six"), campaigns="mixed-unlimited", cycle_batches=40).answer.cycle
    assert len(cycle.order) <= 40 and cycle.cost <= 162066


@pytest.mark.parametrize("seed", range(6))
def test_no_design_of_the_peer_beats_the_bound(seed):
    draw, campaigns = random.Random(seed), list(POLICIES)[seed % 3]
    data = generated(seed, 3, 3) | {"campaigns": campaigns, "horizon": 2500, "cycle_batches": 12}
    for stage in data["stages"]:
        stage |= {"cost_exponent": draw.choice([0.5, 0.8, 1.2]), "fixed_cost": draw.choice([0, 20000])}
        stage |= draw.choice([{"sizes": [1000, 2500, 4000, 6300, 20000]}, {"min_volume": 3000, "max_volume": 20000}])
        stage["max_units"] = 1 if campaigns == "mixed-zero-wait" else 3
    result = sized(data)
    assert result.status == "optimal"
    assert result.bound == pytest.approx(Peer(result.problem).solve()[0], rel=1e-6)
    assert scheduled(result).objective <= 2500


def test_zero_wait_with_parallel_units_claims_no_more_than_it_has_proved():
    result = sized(data_of("batchdes"), campaigns="mixed-zero-wait", cycle_batches=20)
    cost = costs(result)
    assert result.status == "feasible" and "cautious" in result.notes[0]
    assert cost["mixed-unlimited"] - 0.1 <= result.bound < result.objective <= cost["single"] + 0.1
    assert scheduled(result).objective <= 6000


def test_sub_cycles_are_joined_into_one_cycle():
    delays = np.array([[9, 1, 5, 5], [1, 9, 5, 5], [5, 5, 9, 1], [5, 5, 1, 9]], float)
    order = tour(delays, np.array([2, 2, 1, 1]))
    assert sorted(order) == [0, 0, 1, 1, 2, 3]
    assert delays[order, np.roll(order, -1)].sum() == 14


def test_a_stopped_search_gives_its_best_with_a_true_bound():
    problem, budget = build_problem(STUDY, data_of("batch"), "test"), Budget()
    budget.cancel.set()
    result = solve(STUDY, problem, Options(), budget)
    assert result.status == "feasible" and result.bound < 285506.508 < result.objective
    assert "stopped" in result.notes[0]


@pytest.mark.parametrize("campaigns", POLICIES)
def test_too_much_demand_names_the_stage_that_is_short(campaigns):
    # 320 batches of 20 h and 360 of 12 h, on three reactors.
    result = sized(data_of("batchdes"), horizon=3000, campaigns=campaigns)
    assert result.status == "infeasible"
    assert re.search("stage reactor is short by (at least )?573.33 h.*4 units at reactor", result.diagnosis)


def test_a_small_vessel_is_named_though_another_stage_is_the_busiest():
    data = data_of("six")
    data["stages"][2]["max_volume"] = 500
    cause = sized(data).diagnosis
    assert "stage S1 is short" in cause and "vessels at S3 limit" in cause and "campaigns=" not in cause
    volume = float(re.search(r"vessels of (\S+) L at S3", cause)[1])
    for share, status in (1, "optimal"), (0.98, "infeasible"):
        data["stages"][2]["max_volume"] = share * volume
        assert sized(data).status == status


def test_a_policy_that_cannot_meet_the_demand_is_listed_as_such():
    data = data_of("six")
    for stage in data["stages"]:
        stage["max_volume"] = 7200
    answer = sized(data, campaigns="mixed-unlimited", cycle_batches=10).answer
    assert [other.status for other in answer.alternatives] == ["infeasible", "optimal"]
    assert "waits for the others" in answer.alternatives[0].cause
    assert "fit: campaigns=mixed-zero-wait; campaigns=mixed-unlimited;" in answer.alternatives[0].cause


def test_a_file_without_its_kind_is_told_so(shell, folder):
    (folder / "bare.toml").write_text("horizon = 6000\n[products]\n", encoding="utf-8")
    ran = shell("run", "bare")
    assert ran.code == 2 and "kind: is not given" in ran.err and "tanks" not in ran.err


def test_a_cycle_can_be_read_beside_whole_campaigns(commands):
    out = commands("run sizing-batchdes work=1", "run work=1 campaigns=mixed-unlimited", "compare 1 2").out
    chart = out.split("A: Campaigns; B: One cycle (the start only)\n")[1].splitlines()
    assert "╵1000" not in chart[-1] and chart[-2].startswith("B centrifuge") and chart[-3].startswith("A centrifuge")


def test_a_plant_with_nothing_to_spare_gets_another_unit_or_a_note():
    data = data_of("three") | {"cycle_batches": 6}
    for stage, volume in zip(data["stages"], [320, 480, 640], strict=True):
        stage["max_volume"] = volume
    result = sized(data)
    assert (result.status, result.answer.cycle) == ("optimal", None) and "No schedule" in result.notes[0]
    for stage in data["stages"]:
        stage["max_units"] = 2
        stage["fixed_cost"] = 1e6
    answer = sized(data).answer
    assert sum(answer.parallel.values()) == 3 < sum(answer.cycle.parallel.values())


def test_the_commands(commands, shell):
    ran = commands(
        "RUN sizing-six set=campaigns=mixed-zero-wait", "PRFSOL sizing-six 1", "EXPORT design.toml", "RUN design"
    )
    assert ran.code == 0
    for words in "The three policies", "What rounding costs", "fits the horizon", "One cycle", "Pairs of batches":
        assert words in ran.out
    assert float(re.findall(r"Makespan ([\d.]+)", ran.out)[-1]) <= 6000
    printed = shell("run", "sizing-batchdes", "--json").out
    Path("result.json").write_text(printed, encoding="utf-8")
    assert json.loads(printed)["parallel"] == {"mixer": 2, "reactor": 2, "centrifuge": 1}
    assert shell("check", "sizing-batchdes", "result.json").code == 0


def test_guided_entry_with_every_default_gives_a_plant():
    result = sized(STUDY.enter(lambda question: question.parse(question.default)))
    assert result.status == "optimal" and result.answer.cycle


def test_every_key_is_in_the_manual():
    words = set(re.findall(r"\w+", "".join(re.findall(r"`[^`\n]+`", MANUAL))))
    keys = {key for table in (Sizing, Stage, Product, STUDY.answer) for key in table.model_fields}
    assert keys - words == {"format"}
