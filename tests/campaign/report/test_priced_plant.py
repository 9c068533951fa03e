"""Listings, charts, exports and the screen show stock costs, late orders and stores."""

import io
import json
from pathlib import Path

import openpyxl
import pytest
from rich.console import Console

from psmp.campaign.check.replay import replay
from psmp.campaign.check.result import result_data, result_from
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.campaign.report import solution
from psmp.campaign.report.charts import cumulative_plot, stock_plot, store_plot
from psmp.campaign.report.comparison import ReplayedSchedule, comparison
from psmp.campaign.report.data import data_listing
from psmp.document import Document
from psmp.report.blocks import printed
from tests.campaign.generated import result_of
from tests.campaign.priced_plant import RUNS, order_book, plant_of, shed
from tests.tui.screen import workbench


def text_of(renderable):
    console = Console(file=io.StringIO(), width=100)
    console.print(renderable)
    return " ".join(console.file.getvalue().split())


def test_an_order_that_is_met_to_the_last_digit_is_not_late():
    plant = order_book((1, 4 - 0.3), (2, 0.1), (3, 0.2 + 1e-12))
    assert "Nothing is late." in text_of(solution.summary(result_of(plant, {})))


def test_the_listings_say_what_is_late_and_what_it_costs():
    result = result_of(plant_of(stores=shed(16)), RUNS)
    summary, tables = text_of(solution.summary(result)), text_of(solution.tables(result))
    assert "3755.00 = operating 8.00 + change-over 0.00 + holding 17.00 + backlog 30.00 + safety 2700.00 +" in summary
    for text in (summary, tables):
        assert "Most owed Owed at end P 4.00 3.00 2.00 0.00" in text
        assert "Missing P 7.00 6.00 1.00" in text
        assert "shed 16.00 12.00 75% 10.00" in text
    assert "P 17.00 30.00 2700.00 1000.00 3747.00" in tables and "wished 7.00" in tables
    data = text_of(data_listing(plant_of({"holding_cost": 0.01234}, stores=shed(16)), "Title"))
    assert "P - - 4.00 7.00" in data and "P 0.01234 10 4 100 1000" in data
    assert "Store shed has room for 16, shared by P, 2 × Q." in data


def test_a_comparison_sets_stock_costs_and_lateness_side_by_side():
    plant, early = plant_of(stores=shed(30)), {"line": [Run("make", 0, 4)]}
    text = text_of(printed(comparison(*(ReplayedSchedule(plant, runs, replay(plant, runs)) for runs in (RUNS, early)))))
    for row in ("Stock: backlog 30.00 0.00 -30.00", "with a backlog 1 0 -1", "store shed 12.00 18.00 6.00"):
        assert row in text


def test_charts_show_a_backlog_below_zero_and_need_no_max():
    plant = plant_of({"initial": -1}, stores=shed(7))
    replayed = replay(plant, RUNS)
    plot = stock_plot(plant, "P", replayed.tanks["P"])
    assert (plot.bottom, plot.top, plot.marks) == (-7, 7, [])
    assert [series.values[0] for series in plot.series] == [0, 4, -1]
    assert cumulative_plot(plant, "P", replayed.tanks["P"]).bottom == -1
    store = store_plot(plant, "shed", replayed.stores["shed"])
    assert (store.value_at(3), [(mark.time, mark.beyond) for mark in store.marks]) == (6, [(10, False)])


def test_the_result_file_splits_the_cost_and_is_strict_json():
    result = result_of(plant_of(stores=shed(16)), RUNS)
    data = json.loads(json.dumps(result_data(result), allow_nan=False))
    assert sum(data["cost"].values()) == data["objective"] == 3755
    assert (data["stocks"]["P"]["cost"]["backlog"], data["stores"]["shed"]["peak"]) == (30, 12)
    assert result_from(data, "file").plant == result.plant


def stored(plant):
    Path("result.json").write_text(json.dumps(result_data(result_of(plant, RUNS))), encoding="utf-8")
    return "result.json"


def test_exports_carry_stock_costs_late_orders_and_stores(shell):
    source = stored(order_book((2, 7), (9, 30)).model_copy(update={"stores": plant_of(stores=shed(16)).stores}))
    assert [shell("export", source, f"plan.{ending}").code for ending in ("xlsx", "html")] == [0, 0]
    sheets = {sheet.title: list(sheet.values)[1:] for sheet in openpyxl.load_workbook("plan.xlsx")}
    assert sheets["Late orders"] == [(1, "P", 2, 7, 3, 5), (2, "P", 9, 30, 24, None)]
    assert sheets["Stocks"][0] == ("P", 0, 4, 4, None, None)
    assert sheets["Costs"][0][-1] + sheets["Stock costs"][0][-1] == dict(sheets["About"])["objective"]
    assert max(row[2] for row in sheets["Stores"]) == 12
    page = Path("plan.html").read_text(encoding="utf-8")
    assert "<h2>Late orders</h2>" in page and "2 orders: 1 late by up to" in page and "store shed" in page


def test_a_factorys_listings_are_summed_up():
    names = [f"P{number}" for number in range(40)]
    data = {
        "tanks": {name: {"initial": 0, "backlog_cost": 1} for name in names},
        "stages": [{"name": "line", "schemes": {name: {"produces": {name: 1}} for name in names}}],
        "periods": [{"length": 600}],
        "orders": [{"tank": names[at % 40], "time": at + 0.5, "amount": 1} for at in range(600)],
    }
    result = result_of(build_plant(data, ""), {"line": [Run(names[at % 40], at + 0.0, at + 1.0) for at in range(600)]})
    summary = text_of(solution.summary(result))
    assert "PRFSOL lists the 600 runs" in summary and "600 of 600: the 10 that wait longest" in summary
    tables = text_of(solution.tables(result))
    assert "600 P39 599.00 600.00" in tables and "Lowest Highest Closing P0 0.00 -0.50 0.50 0.00" in tables
    assert "the 24 dearest of 40 tanks" in text_of(solution.charts(result))
    assert "P39 15 39.50 599.50 15.00" in text_of(data_listing(result.plant, "Title"))


@pytest.mark.anyio
async def test_the_screen_draws_backlogs_and_stores():
    plant = plant_of(stores=shed(16))
    Path("late.toml").write_bytes(Document.new(plant.as_data()).content)
    async with workbench("load late", "manual line idle:6 make:4", "keep", "prfsol late 1", size=(120, 30)) as screen:
        await screen.shows("stock 3747.00", "store shed", "below 0: owed")
        assert any(line.rstrip().endswith("-2") for line in screen.lines)
