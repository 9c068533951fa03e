"""A tank as the commands show it."""

import json

import pytest

from psmp.studies.tank import STUDY
from tests.studies.tank.tanks import between


def test_the_commands(commands, shell):
    assert json.loads(shell("run", "tank-flexible", "--json").out)["objective"] == 7.32
    ran = commands("RUN tank-flexible", "PRFSOL tank-flexible 1", "LTMDAT")
    assert ran.code == 0 and "any smaller tank fails" in " ".join(ran.out.split()) and "█" in ran.out


def test_an_export_holds_the_tank_and_names_its_tables(commands, folder):
    assert commands("run tank-flexible", "export out.csv").code == 0
    assert "7.32" in (folder / "out-tank.csv").read_text(encoding="utf-8")
    assert (folder / "out-region.csv").exists()


@pytest.mark.parametrize(
    ("sizes", "data", "sentence"),
    [
        ((4, 4), {}, "starts with the inflow; a tank of 0 allows no other lag. All that comes in passes straight"),
        ((6, 4), {"initial": 20}, "before the inflow"),
        ((6, 4), {"volume": 9}, "The hold-up reaches 6 with a lag of 2: 3 to spare."),
        ((6, 4), {"lag": 4}, "The hold-up reaches 8, so with this lag any smaller tank overflows."),
    ],
)
def test_the_summary_says_what_the_simulation_shows(sizes, data, sentence):
    result = between(*sizes, **data)
    summary = STUDY.report(result.problem, result.answer).summary
    assert any(sentence in block for block in summary if isinstance(block, str))
