"""The exported page, opened from a file in a real Chromium."""

import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from html import unescape

import pytest

import psmp
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.dates import Calendar, When
from psmp.report.blocks import Diagram, Report
from psmp.report.chart import Chart
from psmp.report.curves import Plot, Series
from psmp.report.export.handout import Handout
from psmp.report.export.lettering import fitted
from psmp.report.export.page import page as page_text
from psmp.report.export.picture import TALLEST_PANEL, legend, panels
from psmp.report.gantt import Bar, Gap, Lane, Part
from psmp.report.table import Table
from tests.campaign.generated import result_of
from tests.campaign.report.shop import store_shop

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PRINTED_WIDTH = 695  # A4 within the page's margins, in CSS pixels
MARKUP = ["<script>window.ran=1</script>", '"><img src=x.png onerror=window.ran=1>', "</title></svg><b>&amp;"]
NAMES = [*MARKUP, "$x_1$ and $", "白い塗料", "W" * 100]
MARCH = Calendar(datetime(2027, 3, 1), timedelta(hours=1))
OVERFLOWING = """() => [...document.querySelectorAll('html, section, figure, .table, .diagram')]
    .filter(element => element.scrollWidth > element.clientWidth + 1).map(element => element.outerHTML.slice(0, 80))"""
MISPLACED_TEXTS = """() => [...document.querySelectorAll('svg')].flatMap(svg => {
    const frame = svg.getBoundingClientRect(), texts = [...svg.querySelectorAll('text')];
    const boxes = texts.map(text => text.getBoundingClientRect());
    const meet = (a, b) => a.left + 1 < b.right && b.left + 1 < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
    const inside = box => box.left >= frame.left - 1 && box.right <= frame.right + 1 && box.bottom <= frame.bottom + 1;
    return texts.filter((_, at) => !inside(boxes[at]) || boxes.slice(at + 1).some(box => meet(box, boxes[at])));
}).map(text => text.textContent)"""


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None and not os.environ.get("PSMP_REQUIRE_CHROMIUM"):
        pytest.skip("no Chromium on the PATH")
    assert CHROMIUM, "PSMP_REQUIRE_CHROMIUM is set, but there is no Chromium on the PATH"
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


def inspect(browser, path):
    """Open a page, hold it to what every page must keep, and return it with its number of printed sheets."""
    tab, requests, complaints = browser.new_page(bypass_csp=True), [], []  # the page must be safe without its policy
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("console", lambda message: complaints.append(message.text))
    tab.goto(path.as_uri())
    assert (requests, complaints, tab.evaluate("window.ran")) == ([path.as_uri()], [], None)
    assert tab.locator("script, img, link, iframe, b").count() == 0
    ids = tab.evaluate("[...document.querySelectorAll('[id]')].map(element => element.id)")
    assert len(ids) == len(set(ids)) and set(re.findall(r'(?:url\(|href=")#([^)"]+)', tab.content())) <= set(ids)
    assert tab.evaluate(OVERFLOWING) == tab.evaluate(MISPLACED_TEXTS) == []
    tab.set_viewport_size({"width": 375, "height": 700})
    assert tab.evaluate("document.documentElement.scrollWidth") == 375
    tab.set_viewport_size({"width": PRINTED_WIDTH, "height": 1000})
    tab.emulate_media(media="print")
    assert tab.evaluate(OVERFLOWING) == []
    return tab, len(re.findall(rb"/Type\s*/Page\b", tab.pdf(format="A4")))


def handout(*blocks, details=(), title="Plan"):
    return Handout(title, title, title, title, Report(blocks, details))


def lane(name, bars, horizon=100, label="A"):
    step = horizon / bars
    return Lane(name, [Bar(label, [Part(at * step, (at + 1) * step)], at) for at in range(bars)])


def plot(name):
    return Plot(name, [Series([0, 50, 100], [0, 1234567, 5])], 0, 1234567, notes=("0", "1234567"))


def test_a_plants_page_has_its_charts_costs_and_runs(browser, commands, folder):
    assert commands("RUN hasebe method=classic", "EXPORT plan.html").code == 0
    tab, sheets = inspect(browser, folder / "plan.html")
    assert tab.title() == "Distillation column feeding a batch unit" and 2 <= sheets <= 4
    lead = ["Key figures", "Stages (day)", "Gantt chart and stocks (t)", "Work list of column", "Work list of batch"]
    assert tab.locator("h2").all_text_contents() == [*lead, "More"]
    assert {"Runs of stage column", "Costs (M¥)"} <= set(tab.locator("summary").all_text_contents())
    total = tab.locator("tr", has_text="Total").last.locator("td").last.text_content()
    assert round(float(total)) == 1001 and total in tab.locator(".objective").inner_text()
    chart = tab.locator("svg").first
    assert {"column", "batch", "A", "I1", "P3", "60", "day"} <= set(chart.locator("text").all_text_contents())
    assert chart.bounding_box()["height"] > 300


@pytest.mark.slow
def test_work_lists_print_on_a_sheet_for_each_line(browser, commands, folder):
    store_shop(folder)
    assert commands("EXPORT shop lists.html what=worklist").code == 0
    tab, sheets = inspect(browser, folder / "lists.html")
    assert sheets == 2 and tab.locator("h2").all_inner_texts() == ["Work list of line 1", "Work list of line 2"]
    assert "Work list of line 2. shop. Solution 1 of shop." in tab.locator(".letterhead").last.inner_text()


