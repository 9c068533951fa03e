import re
from datetime import datetime, timedelta

import pytest

from psmp.dates import Calendar
from psmp.report.axis import PLAIN, Axis, Flaw, cut_name, write
from psmp.report.blocks import Report
from psmp.report.chart import Chart
from psmp.report.comparison import interleaved, overlaid, shifted
from psmp.report.curves import Mark, Plot, Series
from psmp.report.date_ticks import date_ticks
from psmp.report.framing import common_down_time, readable_length
from psmp.report.gantt import Bar, Gap, Lane, Part, Pinned, lane_legend
from psmp.report.pages import report_pages


def text_of(row):
    return "".join(text for text, _ in row.cells)


def bar(label, start, end, colour=0, figure=""):
    return Bar(label, [Part(start, end)], colour, figure)


def drawn(lane, width=20):
    return text_of(lane.row(Axis(0, 20, width), coloured=False))


def test_the_scale_has_round_times_and_its_last_label_turns_left():
    assert text_of(Axis(0, 60, 30).scale()) == "╵0        ╵20       ╵40    60╵"


def test_dates_a_week_apart_fall_on_mondays():
    from_a_wednesday = Calendar(datetime(2027, 3, 3), timedelta(days=1))
    assert date_ticks(from_a_wednesday, 0, 14, least_step=5) == [(5, "8 Mar"), (12, "15 Mar")]


def test_a_combining_mark_joins_the_character_before_it():
    cells = Axis(0, 1, 4).blank()
    write(cells, 0, "か\u3099e\u0301白", PLAIN)
    assert [text for text, _ in cells] == ["か\u3099", "", "e\u0301", " "]


def test_a_bars_name_gives_way_to_its_figure_and_its_stroke_to_its_name():
    bars = [bar("Reaction 80", 0, 8, figure="80"), bar("AB", 8, 10), bar("Separation", 10, 16), bar("Heat", 16, 20)]
    assert drawn(Lane("unit", bars)) == "▎Rea… 80▎─▎Sepa…▎He…"  # names must not run together
    assert drawn(Lane("unit", [bar("A", 0, 17), bar("P12", 17, 20)])).endswith("──P12")


@pytest.mark.parametrize(
    ("name", "cuts"),
    [
        ("P12", ["", "…", "P…", "P12"]),
        ("bulk10", ["", "…", "b…", "…10", "b…10", "bu…10", "bulk10"]),
        ("P1234", ["", "…", "P…", "P…", "P…", "P1234"]),
        ("mayo-jar", ["", "…", "m…", "ma…", "may…", "mayo…", "ma…jar", "may…jar", "mayo-jar"]),
        ("1234", ["", "…", "1…", "12…", "1234"]),
    ],
)
def test_a_cut_name_looks_cut_and_keeps_its_number_whole(name, cuts):
    assert [cut_name(name, width) for width in range(len(cuts))] == cuts


@pytest.mark.parametrize("coloured", [True, False])
def test_no_width_overlap_or_fault_makes_a_bar_name_another_product(coloured):
    bars = [bar("P12", 0, 3), bar("P123", 3, 9), bar("P12", 5.5, 11), bar("P123", 11, 11.2), bar("P12", 11.2, 20)]
    lane = Lane("unit", bars, faults=[Flaw(2, ""), Flaw(13, "")])
    texts = [text_of(lane.row(Axis(0, 20, width), coloured)) for width in range(4, 60)]
    assert {name for text in texts for name in re.findall(r"P[0-9]*…?", text)} == {"P12", "P123", "P…"}


def test_pins_and_faults_need_no_colour():
    pins = [Pinned(2, 6, "A"), Pinned(17, 19, "C")]
    lane = Lane("unit", [bar("A", 0, 8), bar("B", 8, 16)], pins=pins, faults=[Flaw(9, "short"), Flaw(14, "long")])
    assert drawn(lane) == "⚑A════──!B────!─ ⚑  "
    assert lane_legend([lane]) == ["! breaks a rule", "⚑═ pinned"]


def test_bars_that_do_not_concern_a_product_fade():
    lane = Lane("unit", [bar("A", 0, 5), bar("B", 5, 10)._replace(makes=["P"]), bar("P", 10, 20)])
    assert text_of(lane.row(Axis(0, 20, 20), coloured=False, only=["P"])) == "_____▎B───▎P────────"


def test_a_fold_takes_one_column_and_frequent_ones_none():
    axis = Axis(0, 30, 21, folds=[(10, 20)])
    assert [axis.position(time) for time in (0, 10, 15, 20, 30)] == [0, 10, 10.5, 11, 21]
    assert [axis.time(position) for position in (5, 10.5, 12)] == [5, 15, 21]
    nightly = Axis(0, 10, 10, folds=[(day + 0.5, day + 1) for day in range(10)])
    assert [nightly.position(time) for time in (0.25, 0.75, 1, 10)] == [0.5, 1, 1, 10]
    assert Axis(12, 18, 6, folds=[(10, 20)]).position(15) == 3


