"""The phases of parallel units, against the thesis, a grid of phases and the check's simulation."""

from fractions import Fraction
from itertools import permutations, product
from math import prod
from random import Random

import numpy as np
import pytest

from psmp.kinds import kind_named
from psmp.seam import Options
from psmp.solver.budget import Budget
from psmp.solver.lp import LinearProgram, UndecidedError
from psmp.studies.exact import exact
from psmp.studies.parallel import STUDY
from psmp.studies.parallel.answer import Phasing, Tank
from psmp.studies.parallel.check import check, simulate
from psmp.studies.parallel.report import start_up_tables
from psmp.studies.parallel.solver import waves as waves_module
from psmp.studies.parallel.solver.milp import MilpResult, PhaseMilp
from psmp.studies.parallel.solver.waves import WaveModel, reduced_domain
from psmp.studies.solving import solve

KIND = kind_named("parallel")
ANY_TANK = Tank(volume=0.0, initial=0.0)


def plant(*units, **keys):
    named = dict(zip("ABCDEFGH", units, strict=False))
    return KIND.build({"kind": "parallel", "batch_units": named, **keys}, "test")


def drawn(seed, cycles):
    """Return random units with these cycles."""
    random = Random(seed)
    steps = ("filling", "processing", "discharging")
    units = [
        {"size": random.randint(2, 12), "cycle": cycle, **{step: random.randint(1, cycle) / 4 for step in steps}}
        for cycle in cycles
    ]
    return plant(*units, weights={"feed_tank": random.randint(1, 3), "product_tank": random.randint(0, 2)})


def solved(problem, work=200):
    return solve(STUDY, problem, Options(), Budget(work_limit=work))


def simulated(problem, phases):
    """Return the volumes of the two tanks, as the check's simulation finds them."""
    named = {
        name: [str(Fraction(phase)) if phase % 1 else float(phase)] for name, phase in zip("ABCD", phases, strict=False)
    }
    answer = Phasing(phases=named, feed_tank=ANY_TANK, product_tank=ANY_TANK)
    return [float(profile.highest - profile.lowest) for profile in simulate(problem, answer, problem.common_cycle)]


@pytest.mark.parametrize("count", [1, 2, 3, 7])
def test_identical_units_are_spaced_equally_and_have_the_closed_form(count):
    unit = {"size": 10, "processing": 8, "preparation": 1.25, "count": count}
    problem = plant(unit, pumps={"filling": 40, "discharging": 20})
    result, flow = solved(problem), count  # the cycle is 10
    assert result.status == "optimal"
    assert list(map(exact, result.answer.phases["A"])) == [Fraction(10 * at, count) for at in range(count)]
    volumes = [(1 - flow / 40) * 10, (1 - flow / 20) * 10]
    assert [result.answer.feed_tank.volume, result.answer.product_tank.volume] == pytest.approx(volumes)
    times, tanks = start_up_tables(problem, result.answer)
    first = 10 / count - 0.25
    assert [time for _, time in times.rows] == pytest.approx([0, first, first + 8.25, first + 8.25])
    assert [volume for _, volume in tanks.rows] == pytest.approx(volumes)


def test_the_domain_of_the_thesis_and_its_measure_in_any_order():
    assert reduced_domain(drawn(1, (2, 3, 4, 5)).vessels) == [0, 1, 2, 1]
    assert {prod(reduced_domain(order)[1:]) for order in permutations(drawn(1, (4, 6, 9, 10)).vessels)} == {12}


def test_a_typed_tenth_is_a_tenth():
    units = [{"size": 1, "filling": 0.1, "processing": time, "discharging": 0.2} for time in (4.5, 3.3)]
    assert reduced_domain(plant(*units).vessels) == [0, Fraction(6, 5)]
    assert plant(*units).common_cycle == Fraction(72, 5)


@pytest.mark.parametrize(("seed", "cycles"), [*enumerate([(4, 6), (3, 3), (2, 3, 4), (4, 4, 2), (3, 3, 3), (6, 4, 3)])])
def test_the_reduced_domain_holds_the_best_of_the_whole(seed, cycles, monkeypatch):
    problem = drawn(seed, cycles)
    result, weights = solved(problem), [problem.weights.feed_tank, problem.weights.product_tank]
    assert result.status == "optimal"
    assert all(
        exact(phases[0]) <= width
        for phases, width in zip(result.answer.phases.values(), reduced_domain(problem.vessels), strict=True)
    )
    grid = product([0], *([Fraction(step, 4) for step in range(4 * cycle)] for cycle in cycles[1:]))
    assert result.objective <= min(np.dot(weights, simulated(problem, phases)) for phases in grid) + 1e-9

    monkeypatch.setattr(waves_module, "reduced_domain", lambda units: [Fraction(), *(u.cycle for u in units[1:])])
    whole = WaveModel(problem)
    phases, bound = PhaseMilp(whole).solve(whole.scaled(whole.lowest_phases), Budget())
    assert [bound, whole.volumes(phases)] == pytest.approx([result.objective / whole.volume_unit] * 2)


