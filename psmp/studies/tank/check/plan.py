"""The faults of a tank's plan: each of its claims is simulated."""

from collections.abc import Iterator
from fractions import Fraction

from psmp.studies.exact import exact
from psmp.studies.study import Verdict
from psmp.studies.tank.answer import TankPlan
from psmp.studies.tank.buffer import Buffer
from psmp.studies.tank.check.simulation import HoldUpRange
from psmp.studies.tank.check.steady import steady_range
from psmp.studies.tank.check.trials import Trial
from psmp.studies.tank.numbers import spelt
from psmp.studies.tank.problem import TankProblem

BRIEF_CYCLE = 16
"""An answer makes many lesser claims. For those, only a cycle of up to this many batches is simulated whole."""


def check(problem: TankProblem, plan: TankPlan) -> Verdict:
    faults = list(plan_faults(problem.buffer, plan))
    for key, given, used in (("volume", problem.volume, plan.volume), ("lag", problem.lag, plan.lag)):
        if given is not None and exact(given) != exact(used):
            faults.append(f"its {key} is {used}, but the file gives {given}")
    needed = exact(plan.volume) if problem.volume is None else tightest_trial(problem, plan).highest()
    return Verdict(float(needed), faults)


def tightest_trial(problem: TankProblem, plan: TankPlan) -> Trial:
    """Return the trial of the allowed lag that needs the least room."""
    return Trial(problem.buffer, exact(plan.earliest_lag if problem.lag is None else plan.lag))


def plan_faults(buffer: Buffer, plan: TankPlan) -> Iterator[str]:
    """Yield the faults at the plan's own lag, or else those at the ends of its range of lags and of its region."""
    volume, lag, earliest, latest = map(exact, (plan.volume, plan.lag, plan.earliest_lag, plan.latest_lag))
    trial = Trial(buffer, lag)
    if faults := list(worst_case_faults(trial, volume)):
        yield from faults
        return
    yield from _range_faults("in a run with random variations", trial.random_range(), volume)
    if not earliest <= lag <= latest:
        yield f"its lag, {spelt(lag)}, is outside its own range of {spelt(earliest)} to {spelt(latest)}"
    for end in sorted({earliest, latest} - {lag}):
        yield from worst_case_faults(Trial(buffer, end), volume)
    for line in plan.region:
        surplus = exact(line.surplus)
        for end in sorted({exact(line.earliest_lag), exact(line.latest_lag)}):
            case = f"in its region, with a surplus of {spelt(surplus)} and a lag of {spelt(end)},"
            yield from _range_faults(case, steady_range(buffer, end, surplus, BRIEF_CYCLE), volume)


def worst_case_faults(trial: Trial, volume: Fraction) -> Iterator[str]:
    case = f"with a lag of {spelt(trial.lag)}"
    if trial.buffer.varies:
        case += " and the worst variations"
    return _range_faults(case, HoldUpRange(trial.lowest(), trial.highest()), volume)


def _range_faults(case: str, hold_up: HoldUpRange, volume: Fraction) -> Iterator[str]:
    if hold_up.lowest < 0:
        yield f"{case} the tank runs dry: it is {spelt(-hold_up.lowest)} short"
    if hold_up.highest > volume:
        yield f"{case} the tank overflows: its {spelt(volume)} is {spelt(hold_up.highest - volume)} too little"
