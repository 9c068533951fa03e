import json

import pytest
from rich.console import Console

import psmp
from psmp.campaign.check.result import result_data
from psmp.campaign.explain.advice import token_runs
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.campaign.report.charts import lanes
from psmp.campaign.report.data import data_listing
from psmp.campaign.report.flow import flow_diagram
from psmp.campaign.report.runs import run_table
from psmp.campaign.report.solution import charts, summary, tables
from psmp.report.axis import Axis
from tests.campaign.generated import generate_with_rules, result_of
from tests.tui.screen import workbench

PLANT = build_plant(
    {
        "tanks": {"P": {"max": 900, "initial": 100, "final": 50}},
        "stages": [
            {
                "name": "unit",
                "schemes": {"A": {"produces": {"P": 10}, "level": [0.5, 1], "min_run": 2}, "B": {"max_run": 15}},
                "changeover_time": {"A": {"B": 2}},
                "forbidden": {"B": ["A"]},
                "running": "A",
                "idle": True,
                "down": [[28, 31]],
            }
        ],
        "periods": [{"length": 40}],
        "orders": [{"tank": "P", "time": 5, "amount": 120}],
        "deliveries": [{"tank": "P", "time": 25, "amount": 30}],
    },
    "test",
)
PIECES = [Run("A", 0.0, 10.0), Run("A", 10.0, 16.0, 0.5), Run("B", 22.0, 28.0), Run("B", 31.0, 36.0)]
RESULT = result_of(PLANT, {"unit": PIECES})


def printed(*parts):
    console = Console(width=80, color_system=None)
    with console.capture() as capture:
        console.print(*parts)
    return [" ".join(line.split()) for line in capture.get().splitlines()]


def drawn(lane, selected=None):
    return "".join(text for text, _ in lane.row(Axis(0, 40, 40), coloured=False, selected=selected).cells)


def test_each_state_of_a_stage_looks_different_without_colour():
    (lane,) = lanes(PLANT, RESULT.schedule)
    assert drawn(lane) == "▎A────────~~~~~~····▒▒▎B────╳╳╳‹B───····"
    assert drawn(lane, selected=1)[22:36] == "▎B━━━━╳╳╳‹B━━━"
    assert "▒ change-over · idle ╳ down ~ reduced level ◆ final" in printed(charts(RESULT))


def test_the_rest_of_a_draft_is_not_idle():
    assert drawn(*lanes(PLANT, {"unit": PIECES[:1]}, until=12)) == "▎A────────··                ╳╳╳         "
    draft = [*PIECES[:1], Run("B", 12.0, 12.0)]
    assert [row[1] for row in run_table(PLANT, PLANT.stages[0], draft, "", until=12).rows] == [
        "A",
        "(change-over)",
        "B",
    ]


def test_a_changeover_narrower_than_a_column_still_shows():
    plant = PLANT.model_copy(update={"stages": [PLANT.stages[0].model_copy(update={"down": []})]})
    assert drawn(*lanes(plant, {"unit": [Run("A", 0, 10.1), Run("B", 10.2, 40)]}))[:13] == "▎A───────▒▎B─"


def test_the_tables_list_pauses_levels_and_jumps():
    lines = printed(tables(RESULT))
    first = lines.index("Run Scheme Start End Length Quantity Level Change-over Period") + 1
    assert lines[first : first + 8] == [
        "1 A 0.00 16.00 16.00 130.00 0.81 0.00 1",
        "part 0.00 10.00 10.00 100.00 1.00",
        "part 10.00 16.00 6.00 30.00 0.50",
        "(idle) 16.00 20.00 4.00",
        "(change-over) 20.00 22.00 2.00",
        "2 B 22.00 36.00 11.00 0.00 1.00 0.00 1",
        "(down) 28.00 31.00 3.00",
        "(idle) 36.00 40.00 4.00",
    ]
    assert {"5.00 150.00", "5.00 30.00 order P -120", "25.00 140.00 delivery P +30", "final ≥ 50.00"} <= set(lines)


def test_the_data_listing_has_every_rule():
    assert {
        "P 0.00 900.00 100.00 50.00",
        "A 0.00 2.00",
        "Lowest level 0.50 1.00",
        "Shortest run 2.00 -",
        "Longest run - 15.00",
        "B A",
        "1 28.00 31.00",
        "Set up for A at time 0. It may stand idle.",
        "1 P 5.00 120.00",
        "1 P 25.00 30.00",
    } <= set(printed(data_listing(PLANT, "")))
    assert "deliveries ─▶ (P) ─▶ orders" in printed(flow_diagram(PLANT))


@pytest.mark.parametrize("seed", range(8))
def test_any_mix_of_rules_prints_within_the_page(seed):
    result = result_of(*generate_with_rules(seed))
    lines = printed(data_listing(result.plant, ""), summary(result), tables(result), charts(result))
    assert max(map(len, lines)) <= 80
    assert lines.count("Runs") == len(result.plant.stages)


@pytest.mark.anyio
async def test_the_cursor_reads_out_each_state(folder):
    psmp.save(PLANT, "plant.toml")
    (folder / "plant.solutions").mkdir()
    (folder / "plant.solutions" / "1.json").write_text(json.dumps(result_data(RESULT)))
    async with workbench("prfsol plant 1") as screen:
        await screen.press("f3")
        await screen.shows("▒ change-over", "◆ final")
        readings = []
        for _ in range(9):
            await screen.press(".")
            readings.append(screen.line("unit")[5:14].strip())
        assert readings == ["A", "A 50%", "idle", "→ B", "B", "B", "down", "B", "idle"]


@pytest.mark.parametrize(
    ("rule", "last", "expected"),
    [
        ({"forbidden": {"A": ["C"]}}, "C", "the forbidden change-over from A to C"),
        ({"changeover_time": {"A": {"C": 1}}}, "C", "the longer change-over from A to C"),
        ({"changeover_cost": {"A": {"C": 1}}}, "C", "the dearer change-over from A to C"),
        ({"schemes": {"A": {"max_run": 5}, "B": {}}}, "A", "the max_run of A"),
    ],
)
def test_a_token_run_is_pointed_out(rule, last, expected):
    stage = {"name": "unit", "schemes": {name: {} for name in "ABC"}} | rule
    plant = build_plant({"tanks": {"P": {"max": 1, "initial": 0}}, "stages": [stage], "periods": [{"length": 10}]}, "")
    (warning,) = token_runs(plant, {"unit": [Run("A", 0, 5), Run("B", 5, 5.001), Run(last, 5.001, 10)]})
    assert f"B runs for a mere moment, to get round {expected};" in warning
    assert not list(token_runs(plant, {"unit": [Run("A", 0, 5), Run("B", 5, 6), Run(last, 6, 10)]}))
