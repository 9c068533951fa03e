"""A whole plant is written to a workbook, and read back."""

import io
import json
from datetime import time
from pathlib import Path

import openpyxl
import pytest

from psmp.campaign.io.workbook import plant_workbook
from psmp.campaign.model.plant import Plant
from psmp.document import Document
from psmp.errors import PsmpError
from psmp.files.paths import fits, leaves
from psmp.files.shapes import shape_of
from tests.campaign.model.full_plant import full_plant_data
from tests.places import ROOT


def read_back(data, edit=None):
    content = plant_workbook(data)
    Path("plant.xlsx").write_bytes(content)
    if edit:
        book = openpyxl.load_workbook(io.BytesIO(content))
        edit(book)
        book.save("plant.xlsx")
    return Document.read(Path("plant.xlsx"))


def test_every_field_of_the_model_is_carried():
    data = read_back(full_plant_data()).data
    assert data == full_plant_data()
    places = list(leaves(data))

    def is_given(pattern):
        return any(fits(place[: len(pattern)], pattern) for place in places)

    assert [pattern for pattern, _ in shape_of(Plant).walk() if not is_given(pattern)] == []


@pytest.mark.parametrize(
    "names",
    [
        ("from", "to", "length", "Start", "feed", "stage"),
        ("a", "b", "Note", "end", "note", "remarks"),
        ("a", "A", "p", "P", "# a", "-"),
        (" a", "a ", "p ", "p", '"a"', " m"),
        ("1", "01", "1,250", "1", "TRUE", "2027-03-01"),
        ("=A1", "#N/A", "demand.a", "a", "'a", "Total"),
        ("-", "白", "a (t)", "a", "_x000D_", "1"),
        ("a_b", "a b", "tank", "length (h)", "-", "period"),
    ],
)
def test_awkward_names_come_back(names):
    assert read_back(full_plant_data(*names)).data == full_plant_data(*names)


@pytest.mark.parametrize(
    "name", ["datafiles/milk", "datafiles/packing", "benchmarks/plants/r3", "benchmarks/plants/r4"]
)
def test_examples_come_back_equal(name):
    document = Document.read(ROOT / f"{name}.toml")
    assert read_back(document.data).problem == document.problem


def test_dates_in_quotes_and_times_of_day_come_back_as_the_same_plant():
    data = full_plant_data() | {"start": "2027-03-01 06:00:00.000001"}
    data["stages"][0]["down_every"] = [{"every": "day", "from": time(22), "to": "06:00"}]
    back, plant = read_back(data).problem, Document.new(data).problem
    assert (back.start, back.stages[0].down) == (plant.start, plant.stages[0].down)


def test_the_sheets_and_their_columns_stay_as_users_have_them():
    book = openpyxl.load_workbook(io.BytesIO(plant_workbook(full_plant_data())))
    assert [f"{sheet.title}: {' '.join(cell.value for cell in sheet[1])}" for sheet in book] == [
        "Plant: key value",
        "Feeds: feed",
        "Tanks: tank min max initial final recover_by holding_cost backlog_cost safety_stock safety_cost "
        "shortfall_cost",
        "Attributes by tank: tank attribute value",
        "Rule sets: rule set combine",
        "Changeover rules: rule set rule attribute from to time cost forbidden",
        "Stages: stage changeovers running running_for min_run_waived changing_to stopped_for idle step step_from",
        "Schemes: stage scheme cost min_run max_run batch_time level_low level_high",
        "Flows: stage scheme material consumes produces",
        "Uses: stage scheme resource amount",
        "Scheme attributes: stage scheme attribute value",
        "Changeovers: stage from to cost time",
        "Forbidden: stage from to",
        "Allowed anyway: stage from to",
        "Down: stage from to",
        "Down every: stage every from to",
        "Changeover uses: stage resource amount",
        "Pinned: stage scheme start end",
        "Periods: period length P Q",
        "Orders: tank time amount id customer",
        "Deliveries: tank time amount id customer",
        "Stores: store tank space max",
        "Resources: resource capacity",
        "Off: resource from to",
        "Off every: resource every from to",
        "Imports: import source",
        "Import headings: import heading",
        "Import options: import option",
        "Item codes: code tank",
    ]


