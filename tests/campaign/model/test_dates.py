"""A plant with a start takes dates, and down time may recur."""

import json
import re
from datetime import datetime

import pytest

import psmp
from psmp.campaign.check.replay import replay
from psmp.document import Document
from tests.tui.screen import workbench

DATED = ("feeds =", "start = 2027-03-01T06:00:00\nfeeds =")  # a Monday


@pytest.fixture
def dated(write_plant):
    return Document.read(write_plant(*DATED))


def test_dates_stand_for_times_however_they_are_written(dated):
    changed = dated.changed(
        [
            "orders.+={tank=P1,time=2027-03-11T18:00,amount=5}",
            'orders.+={tank=P1,time="2027/3/2 6:00",amount=5}',
            "deliveries.+={tank=I1,time=2027-03-03,amount=5}",
            "stages.batch.down=2027-03-04T06:00..2027-03-04T12:00,20-21",
        ]
    )
    plant = changed.problem
    assert [one.time for one in (*plant.orders, *plant.deliveries)] == [10.5, 1, 1.75]
    assert plant.stage("batch").down == [[3, 3.25], [20, 21]]
    assert "2027-03-11T18:00:00" in changed.text


def test_nights_and_weekends_recur_and_merge(dated):
    rules = 'stages.batch.down_every="day 22:00..06:00, week Sat..Mon 06:00"'
    down = dated.changed([rules, "stages.batch.down=1.5-1.75"]).problem.stage("batch").down
    hours = [[round(24 * edge) for edge in window] for window in down]
    assert hours[:6] == [[16, 24], [36, 48], [64, 72], [88, 96], [112, 168], [184, 192]]
    assert hours[-1] == [1432, 1440]


def test_a_recurrence_in_numbers_needs_no_start(write_plant):
    plant = Document.read(write_plant()).changed(["stages.batch.down_every.+={every=25,from=24,to=1}"]).problem
    assert plant.stage("batch").down == [[0, 1], [24, 26], [49, 51]]


def test_a_saved_plant_keeps_its_recurrence_as_one(dated):
    plant = dated.changed(['stages.batch.down_every="week Sun..Mon"', "stages.batch.down=2-3"]).problem
    psmp.save(plant, "copy.toml")
    assert psmp.load("copy") == plant
    assert Document.read(dated.path.with_name("copy.toml")).data["stages"][1]["down"] == [[2, 3]]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("units.time=shift", "start: dates need units.time to be s, min, h, day or week, but it is 'shift'"),
        ("start=03/04/2027", "start: '03/04/2027' is not a date with the year first"),
        ("start=2027-03-01T06:00:00Z", "has a time zone"),
        ('start="2027-02-30"', "is not a date: day "),
        ("orders.+={tank=P1,time=2027-02-01,amount=5}", "orders.1.time: 2027-02-01 is before the start"),
        ("orders.+={tank=P1,time=2028-02-01,amount=5}", "is past the horizon"),
        ('stages.1.down_every="month 1..2"', 'every must be "day" or "week"'),
        ('stages.1.down_every="week 06:00..08:00"', "'06:00' is not a time of the week"),
        ('stages.1.down_every="day 06:00..06:00"', "the same moment"),
        ('stages.1.down_every="0.001 0..0.0005"', "more than the limit of 5000"),
        ("stages.1.down_every.+={every=day}", "from: is required but missing"),
        ("stages.1.running_for=3", "needs running"),
    ],
)
def test_mistakes_are_named(dated, change, cause):
    with pytest.raises(psmp.PsmpError, match=cause):
        dated.changed([change])


def test_a_date_needs_a_start_and_a_bare_time_its_seconds(write_plant):
    with pytest.raises(psmp.PsmpError, match=r"line \d+: stages.batch.down.1.1: .* the plant has no start"):
        psmp.load(write_plant('name = "batch"', 'name = "batch"\ndown = [[2027-03-04, 9]]'))
    with pytest.raises(psmp.PsmpError, match="needs its seconds"):
        psmp.load(write_plant("feeds =", "start = 2027-03-01T06:00\nfeeds ="))


@pytest.mark.slow
def test_listings_charts_and_replanning_use_dates(dated, commands, shell):
    ran = commands("run plant method=classic", "ltmdat", "prfsol plant 1")
    assert ran.code == 0 and max(map(len, ran.out.splitlines())) <= 80
    assert "2027-03-01 06:00" in ran.out and "2027-04-30 06:00" in ran.out and "╵22 Mar" in ran.out
    ran = shell("replan", "plant", 1, "--at", "2027-03-11 18:00", "--work-limit", 200, "--json")
    assert json.loads(ran.out)["settings"]["replanned_at"] == 10.5


def test_a_diagnosis_gives_dates_in_its_cause_faults_and_remedies(dated, shell):
    late = "orders.+={tank=P1,time=2027-03-03,amount=1100}"
    out = " ".join(shell("run", "plant", "--set", late, "--work-limit", 50).out.split())
    assert "P1 at 2027-03-03 00:00 cannot be filled: up to 2027-03-03 00:00," in out
    assert "! tank P1 runs dry at 2027-03-03 00:00," in out
    later = re.search(r"orders\.1\.time=2027-03-\S+", out)[0]
    assert dated.changed([late, later]).problem.orders[0].time > 1.75


def test_the_classic_method_says_on_which_date_it_stopped(dated, shell):
    ran = shell("run", "plant", "--method", "classic", "--work-limit", 1, "--json")
    assert re.search(r"on stage batch at 2027-03-\d\d \d\d:\d\d\.", json.loads(ran.out)["diagnosis"]["message"])


def test_broken_rules_and_reasons_have_dates(dated, commands, monkeypatch):
    monkeypatch.setattr("psmp.campaign.explain.why.explanation.MOST_ENLARGED", 0)  # each is a search
    out = commands("run plant method=classic", "why").out
    assert "2027-04-30 06:00  the horizon" in out
    plant = dated.changed(["stages.batch.down=3-4"]).problem
    [fault] = replay(plant, psmp.solve(dated.problem, method="classic").schedule).faults
    assert fault.message.endswith("down from 2027-03-04 06:00 to 2027-03-05 06:00")


def test_nightly_stops_do_not_bury_the_runs(dated, commands):
    out = commands('run plant work=400 stages.batch.down_every="day 23:00..23:30" stages.batch.down=3.1-3.2').out
    lane = next(line for line in out.splitlines() if line.startswith("batch "))
    assert out.count("(down)") == 1 and "‹" not in lane[8:] and " " not in lane[7:]


def test_rolling_forward_moves_the_start_and_leaves_dates_alone(dated, commands):
    orders = "orders.+={tank=P1,time=2027-04-20,amount=5} orders.+={tank=P1,time=50,amount=5}"
    ran = commands("run plant method=classic", f"replan 1 at=2027-03-11T06:00 roll=next {orders}")
    assert ran.code == 0
    rolled = Document.read(dated.path.with_name("next.toml"))
    assert rolled.problem.start == datetime(2027, 3, 11, 6)
    assert [str(order["time"]) for order in rolled.data["orders"]] == ["2027-04-20", "40"]


@pytest.mark.slow
@pytest.mark.anyio
async def test_the_screen_shows_and_takes_dates(dated):
    async with workbench("run plant method=classic") as screen:
        assert "2027-03-01 06:00" in screen.text and "Mar" in screen.text
        await screen.command("set orders.+={tank=P1,time=2027-03-04,amount=5}")
        await screen.press("f2", ">", ">", "enter")
        await screen.type("2027-03-05 18:00")
        assert screen.app.workspace.document.problem.orders[0].time == 4.5