def test_a_tick_in_a_fold_says_when_the_work_goes_on():
    assert text_of(Axis(0, 34, 21, folds=[(10, 24)]).scale()) == "╵0         ╵24   ╵30 "
    assert text_of(Axis(0, 32, 21, folds=[(6, 18)]).scale()).split() == ["╵0", "╵18", "30╵"]
    week = Axis(0, 10, 41, Calendar(datetime(2027, 3, 1, 6), timedelta(days=1)), folds=[(4.5, 7)])
    assert text_of(week.scale()).split()[:5] == ["╵2", "Mar", "╵4", "Mar", "╵8"]


def test_only_the_time_in_which_all_lanes_are_down_is_folded():
    def lane(*windows):
        return Lane("unit", [], gaps=[Gap("down", *window, "down") for window in windows])

    assert common_down_time([lane((1, 5), (8, 9)), lane((3, 8))]) == [(3, 5)]
    assert common_down_time([lane((1, 5)), lane()]) == []


def test_a_crowded_chart_opens_on_a_window_in_which_names_fit():
    chart = Chart("", 100, "h", lanes=[Lane("unit", [bar("P12", time, time + 2) for time in range(0, 100, 2)])])
    assert [readable_length(chart, width) for width in (60, 160)] == [30, 100]


def test_a_plot_shows_its_off_windows_on_the_row_of_its_limit():
    top, bottom = Plot("crew", [Series([0, 8], [0, 0])], 0, 1, off=[(2, 4)]).rows(Axis(0, 8, 8), height=2)
    assert (text_of(top), text_of(bottom)) == ("  ╳╳    ", "⣀" * 8)


def test_a_remark_stands_after_the_last_bar_if_it_fits():
    assert drawn(Lane("unit", [bar("A", 0, 5)], remark="P is full")) == "▎A───░ P is full ░░░"
    assert drawn(Lane("unit", [bar("A", 0, 15)], remark="P is full")).endswith("─░░░░░")


def test_frequent_short_stops_do_not_shred_a_bar():
    parts = [Part(day, day + 0.8) for day in range(20)]
    stops = [Gap("down", day + 0.8, day + 1, "down") for day in range(20)]
    lane = Lane("unit", [Bar("A", parts, 0)], gaps=stops)
    assert drawn(lane).rstrip() == "▎A" + "─" * 17
    assert drawn(lane, width=200).count("╳╳") == 20


def test_a_curve_is_read_between_its_corners_and_after_a_jump():
    plot = Plot("P", [Series([0, 10, 10, 20], [0, 100, 40, 40])], bottom=0, top=100)
    assert [plot.value_at(time) for time in (-1, 5, 10, 25)] == [0, 50, 40, 40]
    assert plot.jump_times == {10}


def test_a_plot_has_its_marks_and_notes_at_their_heights():
    marks = [Mark(0, 0, upper=False), Mark(4, 1, upper=True, beyond=True)]
    top, bottom = Plot("P", [Series([0, 4], [0, 1])], 0, 1, marks, notes=("0", "1")).rows(Axis(0, 4, 4), height=2)
    assert (top.label, top.note, text_of(top)[0], text_of(top)[-1]) == ("P", "1", " ", "!")
    assert (bottom.label, bottom.note, text_of(bottom)[0], text_of(bottom)[-1]) == ("", "0", "▼", " ")


def test_compared_lanes_stand_in_pairs_and_share_colours():
    first = [Lane("mill", [bar("A", 0, 1, colour=3)]), Lane("packer", [])]
    second = [Lane("mill", [bar("A", 0, 1, colour=7)]), Lane("dryer", []), Lane("packer", [])]
    lanes = interleaved(first, second)
    assert [lane.name for lane in lanes] == ["A mill", "B mill", "B dryer", "A packer", "B packer"]
    assert lanes[1].bars[0].colour == 3
    assert shifted(lanes[0], by=2).bars[0].parts == [Part(2, 3)]


def test_a_far_longer_chart_is_compared_by_its_start():
    chart = overlaid(Chart("Plan", 10, "h"), Chart("Plan", 1000, "h"))
    assert (chart.title, chart.horizon) == ("Plan (the start only)", 10)


def test_each_chart_of_a_report_gets_a_page_with_a_name_of_its_own():
    charts = [Chart("Stock (t)", 1, "h"), Chart("Stock (kg)", 1, "h")]
    pages = report_pages(Report([charts[0], "A note."], details=[charts[1]]))
    assert [page.name for page in pages] == ["Stock", "Stock 2", "Tables"]
    assert [page.content() for page in pages[:2]] == charts
