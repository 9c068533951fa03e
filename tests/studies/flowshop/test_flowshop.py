"""Flow shops as a user meets them: the papers' values, files, orders by hand, sheets, and the check."""

import json
import re

import pytest

from benchmarks.taillard import CASES
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.folder import example_folder
from psmp.files.spreadsheet import Spreadsheet
from psmp.studies.flowshop import STUDY
from psmp.studies.flowshop.answer import Schedule
from psmp.studies.flowshop.problem import FlowShop
from psmp.studies.flowshop.slacks import slack_table
from tests.places import ROOT
from tests.studies.flowshop.flowshops import shop_of, solved

PAGE = (ROOT / "docs" / "flowshop.md").read_text(encoding="utf-8")


def example(name, *changes):
    return Document.read(example_folder(".toml") / f"flowshop-{name}.toml").changed(changes)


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


def moved(data, key, number, stage, by, keys=("start", "end", "leave")):
    for name in keys:
        data[key][number][name][stage] += by


def later_on(data, number, stage, by):
    for at in range(stage, 3):
        moved(data, "batches", number, at, by)


BREAKAGES = {
    "the sequence has 2 of A": lambda data: data["sequence"].append("A"),
    "the sequence has 1 of Z": lambda data: data["sequence"].append("Z"),
    "not the order that the file gives": lambda data: data["sequence"].reverse(),
    "the batches are not the sequence": lambda data: data["batches"].pop(),
    "one entry for each stage": lambda data: data["batches"][0]["end"].pop(),
    "in turn": lambda data: moved(data, "batches", 1, 0, 1, ["unit"]),
    "takes 2, but needs 3": lambda data: moved(data, "batches", 0, 0, 1, ["start"]),
    "before it ends": lambda data: moved(data, "batches", 0, 2, -1, ["leave"]),
    "overtakes": lambda data: moved(data, "batches", 0, 2, 20),
    "the clean-up takes 2": lambda data: moved(data, "batches", 1, 0, -0.01),
    "before it leaves": lambda data: moved(data, "batches", 0, 1, -1),
    "may not wait": lambda data: later_on(data, -1, 1, 1),
    "there is no storage": lambda data: later_on(data, -1, 2, 1),
    "the makespan is given as": lambda data: data.update(makespan=1.0),
    "the bottleneck is mix, not react": lambda data: data.update(bottleneck="react"),
    "steady cycle: ": lambda data: data.update(cycle_time=data["cycle_time"] - 0.01),
    "needs a steady cycle": lambda data: data.update(steady_cycle=[]),
}


@pytest.mark.parametrize("fault", BREAKAGES)
def test_the_check_refuses(fault):
    shop = example("three", "order=C A B", "storage_after.react=none", "cleanup_at.mix.C.A=2").problem
    data = solved(shop).answer.model_dump()
    BREAKAGES[fault](data)
    assert fault in "\n".join(STUDY.check(shop, Schedule.model_validate(data)).faults)


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        ({"places": {"S1": 1}}, "no place is free"),
        ({"campaigns": "single"}, "more than one campaign"),
        ({"objective": "cycle"}, "no cycle time"),
    ],
)
def test_the_check_refuses_a_schedule_that_is_for_looser_rules(rule, fault):
    times = {"A": {"times": [1, 5], "batches": 3}, "B": [1, 1]}
    schedule = solved(shop_of(times, order=list("AABA"))).answer
    assert fault in "\n".join(STUDY.check(shop_of(times, **rule), schedule).faults)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("products.A.times=1 2", "products.A.times: has 2 times for 3 stages"),
        ("stages=[mix, mix, dry]", "'mix' is given twice"),
        ("parallel.raect=2", "did you mean 'react'"),
        ("places.dry=1", "is the last stage"),
        ("cleanup.A.Z=1", "cleanup.A.Z: unknown product"),
        ("cleanup_at.mix.Z.A=1", "cleanup_at.mix.Z: unknown product"),
        ("order=A B", "lacks C"),
        ("order=A B C A", "'A' is named 2 times, but a cycle has 1 batch"),
        ("cycles=40000", "120000 batches in all are more than the limit"),
    ],
)
def test_a_mistake_is_named(change, cause):
    with pytest.raises(PsmpError, match=re.escape(cause)):
        example("three", change)


def test_a_new_name_is_followed_everywhere():
    shop = example("dyes", "order=yellow red blue black", "products.black.name=ink", "stages.filter=press").problem
    assert (shop.order[-1], shop.cleanup_time("press", "ink", "red"), shop.places) == ("ink", 5, {"press": 1})


def test_an_order_by_hand(commands, shell):
    ran = commands("load flowshop-dyes", "manual yellow:2 RED blue yellow black red", "manual yellow")
    assert "Order as given: yellow:2 red blue yellow black red" in ran.out
    assert "lacks red, blue, black" in ran.err
    assert json.loads(shell("run", "flowshop-three", "--fix", "B,A,C", "--json").out)["sequence"] == ["B", "A", "C"]


