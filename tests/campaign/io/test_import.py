"""IMPORT, and demand from a sheet for one run."""

import json
import tomllib
from datetime import date, datetime
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from psmp.campaign.check.result import schedule_from
from psmp.campaign.io.schedule_sheet import schedule_from_sheet
from psmp.campaign.model.schedule import Run
from psmp.console.imported import with_run_options, with_sheet
from psmp.console.run_options import RunOptions
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.spreadsheet import SheetOptions
from psmp.files.spreadsheet.writing import workbook_bytes
from psmp.files.toml.lists import with_list
from tests.places import ROOT
from tests.tui.screen import workbench

DOCS = ROOT / "docs"
DEMAND = "length,P1,P2,P3\n30,50,60,30\n30,42,45,55\n"


def sheet(content, name="sheet.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path(name)


@pytest.fixture
def imported(write_plant):
    def run(content, *changes, what=None, name="sheet.csv", **options):
        document = Document.read(write_plant()).changed(changes)
        return with_sheet(document, sheet(content, name), SheetOptions(**options), what)

    return run


def periods(result):
    return [(period.length, period.demand.get("P1")) for period in result.document.plant.periods]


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
    plant = imported(text).document.plant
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
        ("tank,time,amount\nP1,99,1", [], "cell B2: orders.1.time: .*past the horizon"),
        ("tank,time,amount\nP1,2027-03-02,1", [], "cell B2: .*the plant has no start"),
        ("tank,amount\nP1,1", [], "needs a column 'time'"),
        ("tank,stock\nP1,5000", [], "cell B2: tanks.P1.initial: the opening stock 5000 is above max"),
        ("tank,stock\nP1,60\np1,70", [], "cell B3: the stock of P1 is there already, in cell B2"),
        ("a,b\n1,2", [], "is not the header of demand"),
    ],
    ids=range(24),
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
    plant = result.document.plant
    assert (plant.horizon, plant.orders[0].time, plant.tanks["P2"].initial) == (90, 80, 70)
    assert result.notes[0] == "week.xlsx: these sheets are not imported: Notes"


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("length,P1,P2\n1,2,3", "has no demand for P3"),
        ("length,P1,P2,P3\n1,2,3,4\n1,,3,-", "cell B3: is empty and counts as no demand"),
        ("length,P1,P2,P3\n1,2,3,4\n2,2,3,4\n3,4,6,8", "cell A4: the last row looks like a sum"),
        ("length,P1 (t),P2,P3\n1,2,3,4", "is read as t/day; for amounts per period, give totals=yes"),
        ("length,P1 (kg/day),P2,P3\n1,2,3,4", "'P1 (kg/day)' is read as t/day"),
        ("period,length,P1,P2,P3\nMärz,1,2,3,4".encode("cp1252"), "is read as Windows-1252"),
    ],
)
def test_likely_slips_draw_a_warning(imported, content, note):
    (only,) = imported(content).notes
    assert note in only


LAYOUTS = [
    "a = 1 # one\n# two\n[[periods]] # three\n# four\nlength = 1 # five\n[[periods]]\nlength = 2\n# six\n[b]\nc = 1\n",
    "[[periods]]\nlength = 1\n[periods.demand] # one\nP = 1 # two\n# three\n[[b]]\n[[periods]]\ndemand.P = 2 # four\n",
    "# one\nperiods = [ # two\n  { length = 1 }, # three\n] # four\n[b]\nperiods = '[[periods]] #'",
    'a = """\n[[periods]]\n\\""" # text"""\nb = \'\'\'\n[x\'\'\'\' # one\n[[ "periods" ]]\n\'length\' = 1 # two',
    "a = 1\n[b] # one\nc = [\n[1],\n]\n# two",
]
ENTRIES = st.fixed_dictionaries(
    {"length": st.integers(1, 2)}, optional={"name": st.sampled_from(['#"', "a"]), "demand": st.just({"P": 1})}
)


@pytest.mark.parametrize("text", LAYOUTS, ids=range(len(LAYOUTS)))
@given(st.lists(ENTRIES, max_size=4))
def test_a_list_is_replaced_in_any_layout_and_comments_stay(text, entries):
    data = tomllib.loads(text)
    changed = with_list(text, "periods", data.pop("periods", []), entries)
    assert tomllib.loads(changed) == data | ({"periods": entries} if entries else {})
    assert all(changed.count(f"# {word}") == text.count(f"# {word}") for word in ("one", "two", "three", "four", "six"))


def test_the_shell_shows_the_changes_and_saves_only_when_told(shell, write_plant):
    path = write_plant(
        "length = 30\ndemand = { P1 = 50, P2 = 30", "# April\nlength = 30  # days\ndemand = {P1=50,P2=30"
    )
    before = path.read_text(encoding="utf-8")
    ran = shell("import", "plant", sheet(DEMAND))
    assert ran.code == 0 and "50 → 42  30 → 45  60 → 55" in ran.out and "--save" in ran.out
    assert shell("import", "plant", sheet(DEMAND + "30,x,1,1", "bad.csv"), "--save").code == 2
    assert path.read_text(encoding="utf-8") == before
    assert shell("import", "plant", "SHEET", "--save").code == 0
    assert path.read_text(encoding="utf-8") == before.replace("{P1=50,P2=30, P3 = 60", "{ P1 = 42, P2 = 45, P3 = 55")
    assert "changes nothing" in shell("import", "plant", "sheet.csv").out


def test_an_import_is_one_step_of_undo(commands, write_plant):
    path = write_plant()
    before = path.read_bytes()
    sheet(DEMAND)
    ran = commands(
        "load plant", "import sheet.csv", "undo", "save a", "import plant sheet save=yes", "save b", "undo", "undo"
    )
    assert ran.code == 0 and "SAVE writes the file" in ran.out and "Saved plant.toml" in ran.out
    assert path.read_bytes() == Path("a.toml").read_bytes() == before


