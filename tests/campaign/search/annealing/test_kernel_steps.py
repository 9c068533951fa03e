"""Steps and whole batches in the annealing kernel. These tests also run with NUMBA_DISABLE_JIT=1."""

from random import Random

import pytest

from psmp.campaign.check.replay import replay
from psmp.campaign.model.schedule import IDLE, Run, SequenceItem
from psmp.campaign.model.validation import build_plant
from tests.campaign.search.annealing.chains import advance, new_chain, schedule_of
from tests.campaign.search.annealing.test_kernel import ANYTHING_GOES, WARM


def line(schemes, horizon=48, **stage_keys):
    """Return a plant of one line whose tanks have prices but no limits, so that only the line's rules can break."""
    schemes = {name: {"produces": {name: 1}, **keys} for name, keys in schemes.items()}
    tanks = {name: {"initial": 0, "holding_cost": 0.01, "backlog_cost": 0.1} for name in schemes}
    periods = [{"length": horizon, "demand": dict.fromkeys(schemes, 0.6 / len(schemes))}]
    stages = [{"name": "line", "schemes": schemes, **stage_keys}]
    return build_plant({"periods": periods, "tanks": tanks, "stages": stages}, "test")


def random_line(seed):
    """Return a line with a step or batches or both, beside a random choice of the other rules."""
    random = Random(seed)

    def some(**choices):
        return {key: random.choice(values) for key, values in choices.items() if random.random() < 0.5}

    keys = some(down=[[[10, 14], [30, 32]], [[0, 2.5], [17.3, 21], [46.5, 48]]], running=["A"])
    keys["idle"] = random.random() < 0.5
    schemes = {name: some(level=[[0.5, 1]], min_run=[1.7, 4], max_run=[12.5, 18]) for name in "ABC"}
    if seed % 3:
        keys |= {"step": random.choice([1, 2, 2.5]), **some(step_from=[0.5])}
    if seed % 3 != 1:
        for name in random.choice(["A", "AB", "ABC"]):
            schemes[name]["batch_time"] = random.choice([1, 1.5, 3]) * keys.get("step", 1.3)
    if "running" in keys:
        keys |= some(running_for=[2 * keys.get("step", 0.4)]) if "step_from" not in keys else {}
    if random.random() < 0.7:
        keys["changeover_time"] = {before: {after: random.choice([0, 0.7, 2]) for after in "ABC"} for before in "ABC"}
    costs = {before: {after: random.randint(1, 3) for after in "ABC"} for before in "ABC"}
    return line(schemes, changeover_cost=costs, **keys)


def assert_stays_valid(plant, scaled, chain, rounds=4):
    """Once a chain has mended its first guess, each of its schedules must be valid, at the cost that it claims."""
    for _ in range(50):
        advance(chain, ANYTHING_GOES, 100)
        if not chain.violation:
            break
    chain.state.tallies[:] = 0
    for _ in range(rounds):
        advance(chain, ANYTHING_GOES, 50)
        replayed = replay(plant, schedule_of(scaled, chain.current()))
        assert replayed.faults == [] and not chain.violation
        assert chain.cost * scaled.cost_unit == pytest.approx(replayed.cost, rel=1e-6)
    assert chain.state.tallies["accepted"].sum() > 5


@pytest.mark.parametrize("seed", range(24))
def test_every_accepted_schedule_keeps_steps_and_batches_beside_the_other_rules(seed):
    plant = random_line(seed)
    assert_stays_valid(plant, *new_chain(plant, seed=seed, cycles=3))


@pytest.mark.parametrize("seed", range(24, 36))
def test_a_valid_start_is_left_as_it_is(seed):
    plant = random_line(seed)
    scaled, chain = new_chain(plant, seed=seed)
    advance(chain, ANYTHING_GOES, 500)
    start = schedule_of(scaled, chain.best())
    _, chain = new_chain(plant, start)
    chain.state.stop[0] = True
    advance(chain, WARM, 1)
    loaded = schedule_of(scaled, chain.current())["line"]
    assert [run.scheme for run in loaded] == [run.scheme for run in start["line"]]
    assert [time for run in loaded for time in (run.start, run.end)] == pytest.approx(
        [time for run in start["line"] for time in (run.start, run.end)]
    )


def test_a_start_between_the_steps_is_aligned_before_any_move():
    plant = line({"A": {}, "B": {"batch_time": 6}}, 24, step=2, changeover_time={"A": {"B": 1}, "B": {"A": 1}})
    scaled, chain = new_chain(plant, {"line": [Run("A", 0, 4.4), Run("B", 5.4, 13), Run("A", 14, 24)]})
    chain.state.stop[0] = True
    advance(chain, WARM, 1)
    runs = schedule_of(scaled, chain.current())["line"]
    assert [time for run in runs for time in (run.start, run.end)] == pytest.approx([0, 4, 6, 12, 14, 24])


def test_fixed_runs_and_pauses_stay_on_a_stepped_line():
    plant = line({"A": {}, "B": {"batch_time": 4}}, step=2, idle=True, changeover_time={"A": {"B": 1}})
    fixed = [SequenceItem("A", 6), SequenceItem(IDLE, 3), SequenceItem("B", 8)]
    scaled, chain = new_chain(plant, fixed={"line": fixed})
    assert_stays_valid(plant, scaled, chain)
    first, second, *_ = schedule_of(scaled, chain.current())["line"]
    assert (first.length, second.start - first.end, second.length) == pytest.approx((6, 4, 8))


@pytest.mark.parametrize(("opening", "end"), [({}, 1), ({"running_for": 3}, 2)], ids=["waived", "begun"])
def test_the_run_in_progress_ends_on_a_whole_batch_only_if_its_start_is_known(opening, end):
    scheme = {"produces": {"A": 1}, "batch_time": 5, "cost": 1}
    stage = {"name": "line", "idle": True, "running": "A", "schemes": {"A": scheme}, "step": 1, **opening}
    stage["changeover_cost"] = {"A": {"A": 9}}
    plant = build_plant(
        {"periods": [{"length": 20}], "tanks": {"A": {"initial": 0, "final": 1}}, "stages": [stage]}, "test"
    )
    scaled, chain = new_chain(plant, {"line": [Run("A", 0, 12)]})
    advance(chain, WARM, 600)
    (run,) = schedule_of(scaled, chain.best())["line"]
    assert (run.start, run.end) == pytest.approx((0, end))
