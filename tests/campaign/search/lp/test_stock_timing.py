"""The sequence LP under stock costs and stores: exact where the cost is linear, a local optimum where it is not."""

import pytest

import psmp
from psmp.campaign.check.replay import replay
from psmp.campaign.edit.draft import Draft
from psmp.campaign.model.schedule import Run, SequenceItem
from psmp.campaign.model.validation import build_plant
from psmp.campaign.report.draft import obstacle
from psmp.campaign.scaled.phases import phases_of
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.lp.events import event_order_of
from psmp.campaign.search.lp.needless_runs import without_needless_runs
from psmp.campaign.search.lp.polish import polished
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from tests.campaign.generated import STOCK_RULES, generate_with_rules, with_stock_rules


def priced(seed, counted=None, rules=STOCK_RULES):
    plant, witness = generate_with_rules(seed, stages=1 + seed % 3, schemes=2 + seed % 2, cycles=1 + seed % 2)
    return with_stock_rules(seed, plant, witness, rules, counted)


def never():
    return False


def one_line(tanks, periods, schemes=None, stage=None, **more):
    schemes = schemes or {name: {"produces": {name: 4}} for name in tanks}
    stages = [{"name": "line", "idle": True, "schemes": schemes, **(stage or {})}]
    return build_plant({"tanks": tanks, "periods": periods, "stages": stages, **more}, "one line")


def by_hand(plant, steps):
    steps = [SequenceItem(*step) if isinstance(step, tuple) else SequenceItem(step) for step in steps]
    return Draft(plant).with_sequence("line", tuple(steps)).whole


@pytest.mark.parametrize("seed", range(20))
def test_the_solvers_price_a_schedule_as_the_replay_does(seed):
    plant, witness = priced(seed)
    scaled = ScaledPlant.of(plant)
    assert scaled.cost_of(scaled.timing_from(witness)) * scaled.cost_unit == pytest.approx(replay(plant, witness).cost)


@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_what_a_recovering_tank_is_lent_costs_nothing(counted):
    tank = {"initial": 2, "min": 5, "max": 60, "recover_by": 8, "holding_cost": 1}
    plant = one_line({"A": tank}, [{"length": 5, "demand": {"A": 1}}] * 2, stock_counted=counted)
    scaled, schedule = ScaledPlant.of(plant), {"line": [Run("A", 0, 6)]}
    assert scaled.cost_of(scaled.timing_from(schedule)) * scaled.cost_unit == pytest.approx(
        replay(plant, schedule).cost
    )


@pytest.mark.parametrize("seed", range(20))
def test_stock_counted_at_period_ends_is_priced_exactly_by_the_lp(seed):
    plant, witness = priced(seed, "period-end")
    scaled = ScaledPlant.of(plant)
    timing = scaled.timing_from(witness)
    orders = [phases_of(line, timing[stage].sequence) for stage, line in enumerate(scaled.stages)]
    solution = SequenceLP(scaled, orders, event_order_of(scaled, timing)).cheapest()
    replayed = replay(plant, scaled.schedule_from(solution.timing))
    assert not replayed.faults
    assert solution.objective * scaled.cost_unit == pytest.approx(replayed.cost - replayed.split.changeover)


@pytest.mark.parametrize("seed", range(16))
def test_polishing_keeps_every_rule_and_never_costs_more(seed):
    plant, witness = priced(seed)
    scaled = ScaledPlant.of(plant)
    costs, timing = [replay(plant, witness).cost], scaled.timing_from(witness)
    for _ in range(2):
        timing = polished(scaled, scaled.fixed_from({}), timing, never, work_limit=15)
        replayed = replay(plant, scaled.schedule_from(timing))
        assert not replayed.faults
        costs.append(replayed.cost)
    assert costs[0] > costs[1] >= costs[2] * (1 - 1e-12)


@pytest.mark.parametrize("counted", ["always", "period-end"])
@pytest.mark.parametrize("seed", range(12))
def test_stores_hold_even_where_more_stock_would_always_pay(seed, counted):
    data = priced(seed, counted, ("backlog_cost", "no max"))[0].as_data()
    plant, witness = with_stock_rules(seed, build_plant(data, "loose"), priced(seed)[1], ["stores"], counted)
    data = plant.as_data()
    for tank in data["tanks"].values():
        tank |= {"safety_stock": 1e6, "safety_cost": 1.0}
    plant = build_plant(data, "hungry")
    scaled = ScaledPlant.of(plant)
    timing = polished(scaled, scaled.fixed_from({}), scaled.timing_from(witness), never, work_limit=10)
    assert not replay(plant, scaled.schedule_from(timing)).faults


