"""Demand in all its layouts, with labelled periods and with sums among them."""

import pytest

from psmp.errors import PsmpError
from psmp.files.spreadsheet.period_labels import period_label
from tests.files.spreadsheet.workbooks import xlsx


def white(result):
    return [(period.length, period.demand.get("white", 0)) for period in result.document.problem.periods]


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ("W10|W10 (8 Mar)|KW 10|CW10|Wk 10|week 10|S10|Semana 10|Tydzień 10|第10週", ("week", 10, None)),
        ("2027-W10|KW 10/2027|W10 2027|27W10|KW10/27|2027年第10週", ("week", 10, 2027)),
        ("March|Mar|März|Mrz|mars|marzo|maart|março|marzec|3月|M03", ("month", 3, None)),
        ("2027-03|03/2027|03.2027|Mar-27|März 2027|2027年3月|marzo de 2027|M 03.2027", ("month", 3, 2027)),
        ("Q2 2027|2027-Q2", ("quarter", 2, 2027)),
        ("first|10|W54|Total|2027-03-01|March sale|jui", None),
    ],
)
def test_labels(texts, expected):
    assert {period_label(text) for text in texts.split("|")} == {expected}


@pytest.mark.parametrize(
    ("labels", "rates", "warning"),
    [
        ("W3 W1 W2", [2, 3, 1], "out of order"),
        ("W52 W1 W2", [1, 2, 3], None),
        ("W52 W53 W1", [1, 2, 3], None),
        ("W1 W52 W2", [2, 1, 3], "out of order"),
        ("W1 W2 W4", [1, 2, 0, 3], "week 3 is missing"),
        ("KW51 KW52 KW2", [1, 2, 0, 3], "week 1 is missing"),
        ("10 11 9", [3, 1, 2], "out of order"),
        ("2027-W11 2027-W09 2027-W10", [2, 3, 1], "out of order"),
        ("2027-W11 2027-W12 2027-W13", [1, 2, 3], "begins on 2027-03-15"),
        ("P1 P3 P2", [1, 2, 3], "'P3' comes straight after 'P1'"),
    ],
)
def test_weeks_are_taken_in_their_order(read, labels, rates, warning):
    rows = [f"{label},7,{rate},1" for rate, label in enumerate(labels.split(), 1)]
    result = read("\n".join(["week,length,white,grey", *rows]))
    assert white(result) == [(7, rate) for rate in rates]
    assert [warning in note for note in result.notes] == ([True] if warning else [])


def test_a_month_among_its_weeks_is_a_sum_of_rates_too(read):
    assert white(read("period,length,white\nW1,7,1\nW2,7,3\nMarch,14,2\nW3,7,4")) == [(7, 1), (7, 3), (7, 4)]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("month,length,white,grey\nApril,30,1,1", "'April' begins on 2027-04-01, but is taken to begin at the"),
        ("item,month,qty\nwhite,March,\nwhite,April,3\ngrey,March,1", "cell C2: is empty and counts as no demand"),
    ],
)
def test_slips_draw_a_warning(read, content, warning):
    (only,) = read(content).notes
    assert warning in only


def test_a_long_period_covers_the_weeks_after_its_label(read):
    assert white(read("week,length,white\nW1,14,1\nW3,7,2")) == [(14, 1), (7, 2)]


@pytest.mark.parametrize(
    "word", ["Subtotal", "Zwischensumme", "Sous-total", "Razem", "小計", "Total so far", "Mezisoučet", ""]
)
def test_sums_are_left_out_by_their_word_or_their_arithmetic(read, word):
    rows = [f"{word},21,280,280", "first,7,70,70", "second,7,70,140", f"{word},14,140,210", "third,7,140,70"]
    result = read("\n".join(["period,length,white,grey", *rows]), "totals=yes")
    assert white(result) == [(7, 10), (7, 10), (7, 20)]
    assert "2 rows are left out as a sum" in result.notes[0]


