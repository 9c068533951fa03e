"""What `solve_milp` says must be true however the search ends."""

from random import Random

import pulp
import pytest

from psmp.solver.budget import Budget
from psmp.solver.milp import MilpOptions, Program, solve_milp


def market_split(sense=pulp.LpMinimize, rows=4, columns=30):
    """Far too hard to finish, but its optimum is known: a split is planted, so the least miss is 0."""
    draw, model = Random(1), pulp.LpProblem("split", sense)
    picks = [model.add_variable(f"x_{at}", 0, 1, pulp.LpInteger) for at in range(columns)]
    misses = [model.add_variable(f"miss_{at}", 0) for at in range(2 * rows)]
    planted = [draw.randrange(2) for _ in picks]
    for over, under in zip(misses[::2], misses[1::2], strict=True):
        weights = [draw.randrange(100) for _ in picks]
        model += pulp.lpSum(w * (x - p) for w, x, p in zip(weights, picks, planted, strict=True)) - over + under == 0
    model += (1 if sense == pulp.LpMinimize else -1) * (pulp.lpSum(misses) + 7)
    return model


def assert_sound(solution, sense):
    sign = 1 if sense == pulp.LpMinimize else -1
    assert solution.status in ("feasible", "unknown")
    assert (solution.status == "feasible") == bool(solution.values) == (solution.objective is not None)
    assert solution.bound is None or sign * solution.bound <= 7 + 1e-6
    assert solution.objective is None or sign * solution.objective > 7


SENSES = pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])


@SENSES
def test_a_node_limit_proves_nothing(sense):
    solution = solve_milp(market_split(sense), Budget(), nodes=3)
    assert_sound(solution, sense)
    assert solution.bound is not None
    assert solution.nodes < 10


@SENSES
@pytest.mark.parametrize("budget", [Budget(1e-9), Budget().for_step(0.0, None)])
def test_no_time_at_all_proves_nothing(sense, budget):
    assert_sound(solve_milp(market_split(sense), budget), sense)


@SENSES
@pytest.mark.parametrize("calls", [1, 8])
def test_a_cancel_keeps_the_start_and_no_bound_of_the_starts_own_search(sense, calls):
    budget, bounds, sign = Budget(), [], 1 if sense == pulp.LpMinimize else -1

    def watch(_, bound):
        bounds.append(bound)
        if len(bounds) == calls:
            budget.cancel.set()

    start = {f"x_{at}": 1 for at in range(25)}  # far from any split
    solution = solve_milp(market_split(sense), budget, start=start, on_progress=watch)
    assert_sound(solution, sense)
    assert solution.status == "feasible"
    assert all(bound is None or sign * bound <= 7 + 1e-6 for bound in bounds)


def test_the_time_limit_ends_the_search_at_the_first_look_at_the_clock(monkeypatch):
    seen = []
    monkeypatch.setattr(Budget, "elapsed", property(lambda _: 1000.0 * len(seen)))
    solution = solve_milp(market_split(), Budget(4500), on_progress=lambda *best: seen.append(best))
    assert_sound(solution, pulp.LpMinimize)
    assert 5 <= len(seen) <= 7


def small(category=pulp.LpInteger, high=10):
    model = pulp.LpProblem("small", pulp.LpMaximize)
    x, y = (model.add_variable(name, 0, high, category) for name in "xy")
    model += 3 * x + 2 * y + 1
    return model, x, y


@pytest.mark.parametrize(("category", "best"), [(pulp.LpInteger, 10), (pulp.LpContinuous, 11.5)])
def test_an_optimum_is_its_own_bound(category, best):
    model, x, y = small(category)
    model += 2 * x + 2 * y <= 7
    solution = solve_milp(model, Budget(), start={"x": 9, "y": 9})
    assert (solution.status, solution.objective, solution.bound) == ("optimal", best, best)


def test_infeasible_and_unbounded_are_told_apart():
    model, x, y = small(high=None)
    model += x - y <= 3
    assert solve_milp(model, Budget()).status == "unbounded"
    model += x - y >= 4
    assert solve_milp(model, Budget()).status == "infeasible"


def test_a_program_is_solved_again_with_other_variables_fixed():
    model, x, y = small()
    model += x + y <= 4
    program = Program(model)
    found = [program.solve(Budget(), MilpOptions(), fixed=fixed).objective for fixed in ({"x": 1}, {}, {"y": 11})]
    assert found == [10, 13, None]


def test_a_model_without_variables_is_judged_by_its_constants():
    model = pulp.LpProblem("empty", pulp.LpMinimize)
    model += pulp.lpSum([]) + 5
    assert solve_milp(model, Budget()).objective == 5
    model += pulp.lpSum([]) >= 1
    assert solve_milp(model, Budget()).status == "infeasible"


def test_a_relaxation_goes_on_with_a_variable_fixed():
    model, x, y = small()
    model += 2 * x + 2 * y <= 7
    relaxation = Program(model).relaxation(["y", "x"], fixed={}, should_stop=lambda: False)
    assert (relaxation.solve(), relaxation.values().tolist()) == (11.5, [0, 3.5])
    relaxation.fix(1, 3)
    assert (relaxation.solve(), relaxation.values().tolist()) == (11, [0.5, 3])
    relaxation.fix(0, 1)
    assert relaxation.solve() is None


def test_a_model_that_highs_refuses_is_logged(caplog):
    model, x, y = small()
    model += 1e20 * x + y <= 4
    assert solve_milp(model, Budget()).status == "unknown"
    assert "HiGHS refused the model 'small'" in caplog.text


def test_an_option_that_highs_does_not_know_is_logged(caplog):
    assert solve_milp(small()[0], Budget(), options={"no_such_option": 1}).objective == 51
    assert "no_such_option" in caplog.text
