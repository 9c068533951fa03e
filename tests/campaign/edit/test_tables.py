"""The editor tables of a plant show its file, and their cells and rows lead back to it."""

import pytest

from psmp.campaign.edit.tables import plant_tables
from psmp.campaign.model.changes import change
from psmp.campaign.model.validation import build_plant
from psmp.files.paths import spell
from tests.campaign.model.full_plant import full_plant_data
from tests.tui.screen import workbench

STAGE_TABLES = ("schemes", "limits", "change-overs", "set-up times", "pins")


def tables_of(data):
    return {table.name: table.build() for table in plant_tables(build_plant(data, ""), data)}


def texts(row):
    return [cell.text for cell in row.cells]


def test_the_tables_keep_their_order_and_headings():
    tables = tables_of(full_plant_data())
    of_stages = [f"{stage}: {name}" for stage in ("mill", "mill2") for name in STAGE_TABLES]
    of_stages.insert(-3, "mill2: attributes")
    assert list(tables) == [
        *("Tanks", "Demand", "Orders", "Deliveries"),
        *of_stages,
        *("Attributes", "Rule sets", "mill: rules", "mill2: rules"),
        *("Stores", "mill: space", "mill2: space", "Resources", "Imports", "Stages", "Feeds", "Title and units"),
    ]
    assert tables["Orders"].header == ["Tank", "time (day)", "amount (t)", "id", "customer"]
    assert tables["mill: schemes"].header == ["Scheme", "cost", "draws\ncrude", "draws\nP", "makes\nQ", "makes\nP"]
    assert tables["mill: set-up times"].caption == "Time (day) from row to column; diagonal: a restart"


def test_what_the_file_leaves_out_is_blank_unless_it_cannot_be():
    tables = tables_of(full_plant_data())
    assert texts(tables["Tanks"].rows[1])[:4] == ["Q", "", "100", "0.333333333333"]
    assert [texts(row) for row in tables["mill: limits"].rows] == [
        ["A", "0.5", "1", "", "", "", "", "", "B A"],
        ["B", "1", "1", "1", "9.5", "0.5", "1", "0", ""],
    ]
    assert texts(tables["Stages"].rows[1])[:3] == ["mill2", "A", "no"]
    assert tables["mill: limits"].rows[0].cells[1].spell("") == "1"


def test_retyping_every_cell_changes_nothing():
    data = full_plant_data()
    data["stages"][0]["schemes"]["A"]["cost"] = 0.3  # a cell shows twelve digits
    data["tanks"]["Q"]["initial"] = 0.25
    cells = [cell for table in tables_of(data).values() for row in table.rows for cell in row.cells]
    cells = [cell for cell in cells if not cell.is_implied]
    retyped = [f"{spell(data, cell.location)}={cell.spell(cell.text)}" for cell in cells if cell.location and cell.text]
    assert build_plant(change(data, retyped)[0], "") == build_plant(data, "")


def test_a_tank_is_removed_after_what_would_keep_it():
    data = full_plant_data()
    removal = [spell(data, location) for location in tables_of(data)["Tanks"].rows[1].removal]
    assert removal == ["stages.mill.schemes.A.produces.Q", "periods.mill.demand.Q", "deliveries.1", "tanks.Q"]
    plant = build_plant(change(data, [f"{path}=" for path in removal])[0], "")
    assert [store.tanks for store in plant.stores.values()] == [["P"], ["late"]]


def test_every_new_row_and_column_is_valid():
    data = full_plant_data()
    for name, table in tables_of(data).items():
        if table.new_row:
            assert len(tables_of(change(data, [table.new_row])[0])[name].rows) == len(table.rows) + 1
        for heading, assignment in list(table.new_columns.items())[:1]:
            assert heading in tables_of(change(data, [assignment])[0])[name].header


@pytest.mark.slow
@pytest.mark.anyio
async def test_the_editor_takes_stock_costs_and_stores():
    async with workbench("load hasebe", "cgmdat") as screen:
        await screen.press("right", "delete", "right", "right", "right", *".5", "enter")
        await screen.press(*"<<<<<<", "+", "right", "right", "enter", *"I1 I2", "enter")
        await screen.press("left", *"2500", "enter", ">", "x", "enter")
        await screen.shows("✗ x: must be a number")
        await screen.press(*".5", "enter", "+")
        data = screen.app.workspace.document.data
    assert data["tanks"]["I1"] == {"min": 100, "initial": 600, "holding_cost": 0.5}
    assert data["stores"] == {"W1": {"tanks": ["I1", "I2", "I3"], "max": 2500, "space": {"I1": 0.5}}}
