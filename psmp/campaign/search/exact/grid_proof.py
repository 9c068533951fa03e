"""The exact search for a small plant in which every stage is stepped: HiGHS solves its time-indexed MILP."""

from collections.abc import Callable, Sequence
from math import inf, isclose

from psmp.campaign.scaled.known_rules import exact_search_holds
from psmp.campaign.scaled.phases import RunSequence
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.search.exact.stage_network import can_begin_with
from psmp.campaign.search.exact.time_indexed import TimeIndexedModel
from psmp.solver.branch_and_cut import FEASIBILITY, minimise_whole
from psmp.solver.budget import Budget

MOST_ARCS = 6000
"""With more, HiGHS would need the whole budget for its first LPs."""
ENTRIES_PER_ROOT_WORK, ENTRIES_PER_NODE_WORK = 50, 500
"""HiGHS's first node, and each further one, take a unit of work for so many entries of the matrix."""
EARLY_SHARE, PROMISING_GAP = 0.3, 0.05
"""After that share of its time, the search goes on only if its gap is below this."""
UNITS_IN_COST, FEWEST_UNITS_IN_COST = 1e3, 10.0
"""HiGHS's tolerances are absolute, so it is shown an optimum of about that many units, and of at least this many."""
MOST_ROUNDS = 40


def suits_grid_proof(scaled: ScaledPlant, fixed: Sequence[RunSequence] = ()) -> bool:
    if not all(map(can_begin_with, fixed)):
        return False
    if not all(stage.step > 1 / MOST_ARCS for stage in scaled.stages):
        return False
    checkpoints = len(scaled.period_ends) + sum(len(stage.grid) for stage in scaled.stages)
    is_small = max(sum(map(_arc_count, scaled.stages)), checkpoints * len(scaled.tanks)) <= MOST_ARCS
    return is_small and exact_search_holds(scaled.plant)


def _arc_count(stage: ScaledStage) -> float:
    """Estimate the size of a stage's network. A limited run has an arc for each length, on half the grid on average."""
    points = len(stage.grid)
    lengths = 0.0
    for scheme, limits in enumerate(stage.run_limits):
        if limits.most < inf or scheme in stage.batch_times:
            lengths += min(limits.most, 0.5) / max(stage.batch_times.get(scheme, 0.0), stage.step)
    return points * (len(stage.schemes) * (len(stage.schemes) + 4) + lengths)


class GridProof:
    """Solves the MILP, and again for as long as it has underrated the cost of its answer."""

    def __init__(
        self,
        scaled: ScaledPlant,
        budget: Budget,
        on_schedule: Callable[[PlantTiming], object],
        fixed: Sequence[RunSequence] = (),
    ) -> None:
        self._scaled = scaled
        self._fixed = fixed
        self._budget = budget
        self._on_schedule = on_schedule
        self.bound: float | None = None
        """A cost that no schedule can beat. It is infinite if there is none."""

    def run(self, any_will_do: bool) -> None:
        model, budget = TimeIndexedModel(self._scaled, self._fixed), self._budget
        unit = 1 / UNITS_IN_COST

        def should_stop(gap: float) -> bool:
            is_unpromising = not budget.is_paced_by_work and budget.share_spent > EARLY_SHARE and gap > PROMISING_GAP
            return budget.should_stop() or is_unpromising or (any_will_do and gap < inf)

        for _ in range(MOST_ROUNDS):
            root_work = model.program.size / ENTRIES_PER_ROOT_WORK
            node_work = model.program.size / ENTRIES_PER_NODE_WORK
            if budget.work_left < root_work or budget.should_stop():
                return
            costs = {column: cost / unit for column, cost in model.cost.items()}
            most_nodes = (budget.work_left - root_work) / node_work
            answer = minimise_whole(model.program, costs, model.integers, most_nodes, budget.seconds_left, should_stop)
            budget.charge(root_work + answer.nodes * node_work)
            least = max(answer.bound, 0.0) * unit
            self._raise_to(max(least - FEASIBILITY * FEWEST_UNITS_IN_COST * unit, 0.0))
            values = _with_exact_stocks(model, answer.values) if answer.values else None
            if values is None:
                return
            timing = model.timing(values)
            self._on_schedule(timing)
            cost = self._scaled.cost_of(timing)
            if not answer.is_optimal or any_will_do or not cost:
                return
            if cost >= FEWEST_UNITS_IN_COST * unit and isclose(cost, least, rel_tol=FEASIBILITY):
                self._raise_to(cost)
                return
            is_unit_wrong = not FEWEST_UNITS_IN_COST * unit <= cost <= UNITS_IN_COST**2 * unit
            if not model.accrued.refine(values) and not is_unit_wrong:
                return
            unit = cost / UNITS_IN_COST

    def _raise_to(self, bound: float) -> None:
        self.bound = max(self.bound or 0.0, bound)


def _with_exact_stocks(model: TimeIndexedModel, values: Sequence[float]) -> list[float] | None:
    """Solve for the levels and stocks of these runs as an LP, whose tolerance is far within the replay's."""
    program = model.program
    low, high = list(program.low), list(program.high)
    for column in model.integers:
        program.low[column] = program.high[column] = round(values[column])
    optimum = program.minimise(model.cost)
    program.low, program.high = low, high
    return optimum.values if optimum else None
