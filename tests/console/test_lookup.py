"""ORDERS, WORKLIST, FIND and FIGURES, at the prompt, in the shell and as exports."""

import json
from datetime import datetime

import openpyxl
import pytest

import psmp
from psmp.campaign.io.schedule_sheet import schedule_from_sheet
from psmp.campaign.model.validation import build_plant
from psmp.campaign.report.key_figures import percent
from psmp.kinds import kind_for
from tests.campaign.generated import result_of
from tests.campaign.report.shop import RUNS, store_shop


@pytest.fixture(autouse=True)
def shop(folder):
    return store_shop(folder)


def rows(ran):
    assert (ran.code, [line for line in ran.out.splitlines() if len(line) > 80]) == (0, []), ran.err
    return [" ".join(line.split()) for line in ran.out.splitlines()]


def orders_in(ran):
    return [row.split()[0] for row in rows(ran) if row.startswith(("A1 ", "A2 ", "A3 ", "(4) "))]


def test_orders_come_worst_first_with_their_runs_and_the_rule(shell):
    ran = shell("orders", "shop")
    listed = rows(ran)
    assert orders_in(ran) == ["(4)", "A3", "A1", "A2"]
    assert "4 orders: 1 late by up to 4.00 h, 1 not filled by the horizon." in listed
    assert "(4) Q 100.00 2 Mar 22:00 - not filled lacks 74.00" in listed
    assert "A3 Q 24.00 1 Mar 18:00 1 Mar 22:00 4.00 late line 1 #2 Acme" in listed
    assert "A2 P 25.00 1 Mar 16:00 1 Mar 10:00 6.00 line 1 #1 +1 =Bolt" in listed
    assert "first in, first out" in ran.out


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("late=yes", ["(4)", "A3"]),
        ("top=1", ["(4)"]),
        ("customer=acme", ["A3", "A1"]),
        ("p", ["A1", "A2"]),
        ("shop 1 product=Q", ["(4)", "A3"]),
        ("from=2027-03-01T10:00 to=+8", ["A3", "A2"]),
    ],
)
def test_orders_can_be_chosen(commands, words, expected):
    assert orders_in(commands("LOAD shop", f"ORDERS {words}")) == expected


def test_a_long_list_has_every_order_and_ends_with_its_summary(commands, shop, folder):
    orders = [{"tank": "Q", "time": 48, "amount": 1}] * 200
    psmp.save(result_of(build_plant(shop.plant.as_data() | {"orders": orders}, "many"), RUNS), folder / "many.json")
    listed = rows(commands("ORDERS many.json"))
    assert sorted(int(row.split()[0]) for row in listed if " Q 1.00 " in row) == list(range(1, 201))
    assert listed[-1] == "200 orders: 150 not filled by the horizon. ORDERS top=20 lists only the worst."


def test_a_work_list_has_runs_and_changeovers_with_clock_times(shell):
    assert rows(shell("worklist", "shop", "line 1"))[3:] == [
        "Work list of line 1",
        "2027-03-01 06:00 to 2027-03-03 06:00: 2 runs, 80.00 t",
        "Run Start End Work Quantity Notes",
        "1 Mon 1 Mar 06:00 14:00 P 40.00 pinned; 4 batches;",
        "for A2",
        "Mon 1 Mar 14:00 16:00 change-over crew 2",
        "2 Mon 1 Mar 16:00 22:00 Q 24.00 goes on; 40.00 in",
        "all; for A3, (4)",
        "Mon 1 Mar 22:00 Tue 02:00 down",
        "2 Tue 2 Mar 02:00 06:00 Q 16.00 continued",
    ]


def test_a_shift_gets_only_its_share_of_a_run(commands):
    listed = " ".join(rows(commands("LOAD shop", "WORKLIST from=2027-03-02T14:00 to=+4")))
    assert "18:00: nothing runs" in listed
    assert "14:00 18:00 slow 4.00 at 50%; makes Q; crew 1; continued; goes on; 10.00 in all" in listed


