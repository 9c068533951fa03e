"""Resources and pins in the annealing kernel. These tests also run with NUMBA_DISABLE_JIT=1."""

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import Run
from psmp.campaign.model.validation import build_plant
from psmp.campaign.search.annealing.cooling import repair_step
from psmp.campaign.search.annealing.kernel.move_kinds import MoveKind
from tests.campaign.search.annealing.chains import advance, new_chain, schedule_of
from tests.campaign.search.annealing.test_kernel import ANYTHING_GOES, SCALE, assert_kernel_agrees_with_replay

NIGHTS = [[start, start + 6] for start in range(14, 100, 20)]


def shop(idle, pinned=(), steam=1.5):
    """Return two lines that share a fitter, who is off at night, and steam, which scheme A needs."""

    def line(name, **keys):
        schemes = {name: {"produces": {name: 1}, "min_run": 3, "level": [0.5, 1]} for name in "ABC"}
        schemes["A"]["uses"] = {"steam": 1}
        times = {before: {after: 1 + (before < after) for after in "ABC" if after != before} for before in "ABC"}
        changeovers = {"changeover_time": times, "changeover_cost": times, "changeover_uses": {"fitter": 1}}
        return {"name": name, "idle": idle, "schemes": schemes, **changeovers, **keys}

    data = {
        "periods": [{"length": 100}],
        "tanks": {name: {"initial": 0, "final": 20} for name in "ABC"},
        "resources": {"fitter": {"capacity": 1, "off": NIGHTS}, "steam": {"capacity": steam}},
        "stages": [line("one", down=[[41, 45]], pinned=list(pinned)), line("two", running="A")],
    }
    return build_plant(data, "test")


def overload_time(chain, number):
    resource = chain.state.tanks[number]
    curve = chain.state.curves[resource.first_point : resource.first_point + resource.point_count]
    return curve["span"][curve["penalty"] > 0].sum()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("idle", [True, False], ids=["idling", "busy"])
def test_loads_stay_true_through_many_accepted_moves(idle, seed):
    plant = shop(idle)
    scaled, chain = new_chain(plant, seed=seed, cycles=3)
    advance(chain, ANYTHING_GOES, 200)
    assert_kernel_agrees_with_replay(plant, scaled, chain)
    loads = replay(plant, schedule_of(scaled, chain.current())).resources
    for number, (name, load) in enumerate(loads.items(), len(plant.tanks)):
        resource = chain.state.tanks[number]
        curve = chain.state.curves[resource.first_point : resource.first_point + resource.point_count]
        time_off = sum(end - start for start, end in plant.resources[name].off)
        assert (curve["stock"] * curve["span"]).sum() * 100 == pytest.approx(load.total + time_off)


def test_the_excess_is_the_time_for_which_a_resource_is_overloaded():
    start = {"one": [Run("A", 0, 10), Run("B", 15, 30)], "two": [Run("A", 0, 7), Run("C", 14, 30)]}
    _, chain = new_chain(shop(idle=True), start)
    chain.state.stop[0] = True  # the schedule is loaded, and no move is made
    advance(chain, ANYTHING_GOES, 1)
    # The change-overs take from 13 to 15 and from 12 to 14, and the fitter leaves at 14.
    assert [100 * overload_time(chain, number) for number in (3, 4)] == pytest.approx([2, 7])


@pytest.mark.parametrize("idle", [True, False], ids=["idling", "busy"])
def test_a_first_guess_is_made_to_keep_its_pins_and_resources(idle):
    pins = [{"scheme": "C", "start": 5, "end": 6}, {"scheme": "A", "start": 38, "end": 50}]
    plant = shop(idle, pins)
    scaled, chain = new_chain(plant)
    advance(chain, repair_step(SCALE, 0.5), 1500)
    assert replay(plant, schedule_of(scaled, chain.best())).faults == []


def test_a_run_is_taken_up_to_the_next_use_of_its_resource():
    start = {"one": [Run("A", 17, 27)], "two": [Run("A", 0, 10)]}
    scaled, chain = new_chain(shop(idle=True), start, kinds=[MoveKind.ABUT])
    outcomes = set()
    for seed in range(1, 40):
        copy = chain.copy(seed)
        advance(copy, ANYTHING_GOES._replace(aiming_chance=0.0), 1)
        outcomes |= {(round(run.start, 6), round(run.end, 6)) for run in schedule_of(scaled, copy.current())["one"]}
    assert {(10, 20), (10, 27)} & outcomes


def test_a_resource_that_suffices_for_all_stages_at_once_costs_the_kernel_nothing():
    _, chain = new_chain(shop(idle=True, steam=2))
    assert chain.state.tanks["is_resource"].sum() == 1
