"""Flow shops whose answers are known from papers or by hand."""

import json

import pytest

from psmp.studies.flowshop.slacks import slack_table
from tests.studies.flowshop.flowshops import example, shop_of, solved


@pytest.mark.parametrize(
    ("name", "storage", "makespan", "cycle"),
    [
        ("six", "unlimited", 427, 80),
        ("six", "none", 471, 89),
        ("six", "zero-wait", 505, 97),
        ("three", "unlimited", 38, 11),
        ("three", "zero-wait", 42, 13),
    ],
)
def test_birewar_and_grossmanns_examples(shell, name, storage, makespan, cycle):
    for objective, best in (("makespan", makespan), ("cycle", cycle)):
        changes = "--set", f"storage={storage}", "--set", f"objective={objective}"
        result = json.loads(shell("run", f"flowshop-{name}", *changes, "--json").out)
        assert (result["status"], result["objective"]) == ("optimal", best)
        assert result["makespan"] >= makespan and result["cycle_time"] >= cycle
        assert sorted(result["sequence"]) == list(result["problem"]["products"])


def test_single_product_campaigns():
    assert solved(example("three", "campaigns=single").problem).objective == 44
    result = solved(example("three", "campaigns=single", "order=A B C").problem)
    assert (result.objective, result.status, "".join(result.answer.sequence)) == (48, "feasible", "AAABBBCCC")


def test_the_slacks_are_those_of_the_papers_table_4():
    slacks = slack_table(example("three", "products.C.times.1=4").problem)  # its Table 1 has 3
    pairs = [slacks[a, b].tolist() for a in range(3) for b in range(3) if a != b]
    assert pairs == [[4, 3, 0], [3, 2, 0], [0, 1, 4], [0, 3, 3], [0, 0, 0], [2, 4, 0]]
    assert slack_table(example("three", "cleanup_at.mix.B.A=2").problem)[1, 0].tolist() == [2, 3, 6]


@pytest.mark.parametrize(("storage", "makespan"), [("unlimited", 48), ("none", 52), ("zero-wait", 56)])
def test_hasebes_table_1_2(storage, makespan):
    shop = shop_of({"A": [12] * 3, "B": [4] * 3, "C": [8] * 3}, storage=storage, order=["A", "B", "C"])
    assert solved(shop).objective == makespan


@pytest.mark.parametrize(("parallel", "cycle", "bottleneck"), [({}, 6, "S2"), ({"S2": 2}, 4, "S3")])
def test_a_second_unit_out_of_phase_moves_the_bottleneck(parallel, cycle, bottleneck):
    result = solved(shop_of({"A": [2, 6, 4, 3]}, storage="zero-wait", objective="cycle", parallel=parallel))
    assert (result.status, result.objective, result.answer.bottleneck) == ("optimal", cycle, bottleneck)


def test_each_further_place_helps_until_storage_is_as_good_as_unlimited():
    times = {"A": {"times": [1, 5], "batches": 3}, "B": {"times": [12, 1]}}
    shops = [shop_of(times, places={"S1": places}, order=["A", "B"]) for places in range(4)]
    assert [solved(shop).objective for shop in shops] == [24, 19, 17, 17]


def test_decimal_times_add_up_exactly():
    assert solved(shop_of({"A": [0.1, 0.2]})).answer.batches[0].end == [0.1, 0.3]


def test_times_may_all_be_zero(shell):
    zeros = [word for name in "ABC" for word in ("--set", f"products.{name}.times=0 0 0")]
    assert "Makespan 0.00 h\nStatus: optimal" in shell("run", "flowshop-three", *zeros).out
