"""Attributes and rules give a stage's change-overs, and stay rules when the plant is changed or saved."""

from itertools import product

import pytest

import psmp
from psmp.campaign.edit.tables import plant_tables
from psmp.campaign.explain.advice import ineffective_keys
from psmp.campaign.io.workbook import plant_workbook
from psmp.campaign.model.validation import build_plant
from psmp.errors import PsmpError
from tests.campaign.model.paint_shop import large_shop_data, paint_data, paint_shop

RULES = "changeovers.paint.rules"
SUM = "changeovers.paint.combine=sum"


def line(*changes):
    return paint_shop(*changes).stages[0]


def test_the_largest_step_decides_and_the_narrowest_rule_gives_a_step():
    assert line().changeover_time == {
        "W1": {"W5": 1.5, "R1": 0.5, "B5": 1.5},
        "W5": {"W1": 1.5, "R1": 1.5, "B5": 0.5},
        "R1": {"W1": 2, "W5": 2, "B5": 2},
        "B5": {"W1": 2, "W5": 2, "R1": 2},
    }
    assert line().changeover_cost["W1"] == {"W5": 30, "R1": 20, "B5": 30}  # the rinse states no cost
    assert line().forbidden == {"B5": ["W1", "W5"]}


def test_steps_may_add_up():
    assert line(SUM).changeover_time["W1"] == {"W5": 1.5, "R1": 0.5, "B5": 2}
    assert line(SUM).changeover_cost["R1"] == {"W1": 20, "W5": 50, "B5": 50}


@pytest.mark.parametrize(
    ("rule", "pair", "time"),
    [
        ("{attribute=colour,to=red,time=0.75}", ("W1", "R1"), 0.75),  # as narrow as the rinse, and larger
        ("{attribute=colour,to=red,time=0.25}", ("W1", "R1"), 0.5),
        ("{attribute=colour,from=white,to=red,time=0}", ("W1", "R1"), 0),
        ("{attribute=colour,from=white,to=white,time=4}", ("W1", "W5"), 5.5),
        ("{attribute=colour,from=white,to=white,time=4}", ("W1", "W1"), 0),
        ("{time=0.25}", ("W1", "W5"), 1.75),
        ("{time=0.25}", ("W1", "W1"), 0),
    ],
)
def test_a_further_rule(rule, pair, time):
    assert line(SUM, f"{RULES}.more={rule}").time_of_changeover(*pair) == time


def test_an_entry_overrides_the_rules_even_with_0():
    stage = line("stages.line.changeover_time.R1={W1=0,R1=3}")
    assert stage.changeover_time["R1"] == {"W1": 0, "W5": 2, "B5": 2, "R1": 3}
    assert stage.cost_of_changeover("R1", "W1") == 20


def test_bans_are_added_and_lifted():
    assert line("stages.line.forbidden.B5=R1").forbidden == {"B5": ["R1", "W1", "W5"]}
    assert line("stages.line.allowed_anyway.B5=W1").forbidden == {"B5": ["W5"]}
    exception = f"{RULES}.but={{attribute=colour,from=black,to=red,forbidden=false}}"
    assert line(f"{RULES}.never.to=").forbidden == {"B5": ["W1", "W5", "R1"]}
    assert line(f"{RULES}.never.to=", exception).forbidden == {"B5": ["W1", "W5"]}


def test_schemes_that_lack_an_attribute_are_a_family_of_their_own():
    stage = line(SUM, "attributes.W1.can=", "attributes.R1.can=", "attributes.B5.can=1L")
    assert stage.changeover_time["W1"] == {"W5": 1.5, "R1": 0.5, "B5": 2}


def test_a_schemes_own_attribute_overrides_its_products():
    assert line("stages.line.schemes.R1.attributes.colour=white").time_of_changeover("R1", "W1") == 0
    both = ["stages.line.schemes.R1.produces.W1=1", "stages.line.schemes.R1.attributes.colour=red"]
    assert line(*both).changeover_time == line().changeover_time


@pytest.mark.parametrize("combine", ["max", "sum"])
def test_the_matrices_agree_with_the_ruling_on_each_pair(combine):
    data = large_shop_data(lines=1, products=20)
    data["changeovers"]["all"]["combine"] = combine
    plant = build_plant(data, "")
    stage = plant.stages[0]
    rules = plant.rules_of(stage)
    for before, after in product(stage.schemes, repeat=2):
        assert stage.time_of_changeover(before, after) == rules.ruling(before, after, "time").amount
        assert stage.cost_of_changeover(before, after) == rules.ruling(before, after, "cost").amount
        assert (after in stage.forbidden.get(before, ())) == bool(rules.ruling(before, after, "forbidden").amount)


def test_the_factory_cleans_and_then_refits():
    kettle, _, first_line, *_ = psmp.load("factory").stages
    assert kettle.changeover_cost == {"ketchup": {"bbq": 200}, "bbq": {"ketchup": 400}}
    times = {"ketchup-S": 3.5, "mayo-S": 1.5, "mustard-S": 2.5}
    assert first_line.changeover_time["mayo-L"] == times