@pytest.mark.parametrize("seed", range(20))
def test_given_phases_are_kept_and_their_tanks_are_the_simulated_ones(seed):
    random = Random(seed)
    data = drawn(seed, [random.choice([2, 3, 5, 6, 9, 10, 14, 15, 21, 35]) for _ in range(4)]).as_data()
    phases = [Fraction(random.randrange(200), 8) for _ in range(4)]
    for unit, phase in zip(data["batch_units"].values(), phases, strict=True):
        unit["phases"] = [float(phase)]
    problem = KIND.build(data, "test")
    answer = solved(problem).answer
    assert [given for (given,) in answer.phases.values()] == phases
    assert [answer.feed_tank.volume, answer.product_tank.volume] == pytest.approx(simulated(problem, phases))


def test_one_given_phase_only_shifts_the_time():
    problem = drawn(3, (4, 6, 4))
    data = problem.as_data()
    data["batch_units"]["B"]["phases"] = ["16/3"]
    result = solved(KIND.build(data, "test"))
    assert (result.status, result.answer.phases["B"]) == ("optimal", ["16/3"])
    assert result.objective == pytest.approx(solved(problem).objective)


def test_slow_pumps_that_overlap_can_need_no_tanks():
    result = solved(plant({"size": 6, "filling": 2, "processing": 0, "discharging": 2, "count": 4}))
    assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.slow
def test_a_search_that_is_cut_short_is_repeatable_and_not_called_optimal():
    first, second = (solved(drawn(5, (8,) * 6), work=1) for _ in range(2))
    assert (first.status, first.answer) == ("feasible", second.answer)
    assert first.bound < first.objective


def test_the_search_charges_a_unit_of_work_for_each_round(monkeypatch):
    monkeypatch.setattr("psmp.studies.parallel.solver.milp.MOST_TERMS", 0)
    budget = Budget(work_limit=40)
    result = solve(STUDY, drawn(3, (4, 6, 4)), Options(), budget)
    assert (result.status, budget.work_done) == ("feasible", 40)


def test_an_earlier_answer_is_a_start_that_the_search_does_not_lose():
    problem = drawn(3, (4, 6, 4))
    best = solved(problem)
    spent = Budget(time_limit=1e-9)
    assert solve(STUDY, problem, Options(), spent).objective > best.objective
    assert solve(STUDY, problem, Options(start=best.answer), spent).objective == pytest.approx(best.objective)


def test_an_undecided_lp_is_logged_and_the_search_goes_on(monkeypatch, caplog):
    def undecided(*_):
        raise UndecidedError("Solve error")

    problem = drawn(2, (4, 6))
    best = solved(problem).objective
    monkeypatch.setattr(LinearProgram, "minimise", undecided)
    assert solved(problem).objective == pytest.approx(best)
    assert "round 1 goes on without its LP, which is undecided: Solve error" in caplog.text


def test_a_milp_bound_above_known_phases_is_logged_and_proves_nothing(monkeypatch, caplog):
    monkeypatch.setattr(PhaseMilp, "solve", lambda *_: MilpResult(phases=None, bound=1.0))
    result = solved(drawn(3, (4, 6, 4)), work=2)
    assert result.status == "feasible" and result.bound < result.objective
    assert "the MILP's bound 1 is ignored" in caplog.text


def test_the_check_refuses_broken_answers():
    problem = drawn(2, (4, 6))
    answer = solved(problem).answer
    feed = answer.feed_tank
    for change, fault in [
        ({"feed_tank": Tank(volume=feed.volume * 0.999999, initial=feed.initial)}, "feed tank overflows"),
        ({"feed_tank": Tank(volume=feed.volume, initial=feed.initial - 1e-6)}, "feed tank runs dry"),
        ({"product_tank": ANY_TANK}, "product tank"),
        ({"phases": {"A": [0.0]}}, "unit B has 0 phases"),
        ({"phases": answer.phases | {"X": []}}, "no batch unit X"),
    ]:
        assert fault in " ".join(check(problem, answer.model_copy(update=change)).faults)
    data = problem.as_data()
    data["batch_units"]["A"]["phases"] = [1]
    assert "is given 1" in check(KIND.build(data, "test"), answer).faults[0]
