"""A rule that the solvers have not been told of costs the bound and the proof, and never makes them false."""

import pytest

import psmp
from psmp.campaign.model.plant import Plant, Stage
from psmp.campaign.model.validation import build_plant
from psmp.campaign.scaled import known_rules
from psmp.campaign.scaled.known_rules import KNOWN_TO_BOUNDS, keys_beyond
from psmp.campaign.search.classic.method import solve_classic
from psmp.campaign.search.classic.stage_search import Keep
from psmp.campaign.search.method import SearchOptions, solve_auto
from psmp.solver.budget import Budget
from tests.campaign.generated import generate


class StageWithNewRule(Stage):
    warm_up: float = 0.0


def with_new_rule(plant: Plant, warm_up: float) -> Plant:
    first, *others = plant.stages
    first = StageWithNewRule(**first.model_dump(exclude_defaults=True), warm_up=warm_up)
    return plant.model_copy(update={"stages": [first, *others]})


def small_plant():
    return generate(0, stages=1, schemes=2, periods=1)[0]


def search(plant):
    return solve_auto(plant, SearchOptions(may_compile=False), Budget(work_limit=150))


def test_a_key_is_in_use_only_if_it_differs_from_its_default():
    plant = small_plant()
    assert keys_beyond(with_new_rule(plant, 0), KNOWN_TO_BOUNDS) == []
    assert [key.path for key in keys_beyond(with_new_rule(plant, 2), KNOWN_TO_BOUNDS)] == ["stages.stage1.warm_up"]


def test_the_classic_method_refuses_it_by_name():
    with pytest.raises(psmp.PsmpError, match=r"cannot honour stages\.stage1\.warm_up;"):
        solve_classic(with_new_rule(small_plant(), 2), Keep(), {}, Budget())


def test_the_default_method_claims_no_bound():
    plant = small_plant()
    proved = search(plant)
    assert proved.bound == pytest.approx(proved.proposals[0].cost)
    assert search(with_new_rule(plant, 2)).bound is None


def test_it_claims_no_infeasibility_either():
    data = small_plant().as_data()
    data["periods"][0]["demand"] = {name: 1000 * rate for name, rate in data["periods"][0]["demand"].items()}
    plant = build_plant(data, "overloaded")
    assert search(plant).proved_infeasible
    assert not search(with_new_rule(plant, 2)).proved_infeasible


def test_a_rule_that_only_the_bounds_know_gets_a_bound_but_no_exact_search(monkeypatch, hasebe):
    monkeypatch.setattr(known_rules, "KNOWN_TO_BOUNDS", KNOWN_TO_BOUNDS | {"stage.warm_up"})
    monkeypatch.setattr("psmp.campaign.search.exact.proof.StageSequences", None)
    assert 250 < search(with_new_rule(hasebe, 2)).bound < 701