def test_saving_keeps_the_rules_and_only_the_stated_entries(tmp_path):
    stated = ["stages.line.changeover_time.R1={W1=0,W5=2}", "stages.line.forbidden.B5=W1"]  # two repeat the rules
    plant = paint_shop(*stated)
    assert plant.as_data() == {"format": 1, "kind": "campaign", **paint_data(*stated)}
    psmp.save(plant, tmp_path / "paint.toml")
    assert psmp.load(tmp_path / "paint.toml") == plant
    assert '\n[changeovers.paint.rules]\nwash = { attribute = "colour"' in (tmp_path / "paint.toml").read_text()


def test_an_entry_changed_from_python_is_kept():
    plant = paint_shop()
    plant.stages[0].changeover_time["R1"]["W1"] = 7.0
    assert plant.as_data()["stages"][0]["changeover_time"] == {"R1": {"W1": 7}}


def test_references_follow_a_renaming_and_go_with_a_removal():
    renamings = ["tanks.B5.name=ink", "changeovers.paint.name=tins", "stages.line.schemes.W1.name=snow"]
    data = paint_data("stages.line.allowed_anyway.B5=W1", *renamings)
    stage = build_plant(data, "").stages[0]
    assert (stage.changeovers, stage.allowed_anyway, stage.forbidden) == ("tins", {"B5": ["snow"]}, {"B5": ["W5"]})
    assert "R1" not in paint_shop("stages.line.schemes.R1=", "periods.1.demand.R1=", "tanks.R1=").attributes


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ([f"{RULES}.wash.attribute=color"], "wash.attribute: unknown attribute 'color'; did you mean 'colour'"),
        ([f"{RULES}.rinse.from=wite"], "rinse.from: no tank or scheme has this colour: unknown value 'wite'; did"),
        ([f"{RULES}.rinse.attribute="], "rinse.from: needs attribute"),
        ([f"{RULES}.wash.tme=1"], "wash.tme: unknown key 'tme'; did you mean 'time'"),
        ([f"{RULES}.wash.time=-1"], "wash.time: may not be negative"),
        ([f"{RULES}.wsah.time=1"], "unknown rule 'wsah'; did you mean 'wash'"),
        (["changeovers.pant.rules.wash.time=1"], "unknown rule set 'pant'; did you mean 'paint'"),
        (["changeovers.paint="], "stages.line.changeovers: unknown rule set 'paint'"),
        (["attributes="], "wash.attribute: no tank or scheme has the attribute 'colour'"),
        (["attributes.W9.can=1L"], "attributes.W9: unknown tank 'W9'"),
        (["stages.line.schemes.R1.produces.W1=1"], "schemes.R1: its products differ in colour: R1 is red and W1 is"),
        (["stages.line.forbidden.B5=W1", "stages.line.allowed_anyway.B5=W1"], "W1 after B5 is also in the stage's"),
    ],
)
def test_a_mistake_is_named_with_its_place(changes, complaint):
    with pytest.raises(PsmpError, match=complaint):
        paint_shop(*changes)


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (f"{RULES}.more={{attribute=colour,from=red,to=red,time=1}}", "rule more matches no pair of schemes"),
        (f"{RULES}.more={{attribute=colour}}", "rule more has no effect without a time"),
        ("stages.line.changeovers=", "rule set paint has no effect until a stage has"),
        ("stages.line.allowed_anyway.R1=W1", "allowed_anyway has no effect on W1 after R1"),
        ("attributes.R1={color=red,can='1L'}", "no rule goes by the attribute 'color'; did you mean 'colour'?"),
        ("attributes.W5.colour=White", "'white' and 'White' count as two different values"),
    ],
)
def test_what_is_probably_a_slip_draws_a_warning(change, warning):
    (given,) = ineffective_keys(paint_shop(change))
    assert warning in given
    assert not list(ineffective_keys(paint_shop()))


def test_a_value_may_be_a_number_or_a_flag(folder):
    rules = {"nuts": {"attribute": "nuts", "from": True, "forbidden": True}}
    rules["up"] = {"attribute": "litres", "from": "0.5", "to": 5, "time": 2}
    data = {
        "tanks": {"P": {"initial": 0}},
        "attributes": {"P": {"nuts": True, "litres": 0.5}},
        "changeovers": {"all": {"rules": rules}},
        "stages": [{"name": "s", "changeovers": "all", "schemes": {"A": {"produces": {"P": 1}}}}],
        "periods": [{"length": 9}],
    }
    data["stages"][0]["schemes"]["B"] = {"attributes": {"nuts": False, "litres": 5}}
    plant = build_plant(data, "")
    assert (plant.stages[0].forbidden, plant.stages[0].changeover_time) == ({"A": ["B"]}, {"A": {"B": 2}})
    (folder / "plant.xlsx").write_bytes(plant_workbook(data))
    assert psmp.load(folder / "plant.xlsx") == plant
    (table,) = (table.build() for table in plant_tables(plant, data) if table.name == "Attributes")
    assert [cell.text for cell in table.rows[0].cells] == ["P", "yes", "0.5", ""]