def shared_room(counted, **more):
    tanks = {name: {"initial": 0, "final": 20, "shortfall_cost": price} for name, price in (("A", 2), ("B", 1))}
    stores = {"shed": {"tanks": ["A", "B"], "max": 30}}
    return one_line(tanks, [{"length": 10}] * 2, stores=stores, stock_counted=counted, **more)


@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_a_store_goes_to_the_product_that_is_missed_most(counted):
    reach = by_hand(shared_room(counted), "AB")
    assert reach.is_valid
    assert reach.replay.cost == pytest.approx(10)


@pytest.mark.parametrize(("counted", "lasts"), [("always", 7.5), ("period-end", 10)])
def test_a_full_store_is_named_as_what_stops_a_sequence(counted, lasts):
    plant = shared_room(counted, stage={"idle": False})
    reach = by_hand(plant, "A")
    assert reach.time == pytest.approx(lasts)
    assert obstacle(plant, reach) == "store shed is full (max 30)"


@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_an_overfull_store_is_mended(counted):
    plant = shared_room(counted)
    scaled, broken = ScaledPlant.of(plant), {"line": [Run("A", 0, 12), Run("B", 12, 20)]}
    timing = polished(scaled, [()], scaled.timing_from(broken), never, mend=True)
    assert replay(plant, broken).faults
    assert not replay(plant, scaled.schedule_from(timing)).faults


def test_a_backlog_makes_no_room_in_a_store():
    tanks = {"A": {"initial": 0, "final": 50, "shortfall_cost": 1}, "B": {"initial": -40, "backlog_cost": 0}}
    plant = one_line(tanks, [{"length": 20}], stores={"shed": {"tanks": ["A", "B"], "max": 30}})
    assert by_hand(plant, "A").replay.cost == pytest.approx(20)


@pytest.mark.parametrize(("backlog", "lots"), [(None, 9), (3, 8), (None, 3), (0.5, 5)])
def test_a_sequence_by_hand_gets_the_economic_lots(backlog, lots):
    """Equal lots cost h(1 - D/P)DT²/2n, with hb/(h + b) for h if demand may wait, and the restarts."""
    tank = {"initial": 0, "final": 0, "holding_cost": 1} | ({"backlog_cost": backlog} if backlog else {})
    plant = one_line({"A": tank}, [{"length": 100, "demand": {"A": 1}}], stage={"changeover_cost": {"A": {"A": 50}}})
    price = backlog / (1 + backlog) if backlog else 1
    reach = by_hand(plant, (["A", "idle"] * lots)[:-1])
    assert reach.is_valid
    assert reach.replay.cost == pytest.approx(price * 0.75 * 100**2 / (2 * lots) + 50 * (lots - 1), rel=1e-4)


@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_a_run_passes_period_ends_to_be_just_in_time(counted):
    order = {"tank": "A", "time": 45, "amount": 8}
    plant = one_line(
        {"A": {"initial": 0, "holding_cost": 1}}, [{"length": 10}] * 5, orders=[order], stock_counted=counted
    )
    scaled = ScaledPlant.of(plant)
    timing = polished(scaled, [()], scaled.timing_from({"line": [Run("A", 1, 3)]}), never)
    assert scaled.cost_of(timing) * scaled.cost_unit == pytest.approx(8 if counted == "always" else 0, abs=1e-3)


def test_polishing_stops_when_asked():
    plant, witness = priced(4, "always")
    scaled = ScaledPlant.of(plant)
    start, fixed = scaled.timing_from(witness), scaled.fixed_from({})
    stopped, finished = (scaled.cost_of(polished(scaled, fixed, start, stop)) for stop in (lambda: True, never))
    assert finished < stopped <= scaled.cost_of(start)


def test_an_lp_does_not_grow_with_sequences_times_tanks():
    def size(tanks):
        names = [f"T{number}" for number in range(tanks)]
        orders = [{"tank": names[at % tanks], "time": 50 + at / tanks, "amount": 0.01} for at in range(10 * tanks)]
        plant = one_line(
            {name: {"initial": 1, "backlog_cost": 1} for name in names},
            [{"length": 100}],
            orders=orders,
            stores={"shed": {"tanks": names, "max": 1000}},
        )
        scaled = ScaledPlant.of(plant)
        timing = scaled.timing_from({"line": [Run(name, at / 2, at / 2 + 0.4) for at, name in enumerate(names)]})
        return SequenceLP(
            scaled, [phases_of(scaled.stages[0], timing[0].sequence)], event_order_of(scaled, timing)
        ).program.size

    assert size(80) < 12 * size(8)


