"""Stock costs and stores are validated, changed, imported and described to editors."""

import json
from pathlib import Path

import pytest

import psmp
from psmp.campaign.explain.advice import ineffective_keys
from psmp.document import Document
from psmp.errors import PsmpError

SHED = "stores.shed={tanks=[P1,P2,P3],max=4000,space={P1=2,P2=0.5}}"
LATE = ["tanks.P1.min=", "tanks.P1.backlog_cost=3"]


@pytest.fixture
def document(write_plant):
    return Document.read(write_plant()).changed([SHED])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["tanks.P1.backlog_cost=1"], "tanks.P1.backlog_cost: is only for a tank with no min, and this one has min 50"),
        (["tanks.I1.min=", "tanks.I1.backlog_cost=1"], "tanks.I1.backlog_cost: .* scheme A of stage batch consumes I1"),
        (["tanks.P1.initial=-5"], "tanks.P1.initial: may not be negative, .* a backlog_cost"),
        (["tanks.P1.holding_cost=-1"], "tanks.P1.holding_cost: may not be negative"),
        (["tanks.P1.holdingcost=1"], "did you mean 'holding_cost'"),
        (["stores.shed.tanks.+=P33"], "stores.shed.tanks.4: unknown tank 'P33'; did you mean 'P3'"),
        (["stores.shed.tanks.+=P1"], "stores.shed.tanks.4: 'P1' is listed twice"),
        (["stores.shed.tanks.+=crude"], "'crude' is a feed; only a tank can be in a store"),
        (["stores.shed.space.I1=2"], "stores.shed.space.I1: 'I1' is not among the tanks of store shed"),
        (["stores.shed.tanks=[]"], "stores.shed.tanks: needs at least one entry"),
        (["stores.shed=3"], "stores.shed: must be a table"),
        (["stores.shad.max=5"], "unknown store 'shad'; did you mean 'shed'"),
        (["stock_counted=weekly"], "stock_counted: must be 'always' or 'period-end'"),
    ],
)
def test_a_mistake_is_named_with_its_place_and_cause(document, changes, message):
    with pytest.raises(PsmpError, match=message):
        document.changed(changes)


def test_a_store_may_start_overfull_if_only_period_ends_count(document):
    assert document.changed(["stores.shed.max=1", "stock_counted=period-end"]).problem.stores["shed"].max == 1


@pytest.mark.parametrize(
    ("changes", "tanks", "space"),
    [
        (["tanks.P1.name=white paint"], ["white paint", "P2", "P3"], {"white paint": 2, "P2": 0.5}),
        (["stores.shed.tanks.P1="], ["P2", "P3"], {"P2": 0.5}),
        (["stores.shed.tanks=P2,I1"], ["P2", "I1"], {"P2": 0.5}),
        (["stores.shed.tanks.1=I1"], ["I1", "P2", "P3"], {"P2": 0.5}),
        (
            ["tanks.7={initial=1}", "stores.shed.tanks.+=7", "stores.shed.space.7=3", "tanks.7="],
            ["P1", "P2", "P3"],
            {"P1": 2, "P2": 0.5},
        ),
    ],
)
def test_a_store_follows_its_tanks(document, changes, tanks, space):
    store = document.changed(changes).problem.stores["shed"]
    assert (store.tanks, store.space) == (tanks, space)


def test_a_store_is_renamed_and_goes_with_its_last_tank(document):
    changed = document.changed(["tanks.X={initial=0}", "stores.X.tanks.1=X", "stores.X.max=5", "stores.shed.name=P1"])
    assert list(changed.problem.stores) == ["P1", "X"]
    assert list(changed.changed(["tanks.X="]).problem.stores) == ["P1"]


def test_keys_with_no_effect_draw_a_warning(document):
    changes = ["tanks.P1.safety_stock=99", "tanks.P2.safety_cost=1", "tanks.P3.shortfall_cost=1"]
    warnings = ineffective_keys(document.changed(changes).problem)
    assert [warning.partition(" has")[0] for warning in warnings] == [
        "tank P1: safety_stock",
        "tank P2: safety_cost",
        "tank P3: shortfall_cost",
    ]
    late = document.changed([*LATE, "tanks.P1.safety_cost=1", "tanks.P1.shortfall_cost=1"])
    assert list(ineffective_keys(late.problem)) == []


def test_a_negative_stock_is_imported_only_as_a_backlog(commands):
    Path("stocks.csv").write_text("tank,initial\nP1,-35.5\n", encoding="utf-8")
    refused = commands("import hasebe stocks.csv")
    assert refused.code == 2 and "cell B2" in refused.err and "backlog_cost" in refused.err
    assert commands("load hasebe", f"set {' '.join(LATE)}", "import stocks.csv", "save late").code == 0
    assert psmp.load("late").tanks["P1"].initial == -35.5


def test_the_schema_is_strict_json_and_needs_no_max(shell):
    schema = json.loads(shell("schema").out, parse_constant=pytest.fail)
    assert schema["$defs"]["Tank"]["required"] == ["initial"]
    assert schema["$defs"]["Store"]["required"] == ["tanks", "max"]
