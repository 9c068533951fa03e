"""The reader of CSV, TSV and xlsx files."""

import io
import zipfile
from datetime import datetime, time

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
    """Return a workbook with some bytes of its XML replaced."""
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out := io.BytesIO(), "w", 8) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return out.getvalue()


def with_cells(length, rate):
    book = openpyxl.Workbook()
    book.active.append(["length", "P1"])
    book.active.append([length, rate])
    book.save(out := io.BytesIO())
    return out.getvalue()


def with_formula():
    return with_cells(30, "=A2*2")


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
        ("length;P1\n1;12,50,000", {}, 1250000),
        ("length;P1\n1;(2,5)", {}, -2.5),
        ('length;P1\n1;="007"', {}, 7),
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
        (b"\xd0\xcf\x11\xe0 old", "is damaged, has a password"),
        (with_formula()[:900], "is damaged"),
        (with_formula(), "sheet Sheet, cell B2: is a formula with no stored value"),
        ('sep="\nlength"P1', "line 1: quotes cannot part the cells"),
        ("length,P1\n1," + "9" * 200_000, "line 2: a cell is too long"),
        ("length,P1\n1," + "9" * 61, "is not a number"),
        (workbook_bytes({"A": [KNOWN, ["a", 1, datetime(2027, 3, 4)]]}), "cell C2: holds the date 2027-03-04"),
        (workbook_bytes({"A": []}), "sheet.csv: is empty"),
        (with_cells(1, "#REF!"), "cell B2: holds the error #REF!"),
        (with_cells(1, time(6, 30)), "cell B2: '06:30:00' is not a number"),
        (workbook_bytes({"A": [KNOWN], "B": [KNOWN]}), "has the sheets A, B; choose one: sheet=A"),
    ],
    ids=range(25),
)
def test_refusals_name_the_place_and_the_cause(read, content, message):
    with pytest.raises(PsmpError, match=message):
        numbers(read(content))


def test_a_formula_counts_as_its_stored_value(read):
    assert numbers(read(repacked(with_formula(), b"<v />", b"<v>60</v>"))) == [[30, 60]]


@pytest.mark.parametrize(
    ("filling", "count", "limit"),
    [
        (b" ", 101_000_000, "100 MB"),
        (b"<c/>", 1_500_001, "1,500,000 cells"),
        (b"<a/>", 4_000_001, "4,000,000 XML elements"),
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


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("2027-02-30", {}, "'2027-02-30' is not a date such as 2027-03-04 or 2027-03-04T06:00$"),
        ("4 Mardi 2027", {}, "is not a date such as"),
        ("2027-03-04T06:00:00Z", {}, "is not a date without a time zone"),
        ("13/04/2027", {"dates": "mdy"}, "is not a date in the order mdy"),
        ("03/04/2027", {"can_be_given": False}, "store it as a number or a date, and not as text"),
        ("-", {}, "is empty, but a date"),
    ],
)
def test_a_cell_that_is_no_date_says_why(read, text, options, message):
    with pytest.raises(PsmpError, match=message):
        read(f"length;P1\n1;{text}", **options).rows[0][1].moment()


def test_a_number_must_fit_the_given_decimal_mark(read):
    with pytest.raises(PsmpError, match=r"cell B2: '0\.5' is not a number with ',' as the decimal mark"):
        numbers(read("length;P1\n1;0.5", decimal=","))


def test_flags(read):
    yes, no, other = (row[1] for row in read("length,P1\n1,YES\n1,0\n1,maybe").rows)
    assert (yes.flag(), no.flag()) == (True, False)
    with pytest.raises(PsmpError, match="cell B4: must be yes or no, but is 'maybe'"):
        other.flag()


def test_the_user_may_name_a_sheet(read):
    content = workbook_bytes({"Old": [KNOWN, ["a", 1, 2]], "New": [KNOWN, ["a", 3, 4]]})
    assert numbers(read(content, sheet="new")) == [[3, 4]]
    with pytest.raises(PsmpError, match="unknown sheet 'Neww'; did you mean 'New'"):
        read(content, sheet="Neww")


def test_a_heading_is_ignored_before_the_column_of_that_letter(read):
    assert [cell.text for cell in read("length,P1,B\n1,2,3", ignore=("B",)).header] == ["length", "P1"]
    with pytest.raises(PsmpError, match="every column is ignored"):
        read("length,P1\n1,2", ignore=("A", "p1"))


def test_an_unknown_heading_in_a_guessed_encoding_mentions_the_guess(read):
    with pytest.raises(PsmpError, match=r"unknown column 'Øíjen'.*\n.*is read as Windows-1252"):
        read("length,Říjen\n1,2".encode("cp1250")).refuse_others([0], ["length"])


def test_options_are_typed_again_as_they_were_given():
    options = SheetOptions()
    for word in ("totals=YES", "decimal=comma", "dates=dmy", "sheet=Week 1", "encoding=cp1250", "ignore=note"):
        options = options.with_option(*word.split("="))
    typed = ["totals=yes", "decimal=,", "dates=dmy", 'sheet="Week 1"', "encoding=cp1250", "ignore=note"]
    assert options.words() == typed
    with pytest.raises(PsmpError, match="totals must be yes or no, but is 'maybe'"):
        options.with_option("totals", "maybe")


def test_a_given_encoding_is_used(read):
    assert read("period,P1\nŘíjen,1".encode("cp1250"), encoding="cp1250").rows[0][0].text == "Říjen"
    with pytest.raises(PsmpError, match="unknown encoding 'rot13'"):
        read("period,P1", encoding="rot13")
