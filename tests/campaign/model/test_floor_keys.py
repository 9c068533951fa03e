"""Resources, steps, batches and pins are entered, changed, listed and compared like any other data."""

import io
from datetime import datetime

import pytest
from rich.console import Console

from psmp.campaign.edit.entry import enter_plant
from psmp.campaign.edit.tables import plant_tables
from psmp.campaign.explain.floor_advice import floor_warnings
from psmp.campaign.model.validation import build_plant
from psmp.campaign.report.data import data_listing
from psmp.campaign.report.flow import flow_diagram
from psmp.differences import differing_values
from psmp.document import Document
from psmp.errors import PsmpError
from tests.places import ROOT

SHOP = Document.read(ROOT / "datafiles/shop-floor.toml")


def test_uses_and_pins_follow_a_new_name():
    renamings = ["resources.fitter.name=crew", "resources.air.name=gas", "stages.3.schemes.grey-drum.name=slate"]
    changed = SHOP.changed(renamings)
    drums = changed.problem.stages[2]
    assert (drums.changeover_uses, drums.schemes["slate"].uses) == ({"crew": 1}, {"gas": 5})
    assert drums.pinned[0].scheme == "slate" and "# the customer watches" in changed.text


def test_uses_and_pins_go_with_what_they_name():
    drums = SHOP.changed(["resources.fitter=", "resources.air=", "stages.3.schemes.grey-drum="]).problem.stages[2]
    assert (drums.changeover_uses, drums.schemes["white-drum"].uses, drums.pinned) == ({}, {}, [])


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("stages.mixer.changeover_uses.fiter=1", "unknown resource 'fiter'; did you mean 'fitter'"),
        ("resources.fiter.off=1-2", "unknown resource 'fiter'.*A new resource needs its capacity"),
        ("resources.air.off=5-4", "resources.air.off.1: the off time from 5 to 4 must end after it starts"),
        ("resources.air.off_every=day Sat..Mon", "resources.air.off_every.1: 'Sat' is not a time of the day"),
        ("stages.mixer.step=0", "stages.mixer.step: must be above 0"),
        ("stages.mixer.step=1e-5", "stages.mixer.step: a step of 1e-05 cuts the horizon into more than 1,000,000"),
        ("stages.mixer.schemes.grey.batch_time=-1", "grey.batch_time: must be above 0"),
    ],
)
def test_mistakes_are_named(assignment, message):
    with pytest.raises(PsmpError, match=message):
        SHOP.changed([assignment])


@pytest.mark.parametrize(
    ("assignment", "warning"),
    [
        ("stages.mixer.schemes.grey.uses.air=11", "grey can never run, since it uses 11 of air, whose capacity is 10"),
        ("stages.mixer.changeover_uses.fitter=2", "stage mixer: no change-over that takes time is possible"),
        ("stages.mixer.schemes.grey.max_run=3", "grey can never finish a batch of 4, since its max_run is 3"),
        ("stages.mixer.changeovers=", "stage mixer: changeover_uses has no effect"),
        ("stages.mixer.step_from=2", "stage mixer: step_from has no effect"),
        ("resources.steam.capacity=1", "resource steam has no effect"),
    ],
)
def test_what_is_valid_but_odd_draws_a_warning(assignment, warning):
    (given,) = floor_warnings(SHOP.changed([assignment]).problem)
    assert warning in given


def test_the_listing_has_dates_and_leaves_out_what_recurs():
    console = Console(file=io.StringIO(), width=100)
    console.print(data_listing(SHOP.problem, "Plant"))
    listing = " ".join(console.file.getvalue().split())
    for part in (
        "Resource Capacity Off every Used by fitter 1.00 day 22:00..06:00 mixer, can line, drum line air 10.00 -",
        "Off times of air No. From To 1 2027-03-03 18:00 2027-03-03 22:00",
        "Batch time (h) 3.00 4.00",
        "Uses air 6.00 air 6.00",
        "A change-over uses: fitter 1.00. Runs start and end in steps of 8.00 h.",
        "Pinned runs No. Scheme Start End 1 grey-drum 2027-03-04 09:00 2027-03-04 12:00",
        "1 white-can 2027-03-02 14:00 30.00 B1 Homeware",
    ):
        assert part in listing
    assert "Off times of fitter" not in listing


def test_the_flow_diagram_names_a_stages_rules():
    diagram = flow_diagram(SHOP.problem).plain
    rules = ("whole batches", "steps of 8", "1 pin", "uses air", "uses fitter")
    assert [diagram.count(rule) for rule in rules] == [1, 1, 1, 2, 3]


def test_one_more_off_time_is_one_difference():
    plants = SHOP.problem, SHOP.changed(["resources.fitter.off=1-2"]).problem
    in_full = tuple(plant.model_dump() for plant in plants)
    (table,) = differing_values("Data", *(plant.as_data() for plant in plants), in_full)
    assert table.rows == [("resources.fitter.off.1.1", "-", "1"), ("resources.fitter.off.1.2", "-", "2")]


def test_the_editors_first_pin_avoids_what_would_refuse_it():
    shop = SHOP.changed(["stages.2.running=grey-can", "stages.2.down=0-3"])
    (table,) = (table.build() for table in plant_tables(shop.problem, shop.data) if table.name == "can line: pins")
    pins = shop.changed([table.new_row]).data["stages"][1]["pinned"]
    assert pins == [{"scheme": "grey-can", "start": datetime(2027, 3, 1, 9), "end": datetime(2027, 3, 1, 10)}]


def test_datain_asks_for_them_with_dates():
    script = {
        "Date and time at time 0, such as 2027-03-01T06:00": "2027-03-01",
        "Orders: tank time amount; ...": "P1 2027-03-04 12:00 25 A17 Acme",
        "Resources, such as fitter steam": "crew",
        "Resource crew: capacity, or - to leave it out": "2",
        "Resource crew: off times, such as 16-24, 40-48": "2027-03-02..2027-03-03",
        "Resource crew: recurring off times, such as day 22:00..06:00": "week Sat..Mon",
        "A: batch time": "0.5",
        "B: use of crew": "1",
        "A change-over's use of crew": "2",
        "Step at which runs start and end, such as a shift's length": "0.25",
        "Pinned runs: scheme start end; ...": "B 2027-03-04..2027-03-05",
    }

    def ask(question):
        if question.section == "Operating rules":
            return question.parse("pins steps resources batches orders dates")
        return question.parse(script.pop(question.prompt, question.default))

    plant = build_plant(enter_plant(ask), "")
    (stage,), (order,) = plant.stages, plant.orders
    assert script == {}
    assert (order.time, order.id, order.customer) == (3.5, "A17", "Acme")
    assert plant.resources["crew"].off[:2] == [[1, 2], [5, 7]]
    assert (stage.schemes["A"].batch_time, stage.schemes["B"].uses) == (0.5, {"crew": 1})
    assert (stage.changeover_uses, stage.step, stage.pinned[0].start) == ({"crew": 2}, 0.25, 3)
