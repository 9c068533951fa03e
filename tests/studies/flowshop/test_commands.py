"""Flow shops as a user meets them: mistakes, renaming, sequences by hand, DATAIN and the manual."""

import json
import re

import pytest

from psmp.document import Document
from psmp.errors import PsmpError
from psmp.studies.flowshop import STUDY
from psmp.studies.flowshop.answer import Schedule
from psmp.studies.flowshop.problem import FlowShop
from tests.places import ROOT
from tests.studies.flowshop.flowshops import example, shop_of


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


PAGE = (ROOT / "docs" / "flowshop.md").read_text(encoding="utf-8")


def test_the_manual_has_every_key_and_its_file_runs(shell, folder):
    keys = {*FlowShop.model_fields, *Schedule.model_fields} - {"format"}
    assert [key for key in keys if f"`{key}" not in PAGE] == []
    (folder / "plant.toml").write_text(re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1])
    printed = shell("run", "plant").out
    assert [
        line for line in re.search(r"```text\n(.*?)```", PAGE, re.DOTALL)[1].splitlines() if line not in printed
    ] == []


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (["places.mix=1", "storage_after.mix=none"], "keep one of the two"),
        (["products.A.batches=2", "campaigns=single", "order=A B A C"], "must stand together"),
        (["products.A.batches=40000", "cycles=1", "objective=cycle", "places.mix=50"], "too large to find its cycle"),
        (["order=A B Z"], "unknown product 'Z'"),
    ],
)
def test_a_mistake_between_keys_is_named(changes, cause):
    with pytest.raises(PsmpError, match=re.escape(cause)):
        example("three", *changes)


@pytest.mark.parametrize(
    ("words", "cause"),
    [(["A:0"], "after the colon"), (["Z"], "unknown product"), (["A:50000", "B"], "at most 50000 batches")],
)
def test_a_bad_word_by_hand_is_explained(words, cause):
    with pytest.raises(PsmpError, match=cause):
        STUDY.by_hand(example("three").problem, words)
