"""A schedule that is read from a sheet."""

import json
from datetime import date, datetime
from pathlib import Path

import pytest

from psmp.campaign.check.result import schedule_from
from psmp.campaign.io.schedule_sheet import schedule_from_sheet
from psmp.campaign.model.schedule import Run
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.spreadsheet.writing import workbook_bytes
from tests.campaign.io.sheet_files import sheet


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
