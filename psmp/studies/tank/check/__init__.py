"""The judge of a tank's plan. It only simulates the hold-up, and knows none of the theorems."""

from collections.abc import Iterator
from fractions import Fraction

from psmp.studies.exact import exact
from psmp.studies.study import Verdict
from psmp.studies.tank.answer import TankPlan
from psmp.studies.tank.buffer import Buffer
from psmp.studies.tank.check.steady import steady_range
from psmp.studies.tank.check.trials import Trial
from psmp.studies.tank.numbers import if_given, spelt
from psmp.studies.tank.problem import TankProblem

BRIEF = 16
"""The most batches in a cycle that is simulated whole, for the many lesser claims of an answer."""


def check(problem: TankProblem, plan: TankPlan) -> Verdict:
    faults = list(plan_faults(problem.buffer, plan))
    for key, given, used in (("volume", problem.volume, plan.volume), ("lag", problem.lag, plan.lag)):
        if if_given(given) not in (None, exact(used)):
            faults.append(f"its {key} is {used}, but the file gives {given}")
    return Verdict(float(exact(plan.volume) if problem.volume is None else tightest(problem, plan).highest()), faults)


def tightest(problem: TankProblem, plan: TankPlan) -> Trial:
    """The start that needs the least room."""
    return Trial(problem.buffer, exact(plan.earliest_lag if problem.lag is None else plan.lag))


def plan_faults(buffer: Buffer, plan: TankPlan) -> Iterator[str]:
    volume, lag, earliest, latest = map(exact, (plan.volume, plan.lag, plan.earliest_lag, plan.latest_lag))
    if faults := list(worst_case_faults(Trial(buffer, lag), volume)):
        yield from faults
        return
    yield from _faults("in a run with random variations", *Trial(buffer, lag).random_range(), volume)
    if not earliest <= lag <= latest:
        yield f"its lag, {spelt(lag)}, is outside its own range of {spelt(earliest)} to {spelt(latest)}"
    for end in sorted({earliest, latest} - {lag}):
        yield from worst_case_faults(Trial(buffer, end), volume)
    for line in plan.region:
        for end in sorted({exact(line.earliest_lag), exact(line.latest_lag)}):
            case = f"in its region, with a surplus of {spelt(exact(line.surplus))} and a lag of {spelt(end)},"
            yield from _faults(case, *steady_range(buffer, end, exact(line.surplus), BRIEF), volume)


def worst_case_faults(trial: Trial, volume: Fraction) -> Iterator[str]:
    case = f"with a lag of {spelt(trial.lag)}" + " and the worst variations" * trial.buffer.varies
    return _faults(case, trial.lowest(), trial.highest(), volume)


def _faults(case: str, lowest: Fraction, highest: Fraction, volume: Fraction) -> Iterator[str]:
    if lowest < 0:
        yield f"{case} the tank runs dry: it is {spelt(-lowest)} short"
    if highest > volume:
        yield f"{case} the tank overflows: its {spelt(volume)} is {spelt(highest - volume)} too little"
