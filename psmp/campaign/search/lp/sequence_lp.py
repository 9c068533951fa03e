"""The sequence LP, and the questions that can be put to it."""

from collections.abc import Collection, Mapping, Sequence

from psmp.campaign.scaled.phases import Phases
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.search.lp.events import EventOrder
from psmp.campaign.search.lp.formulation import Formulation
from psmp.campaign.search.lp.reading import read_solution
from psmp.campaign.search.lp.solution import LPSolution
from psmp.solver.lp import Terms

TIE_BREAK_WEIGHT = 1e-5
"""`nearest` gives the cost this weight, so that it only decides between timings that are equally near."""
DEAREST_TIE_BREAK = 1e3
"""Larger costs are first scaled down to this, so that they too only break ties."""


class SequenceLP:
    """Finds the run lengths of given phases in a given event order. Each answer is None if there are no valid ones.

    The event order may stop short of the horizon. The end then lies in the period that it has reached.

    A stage with no phases may mix its schemes freely, which no real sequence can beat. Stock that always counts has a
    quadratic cost and is left out, so that the cost here is only a bound; `move_limits` prices it.
    """

    def __init__(
        self,
        scaled: ScaledPlant,
        phases: Sequence[Phases],
        event_order: EventOrder,
        *,
        may_skip: bool = False,
        elastic: bool = False,
        loose: Collection[int] | None = None,
    ) -> None:
        """Build the program.

        may_skip: Phases of free length may have no length at all.
        elastic: Stocks may pass their limits, and `cheapest` minimises by how much, in place of the cost.
        loose: The switches at these moments, which are the last of their periods, may pass those of other stages.
            Tanks between stages are not checked at them, so the result can only be better than a real schedule.
        """
        self._lp = Formulation(scaled, phases, event_order, may_skip=may_skip, elastic=elastic, loose=loose, traced=())
        self.phases = phases
        self.event_order = event_order
        self.program = self._lp.program

    def longest(self) -> LPSolution | None:
        """Return the run lengths that last longest. Ask this first, since the other questions narrow the program."""
        return self._solve({self._lp.end: -1.0})

    def latest(self, position: int) -> float | None:
        """Return how late the event at this position can be, if the horizon is still to be reached."""
        self._lp.require_horizon()
        moment = position + 1
        optimum = self.program.minimise({moment: -1.0})
        return -optimum.objective if optimum else None

    def least_cost(self) -> float | None:
        """Return a bound on the cost, change-overs aside, if each stage's last phase may yet go on."""
        self._lp.require_horizon()
        optimum = self.program.minimise(self._lp.cost)
        return optimum.objective + self._lp.constant_cost if optimum else None

    def cheapest(self, until: float = 1.0, break_ties: bool = False) -> LPSolution | None:
        """Return the cheapest run lengths that last until then. Ties are broken in favour of long early runs."""
        lp = self._lp
        self.program.low[lp.end] = min(until, self.program.high[lp.end])
        if until >= 1:
            lp.require_whole_schedule()
        tie_breaks = [{moment: -1.0} for moment in lp.switch_moments] if break_ties else []
        if lp.balances.excess is not None:
            return self._solve(lp.balances.excess, tie_breaks)
        return self._solve(lp.cost, tie_breaks, lp.constant_cost)

    def cheapest_justified(self, late: bool) -> LPSolution | None:
        """Return the cheapest run lengths, with the switches as late or as early as they can be at that cost.

        There they meet period ends and one another, and the solution's next event order lets them pass.
        """
        lp = self._lp
        lp.require_whole_schedule()
        tie_break = dict.fromkeys(lp.switch_moments, -1.0 if late else 1.0)
        optimum = self.program.minimise(lp.cost, [tie_break])
        return read_solution(lp, optimum, lp.constant_cost, reverse_ties=True) if optimum else None

    def nearest(self, targets: Mapping[int, Mapping[int, float]]) -> LPSolution | None:
        """Return the run lengths with which phases begin closest to these times, which go by stage and phase."""
        lp = self._lp
        lp.require_whole_schedule()
        costs = lp.cost
        dearest = max(map(abs, costs.values()), default=0.0)
        weight = TIE_BREAK_WEIGHT / max(1.0, dearest / DEAREST_TIE_BREAK)
        objective = {column: weight * cost for column, cost in costs.items()}
        for number, times in targets.items():
            for phase, time in times.items():
                early = self.program.column()
                late = self.program.column()
                self.program.row((lp.switches[number][phase], early, late), (1.0, 1.0, -1.0), time, time)
                objective[early] = objective[late] = 1.0
        return self._solve(objective)

    def _solve(self, objective: Terms, tie_breaks: Sequence[Terms] = (), constant: float = 0.0) -> LPSolution | None:
        optimum = self.program.minimise(objective, tie_breaks)
        return read_solution(self._lp, optimum, constant) if optimum else None
