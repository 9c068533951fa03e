"""The benchmarks reach into PSMP's inner modules, so these tests keep them working. Nothing is timed here."""

from importlib import import_module
from pkgutil import iter_modules

import pytest

import benchmarks
from benchmarks.campaign import try_plant
from benchmarks.factories import FactorySize, generate
from psmp.campaign.check.replay import replay
from tests.campaign.generated import generate as generate_plain

NEED_MORE = {"pyjobshop_peer": "pyjobshop", "screen": "pexpect"}


@pytest.mark.parametrize("name", [module.name for module in iter_modules(benchmarks.__path__)])
def test_a_benchmark_loads_and_says_what_it_is(name):
    if name in NEED_MORE:
        pytest.importorskip(NEED_MORE[name])
    assert import_module(f"benchmarks.{name}").__doc__


def test_the_slot_milp_and_psmp_agree_on_a_small_plant():
    plant, _ = generate_plain(3, stages=1, schemes=2, periods=1)
    ours, theirs = (try_plant(plant, method, seconds=60, seed=1) for method in ("auto", "milp"))
    assert (ours.gap, theirs.cost) == (0, pytest.approx(ours.cost, rel=1e-4))


@pytest.mark.parametrize("priced", [False, True])
def test_an_invented_factory_allows_the_schedule_that_it_was_built_around(priced):
    plant, schedule = generate(FactorySize(mixers=1, lines=2, products=10, weeks=2, orders=30), priced=priced)
    assert (len(plant.orders), replay(plant, schedule).faults) == (30, [])