@pytest.mark.parametrize(("labels", "words"), [("W1,W2,W3", []), ("early,mid,late", ["sums=no"])])
def test_a_period_that_only_looks_like_a_sum_stays(read, labels, words):
    rows = map(",".join, zip(labels.split(","), ["7,1", "7,2", "14,3"], strict=True))
    assert white(read("\n".join(["period,length,white", *rows]), *words)) == [(7, 1), (7, 2), (14, 3)]


@pytest.mark.parametrize(
    "content",
    [
        "item,month,quantity\nwhite,2027-04,150\nwhite,2027-03,310\ngrey,2027-03,155",
        "item,date,quantity\nwhite,2027-03-01,310\nwhite,2027-04-01,150",
        "item,date,forecast\nwhite,2027-03-31,310\nwhite,2027-04-30,150",
        "Artikel;Jahr;Monat;Kunde;Menge\nwhite;2027;3;A;300\nwhite;2027;3;B;10\nwhite;2027;4;A;150\nSumme;;;;460",
        "item,from,to,qty\nwhite,2027-03-01,2027-03-31,310\nwhite,2027-04-01,2027-04-30,150",
        "item,month,rate (t/day)\nwhite,March,10\nwhite,April,5",
        "Article;mars 2027;avril 2027;Total\nwhite;310;150;460\nblue;1;1;2\nTotal;311;151;462",
        "product,2027-03-01,2027-04-01\nwhite,310,150",
        "month,white,Total\nMar-27,10,10\nApr-27,5,5",
        "period,length,white,Remarks\n,day,t/day,\nMarch,31,10,trade fair\nApril,30,5 t/day,",
        "period,length,Demand (t/day),\n,,white,grey\nMarch,31,10,1\nApril,30,5,1",
        "start,white\n2027-04-01,5\n2027-03-01,10",
        "period,length,white\nMarch,31,10\nApril,30,5\nAverage,30.5,7.5",
        "start,end,white\n20270301,20270331,10\n20270401,20270430,5",
    ],
    ids=range(14),
)
def test_layouts_of_two_months(read, content):
    assert white(read(content, what="demand")) == [(31, 10), (30, 5)]


def test_a_week_that_no_item_has_is_filled(read):
    result = read("item,week,qty\nwhite,2027-W09,70\nwhite,2027-W11,140")
    assert white(result) == [(7, 10), (7, 0), (7, 20)] and "week 10 of 2027 is missing" in result.notes[0]


def test_orders_at_the_start_of_each_month_may_be_a_forecast(read):
    result = read("item,date,quantity\nwhite,2027-03-01,310\nwhite,2027-04-01,150")
    assert "may be a forecast" in result.notes[0] and "--what demand" in result.notes[0]


def test_a_header_of_two_rows(read):
    rows = [["period", "length", "Demand (t/day)", None], [None, None, "white", "grey"], ["early", 7, 20, 10]]
    result = read(xlsx({"Demand": rows}, merged=["A1:A2", "B1:B2", "C1:D1"]), name="two.xlsx")
    assert result.document.problem.periods[0].demand == {"white": 20, "grey": 10}


def test_the_advice_for_an_unknown_column_leads_to_its_tank(read):
    content = "length,white paint,grey\n21,20,10"
    with pytest.raises(PsmpError, match='--column "white paint=white"'):
        read(content)
    assert white(read(content, "column=white paint=white")) == [(21, 20)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("week,length,white\nW1,7,1\nW1,7,1", "cell A3: 'W1' is there already, in cell A2"),
        ("item,date,qty\nwhite,2027-03-01,1\nwhite,2027-03-06,1", "not whole months, weeks or days apart"),
        ("length,white\nday,kg/day\n7,1", "the column is in kg, but the plant counts in t"),
        ("length,white\nh,t/day\n7,1", "the column is in h"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(PsmpError, match=message):
        read(content, what="demand")
