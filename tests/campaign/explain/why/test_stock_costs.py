"""WHY explains plants with priced stock and stores."""

import re
import tomllib

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.why.explanation import reasons_for
from psmp.campaign.explain.why.stock_margins import StockMargin
from psmp.campaign.model.plant import Shipment
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.solver.budget import Budget
from tests.campaign.explain.plants import MILL
from tests.campaign.generated import generate_with_rules, result_of, with_stock_rules


def mill_reasons(runs, *changes):
    plant = Scenario(build_plant(tomllib.loads(MILL), "mill"), {}).changed(changes).plant
    return reasons_for(result_of(plant, {"mill": [Run("A", *run) for run in runs]}), Budget())


@pytest.mark.slow
def test_a_full_store_ends_a_run_and_more_room_has_a_worth():
    assert mill_reasons([(0, 4), (8, 10)]).ends["mill"][0].limit == (4, "shed", "store")
    found = mill_reasons([(4, 10)], "stores.shed.max=8")
    # With room for 10 the run starts a day sooner: holding goes from 16 to 25, and lateness from 80 to 20.
    assert found.stores["shed"] == pytest.approx((10, 51), abs=0.1)


def test_holding_cost_ends_a_run():
    assert mill_reasons([(2, 8)], "stores=").ends["mill"][0].reason == "no limit: more P costs more to hold"
    assert mill_reasons([(2, 7)], "stores=").ends["mill"][0].reason == "no limit: it could go on"


def test_a_tank_limit_is_priced_with_the_stock_costs():
    found = mill_reasons([(4, 10)], "stores=", "tanks.P.max=8")
    assert found.prices["P", True] == pytest.approx(36, rel=0.02)  # 40 less lateness, and 4 more holding


@pytest.mark.parametrize("seed", range(12))
def test_the_margin_is_what_a_little_more_or_less_stock_costs(seed):
    plant, witness = with_stock_rules(seed, *generate_with_rules(seed))
    replayed, time, little = replay(plant, witness), 0.37 * plant.horizon, 1e-3
    for name in replayed.tank_costs:
        for way, key in ((1, "deliveries"), (-1, "orders")):
            moved = plant.model_copy(
                update={key: [*getattr(plant, key), Shipment(tank=name, time=time, amount=little)]}
            )
            change = (replay(moved, witness).cost - replayed.cost) / little
            margin = StockMargin(plant, plant.tanks[name], replayed.tanks[name], way)
            assert margin.cost_from(time) == pytest.approx(change, rel=1e-2, abs=1e-4)


@pytest.mark.slow
def test_why_says_what_stock_and_lateness_cost(commands, folder):
    (folder / "mill.toml").write_text(MILL)
    out = commands("run mill work=200", "why").out.partition("Why solution")[2]
    words = " ".join(out.split())
    assert "Holding stock is 17%, most for P. Lateness is 83%, most for P. Room runs out in store shed" in words
    assert "Stores that hold the cost up" in out and "SWEEP stores.shed.max=8..16" in out
    assert not re.search(r"\b(inf|nan)\b", out)
