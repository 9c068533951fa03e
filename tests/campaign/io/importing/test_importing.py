"""What is read from sheets of demand, orders, deliveries and stocks, and what is refused."""

from datetime import date, datetime

import pytest

import psmp
from psmp.console.imported import with_sheet
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.spreadsheet import SheetOptions
from psmp.files.spreadsheet.writing import workbook_bytes
from tests.campaign.io.sheet_files import sheet
from tests.places import ROOT

DOCS = ROOT / "docs"


@pytest.fixture
def imported(write_plant):
    """Import a sheet into the thesis's example, after some `PATH=VALUE` changes to that."""

    def run(content, *changes, what=None, name="sheet.csv", **options):
        document = Document.read(write_plant()).changed(changes)
        return with_sheet(document, sheet(content, name), SheetOptions(**options), what)

    return run


def periods(result):
    return [(period.length, period.demand.get("P1")) for period in result.document.problem.periods]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("length,P1\n7,5\n14,\n", [(7, 5), (14, None)]),
        ("start,end,P1\n2027-03-01,2027-03-07,5\n2027-03-08,2027-03-21,6", [(7, 5), (14, 6)]),
        ("start,end,P1\n2027-03-01,2027-03-08,5\n2027-03-08,2027-03-22,6", [(7, 5), (14, 6)]),
        ("from,to,P1\n2027-03-01 06:00,2027-03-01 18:00,5", [(0.5, 5)]),
        ("start,end,length,P1\n2027-03-01,2027-03-07,7,5", [(7, 5)]),
        ("start,end,P1\n2027-02-01,2027-02-28,5", [(28, 5)]),
        ("start,end,P1\n0,0.1,5\n0.1,0.3,6", [(0.1, 5), (0.2, 6)]),
        ("date,P1\n2027-03-01,5\n2027-03-08,6", [(7, 5), (7, 6)]),
        ("date,P1\n2027-01-01,5\n2027-02-01,6", [(31, 5), (28, 6)]),
        ("period,length,P1\nA,7,5\nB,7,6\nTotal,14,11\nSent by sales", [(7, 5), (7, 6)]),
        ("length,P1\n-,-\n7,5\n–,\n7,6", [(7, 5), (7, 6)]),
        ("Length (plan),demand.P1\n7,5", [(7, 5)]),
        (",Length (days),P1 (t/d)\n0,7,5\n1,7,6", [(7, 5), (7, 6)]),
    ],
)
def test_periods(imported, content, expected):
    assert periods(imported(content)) == expected


def test_totals_are_divided_by_the_length(imported):
    assert periods(imported("length,P1\n30,1500\n3,1", totals=True)) == [(30, 50), (3, 1 / 3)]


def test_the_sample_gives_labels_and_a_start(imported):
    text = (DOCS / "demand.csv").read_text(encoding="utf-8")
    assert text in (DOCS / "spreadsheets.md").read_text(encoding="utf-8")
    plant = imported(text).document.problem
    assert plant.start == datetime(2027, 3, 1)
    assert [(period.name, period.length) for period in plant.periods] == [("March", 31), ("April", 30)]


def test_demand_before_the_start_is_left_out_and_totals_keep_their_rate(imported):
    weeks = "start,length,P1\n2027-03-01,7,70\n2027-03-08,7,140\n2027-03-15,7,7"
    result = imported(weeks, "start=2027-03-10", totals=True)
    assert periods(result) == [(5, 20), (7, 1)]
    assert "before the plant's start is left out" in result.notes[0]


@pytest.mark.parametrize(
    ("content", "changes", "message"),
    [
        ("length,P1,P22\n1,2,3", [], "sheet.csv, cell C1: unknown column 'P22'; did you mean 'P2'.*\n.*ignore=P22"),
        ("lenght,P1\n1,2", [], "cell A1: unknown column 'lenght'; did you mean 'length'"),
        ("P1,P2\n1,2", [], "needs a column 'length'"),
        ("length,P1\n", [], "has no periods"),
        ("length,P1\n0,2", [], "cell A2: a period's length must be above 0"),
        ("length,P1\n1,-2", [], "cell B2: a demand may not be negative"),
        ("length,P1\n1,1e40", [], "cell B2: periods.1.demand.P1: must be at most"),
        ("length (h),P1\n1,2", [], "cell A1: the column is in h, but the plant counts time in day"),
        ("length,P1 (t/week)\n1,2", [], "cell B1: the column is in t/week"),
        ("length,P1\n" + "1,2\n" * 2001, [], "2001 periods are more than the limit of 2000"),
        ("start,end,P1\n0,5,1\n6,9,1", [], "cell A3: 6 leaves a gap after the period before"),
        ("start,end,P1\n0,5,1\n4,9,1", [], "cell A3: 4 overlaps"),
        ("start,end,length,P1\n0,5,6,1", [], "cell C2: the length is 6, but the start and the end give 5"),
        ("start,P1\n0,1\n2,1\n7,1", [], "nothing says when the last period ends"),
        ("start,length,P1\n2027-03-02,7,1", ["start=2027-03-01"], "cell A2: .*but the plant at 2027-03-01"),
        ("start,length,P1\n2027-03-02,7,1", ["units.time=shift"], "cell A2: dates need the plant's units.time"),
        ("length,P1\n7,1", ["orders.+={tank=P1,time=50,amount=1}"], "plant.toml: orders.1.time: .*past the horizon"),
        ("tank,time,amount\nP9,1,1", [], "cell A2: unknown tank 'P9'"),
        ("tank,time,amount\nP1,99,1", [], "cell B2: time 99 is past the horizon, 60"),
        ("tank,time,amount\nP1,2027-03-02,1", [], "cell B2: .*the plant has no start"),
        ("tank,amount\nP1,1", [], "needs a column 'time'"),
        ("tank,stock\nP1,-5", [], "cell B2: tanks.P1.initial: may not be negative"),
        ("tank,stock\nP1,60\np1,70", [], "cell B3: the stock of P1 is there already, in cell B2"),
        ("a,b\n1,2", [], "is not the header of demand"),
        ("length,P1,p1\n1,2,3", [], "cell C1: the column 'p1' is there already, in cell B1"),
        ("length,from,begin,P1\n1,0,0,3", [], "cell C1: the column 'begin' is there already, in cell B1"),
        ("week,price,length,P1\nA,9,1,3", [], "cell B1: unknown column 'price'"),
        ("end,length,P1\n5,5,1", [], "needs a column 'start'"),
        ("start,end,P1\n0,5,1\n5,5,1", [], "cell B3: the period must end after it starts"),
        ("start,end,P1\n2,5,1", [], "cell A2: the first period starts at 2, but the plant at 0$"),
        ("start,length,P1\n46447,5,1", [], "the plant at 0; if this is a date, format the column as dates"),
        ("start,end,P1\n2027-03-01,46453,1", [], "cell B2: '46453' is not a date .*format the column as dates"),
        ("start,length,P1\n2027-03-01,7,1", ["start=2027-04-01"], "every period ends before the plant's start"),
        ("length (months),P1\n1,2", [], "cell A1: the column is in months"),
        ("tank,time (h),amount\nP1,1,1", [], "cell B1: the column is in h"),
        ("tank,stock\n", [], "has no stocks below its header"),
        ("tank,time,amount\n" + "P1,9,1e40\n" * 102, [], "\nand more mistakes; these are the first 100$"),
    ],
    ids=range(37),
)
def test_errors_name_the_cell(imported, content, changes, message):
    with pytest.raises(PsmpError, match=message):
        imported(content, *changes)


