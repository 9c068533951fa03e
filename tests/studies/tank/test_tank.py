import json
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from psmp.errors import PsmpError
from psmp.solver.budget import Budget
from psmp.studies.exact import common_measure, exact
from psmp.studies.solving import solve
from psmp.studies.study import Options
from psmp.studies.tank import STUDY
from psmp.studies.tank.answer import RegionLine, TankPlan
from psmp.studies.tank.buffer import Buffer, Flow
from psmp.studies.tank.check.steady import steady_range
from psmp.studies.tank.check.trials import Trial, ahead, behind, on_plan
from psmp.studies.tank.problem import Side, TankProblem
from psmp.studies.tank.solver.formulas import TankFormulas
from psmp.studies.validation import build_problem
from tests.places import ROOT

TINY = Fraction(1, 10**6)
VARIATIONS = {"pump": 30, "early": 2, "late": 4, "under": 0.2, "over": 0.2}
FLEXIBLE = {"rate": 0.1, "inflow": {"batch_size": 2.8, **VARIATIONS}, "outflow": {"batch_size": 1.8, **VARIATIONS}}


def solved(**data):
    return solve(STUDY, build_problem(STUDY, {"kind": "tank", **data}, "tank"), Options(), Budget())


def between(inflow, outflow, **data):
    return solved(rate=1, inflow={"batch_size": inflow}, outflow={"batch_size": outflow}, **data)


def parts(most, denominator):
    return st.integers(0, most).map(lambda count: Fraction(count, denominator))


@st.composite
def flows(draw):
    batch, pump = draw(parts(11, 2)) + Fraction(1, 2), draw(st.sampled_from([None, None, 1, 1.25, 2, 3, 40]))
    times = draw(st.just((0, 0)) | st.tuples(parts(9, 3), parts(9, 4)))
    errors = (0, 0) if pump == 1 else draw(st.just((0, 0)) | st.tuples(parts(15, 10), parts(15, 10)))
    return Flow(batch, pump and Fraction(pump), *map(Fraction, (*times, *errors)))


buffers = st.builds(Buffer, st.just(Fraction(1)), flows(), flows(), st.just(Fraction(0)) | parts(60, 4))


@settings(max_examples=80)
@given(buffers)
def test_the_smallest_tank_holds_and_no_smaller_one_does_at_any_lag(buffer):
    formulas = TankFormulas(buffer)
    trial = Trial(buffer, formulas.earliest_lag)
    assert trial.lowest() >= 0 and trial.highest() == formulas.smallest_volume
    assert replace(trial, lag=trial.lag - TINY).lowest() < 0
    assert replace(trial, lag=trial.lag + Fraction(2, 7)).highest() >= formulas.smallest_volume


@given(buffers, parts(20, 3))
def test_the_allowed_lags_are_all_that_work(buffer, spare):
    formulas = TankFormulas(buffer)
    volume = formulas.smallest_volume + spare
    latest = Trial(buffer, formulas.latest_lag(volume))
    assert latest.highest() <= volume < replace(latest, lag=latest.lag + TINY).highest()
    assert formulas.volume_for(latest.lag - Fraction(1, 9)) == Trial(buffer, latest.lag - Fraction(1, 9)).highest()


@given(buffers, st.integers(0, 99))
def test_random_variations_never_overflow_or_run_dry(buffer, seed):
    formulas = TankFormulas(buffer)
    lowest, highest = Trial(buffer, formulas.earliest_lag).random_range(runs=2, seed=seed)
    assert 0 <= lowest <= highest <= formulas.smallest_volume


@given(buffers, parts(200, 12), parts(20, 7))
def test_the_meetings_of_the_pumps_hold_the_extremes_of_the_whole_cycle(buffer, lag, surplus):
    assert steady_range(buffer, lag - 5, surplus, most_batches=0) == steady_range(buffer, lag - 5, surplus)


def test_a_run_from_start_up_does_overflow_a_smaller_tank_and_run_dry_if_it_starts_sooner():
    result = solved(**FLEXIBLE)
    trial = Trial(result.problem.buffer, exact(result.answer.earliest_lag))
    assert max(level.hold_up for level in trial.run(ahead, behind)) == exact(result.answer.volume) == Fraction("7.32")
    assert min(level.hold_up for level in replace(trial, lag=trial.lag - TINY).run(behind, ahead)) < 0
    assert trial.random_range()[1] > max(level.hold_up for level in trial.run(on_plan, on_plan))