@pytest.mark.parametrize(
    "words", ['"line 2"', '1 "LINE 2"', '"line 2" 1', 'shop "line 2" from=2027-03-01', "stage='line 2'"]
)
def test_a_stage_may_come_with_a_file_or_a_number(commands, words):
    listed = rows(commands("LOAD shop", f"WORKLIST {words}"))
    assert [row for row in listed if row.startswith("Work list")] == ["Work list of line 2"]


def test_find_lists_a_products_runs_orders_and_stock(shell):
    ran = shell("find", "shop", "q")
    listed = rows(ran)
    assert "line 1 2 Q 2027-03-01 16:00 2027-03-02 06:00 40.00 A3, (4)" in listed
    assert "line 2 1 slow 2027-03-02 12:00 2027-03-02 22:00 10.00 (4)" in listed
    assert orders_in(ran) == ["(4)", "A3"]
    assert any(row.startswith("0.00 50.00 124.00 -74.00 -74.00") for row in listed)


@pytest.mark.parametrize(
    ("name", "expected", "narrowed"),
    [
        ("a2", "A2 20.00 line 1 #1 2027-03-01 06:00 2027-03-01 14:00", ["P"]),
        ("acm", "2 orders: 1 late by up to 4.00 h.", ["P", "Q"]),
        ("4", "Orders found for order 4", ["Q"]),
        ("oil", "line 1 1 P 2027-03-01 06:00 2027-03-01 14:00 48.00", ["P"]),
        ("slow", "Runs of scheme slow", ["slow", "Q"]),
    ],
)
def test_find_takes_an_order_a_customer_a_feed_or_a_scheme(commands, shop, name, expected, narrowed):
    assert expected in rows(commands("LOAD shop", f"FIND {name}"))
    assert kind_for(shop.plant).plan_views.of_result(shop).find(name).narrows_to == narrowed


def test_the_figures_are_the_same_wherever_they_are_given(shell, folder):
    figures = json.loads((folder / "shop.solutions" / "1.json").read_text())["figures"]
    assert (figures["orders_on_time"], figures["amount_on_time"]) == (0.5, pytest.approx(1 - (16 + 74) / 154))
    assert (figures["use"], figures["changeovers"], figures["changeover_time"]) == (pytest.approx(28 / 92), 1, 2)
    assert figures["mean_stock"] == pytest.approx((30 + 180 + 90 + 760 + 8 + 32 + 96 + 210) / 48)
    assert figures["stages"]["line 1"]["use"] == pytest.approx(18 / 44)
    crew = {"capacity": 2, "peak": 2, "in_use": 12, "at_capacity": 2, "available": 40, "use": pytest.approx(14 / 80)}
    assert figures["resources"] == {"crew": crew}
    for ran in (shell("figures", "shop"), shell(pipe="PRFSOL shop 1\n")):
        assert {"Orders on time 50% 2 of 4", "crew 2.00 2.00 18% 12.00 2.00 40.00"} <= set(rows(ran))
    shell("export", "shop", "plan.xlsx")
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    assert ("orders_on_time", 0.5) in book["Figures"].values and ("crew", 2, 2, 12, 2, 40, 0.175) in book[
        "Resources"
    ].values
    assert [row[8] for row in book["Runs"].values] == ["quantity", 40, 24, 16, 10]


def test_one_late_order_in_thousands_is_not_rounded_away():
    assert [percent(share) for share in (0.9997, 1.0, 0.504, None)] == ["99.9%", "100%", "50%", "-"]


def test_work_lists_are_exported_with_a_sheet_for_each_line(shell, folder):
    assert shell("export", "shop", "lists.xlsx", "--what", "worklist", "--to", "9").code == 0
    book = openpyxl.load_workbook(folder / "lists.xlsx")
    assert book.sheetnames == ["line 1", "line 2", "About"]
    _, run, changeover = book["line 1"].values
    assert run[:13] == ("line 1", 1, "run", "P", 0, 8, 8, 1, 40, 4, "yes", None, "A2")
    assert (changeover[2], changeover[-1]) == ("change-over", datetime(2027, 3, 1, 15))


