"""`PATH=VALUE` changes a plant's data and its text alike."""

import difflib
import tomllib

import pytest
import tomlkit

import psmp
from psmp.document import Document
from tests.conftest import HASEBE

RESHAPINGS = [
    "tanks.P4={max=900,initial=100}",
    "tanks.P4.max=900 tanks.P4.initial=100",
    "periods.+={length=30,demand={P1=5}}",
    "periods.3.length=10",
    "periods.1=",
    "periods.1={length=3}",
    "periods.2.demand.P3=",
    "periods.2.demand.I1=4",
    "periods.1.demand.P1= periods.1.demand.P2= periods.1.demand.P3=",
    "feeds.+=water",
    "feeds.crude=oil",
    "tanks.P1.name=paint",
    "stages.batch.name=kettle",
    "stages.batch.schemes.A.name=Z",
    "stages.batch.schemes.A=",
    "stages.batch.schemes.D.produces.P1=5 stages.batch.changeover_cost.D.A=3",
    "stages.+={name='pack',schemes={A={consumes={P1=1}}}}",
    "stages.column=",
    "stages.batch.changeover_cost=",
    "units.time=h",
]
RULES = """tanks.P1.final=200 orders.+={tank=P1,time=5,amount=10} orders.2={tank='P2',time=6,amount=20}
deliveries.1.tank=P1 deliveries.1.time=7 deliveries.1.amount=30 stages.batch.down=[[3,4]] stages.batch.down.+=[8,9]
stages.batch.idle=yes stages.batch.running=A stages.batch.forbidden.B=A,C stages.batch.forbidden.A.+=C
stages.batch.forbidden.C=['A'] stages.batch.changeover_time.A.B=1 stages.batch.changeover_time.B.A=2
stages.batch.schemes.B.level.1=0.5 stages.batch.schemes.B.min_run=1 stages.batch.schemes.B.max_run=9"""
RESHAPINGS += [RULES]
RESHAPINGS += [
    f"{RULES} {change}"
    for change in (
        "orders.1.time=9 orders.2=",
        "orders.1= orders.1= orders.+={tank=P3,time=1,amount=1}",
        "orders=[{tank=P3,time=1,amount=1}] deliveries=",
        "stages.batch.down=10-12,20-21.5 stages.batch.down.1= stages.batch.down.1.2=22",
        "stages.batch.forbidden.B.A= stages.batch.forbidden.A.1= stages.batch.forbidden.C=",
        "stages.batch.schemes.B.level=[0.2,1.2] stages.batch.schemes.C.level.2=2 stages.batch.schemes.B.min_run=",
        "stages.batch.running= stages.batch.idle= stages.batch.changeover_time= stages.batch.down= tanks.P1.final=",
        "tanks.P1.name=7 stages.batch.schemes.A.name=8",
        "stages.batch.schemes.A=",
    )
]


@pytest.mark.parametrize("headers", [False, True], ids=["inline", "headers"])
@pytest.mark.parametrize("change", RESHAPINGS, ids=lambda change: change[-40:])
def test_entries_come_and_go_in_any_layout(folder, change, headers):
    text = "# top\n" + tomlkit.dumps(tomllib.loads(HASEBE)) if headers else HASEBE
    (folder / "plant.toml").write_text(text, encoding="utf-8")
    document = Document.read(folder / "plant.toml")
    changed = document.changed(change.split())
    assert changed.problem != document.problem
    assert tomllib.loads(changed.text) == changed.data
    assert changed.text.splitlines()[0] == text.splitlines()[0]


def test_a_change_touches_only_its_line(commands, write_plant):
    path = write_plant("max = 1200, initial = 600 }", "max  =  1200, initial = 600 }   # the old one")
    before = path.read_text(encoding="utf-8").splitlines()
    assert commands("cgfdat PLANT tanks.I1.max=1500").code == 0
    differences = difflib.ndiff(before, path.read_text(encoding="utf-8").splitlines())
    assert [line for line in differences if line[0] == "+"] == [
        "+ I1 = { min = 100, max  =  1500, initial = 600 }   # the old one"
    ]


