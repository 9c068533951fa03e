"""A sizing file: its mistakes are named, DATAIN writes one, and the manual has its keys."""

import re

import pytest

from psmp.errors import PsmpError
from psmp.files.mistakes import DataError
from psmp.studies.sizing import STUDY
from psmp.studies.sizing.problem import Product, Sizing, Stage
from tests.studies.guided_entry import entered
from tests.studies.sizing.plants import MANUAL, built, changed, data_of, sized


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
        built(changed(data_of("batchdes"), path, value))
    assert message in str(error.value)


def test_a_file_without_its_kind_is_told_so(shell, folder):
    (folder / "bare.toml").write_text("horizon = 6000\n[products]\n", encoding="utf-8")
    ran = shell("run", "bare")
    assert ran.code == 2 and "kind: is not given" in ran.err and "tanks" not in ran.err


def test_guided_entry_with_every_default_gives_a_plant():
    result = sized(STUDY.enter(lambda question: question.parse(question.default)))
    assert result.status == "optimal" and result.answer.cycle


def test_every_key_is_in_the_manual():
    words = set(re.findall(r"\w+", "".join(re.findall(r"`[^`\n]+`", MANUAL))))
    keys = {key for table in (Sizing, Stage, Product, STUDY.answer) for key in table.model_fields}
    assert keys - words == {"format"}


def test_a_stage_that_no_product_needs_is_refused():
    data = data_of("three")
    for product in data["products"].values():
        product["size_factors"][1] = 0
    with pytest.raises(DataError, match="every product's size factor is 0 here"):
        built(data)


def test_guided_entry_takes_standard_sizes():
    assert entered(STUDY, {("Stage mix", "Standard sizes"): "500, 800"})["stages"][0]["sizes"] == [500, 800]


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ({("Stage mix", "Exponent"): "3"}, "must be at most 2"),
        ({("Stage mix", "Smallest"): "900", ("Stage mix", "Largest"): "800"}, "900, is above max_volume"),
        ({("Product A", "Time"): "0 0 0"}, "at least one must be above 0"),
    ],
)
def test_guided_entry_refuses_a_wrong_answer_at_once(answers, message):
    with pytest.raises(PsmpError, match=message):
        entered(STUDY, answers)