@pytest.mark.parametrize("words", ["plan.csv", "plan.xlsx", "plan.csv what=worklist"])
def test_tables_of_runs_read_back_as_the_schedule(commands, folder, shop, words):
    assert commands(f"EXPORT shop {words}").code == 0
    assert schedule_from_sheet(shop.plant, folder / words.split()[0]) == RUNS


def test_orders_are_exported_and_a_customers_name_stays_text(commands, folder):
    assert commands("EXPORT shop due.csv what=orders product=P").code == 0
    header, _, last = (folder / "due.csv").read_text(encoding="utf-8-sig").splitlines()
    assert header.startswith("order,id,customer,tank,amount,due,ready,slack,short,covered by,stage,run,sources")
    assert last.startswith("2,A2,'=Bolt,P,25.0,10.0,4.0,6.0,0.0,run,line 1,1,opening stock: 5; line 1 #1: 20,2027")


def test_without_a_number_the_draft_in_hand_is_listed(commands):
    ran = commands("RUN hasebe method=classic", "MANUAL batch B", "WORKLIST batch", "WORKLIST 1 batch")
    of_draft, of_solution = ran.out.partition("The draft of hasebe.")[2].split("Solution 1 of hasebe.")
    assert "makes P1" in of_solution and "makes P1" not in of_draft and "makes P2" in of_draft
    assert "The draft is " in of_draft


def test_an_edit_shows_in_the_lists_and_in_an_exported_work_list(commands, folder):
    edit = ("PRFSOL shop 1", "LOAD shop", 'RESIZE "line 2" 1 4')
    ran = commands(*edit, "ORDERS", "EXPORT lists.html what=worklist", "EXPORT plan.html")
    assert "lacks 80.00" in ran.out.partition("The draft of shop.")[2] and "KEEP the draft first" in ran.err
    assert "Work list of line 2. shop. The draft of shop." in (folder / "lists.html").read_text(encoding="utf-8")


def test_the_latest_solution_may_be_dearer_than_the_one_before(commands, shell):
    commands("LOAD shop", "REWORK 1", "KEEP", 'RESIZE "line 2" 1 4', "KEEP")
    assert "Solution 3 of shop." in shell("orders", "shop").out


def test_a_list_says_when_the_data_have_changed(commands):
    assert "The data have changed since" in commands("LOAD shop", "SET tanks.P.initial=11", "ORDERS").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("WORKLIST lime", "unknown stage 'lime'; did you mean"),
        ("WORKLIST line 1", "unknown stage 'line'"),
        ("WORKLIST from=soon", "from: 'soon' is not a number or a date"),
        ("WORKLIST from=nan", "from: 'nan' is not a number"),
        ("WORKLIST from=9 to=3", "to=3 is before 2027-03-01 15:00"),
        ("WORKLIST from=2027-03-02 to=2027-03-02", "a date alone is the start of that day"),
        ("WORKLIST from=50", "outside the plan, which lasts from 2027-03-01 06:00 to 2027-03-03 06:00"),
        ("ORDERS 2", "shop has no solution 2"),
        ("ORDERS top=0", "top must be a whole number"),
        ("ORDERS customer=Acne", "did you mean 'Acme'?"),
        ("FIND A", "'A' is part of several names: Acme, A1, A2, A3"),
        ("FIND Z9", "unknown product, order or customer 'Z9'"),
        ('FIND "line 1"', "line 1 is a stage; WORKLIST lists its runs"),
        ("FIGURES hasebe", "hasebe has no solution yet"),
        ("ORDERS tank-flexible", "this is for campaign plants only"),
        ("EXPORT a.png what=worklist", "for a list, the name to write must end in .html, .xlsx or .csv"),
        ("EXPORT a.html from=3", "from= is for what=worklist or what=orders"),
    ],
)
def test_a_mistake_is_named(commands, line, message):
    ran = commands("LOAD shop", line)
    assert ran.code == 2 and message in ran.err


def test_checking_a_file_warns_of_keys_that_change_nothing(commands):
    assert "safety_stock" in commands("CGFDAT shop tanks.P.safety_stock=3", "CHECK shop").err
