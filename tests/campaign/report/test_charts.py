from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.campaign.report.charts import schedule_chart
from psmp.report.axis import Axis
from psmp.report.gantt import Pinned


def line(name, product, **rules):
    return {"name": name, "idle": True, "schemes": {"A": {"produces": {product: 1}, "uses": {"crew": 1}}}, **rules}


PLANT = build_plant(
    {
        "tanks": {
            "P": {"initial": 1},
            "Q": {"initial": 0, "safety_stock": 50, "safety_cost": 1},
            "R": {"initial": 0, "backlog_cost": 0.1},
        },
        "resources": {"crew": {"capacity": 1, "off": [[16, 18]]}},
        "stages": [line("one", "P", pinned=[{"scheme": "A", "start": 2, "end": 5}]), line("two", "Q")],
        "periods": [{"length": 20}],
        "orders": [{"tank": "R", "time": 10, "amount": 1}],
    },
    "test",
)


def chart_of(second_start):
    schedule = {"one": [Run("A", 0, 8)], "two": [Run("A", second_start, 12)]}
    return schedule_chart(PLANT, schedule, replay(PLANT, schedule))


def drawn(row):
    return "".join(text for text, _ in row.cells)


def test_a_chart_has_the_pins_and_each_resources_load():
    chart = chart_of(second_start=8)
    crew = chart.plots[0]
    assert (chart.lanes[0].pins, chart.lanes[0].bars[0].makes) == ([Pinned(2, 5, "A")], ["P"])
    assert (crew.name, crew.off, crew.faults) == ("crew in use", [(16, 18)], [])
    assert [crew.value_at(time) for time in (0, 8, 11, 13)] == [1, 1, 1, 0]


def test_an_overload_is_marked_on_the_lane_and_on_the_resource():
    chart, axis = chart_of(second_start=6), Axis(0, 20, 20)
    assert drawn(chart.lanes[1].row(axis, coloured=False)) == "······!A────········"
    assert drawn(chart.plots[0].rows(axis, 2)[0]).index("!") == 6
    assert (chart.plots[0].top, chart.plots[0].trouble.word) == (2, "broken")


def test_what_is_broken_is_more_trouble_than_what_is_owed_and_that_than_low_stock():
    plots = sorted(chart_of(second_start=6).plots, key=lambda plot: plot.trouble, reverse=True)
    assert [(plot.name, plot.trouble.word) for plot in plots] == [
        ("crew in use", "broken"),
        ("R", "owes"),
        ("Q", "low"),
        ("P", ""),
    ]