@pytest.mark.parametrize("idle", [True, False])
def test_runs_that_save_nothing_are_taken_out(idle):
    tanks = {name: {"initial": 30, "max": 100} for name in "AB"}
    schemes = {name: {"produces": {name: 4}, "cost": 1} for name in "AB"}
    plant = one_line(tanks, [{"length": 20, "demand": {"A": 2, "B": 2}}], schemes, {"idle": idle})
    length = 0.5 if idle else 2
    scaled, runs = ScaledPlant.of(plant), [Run("AB"[at % 2], 2 * at, 2 * at + length) for at in range(10)]
    simpler = scaled.schedule_from(without_needless_runs(scaled, [()], scaled.timing_from({"line": runs}), never))
    replayed = replay(plant, simpler)
    assert not replayed.faults
    assert len(simpler["line"]) == 2
    assert replayed.cost == pytest.approx(replay(plant, {"line": runs}).cost)


@pytest.mark.parametrize("seed", range(6))
def test_taking_runs_out_keeps_the_rules_the_cost_and_what_was_fixed(seed):
    plant, witness = priced(seed, "period-end")
    scaled, name = ScaledPlant.of(plant), plant.stage_names[0]
    start = scaled.timing_from(witness)
    fixed = scaled.fixed_from({name: scaled.sequences_of(start)[name][:2]})
    simpler = without_needless_runs(scaled, fixed, start, never)
    assert not replay(plant, scaled.schedule_from(simpler)).faults
    assert scaled.cost_of(simpler) <= scaled.cost_of(start) * (1 + 1e-9)
    assert scaled.sequences_of(simpler)[name][:2] == scaled.sequences_of(start)[name][:2]


@pytest.mark.parametrize(
    "key", ["holding_cost", "backlog_cost", "safety_cost", "shortfall_cost", "stores"], ids=lambda key: key
)
def test_the_classic_method_refuses_stock_rules_by_name(hasebe, key):
    data = hasebe.as_data()
    if key == "stores":
        data["stores"] = {"yard": {"tanks": ["P1"], "max": 1e6}}
    else:
        data["tanks"]["P1"] |= {key: 1, "min": 0} | ({"safety_stock": 5} if key == "safety_cost" else {})
    with pytest.raises(psmp.PsmpError, match=f"cannot honour .*{key}"):
        psmp.solve(build_plant(data, "priced"), method="classic")


def test_the_classic_method_takes_a_tank_with_no_max(hasebe):
    data = hasebe.as_data()
    results = []
    for tank in ({"initial": 0, "max": 1e6}, {"initial": 0}):
        data["tanks"]["waste"] = tank
        data["stages"][1]["schemes"]["A"]["produces"]["waste"] = 3
        results.append(psmp.solve(build_plant(data, "open"), method="classic").objective)
    assert results == pytest.approx([psmp.solve(hasebe, method="classic").objective] * 2)


@pytest.mark.parametrize("key", ["backlog_cost", "shortfall_cost"])
@pytest.mark.parametrize("counted", ["always", "period-end"])
def test_a_huge_price_makes_no_cost_of_rounding(key, counted):
    schemes = {"A": {"cost": 1, "produces": {"A": 4.7}}}
    periods = [{"length": 7.1, "demand": {"A": 1.3}}, {"length": 3.3, "demand": {"A": 0.7}}]
    plant = one_line({"A": {"initial": 0.3, "backlog_cost": 0, key: 1e14}}, periods, schemes, stock_counted=counted)
    scaled, needed = ScaledPlant.of(plant), (7.1 * 1.3 + 3.3 * 0.7 - 0.3) / 4.7
    exact, timing = {"line": [Run("A", 0, needed * (1 - 1e-15))]}, scaled.timing_from({"line": [Run("A", 0, 5)]})
    assert replay(plant, exact).cost == pytest.approx(needed)
    assert scaled.cost_of(scaled.timing_from(exact)) * scaled.cost_unit == pytest.approx(needed)
    replayed = replay(plant, scaled.schedule_from(polished(scaled, [()], timing, never)))
    assert replayed.cost == pytest.approx(needed, rel=1e-4)
    assert replayed.tanks["A"].stock[-1] > 0
