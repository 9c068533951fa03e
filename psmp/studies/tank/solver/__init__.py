"""The smallest tank, or what a given one absorbs. Both are in closed form."""

from dataclasses import replace
from fractions import Fraction

from psmp.solver.budget import Budget
from psmp.studies.exact import typed
from psmp.studies.study import Options, Outcome
from psmp.studies.tank.answer import Leeway, TankPlan
from psmp.studies.tank.buffer import Flow
from psmp.studies.tank.numbers import if_given, in_full
from psmp.studies.tank.problem import TankProblem
from psmp.studies.tank.solver.formulas import Sizing

REGION_STEPS = [Fraction(step, 2) for step in (1, 2, 3)]


def solve(problem: TankProblem, options: Options[TankPlan], budget: Budget) -> Outcome[TankPlan]:
    sizing, lag, given = Sizing(problem.buffer), if_given(problem.lag), if_given(problem.volume)
    if lag is not None and lag < sizing.earliest_lag:
        wait, least = in_full(lag, problem.units.time), in_full(sizing.earliest_lag, problem.units.time)
        cause = f"lag: with {wait} the tank runs dry, whatever its volume; make it at least {least}, or raise initial"
        return Outcome(proved_infeasible=True, cause=cause)
    needed = sizing.smallest_volume if lag is None else sizing.volume_for(lag)
    if given is not None and given < needed:
        return Outcome(proved_infeasible=True, cause=_too_small(problem, given, needed))
    return Outcome(plan(sizing, needed if given is None else given, lag), float(needed), float(needed))


def plan(sizing: Sizing, volume: Fraction, lag: Fraction | None = None) -> TankPlan:
    """A free lag is put in the middle of its range, where it has the most to spare."""
    earliest, latest = sizing.earliest_lag, sizing.latest_lag(volume)
    lines = ((surplus, sizing.dry_lag(surplus), sizing.full_lag(volume, surplus)) for surplus in _surpluses(sizing))
    return TankPlan(
        volume=typed(volume),
        lag=typed((earliest + latest) / 2 if lag is None else lag),
        earliest_lag=typed(earliest),
        latest_lag=typed(latest),
        region=[
            Leeway(surplus=typed(surplus), earliest_lag=typed(dry), latest_lag=typed(full))
            for surplus, dry, full in lines
            if dry <= full
        ],
    )


def _surpluses(sizing: Sizing) -> list[Fraction]:
    """From half as much again as the stated excess, down to as far beyond the stated shortfall."""
    otherwise = sizing.excess or sizing.shortfall or min(sizing.buffer.inflow.batch, sizing.buffer.outflow.batch) / 2
    above, below = sizing.excess or otherwise, sizing.shortfall or otherwise
    return [*(above * step for step in REGION_STEPS[::-1]), Fraction(0), *(-below * step for step in REGION_STEPS)]


def _too_small(problem: TankProblem, given: Fraction, needed: Fraction) -> str:
    buffer, unit = problem.buffer, problem.units.amount
    cause = f"volume: a tank of {in_full(given, unit)} is too small; it takes {in_full(needed, unit)}"
    if given < buffer.initial:
        return f"{cause}, and the opening hold-up alone is {in_full(buffer.initial, unit)}"
    if (free := Sizing(buffer).smallest_volume) < needed:
        return f"{cause} with this lag, and {in_full(free, unit)} with the best one"
    inflow, outflow = (Flow(flow.batch, flow.pump) for flow in (buffer.inflow, buffer.outflow))
    if (rigid := Sizing(replace(buffer, inflow=inflow, outflow=outflow)).smallest_volume) < needed:
        return f"{cause} to absorb the stated variations, and {in_full(rigid, unit)} with none"
    return f"{cause}, whenever the outflow starts"