def test_a_chart_marks_pins_and_shows_each_resources_load(commands, folder):
    store_shop(folder)
    assert commands("EXPORT shop plan.html", "EXPORT shop plan.svg").code == 0
    for name in ("plan.html", "plan.svg"):
        lead = (folder / name).read_text(encoding="utf-8").partition('id="more"')[0]
        assert "line 1: P is pinned, 2027-03-01 07:00 to 2027-03-01 08:00" in lead
        assert ">crew in use</text>" in lead and ">pinned</text>" in lead


def test_a_cut_name_looks_cut():
    cuts = {fitted("P1234567", room / 2, 9) for room in range(120)}
    assert {"", "P1234567"} < cuts and all("…" in cut for cut in cuts - {"", "P1234567"})


@pytest.mark.slow
def test_a_factorys_page_leads_with_no_curves_and_stays_small(shell, folder):
    products = [f"P{number}" for number in range(50)]
    schemes = {name: {"produces": {name: 3.3}} for name in products}
    data = {
        "tanks": {name: {"initial": 60, "max": 900} for name in products},
        "stages": [{"name": f"line {number}", "idle": True, "schemes": schemes} for number in range(8)],
        "periods": [{"length": 672}],
        "orders": [{"tank": products[at % 50], "time": 2 * at, "amount": 7.7} for at in range(320)],
    }
    runs = {
        f"line {line}": [Run(products[(7 * line + at) % 50], 16 * at + line, 16 * at + 15) for at in range(40)]
        for line in range(8)
    }
    psmp.save(result_of(build_plant(data, "factory"), runs), folder / "result.json")
    assert shell("export", "result.json", "plan.html").code == 0
    text = (folder / "plan.html").read_text(encoding="utf-8")
    lead, _, folded = text.partition('id="more"')
    assert re.findall("<h2>(.*?)</h2>", lead)[:4] == ["Key figures", "Stages", "Gantt chart", "Work list of line 0"]
    assert "at its minimum" not in lead and "Stock curves" in folded and "<details open" not in text
    assert len(text.encode()) < 1_000_000


def test_awkward_names_stay_text_and_nothing_overflows(browser, folder):
    lanes = [Lane(name, lane("", 2, label=name).bars, gaps=[Gap("down", 0, 1, name)]) for name in NAMES]
    chart = Chart(NAMES[0], 100, NAMES[1], lanes, [plot(name) for name in NAMES], legend=NAMES[2])
    wide = Table(NAMES[0], NAMES * 4, [NAMES * 4, [123456789.0] * 12 + [When(MARCH, 1.5)] * 12])
    crowded = Chart("Crowded", 100, "h", [lane("mill", 150, label="G12")], calendar=MARCH)
    blocks = [chart, wide, crowded, Diagram(NAMES[1], [*NAMES, "─" * 300]), *NAMES]
    (folder / "p.html").write_text(page_text(handout(*blocks, title=" ".join(NAMES))), encoding="utf-8")
    tab, _ = inspect(browser, folder / "p.html")
    assert tab.title() == " ".join(NAMES)
    assert {*NAMES, "2027-03-01 01:30"} <= set(tab.locator("td").all_text_contents())
    assert set(NAMES[:-1]) <= set(tab.locator("svg text").all_text_contents())


def test_many_stages_and_tanks_come_in_panels_that_fit_a_page():
    chart = Chart("", 100, "h", [lane(f"S{at}", 3) for at in range(50)], [plot(f"T{at}") for at in range(201)])
    cut = list(panels(chart))
    assert [row for panel in cut for row in (*panel.lanes, *panel.plots)] == [*chart.lanes, *chart.plots[:200]]
    assert max(panel.height for panel in cut) <= TALLEST_PANEL
    assert legend(chart) == "Only the first 200 of 201 curves are drawn."


def test_crowded_lanes_come_again_with_room_for_every_name():
    text = page_text(handout(Chart("", 100, "h", [lane("mill", 100, label="G12")])))
    assert "In detail, 1 of" in text and text.count(">G12</text>") >= 100


@pytest.mark.parametrize(("hours", "label"), [(12, "06:00"), (24 * 60, "15 Mar")])
def test_the_axis_shows_dates(hours, label):
    text = page_text(handout(Chart("", hours, "h", [lane("mill", 1, hours)], calendar=MARCH)))
    assert label in map(unescape, re.findall(r">([^<]*)</text>", text))


def test_pages_drawn_on_two_threads_at_once_are_the_same():
    one = handout(Chart("Plan", 100, "h", [lane("$a^$", 2)], [plot("白")]))
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(page_text, [one, one])) == {page_text(one)}


def test_only_long_tables_among_the_details_start_closed():
    long = Table("Stock", ["a", "b"], [[1.0, 2.0]] * 600)
    assert "<details>" not in page_text(handout(long, details=[Table("Few", ["a"], [[1.0]])]))
    assert "<details><summary>600 rows" in page_text(handout(details=[long]))