def test_references_follow_a_new_name_and_nothing_else_does(commands, write_plant):
    path = write_plant("[tanks]", "[tanks]  # A = 1, P1 = 2")
    commands('CGFDAT plant stages.batch.schemes.A.name="grade 1" tanks.P1.name=Q')
    plant = psmp.load("plant")
    assert list(plant.stages[1].schemes) == ["grade 1", "B", "C"]
    assert plant.stages[1].changeover_cost["C"] == {"grade 1": 70, "B": 120}
    assert list(plant.stages[0].schemes) == ["A", "B", "C"]
    assert plant.periods[1].demand["Q"] == 50
    assert "# A = 1, P1 = 2" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ("tanks.P1.max=1500 tanks.P2.max=1", "max 1 is below min 50"),
        ("tanks.P11.max=1500", "unknown tank 'P11'; did you mean 'P1'"),
        ("stages.batch.schemes.Z.cost=1", "unknown scheme 'Z'"),
        ("stages.bach.schemes.A.cost=1", "did you mean 'batch'"),
        ("tanks.P1.mx=3", "did you mean 'max'"),
        ("periods.9.length=3", "there is no entry 9"),
        ("tanks.P1=", "unknown tank 'P1'"),
        ("tanks.P1.max=lots", "must be a number"),
        ("tanks.P1.max.x=1", "is a single value"),
        ("tanks.P1.name=P2", "is taken"),
        ("orders.2.time=5", "orders: there is no entry 2"),
        ("orders.1.time=5", "orders.1.tank: is required"),
        ("stages.batch.down=3", "stages.batch.down: give each as FROM-TO"),
        ("stages.batch.idle=maybe", "must be true or false"),
        ("stages.batch.schemes.A.level.1=2", "the lowest level 2 is above the highest, 1"),
        ("tanks.P1.max", "PATH=VALUE"),
        ("tanks.P1.max = 3", "no spaces"),
    ],
)
def test_a_wrong_change_is_refused_whole(commands, write_plant, change, complaint):
    path = write_plant()
    ran = commands(f"CGFDAT plant {change}")
    assert ran.code == 2
    assert complaint in ran.err
    assert path.read_bytes() == HASEBE.encode()


def test_changing_an_example_writes_a_copy(commands, folder):
    assert "a copy of the example" in commands("CGFDAT hasebe periods.2.demand.P3=70").out
    assert (folder / "hasebe.toml").read_text(encoding="utf-8") == HASEBE.replace("P3 = 60", "P3 = 70")


def test_undo_and_redo_reach_files_and_memory(commands, write_plant):
    path = write_plant()
    ran = commands("LOAD plant", "CGFDAT plant tanks.P1.max=1500", "SET tanks.P2.max=1777", "UNDO", "UNDO", "SHOW")
    assert path.read_bytes() == HASEBE.encode()
    assert "1500.00" not in ran.out
    assert "unsaved" not in ran.out
    assert "1777.00" in commands("LOAD plant", "SET tanks.P2.max=1777", "UNDO", "REDO", "SHOW").out


def test_every_rule_is_set_and_follows_a_new_name_or_a_removal(write_plant):
    ruled = Document.read(write_plant()).changed(RULES.split())
    assert "\n[[orders]]\ntank = " in ruled.text
    plant = ruled.changed(["tanks.P1.name=7", "stages.batch.schemes.A.name=8"]).problem
    batch = plant.stage("batch")
    assert [(one.tank, one.time) for one in [*plant.orders, *plant.deliveries]] == [("7", 5), ("P2", 6), ("7", 7)]
    assert (batch.running, batch.idle, batch.down, batch.schemes["B"].level) == ("8", True, [[3, 4], [8, 9]], [0.5, 1])
    assert batch.forbidden == {"B": ["8", "C"], "8": ["C"], "C": ["8"]}
    assert batch.changeover_time == {"8": {"B": 1}, "B": {"8": 2}}
    batch = ruled.changed(["stages.batch.schemes.A="]).problem.stage("batch")
    assert (batch.running, batch.forbidden, batch.changeover_time) == (None, {"B": ["C"], "C": []}, {"B": {}})
