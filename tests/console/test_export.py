"""EXPORT as a command: what it takes, what it writes, and what it leaves alone."""

import csv
import json
import tomllib
from dataclasses import replace
from datetime import datetime, timedelta
from xml.etree import ElementTree

import openpyxl
import pytest

import psmp
from psmp.campaign.check.result import result_data
from psmp.campaign.io.schedule_sheet import schedule_from_sheet
from psmp.campaign.model.schedule import Run
from psmp.console.session import Session
from psmp.console.table import execute
from psmp.console.terminal import Terminal
from psmp.console.workspace import Workspace
from psmp.errors import CancelledError
from psmp.files.folder import DataFolder
from psmp.kinds import kind_named
from tests.campaign.generated import generate_with_rules, result_of
from tests.conftest import HASEBE

SMALL = """\
name = "Two <b>paints</b>"
start = "2027-03-01T06:00"
units = { time = "h" }
tanks."=SUM(A1)" = { max = 100, initial = 10 }
tanks."白" = { max = 100, initial = 10 }
[[stages]]
name = "@mill"
schemes."=SUM(A1)" = { cost = 1, produces = { "=SUM(A1)" = 2 } }
schemes."$a_b$" = { cost = 2, produces = { "白" = 2 } }
changeover_cost."=SUM(A1)"."$a_b$" = 5
[[periods]]
length = 30
"""
RUNS = {"@mill": [Run("=SUM(A1)", 0, 12.5), Run("$a_b$", 12.5, 30)]}


@pytest.fixture
def small(folder):
    """A dated plant with awkward names, and one stored solution."""
    (folder / "small.toml").write_text(SMALL, encoding="utf-8")
    (folder / "small.solutions").mkdir()
    result = result_of(psmp.load("small"), RUNS)
    (folder / "small.solutions" / "1.json").write_text(json.dumps(result_data(result)))
    return result


def rows_of(path, sheet="Runs"):
    if path.suffix == ".xlsx":
        return list(openpyxl.load_workbook(path)[sheet].values)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def objective_in(path):
    return json.loads(path.read_text())["objective"]


class Answering:
    def __init__(self, *answers):
        self.answers = iter(answers)

    def ask(self, prompt, suggestions=()):
        return next(self.answers)

    choose = ask


def attended(folder, *answers):
    return Session(Workspace(DataFolder(folder)), Terminal(), Answering(*answers))


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_the_runs_are_there_at_full_precision_and_their_costs_add_up(shell, folder, name):
    result = result_of(*generate_with_rules(5, stages=2, schemes=3))
    (folder / "result.json").write_text(json.dumps(result_data(result)))
    assert shell("export", "result.json", name).code == 0
    header, *rows = rows_of(folder / name)
    assert list(header[:5]) == ["stage", "scheme", "start", "end", "level"]
    expected = [(stage, *run) for stage, runs in result.schedule.items() for run in runs]
    assert [(*row[:2], *map(float, row[2:5])) for row in rows] == expected
    assert sum(float(row[header.index("cost")]) for row in rows) == pytest.approx(result.objective)


def test_a_workbook_has_real_numbers_and_dates_and_no_formula(shell, folder, small):
    assert shell("export", "small", "plan.xlsx").out == "Wrote plan.xlsx: solution 1 of small.\n"
    book, start = openpyxl.load_workbook(folder / "plan.xlsx"), datetime(2027, 3, 1, 6)
    assert book.sheetnames == ["Runs", "Stocks", "Costs", "Figures", "Stages", "About"]
    assert list(book["Runs"].values)[1][:4] == ("@mill", "=SUM(A1)", 0, 12.5)
    assert list(book["Runs"].values)[1][-2:] == (start, start + timedelta(hours=12.5))
    assert ("白", 30, 45, 45, 0, 100, start + timedelta(hours=30)) in book["Stocks"].values
    assert list(book["Costs"].values)[1] == ("@mill", 47.5, 5, 52.5)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}