def test_a_column_can_be_ignored(imported):
    assert periods(imported("length,Note,P1,\n7,call Bob,5,x", ignore=("note", "D"))) == [(7, 5)]


def test_deliveries_are_known_by_name_or_option(imported):
    content = "Product;Due;Quantity\ni1;3;1,5"
    expected = [{"tank": "I1", "time": 3, "amount": 1.5}]
    assert imported(content).document.data["orders"] == expected
    assert imported(content, name="Deliveries.csv").document.data["deliveries"] == expected
    assert imported(content, what="deliveries").document.data["deliveries"] == expected


def test_a_workbook_gives_all_of_its_titled_sheets_together(imported):
    sheets = {
        "Orders": [["tank", "date", "amount"], ["P1", date(2027, 5, 20), 9]],
        "demand": [["start", "length", "P1"], [date(2027, 3, 1), 90, 5]],
        "Stocks": [["P1", "P2"], [60, 70]],
        "Notes": [["Hello"]],
    }
    result = imported(workbook_bytes(sheets), name="week.xlsx")
    plant = result.document.problem
    assert (plant.horizon, plant.orders[0].time, plant.tanks["P2"].initial) == (90, 80, 70)
    assert result.notes[0] == "week.xlsx: these sheets are not imported: Notes"


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("length,P1,P2\n1,2,3", "has no demand for P3"),
        ("length,P1,P2,P3\n1,2,3,4\n1,,3,-", "cell B3: is empty and counts as no demand"),
        ("length,P1,P2,P3\n1,2,3,4\n2,2,3,4\n3,4,6,8", "like a sum of other rows, but read as a period: row 4"),
        ("length,P1 (t),P2,P3\n1,2,3,4", "is read as t/day; for amounts per period, give totals=yes"),
        ("length,P1 (bags/day),P2,P3\n1,2,3,4", "'P1 (bags/day)' is read as t/day"),
        ("tank,time,amount (bags)\nP1,1,1", "'amount (bags)' is read as t"),
        ("tank,stock (t per day)\nP1,60", "'stock (t per day)' is read as t"),
        ("start,end,P1,P2,P3\n2027-03-01,2027-03-08,1,1,1", "the day 2027-03-08 is not included"),
        ("start,P1,P2,P3\n0,1,1,1\n7,1,1,1", "the last period is taken to last 7 day"),
        ("period,length,P1,P2,P3\nMärz,1,2,3,4".encode("cp1252"), "is read as Windows-1252"),
    ],
)
def test_likely_slips_draw_a_warning(imported, content, note):
    (only,) = imported(content).notes
    assert note in only


def test_two_thousand_periods_need_no_toml_editor(imported, monkeypatch):
    monkeypatch.setattr("tomlkit.parse", None)  # it would take seconds
    first = imported("length,P1\n" + "1,2\n" * 2000).document
    second = with_sheet(first, sheet("length,P1\n" + "1,3\n" * 1999), SheetOptions()).document
    assert (second.problem.horizon, second.text.count("P1 = 3 ")) == (1999, 1999)


def test_orders_keep_their_id_and_customer(commands, folder):
    rows = ["Order No;Customer;Product;Due;Qty", '007;"Grill\n& Co";P1;3;10', "12;;P2;4;5", ";=Acme;P2;4;5"]
    (folder / "orders.csv").write_text("\n".join(rows), encoding="utf-8")
    ran = commands("import hasebe orders.csv", "save ordered")
    assert "007 Grill & Co" in " ".join(ran.out.split())
    labels = [(order.id, order.customer) for order in psmp.load(folder / "ordered.toml").orders]
    assert labels == [("007", "Grill & Co"), ("12", ""), ("", "=Acme")]
