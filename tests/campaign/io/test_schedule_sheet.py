"""A schedule that is read from a sheet."""

import json
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest

from psmp.campaign.check.result import schedule_from
from psmp.campaign.io.schedule_sheet import schedule_from_sheet
from psmp.campaign.model.schedule import Run
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.spreadsheet.writing import workbook_bytes
from tests.campaign.io.sheet_files import sheet
from tests.files.spreadsheet.workbooks import WRITERS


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
        ("stage,scheme,start,start hour,end\nbatch,A,3,6,4", "cell D2: is 6, but cell C2 is 3"),
        ("stage,scheme,start,end\n", "has no runs below its header"),
        ("stage,scheme,start (h),end\nbatch,A,0,1", "cell C1: the column is in h"),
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
    plant = Document.read(Path("plant.toml")).problem
    assert schedule_from_sheet(plant, Path(name)) == schedule
    with pytest.raises(PsmpError, match="but cell C2 means 2027-03-02"):
        schedule_from_sheet(plant.model_copy(update={"start": datetime(2027, 3, 2)}), Path(name))


@pytest.fixture
def dated(hasebe):
    return hasebe.model_copy(update={"start": datetime(2027, 3, 1)})


@pytest.mark.parametrize(
    "content",
    [
        "stage,scheme,start date,start hour,end date,end hour\nbatch,A,2027-03-01,18:00,2027-03-02,06:00",
        "stage,scheme,start date,start time,end date,end time\nbatch,A,2027-03-01,6:00 PM,2027-03-02,6 am",
        "stage,scheme,start hour,start date,end hour,end date\nbatch,A,18,2027-03-01,6,2027-03-02",
        "stage,scheme,start,time,end,time\nbatch,A,2027-03-01,18:00,2027-03-02,06:00",
        "stage,scheme,date,from,to\nbatch,A,2027-03-01,18:00,06:00",
        "stage,scheme,date,from,to\nbatch,A,2027-03-01,18,6",
        "stage,scheme,date,from,to\nbatch,A,2027-03-01,0.75,1.25",
        "Linie;Produkt;Startdatum;Startzeit;Enddatum;Endzeit\nbatch;A;01.03.2027;18:00 Uhr;02.03.2027;06:00:00",
        "ligne;produit;date de début;heure de début;date de fin;heure de fin\nbatch;A;2027-03-01;18h00;2027-03-02;6h",
    ],
)
def test_a_date_and_a_time_of_day_are_joined(dated, content):
    assert schedule_from_sheet(dated, sheet(content))["batch"] == [Run("A", 0.75, 1.25)]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("ab Uhr\n06:00", "cell E1: the column 'ab Uhr' may say when the runs are"),
        ("shift\n2", "cell E1: the column 'shift' may say when"),
        ("speed %\n80", "cell E1: unknown column 'speed %'; if it holds levels"),
        ("status\ncancelled", "cell E2: 'cancelled' may mean that this run is not made.*status!=cancelled"),
        ("start hour\n6.5", "cell E2: needs a time of day"),
        ("start hour\n25:00", "cell E2: needs a time of day"),
    ],
)
def test_a_column_that_may_change_the_runs_is_never_dropped(dated, more, message):
    heading, value = more.split("\n")
    with pytest.raises(PsmpError, match=message):
        schedule_from_sheet(dated, sheet(f"stage,scheme,start,end,{heading}\nbatch,A,2027-03-01,2027-03-02,{value}"))


def test_runs_that_overlap_by_their_hours_are_broken(shell, write_plant):
    write_plant("feeds =", "start = 2027-03-01\nfeeds =")
    rows = ["batch,A,2027-03-01,00:00,2027-03-04,18:00,Al,2", "batch,B,2027-03-04,06:00,2027-03-07,06:00,Al,2"]
    sheet("\n".join(["stage,scheme,start date,start hour,end date,end hour,who,end state", *rows]))
    ran = shell("check", "plant", "sheet.csv", "--column", "end state=unused")
    assert ran.code == 1 and "is broken" in ran.out and "2027-03-04 06:00" in ran.out
    assert "left out: who" in ran.err


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_hidden_run_is_read_and_named(hasebe, suffix):
    rows = [["stage", "scheme", "start", "end"], ["batch", "A", 0, 1], [None, "B", 1, 2]]
    path, warnings = sheet(WRITERS[suffix]({"Runs": rows}, ["A2:A3"], hidden_rows=[3]), f"plan{suffix}"), []
    assert len(schedule_from_sheet(hasebe, path, warn=warnings.append)["batch"]) == 2
    assert warnings == [f"{path}, sheet Runs: row 3 is hidden, and is read all the same"]


def test_a_hidden_row_of_a_whole_plant_is_named(shell, commands):
    assert commands("export hasebe whole.xlsx what=data").code == 0
    book = openpyxl.load_workbook("whole.xlsx")
    book["Tanks"].row_dimensions[3].hidden = True
    book.save("whole.xlsx")
    for ran in (shell("check", "whole.xlsx"), commands("load whole.xlsx")):
        assert "sheet Tanks: row 3 is hidden, and is read all the same" in ran.err


def test_a_time_of_day_may_lack_its_colon(dated):
    content = "stage,scheme,start date,start time,end date,end time\nbatch,A,2027-03-01,600,2027-03-02,1800"
    assert schedule_from_sheet(dated, sheet(content))["batch"] == [Run("A", 0.25, 1.75)]


@pytest.mark.parametrize(
    ("header", "clocks", "message"),
    [
        ("start,shift,end,end time", ("6 AM", "6 PM"), "the column 'shift' may say when"),
        ("start,von,end,bis", ("0000", "1800"), "if it is a time of day"),
    ],
)
def test_a_time_of_day_that_is_not_understood_is_not_dropped(dated, header, clocks, message):
    content = f"stage,scheme,{header}\nbatch,A,2027-03-01,{clocks[0]},2027-03-02,{clocks[1]}"
    with pytest.raises(PsmpError, match=message):
        schedule_from_sheet(dated, sheet(content))