@pytest.mark.parametrize(
    ("inflow", "outflow"),
    [(10, 5), (6, 5), (0.3, 0.1), (4, "8/3"), (7, 7), (3.14159265358979, 2.718281828), (1e9, 1e-3)],
)
def test_instant_pumps_give_equation_3_36(inflow, outflow):
    result, sizes = between(inflow, outflow), (exact(inflow), exact(outflow))
    assert (result.status, exact(result.answer.volume)) == ("optimal", sum(sizes) - 2 * common_measure(sizes))
    assert STUDY.report(result.problem, result.answer).charts


def test_a_continuous_draw():
    result = solved(rate=0.1, inflow={"batch_size": 1.2, "pump": 20}, outflow={"continuous": True})
    assert (result.answer.volume, result.answer.lag) == (1.194, 0)


def test_a_large_opening_hold_up_is_drawn_down_first():
    result = solved(**FLEXIBLE, initial=20)
    assert result.answer.volume == 20 and exact(result.answer.latest_lag) < 0


def test_a_given_tank_absorbs_a_region_that_ends_where_it_fails():
    result = solved(**FLEXIBLE, volume=9)
    assert (result.objective, result.answer.volume, len(result.answer.region)) == (7.32, 9, 7)
    for line in result.answer.region:
        surplus, buffer = exact(line.surplus), result.problem.buffer
        assert steady_range(buffer, exact(line.earliest_lag) - TINY, surplus)[0] < 0
        assert steady_range(buffer, exact(line.latest_lag) + TINY, surplus)[1] > 9


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"volume": 7.31}, "it takes 7.32 to absorb the stated variations, and 4.2 with none"),
        ({"volume": 7.3199999}, "a tank of 7.3199999 is too small; it takes 7.32"),
        ({"initial": "28/3", "volume": 9.33333}, "alone is 9.33333 (exactly 28/3)"),
        ({"lag": 31}, "runs dry, whatever its volume; make it at least 31.944"),
        ({"lag": 60, "volume": 8}, "with this lag, and 7.32 with the best one"),
        ({"initial": 9, "volume": 8}, "the opening hold-up alone is 9"),
    ],
)
def test_no_answer_names_its_cause(changes, cause):
    result = solved(**FLEXIBLE, **changes)
    assert result.status == "infeasible" and cause in result.diagnosis


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"volume": 7.319}, "overflows"),
        ({"lag": 31.9}, "runs dry"),
        ({"lag": 1e70}, "overflows"),
        ({"latest_lag": 33.0}, "overflows"),
        ({"earliest_lag": 32.08}, "outside its own range"),
        ({"region": [RegionLine(surplus=3, earliest_lag=32, latest_lag=50)]}, "in its region"),
    ],
)
def test_the_check_refuses(changes, fault):
    result = solved(**FLEXIBLE)
    assert fault in " ".join(STUDY.check(result.problem, result.answer.model_copy(update=changes)).faults)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inflow": {"batch_size": 1, "pump": 0.05}}, "inflow.pump: 0.05 cannot keep up"),
        ({"inflow": {}}, "inflow.batch_size: is required"),
        ({"outflow": {"continuous": True, "batch_size": 1}}, "outflow.batch_size: a continuous flow has no"),
        ({"outflow": {"continuous": True, "over": 1}}, "outflow.over: a flow that never rests"),
        ({"rate": 1e-300}, "rate: must be from 1e-12"),
        ({"lag": "soon"}, "lag: must be a number"),
        ({"lag": float("nan")}, "lag: must be below"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(PsmpError, match=message):
        solved(**FLEXIBLE | changes)


def test_the_commands(commands, shell):
    assert json.loads(shell("run", "tank-flexible", "--json").out)["objective"] == 7.32
    ran = commands("RUN tank-flexible", "PRFSOL tank-flexible 1", "LTMDAT")
    assert ran.code == 0 and "any smaller tank fails" in " ".join(ran.out.split()) and "█" in ran.out


def test_the_default_answers_make_a_file():
    assert solved(**STUDY.enter(lambda question: question.parse(question.default))).objective == 6


def test_every_key_is_in_the_manual():
    page = (ROOT / "docs" / "tank.md").read_text(encoding="utf-8")
    keys = {key for table in (TankProblem, Side, TankPlan, RegionLine) for key in table.model_fields}
    assert keys - set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", page)))) == set()


def test_an_export_holds_the_tank_and_names_its_tables(commands, folder):
    assert commands("run tank-flexible", "export out.csv").code == 0
    assert "7.32" in (folder / "out-tank.csv").read_text(encoding="utf-8")
    assert (folder / "out-region.csv").exists()
