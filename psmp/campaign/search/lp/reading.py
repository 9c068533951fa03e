"""Reads the optimum of a sequence LP: the timing from its values, and what holds that back from its dual values."""

from collections.abc import Iterator, Sequence

from psmp.campaign.scaled.constants import INSTANT, TIME_DIGITS
from psmp.campaign.scaled.timing import StageTiming
from psmp.campaign.search.lp.events import PERIOD_END, EventOrder
from psmp.campaign.search.lp.formulation import Formulation
from psmp.campaign.search.lp.solution import LPSolution, TightLimit
from psmp.solver.lp import TOLERANCE, Optimum

LIMIT_TIME_DIGITS = 7
"""Limits whose times agree to this many digits are met together, and the one with the larger dual value is named."""
DUAL_DIGITS = 9
"""Dual values that agree to this many digits tie."""


def read_solution(lp: Formulation, optimum: Optimum, constant: float = 0.0, reverse_ties: bool = False) -> LPSolution:
    """Return the solution, with the constant added to its objective.

    With `reverse_ties`, its next event order also exchanges the coinciding events that no dual value tells apart.
    """
    values = optimum.values
    times = [min(max(time, 0.0), 1.0) + 0.0 for time in values[: lp.end + 1]]  # adding 0 turns -0.0 into 0.0
    if times[-1] >= 1 - INSTANT:
        times[-1] = 1.0
    timing = {
        number: StageTiming(
            schemes=tuple(phase.scheme for phase in lp.phases[number][: len(switches) - 1]),
            moments=tuple(times[moment] for moment in switches),
            levels=tuple(_mean_levels(lp, number, values, times)),
        )
        for number, switches in lp.switches.items()
    }
    return LPSolution(
        event_order=lp.event_order,
        end=times[-1],
        timing=timing,
        objective=optimum.objective + constant,
        limit=_last_tight_limit(lp, optimum, times),
        next_event_order=_next_event_order(lp, optimum, times, reverse_ties),
        operating_cost=lp.constant_cost + sum(cost * values[column] for column, cost in lp.operating_cost.items()),
        event_times=times[1:-1],
    )


def _mean_levels(
    lp: Formulation, number: int, values: Sequence[float], times: Sequence[float]
) -> Iterator[tuple[float, float]]:
    """Yield the start and the mean level of each span in which the stage had a choice of levels."""
    for moment, levels in lp.flows.level_mixes.get(number, ()):
        length = sum(values[column] for column in levels)
        if length > INSTANT:
            yield times[moment], sum(values[column] * level for column, level in levels.items()) / length


def _last_tight_limit(lp: Formulation, optimum: Optimum, times: Sequence[float]) -> TightLimit | None:
    duals = optimum.duals
    rows = lp.balances.limit_rows
    rounding = TOLERANCE * optimum.unit
    tight = [row for row in rows if abs(duals[row]) > rounding]
    if not tight:
        return None
    last = max(
        tight, key=lambda row: (round(times[rows[row].moment], LIMIT_TIME_DIGITS), abs(duals[row]), rows[row].tank)
    )
    tank, moment, store = rows[last]
    return TightLimit(tank, is_upper=duals[last] < 0, time=times[moment], store=store)


def _next_event_order(lp: Formulation, optimum: Optimum, times: Sequence[float], reverse_ties: bool) -> EventOrder:
    """Sort coinciding events by how much the objective would gain if each could be later."""
    gains = [0.0] * len(times)
    for row, (earlier, later) in lp.precedence_rows.items():
        dual = optimum.duals[row] / optimum.unit
        gains[earlier] += dual
        gains[later] -= dual
    for moment, event in enumerate(lp.event_order, 1):
        if event == PERIOD_END:
            gains[moment] = 0.0  # it cannot move, so the others pass it in whichever direction they push
    moments = lp.moments[1:-1]
    if reverse_ties:
        moments.reverse()
    moments.sort(key=lambda moment: (round(times[moment], TIME_DIGITS), round(gains[moment], DUAL_DIGITS)))
    return tuple(lp.event_order[moment - 1] for moment in moments)
