"""The reader of CSV, TSV and xlsx files, and the writer of workbooks."""

import io
import zipfile
from datetime import datetime

import openpyxl
import pytest

from psmp.errors import PsmpError
from psmp.files.spreadsheet import SheetOptions, Spreadsheet
from psmp.files.spreadsheet.writing import workbook_bytes

KNOWN = ["period", "length", "P1"]


@pytest.fixture
def read(tmp_path):
    def table(content, **options):
        path = tmp_path / "sheet.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Spreadsheet(path, SheetOptions(**options)).choose(known=KNOWN).table(KNOWN)

    return table


def numbers(table):
    columns = [table.required("length"), table.required("P1")]
    return [[row[column].number() for column in columns] for row in table.rows]


def repacked(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out := io.BytesIO(), "w", 8) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return out.getvalue()


def with_formula():
    book = openpyxl.Workbook()
    book.active.append(["length", "P1"])
    book.active.append([30, "=A2*2"])
    book.save(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "length,P1\n30,1250.5\n7,2\n",
        "\ufefflength,P1\r\n30,1250.5\r\n7,2",
        "length\tP1\n30\t1250.5\n7\t2\n".encode("utf-16"),
        "Prévision, été\nlength;P1\n30;1.250,5\n7;2\n".encode("cp1252"),
        "需要計画\nlength,P1\n３０,1250.5\n7,2\n".encode("cp932"),
        "sep=;\nlength;P1\n30;1 250,5\n7;2\n",
        'Demand,,\nFrom:,sales,\n,,\n p1 ,LENGTH (day),\n"1,250.5",30,\n,,\n2,7,\n\n',
        "length;P1\n30;1'250.5\nlength;P1\n# page 2\n7;2\n",
        workbook_bytes({"Notes": [["Read me"]], "Plan": [["Title"], [], ["Length", "P1"], [30, "1250,5"], ["7", 2]]}),
    ],
    ids=range(9),
)
def test_sheets_as_people_save_them(read, content):
    assert numbers(read(content)) == [[30, 1250.5], [7, 2]]


@pytest.mark.parametrize(
    ("content", "options", "value"),
    [
        ("length;P1\n0,5;1,250", {}, 1.25),
        ("length;P1\n0.5;1,250", {}, 1250),
        ("length;P1\n1;1,250", {"decimal": ","}, 1.25),
        ("length;P1\n1;1,250", {"decimal": "."}, 1250),
        ("length,P1\n1,1.250", {}, 1.25),
        ('length,P1\n"0,5",1.250', {}, 1250),
        ("length;P1\n1;1.250.000", {}, 1250000),
    ],
)
def test_the_file_or_an_option_settles_the_decimal_mark(read, content, options, value):
    assert numbers(read(content, **options))[0][1] == value


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("length;P1\n1;1,250", "cell B2: '1,250' may be 1250 or 1.25.*decimal=point or decimal=comma"),
        ('length,P1\n1,"1,250"', "cell B2.*decimal="),
        ("length;P1;period\n1;1,250;1.1", "cell B2.*decimal="),
        ("length;P1\n1.5;1,250\n1,5;1", "cell B2.*decimal="),
        ("length,P1\n1,1,250", "cell C2: '250' stands under no heading"),
        ("length,P1\n1,12 t", "cell B2: '12 t' is not a number"),
        ("length,P1\n1,nan", "not a number"),
        ("length,P1\n1,1e999", "not a finite number"),
        ("length,P1\n1,", "cell B2: is empty"),
        ("length,P1,p1\n1,2,3", "cell C1: the column 'p1' is there already, in cell B1"),
        ('length,P1\n1,"2\n3,4\n', "line 2: a quote is opened and never closed"),
        ("\n\n", "is empty"),
        ("length,P1\n" + "1,2\n" * 50_001, "limit of 50,000 rows"),
        ("length,P1" + ",x" * 5000, "limit of 5,000 columns"),
        (b"\xd0\xcf\x11\xe0 old", "old .xls workbook"),
        (with_formula()[:900], "is damaged"),
        (with_formula(), "sheet Sheet, cell B2: is a formula with no stored value"),
        (workbook_bytes({"A": [KNOWN], "B": [KNOWN]}), "has the sheets A, B; choose one: sheet=A"),
    ],
    ids=range(18),
)
def test_refusals_name_the_place_and_the_cause(read, content, message):
    with pytest.raises(PsmpError, match=message):
        numbers(read(content))


def test_a_formula_counts_as_its_stored_value(read):
    assert numbers(read(repacked(with_formula(), b"<v />", b"<v>60</v>"))) == [[30, 60]]


@pytest.mark.parametrize(
    ("filling", "count", "limit"),
    [
        (b" ", 41_000_000, "40 MB"),
        (b"<c/>", 500_001, "500,000 cells"),
        (b"<a/>", 1_500_001, "1,500,000 XML elements"),
        (b"<row></row>", 50_001, "50,000 rows"),
    ],
)
def test_an_oversized_workbook_is_refused_before_it_is_parsed(read, monkeypatch, filling, count, limit):
    content = repacked(with_formula(), b"<sheetData>", b"<sheetData>" + filling * count)
    monkeypatch.setattr("openpyxl.load_workbook", None)
    with pytest.raises(PsmpError, match=f"more than the limit of {limit}"):
        read(content)


@pytest.mark.parametrize(
    ("dates", "options", "first"),
    [
        (["03/04/2027", "13/04/2027"], {}, datetime(2027, 4, 3)),
        (["03/04/2027 6:30 PM", "04/13/2027"], {}, datetime(2027, 3, 4, 18, 30)),
        (["03/04/2027"], {"dates": "mdy"}, datetime(2027, 3, 4)),
        (["27/03/04"], {"dates": "ymd"}, datetime(2027, 3, 4)),
        (["03.04.2027"], {}, datetime(2027, 4, 3)),
        (["2027年3月4日"], {}, datetime(2027, 3, 4)),
        (["Thu, March 4, 2027 12:00 am"], {}, datetime(2027, 3, 4)),
        (["4-Mar-27"], {}, datetime(2027, 3, 4)),
    ],
)
def test_dates(read, dates, options, first):
    table = read("length;P1\n" + "".join(f"1;{date}\n" for date in dates), **options)
    assert table.rows[0][1].is_date and table.rows[0][1].moment() == first


def test_a_date_that_the_file_does_not_settle_is_refused(read):
    with pytest.raises(PsmpError, match=r"cell B2: .* may be 2027-04-03 or 2027-03-04.*dates=dmy or dates=mdy"):
        read("length,P1\n1,03/04/2027\n1,05/04/2027").rows[0][1].moment()


def test_a_given_encoding_is_used(read):
    assert read("period,P1\nŘíjen,1".encode("cp1250"), encoding="cp1250").rows[0][0].text == "Říjen"
    with pytest.raises(PsmpError, match="unknown encoding 'rot13'"):
        read("period,P1", encoding="rot13")


def test_written_values_come_back_as_they_were():
    row = ["=SUM(A1)", "#N/A", 0.1 + 0.2, 7, datetime(2027, 3, 4, 6), True, None, " 007"]
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes([("a/b", [row]), ("A:B", [])])))
    assert book.sheetnames == ["a b", "A B 2"]
    assert [cell.value for cell in book["a b"][1]] == row
    assert [cell.data_type for cell in book["a b"][1]][:3] == ["s", "s", "n"]