def test_a_csv_has_the_stocks_beside_it_and_no_formula(shell, folder, small):
    assert "plan.csv, plan-stocks.csv" in shell("export", "small", "plan.csv").out
    runs, stocks = rows_of(folder / "plan.csv"), rows_of(folder / "plan-stocks.csv")
    assert (runs[1][:2], runs[1][-1]) == (["'@mill", "'=SUM(A1)"], "2027-03-01 18:30:00")
    assert stocks[-1] == ["白", "30.0", "45.0", "45.0", "0.0", "100.0", "2027-03-02 12:00:00"]


def test_pictures_keep_names_as_text(shell, folder, small):
    assert shell("export", "small", "plan.SVG").code == shell("export", "small", "plan.png").code == 0
    texts = {element.text for element in ElementTree.parse(folder / "plan.SVG").iterfind(".//{*}text")}
    assert {"Two <b>paints</b>", "$a_b$", "=SUM(A1)", "白", "@mill"} <= texts
    assert (folder / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_a_png_says_which_characters_no_font_has(shell, folder, small, monkeypatch):
    monkeypatch.setattr("psmp.report.export.lettering.fontManager.ttflist", [])
    monkeypatch.setattr("psmp.report.export.png.png", lambda _: b"")
    assert "no installed font has 白," in shell("export", "small", "plan.png").err


def test_it_takes_the_solution_in_hand_or_else_the_one_that_the_last_run_printed(shell, commands, folder):
    commands("RUN hasebe method=classic", "EXPORT best.json", "PRFSOL hasebe 2", "EXPORT hasebe second.json")
    shell("export", "hasebe", "latest.json")
    shell("export", "hasebe", "2", "numbered.json")
    stored = [objective_in(folder / "hasebe.solutions" / f"{number}.json") for number in (1, 2)]
    assert stored[0] != stored[1]
    assert [objective_in(folder / f"{name}.json") for name in ("best", "second", "latest", "numbered")] == stored * 2
    assert shell("check", "hasebe", "best.json").code == 0
    shell("run", "hasebe", "--method", "classic", "--set", "stages.batch.schemes.A.cost=9")
    ran = shell("export", "hasebe", "changed.json")
    assert "were changed for that run" in ran.err and objective_in(folder / "changed.json") > stored[1]


def test_what_is_missing_is_asked_for_and_recorded_in_order(folder, small):
    for line, answers in (
        ("EXPORT", ["small", "a.json"]),
        ("EXPORT b.json", ["small"]),
        ("EXPORT small 1", ["c.json"]),
    ):
        session = attended(folder, *answers)
        execute(session, line)
        (recorded,) = session.workspace.transcript
        assert recorded.startswith("EXPORT small ") and objective_in(folder / recorded.split()[-1]) == 52.5


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("hasebe out.html", "hasebe has no solution yet; RUN hasebe first"),
        ("hasebe", "RUN hasebe first"),
        ("small", "an argument is missing: the file to write"),
        ("small.toml", "an argument is missing: the file to write"),
        ("out.html", "an argument is missing: the data file"),
        ("smal out.html", "did you mean 'small'"),
        ("small 2 out.html", "small has no solution 2; it has 1"),
        ("small one out.html", "must be a whole number"),
        ("small out.pdf", "print the .html page"),
        ("small out.html what=data", "with what=data the name to write must end in"),
        ("small out.html what=dta", "did you mean 'data'"),
        ("small out.html slots=3", "slots= is for a model"),
        ("network-kondili out.lp what=data", "leave what=data out"),
        ("network-kondili out.lp slots=3", "is for the model of a campaign plant"),
        ("flowshop-three out.xlsx what=data", "what=data writes it as .toml"),
        ("small out.toml", "what=data writes its own data"),
        ("none.json out.html", "none.json"),
        ("small.solutions/1.json 1 out.html", "takes no number"),
        ("small small.solutions/2.json", "is among the stored solutions"),
        ("hasebe small.toml what=data", "small.toml: is a data file"),
        ("small small.toml/out.csv", "cannot be written"),
    ],
)
def test_mistakes_are_named_and_write_nothing(commands, folder, small, line, cause):
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    ran = commands(f"EXPORT {line}")
    assert (ran.code, cause in ran.err) == (2, True), ran.err
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == before