def test_demand_for_one_run(shell, write_plant):
    before = write_plant().read_bytes()
    sheet("length;P1;P2;P3\n30;1.500;1.800;900")
    options = ["--totals", "--decimal", "comma", "--set", "periods.1.demand.P3=20", "--method", "classic", "--json"]
    ran = shell("run", "plant", "--demand", "sheet.csv", *options)
    assert json.loads(ran.out)["plant"]["periods"] == [{"length": 30, "demand": {"P1": 50, "P2": 60, "P3": 20}}]
    assert Path("plant.toml").read_bytes() == before
    assert "is a sheet and no data file" in shell("run", "sheet.csv").err
    assert "no sheet; add demand=" in shell("run", "plant", "--totals").err


def test_changes_for_a_run_apply_together_with_its_demand(write_plant):
    document = Document.read(write_plant()).changed(["orders.+={tank=P1,time=50,amount=1}"])
    sheet("length,Q\n10,1")
    options = RunOptions.parse(["demand=sheet.csv", "orders.1.time=5", "tanks.Q={max=99,initial=50}"])
    plant = with_run_options(document, options).plant
    assert (plant.orders[0].time, plant.periods[0].demand) == (5, {"Q": 1})


def test_two_thousand_periods_need_no_toml_editor(imported, monkeypatch):
    monkeypatch.setattr("tomlkit.parse", None)  # it would take seconds
    first = imported("length,P1\n" + "1,2\n" * 2000).document
    second = with_sheet(first, sheet("length,P1\n" + "1,3\n" * 1999), SheetOptions()).document
    assert (second.plant.horizon, second.text.count("P1 = 3 ")) == (1999, 1999)


@pytest.mark.anyio
async def test_the_screen_shows_the_changes():
    sheet(DEMAND)
    async with workbench("load hasebe", "import sheet.csv") as screen:
        await screen.shows("50 → 42", "SAVE writes the file")
        assert screen.app.workspace.unsaved


def test_a_typed_schedule(hasebe):
    typed = "Plan\nStage;Scheme;Start;End;Level;Who\nBatch;b;7,5;60;80%;Al\n;idle;5;7,5\n;A;0;5\n"
    assert schedule_from_sheet(hasebe, sheet(typed)) == {"column": [], "batch": [("A", 0, 5, 1), ("B", 7.5, 60, 0.8)]}


def test_a_schedule_with_dates_in_a_workbook(hasebe):
    runs = [["stage", "scheme", "start", "end"], ["batch", "A", date(2027, 3, 1), datetime(2027, 3, 2, 6)]]
    path = sheet(workbook_bytes({"Stocks": [["time", "P1"]], "Runs": runs}), "plan.xlsx")
    dated = hasebe.model_copy(update={"start": datetime(2027, 3, 1)})
    assert schedule_from_sheet(dated, path)["batch"] == [Run("A", 0, 1.25)]
    with pytest.raises(PsmpError, match=r"plan.xlsx, sheet Runs, cell C2: .*the plant has no start"):
        schedule_from_sheet(hasebe, path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("stage,scheme,start,end\nbatch,Z,0,1", "cell B2: unknown scheme 'Z'"),
        ("stage,scheme,start,end\n,A,0,1", "cell A2: the stage is missing"),
        ("stage,scheme,start,end\nbatch,A,2,1", "cell D2: the run ends at 1, before it starts"),
        ("stage,scheme,start,end,levle\nbatch,A,0,1,1", "cell E1: unknown column 'levle'"),
        ("stage,scheme,start\nbatch,A,0", "needs a column 'end'"),
    ],
)
def test_mistakes_in_a_schedule(hasebe, content, message):
    with pytest.raises(PsmpError, match=message):
        schedule_from_sheet(hasebe, sheet(content))


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_exported_runs_are_read_back_exactly(commands, write_plant, name):
    write_plant('name = "batch"', 'name = "=Total"', "feeds =", "start = 2027-03-01\nfeeds =")
    assert commands("run plant method=classic", f"export {name}", "export plan.json").code == 0
    schedule = schedule_from(json.loads(Path("plan.json").read_text(encoding="utf-8")), "")
    plant = Document.read(Path("plant.toml")).plant
    assert schedule_from_sheet(plant, Path(name)) == schedule
    with pytest.raises(PsmpError, match="but cell C2 means 2027-03-02"):
        schedule_from_sheet(plant.model_copy(update={"start": datetime(2027, 3, 2)}), Path(name))


def test_a_remedy_keeps_the_demand_of_its_run(commands):
    sheet("length;P1\n30;4800")
    ran = commands("run hasebe demand=sheet.csv totals=yes decimal=comma work=50")
    remedy = next(line.strip() for line in ran.out.splitlines() if line.strip().startswith("RUN "))
    assert ran.code == 1 and "demand=sheet.csv totals=yes decimal=," in remedy
    assert commands("load hasebe", remedy).code == 0


def test_a_study_takes_its_own_kind_of_sheet(shell):
    shop = Document.read(DOCS.parent / "datafiles" / "flowshop-three.toml").problem
    rows = [["product", *shop.stages], *([name, 77, *one.times[1:]] for name, one in shop.products.items())]
    ran = shell("import", "flowshop-three", sheet(workbook_bytes({"Times": rows}), "times.xlsx"), "--save")
    assert ran.code == 0 and ran.out.count(".times.1 ") == len(shop.products)
    assert {one.times[0] for one in Document.read(Path("flowshop-three.toml")).problem.products.values()} == {77}
