"""Times from other files: Taillard's text format, and sheets."""

import json
import re

import pytest

from benchmarks.taillard import CASES
from psmp.errors import PsmpError
from psmp.files.spreadsheet import Spreadsheet
from psmp.studies.flowshop import STUDY
from tests.files.spreadsheet.workbooks import ods
from tests.studies.flowshop.flowshops import example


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


def test_a_hidden_product_is_read_and_named(shell, folder):
    (folder / "times.ods").write_bytes(ods({"Times": [["product", "mix"], ["A", 1], ["B", 2]]}, hidden_rows=[3]))
    ran = shell("run", "flowshop-three", "--demand", "times.ods", "--set", "cycles=1")
    assert "row 3 is hidden, and is read all the same" in ran.err and "Makespan 3.00" in ran.out