def test_a_result_file_is_not_replaced_by_its_own_export(shell, folder, small):
    (folder / "r.json").write_text(json.dumps(result_data(small)))
    assert "is the file that is being exported" in shell("export", "r.json", "r.json").err


def test_a_file_that_is_replaced_is_kept(shell, folder, small):
    (folder / "plan-stocks.csv").write_text("my own")
    with pytest.raises(CancelledError):
        execute(attended(folder, "cancel"), "EXPORT small plan.csv")
    assert not (folder / "plan.csv").exists()
    assert "plan-stocks.csv is replaced; what it held is kept in" in shell("export", "small", "plan.csv").err
    assert shell("export", "small", "plan.csv").err == ""
    assert [path.read_text() for path in folder.glob(".trash/*/*")] == ["my own"]


def test_the_data_and_a_model_need_no_solution(commands, folder):
    lines = ["EXPORT copy.toml what=data", "EXPORT model.lp", "EXPORT model.mps slots=3"]
    assert commands("LOAD hasebe", "CGMDAT tanks.P1.max=1234", *lines).code == 0
    assert psmp.load("copy").tanks["P1"].max == 1234
    assert (folder / "copy.toml").read_text(encoding="utf-8").startswith(HASEBE[:40])
    assert "stock(P1,1) <= 1234" in (folder / "model.lp").read_text(encoding="utf-8")
    assert "slots 4 to 6" in (folder / "model.mps").read_text(encoding="utf-8")


def test_the_data_go_to_a_workbook_that_is_then_a_data_file(shell, folder, small):
    assert shell("export", "small", "book.xlsx", "--what", "data").code == 0
    assert psmp.load("book.xlsx") == small.plant
    assert "book.xlsx: is a data file" in shell("export", "small", "book.xlsx").err


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_the_runs_read_back_as_a_schedule(shell, folder, small, name):
    shell("export", "small", name)
    assert schedule_from_sheet(small.plant, folder / name) == RUNS


def test_a_model_refuses_measured_stocks_by_name(shell, folder, small):
    measured = {"measured": [{"tank": "白", "time": 5, "amount": 12}]}
    (folder / "r.json").write_text(json.dumps(result_data(small) | measured))
    assert "measured: the exported model cannot express" in shell("export", "r.json", "model.lp").err


def test_a_study_exports_its_report(commands, folder):
    ran = commands("RUN flowshop-three", "EXPORT a.xlsx", "EXPORT a.csv", "EXPORT a.json", "EXPORT a.svg")
    assert ran.code == 0
    kind = kind_named("flowshop")
    result = kind.result_from(json.loads((folder / "a.json").read_text()), "")
    tables = [block for block in kind.report(result) if hasattr(block, "header")]
    *sheets, about = openpyxl.load_workbook(folder / "a.xlsx")
    assert [list(sheet.values) for sheet in sheets] == [
        [tuple(None if value == "" else value for value in row) for row in [table.header, *table.rows]]
        for table in tables
    ]
    assert ("objective", result.objective) in about.values
    assert len(list(folder.glob("a*.csv"))) == len(tables) and rows_of(folder / "a.csv")[0] == list(tables[0].header)


def test_a_study_may_have_a_follow_up_and_a_model(commands, folder, monkeypatch):
    kind = kind_named("flowshop")
    monkeypatch.setattr(kind, "study", replace(kind.study, model=None, follow_up=lambda *_: tomllib.loads(HASEBE)))
    ran = commands("RUN flowshop-three", "EXPORT next.toml", "EXPORT model.lp")
    assert psmp.load("next") == psmp.load("hasebe")
    assert "this flowshop file has no linear model" in ran.err