def test_a_workbook_that_could_not_be_read_back_is_not_written():
    names, data = [f"S{number}" for number in range(230)], full_plant_data()
    data["stages"][1] |= {"changeover_cost": {name: dict.fromkeys(names, 1) for name in names}}
    with pytest.raises(PsmpError, match=r"rows, and LOAD reads at most 50,000; its longest sheet is Changeovers"):
        plant_workbook(data)


def put(sheet, address, value):
    return lambda book: book[sheet].__setitem__(address, value)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (put("Tanks", "C3", "lots"), "plant.xlsx, sheet Tanks, cell C3: 'lots' is not a number"),
        (put("Tanks", "D3", None), "sheet Tanks, cell D3: tanks.Q.initial: is required"),
        (put("Stores", "B3", "Q"), "sheet Stores, cell B3: stores.mill.tanks.2: 'Q' is listed twice"),
        (put("Stores", "B3", "lat"), "sheet Stores, cell B3: unknown tank 'lat'; did you mean 'late'"),
        (put("Stores", "D3", 80), "sheet Stores, cell D3: stores.mill.max is given already, in cell D2"),
        (put("Stores", "D2", None), "sheet Stores, cell A2: stores.mill.max: is required"),
        (lambda book: setattr(book["Stores"], "title", "Store"), "unknown sheet 'Store'; call it 'Stores'"),
        (put("Tanks", "D3", -5), "sheet Tanks, cell D3: tanks.Q.initial: may not be negative"),
        (put("Tanks", "A3", "P"), "sheet Tanks, cell A3: tanks.P is given already, in cell A2"),
        (put("Tanks", "B1", "mni"), "sheet Tanks, cell B1: unknown column 'mni'; did you mean 'min'"),
        (put("Tanks", "C3", "1,250"), "cell C3: '1,250' may be 1250 or 1.25, .* store it as a number"),
        (put("Flows", "C2", "crud"), "sheet Flows, cell C2: unknown tank or feed 'crud'"),
        (put("Flows", "D2", None), "sheet Flows, cell C2: needs a rate under consumes or produces"),
        (put("Flows", "B2", "Z"), "sheet Flows, cell B2: unknown scheme 'Z'"),
        (put("Schemes", "B2", None), "sheet Schemes, cell B2: the scheme is missing"),
        (put("Orders", "A2", "R"), "sheet Orders, cell A2: orders.1.tank: unknown tank 'R'"),
        (lambda book: book["Stages"].delete_rows(2, 2), "sheet Stages: has no rows below its header"),
        (put("Changeovers", "D2", -1), "sheet Changeovers, cell D2: .*may not be negative"),
        (put("Changeovers", "C2", None), "sheet Changeovers, cell C2: the scheme is missing"),
        (put("Deliveries", "B2", 400), "sheet Deliveries, cell B2: deliveries.1.time: .*past the horizon"),
        (put("Plant", "B2", 2), "sheet Plant, cell B2: format: format 2 is newer"),
        (lambda book: setattr(book["Orders"], "title", "Oders"), "unknown sheet 'Oders'; call it 'Orders'"),
        (lambda book: book.remove(book["Tanks"]), "is not a whole plant, since it has no sheet Tanks"),
    ],
    ids=range(23),
)
def test_errors_name_the_sheet_and_the_cell(edit, message):
    with pytest.raises(PsmpError, match=message):
        read_back(full_plant_data(), edit)


def test_a_store_is_known_again_in_another_case():
    assert read_back(full_plant_data(), put("Stores", "A3", "MILL")).data["stores"] == full_plant_data()["stores"]


def test_a_workbook_is_solved_and_saved_as_toml(shell, commands, hasebe):
    def annotate(book):
        book.create_sheet("My notes").append(["anything"])
        book["Stores"].title = "Stocks"  # the user's own, in a workbook that has no sheet for stores
        book["Tanks"]["M1"], book["Tanks"]["M2"] = "Notes", "leaks"

    read_back(hasebe.as_data(), annotate)
    content = Path("plant.xlsx").read_bytes()
    assert round(json.loads(shell("run", "plant.xlsx", "--method", "classic", "--json").out)["objective"]) == 1001
    assert commands("load plant.xlsx", "save").code == 0
    assert Document.read(Path("plant.toml")).problem == hasebe and Path("plant.xlsx").read_bytes() == content