@pytest.mark.parametrize("name", ["a, b", "x:2", 'say "hi"', "back\\slash", "[bold]", "100"])
def test_any_name_can_be_given_by_hand(name):
    document = Document.new(shop_of({name: [1], "B": [2]}).as_data())
    assert document.changed(STUDY.by_hand(document.problem, ["B", name])).problem.order == ["B", name]


def test_entry_with_every_default_gives_a_file_that_solves(commands):
    ran = commands("datain new kind=flowshop", *[""] * 14, "run new", "prfsol new 1")
    assert (ran.code, ran.err) == (0, "")
    assert "Status: optimal" in ran.out and "Leave" in ran.out


def test_taillards_format_is_run_as_it_stands(shell, folder):
    head, rows = CASES["ta001"].text.split("\n", 1)
    captions = "number of jobs, number of machines, initial seed, upper bound and lower bound :", "processing times :"
    (folder / "ta001.txt").write_text(f"{captions[0]}\n  {head} 873654221 1278 1232\n{captions[1]}\n{rows}")
    assert rows.startswith("54 83 15 71 77")
    assert json.loads(shell("run", "ta001.txt", "--set", "storage=zero-wait", "--json").out)["objective"] == 1486


@pytest.mark.parametrize("body", ["1 2 3\n4 5 6", "0 1 1 4\n0 2 1 5\n0 3 1 6", "1 4\n2 5\n3 6"])
def test_the_layouts_of_a_text_file(body):
    assert [job["times"] for job in STUDY.from_text(f"3 2\n{body}", "")["products"].values()] == [
        [1, 4],
        [2, 5],
        [3, 6],
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3 2\n1 2 3\n4 5", "line 3: 3 jobs on 2 machines need 6 times, but there are 5"),
        ("3 2\n1 -2 3\n4 5 6", "line 2: '-2' is not a time"),
        ("99999 2\n1", "1 to 1000 jobs"),
        ("1 1\n5\nnumber of jobs\n1 1\n6", "line 3: a second case"),
    ],
)
def test_a_broken_text_file(text, cause):
    with pytest.raises(PsmpError, match=re.escape(cause)):
        STUDY.from_text(text, "case.txt")


def with_sheet(folder, text):
    (folder / "times.csv").write_text(text)
    document = example("three")
    return document.changed(STUDY.from_sheet(document.problem, Spreadsheet(folder / "times.csv").choose()))


@pytest.mark.parametrize(
    "text",
    [
        "Product,mix (h),dry (h),React (h),Batches\nA,1,3,2.5,\nD,4,6,5,2\n",
        "batches,mix,product,react,dry\n1,1,A,2.5,3\n2,4,D,5,6\n",
        ";A;D\nmix;1;4\nreact;2,5;5\ndry;3;6\nbatches;1;2\n",
    ],
)
def test_a_sheet_gives_the_times_either_way_round(folder, text):
    document = with_sheet(folder, text)
    assert document.data["products"] == {"A": {"times": [1, 2.5, 3]}, "D": {"times": [4, 5, 6], "batches": 2}}
    assert document.text.startswith("# Three products")


def test_a_sheet_may_bring_a_whole_new_plant(folder):
    shop = with_sheet(folder, "job,Cut (hours),Sew (fine)\n" + "".join(f"j.{n},{n},2\n" for n in range(40))).problem
    assert (shop.stages, len(shop.products), shop.products["j.7"].times) == (["Cut", "Sew (fine)"], 40, [7, 2])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("product,mix,react,dry\nA,1,,3\n", "cell C2: is empty"),
        ("product,mix,react,dry\nA,1,-2,3\n", "cell C2: a time must be from 0"),
        ("product,mix,react,dry\nA,1,2,3\na,1,2,3\n", "cell A3: the product 'A' is given twice"),
        ("product,mix,react,dry,price\nA,1,2,3,9\n", "ignore=price"),
        ("product,mix,react,dry\nA,1,2,3\nTotal,1,2,3\n", "looks like a sum"),
        ("product,mix (min),react,dry\nA,1,2,3\n", "the times are in min, but the file's are in h"),
        ("mix,react,dry\n1,2,3\n", "cell A1: is a stage"),
        ("product,mix,batches\nA,1,1.5\n", "cell C2: batches must be a whole number"),
    ],
)
def test_a_broken_sheet(folder, text, cause):
    with pytest.raises(PsmpError, match=re.escape(cause)):
        with_sheet(folder, text)


def test_the_manual_has_every_key_and_its_file_runs(shell, folder):
    keys = {*FlowShop.model_fields, *Schedule.model_fields} - {"format"}
    assert [key for key in keys if f"`{key}" not in PAGE] == []
    (folder / "plant.toml").write_text(re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1])
    printed = shell("run", "plant").out
    assert [
        line for line in re.search(r"```text\n(.*?)```", PAGE, re.DOTALL)[1].splitlines() if line not in printed
    ] == []
