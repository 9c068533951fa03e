"""The method finds the smallest tank, or what a given one absorbs. Both are in closed form."""

from dataclasses import replace
from fractions import Fraction

from psmp.solver.budget import Budget
from psmp.studies.exact import typed
from psmp.studies.study import Options, Outcome
from psmp.studies.tank.answer import RegionLine, TankPlan
from psmp.studies.tank.buffer import ZERO, Flow
from psmp.studies.tank.numbers import if_given, in_full
from psmp.studies.tank.problem import TankProblem
from psmp.studies.tank.solver.formulas import TankFormulas

REGION_STEPS = [Fraction(1, 2), Fraction(1), Fraction(3, 2)]
"""The region has a line at each of these multiples of the stated excess, and of the stated shortfall."""


def solve(problem: TankProblem, options: Options[TankPlan], budget: Budget) -> Outcome[TankPlan]:
    formulas, lag, given = TankFormulas(problem.buffer), if_given(problem.lag), if_given(problem.volume)
    if lag is not None and lag < formulas.earliest_lag:
        wait, least = in_full(lag, problem.units.time), in_full(formulas.earliest_lag, problem.units.time)
        cause = f"lag: with {wait} the tank runs dry, whatever its volume; make it at least {least}, or raise initial"
        return Outcome(proved_infeasible=True, cause=cause)
    needed = formulas.smallest_volume if lag is None else formulas.volume_for(lag)
    if given is not None and given < needed:
        return Outcome(proved_infeasible=True, cause=_why_too_small(problem, given, needed))
    plan = plan_for(formulas, needed if given is None else given, lag)
    return Outcome(plan, objective=float(needed), bound=float(needed))


def plan_for(formulas: TankFormulas, volume: Fraction, lag: Fraction | None = None) -> TankPlan:
    """Return the plan of a tank. A free lag is put in the middle of its range, where it has the most to spare."""
    earliest, latest = formulas.earliest_lag, formulas.latest_lag(volume)
    region = []
    for surplus in _region_surpluses(formulas):
        dry, full = formulas.dry_lag(surplus), formulas.full_lag(volume, surplus)
        if dry <= full:
            region.append(RegionLine(surplus=typed(surplus), earliest_lag=typed(dry), latest_lag=typed(full)))
    return TankPlan(
        volume=typed(volume),
        lag=typed((earliest + latest) / 2 if lag is None else lag),
        earliest_lag=typed(earliest),
        latest_lag=typed(latest),
        region=region,
    )


def _region_surpluses(formulas: TankFormulas) -> list[Fraction]:
    """Return the surpluses at which the region has a line, from the highest down."""
    above, below = formulas.excess or formulas.shortfall, formulas.shortfall or formulas.excess
    if not above:
        above = below = min(formulas.buffer.inflow.batch, formulas.buffer.outflow.batch) / 2
    return [*(above * step for step in reversed(REGION_STEPS)), ZERO, *(-below * step for step in REGION_STEPS)]


def _why_too_small(problem: TankProblem, given: Fraction, needed: Fraction) -> str:
    buffer, unit = problem.buffer, problem.units.amount
    cause = f"volume: a tank of {in_full(given, unit)} is too small; it takes {in_full(needed, unit)}"
    if given < buffer.initial:
        return f"{cause}, and the opening hold-up alone is {in_full(buffer.initial, unit)}"
    with_best_lag = TankFormulas(buffer).smallest_volume
    if with_best_lag < needed:
        return f"{cause} with this lag, and {in_full(with_best_lag, unit)} with the best one"
    inflow, outflow = (Flow(flow.batch, flow.pump) for flow in (buffer.inflow, buffer.outflow))
    without_variations = TankFormulas(replace(buffer, inflow=inflow, outflow=outflow)).smallest_volume
    if without_variations < needed:
        return f"{cause} to absorb the stated variations, and {in_full(without_variations, unit)} with none"
    return f"{cause}, whenever the outflow starts"
