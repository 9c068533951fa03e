"""Whatever a model allows on a generated network, the replay must accept, and no schedule may beat a proof."""

import pytest

from psmp.solver.budget import Budget
from psmp.studies.network import STUDY
from psmp.studies.network.solver.allowance import Run
from psmp.studies.network.solver.event_search import EventSearch
from psmp.studies.network.solver.events import blank, layout
from psmp.studies.network.solver.grids import rough_grid
from psmp.studies.network.solver.model import Model
from psmp.studies.network.solver.plan import idle
from psmp.studies.network.solver.plant import Plant
from psmp.studies.network.solver.search import HASTE, Loaded
from psmp.studies.network.solver.timeline import grid_slots
from psmp.studies.network.solver.totals import bound_of_totals
from tests.studies.network.networks import built, generated, solved

HORIZON = 6
SEEDS = pytest.mark.parametrize("seed", range(16))


def allowance():
    return Run(Budget(work_limit=10), 1).allowance()


def plan_on(plant, timeline, slots):
    """The best that a few nodes find."""
    return Loaded(Model(plant, timeline, slots)).solve(allowance(), allowance().effort(options=HASTE), "")[0]


def on_event_points(plant):
    empty = idle(plant, blank(plant, HORIZON))
    laid_out = layout(plant, empty, HORIZON, (0, HORIZON), max(5 - len(empty.times), 1))
    return plan_on(plant, laid_out.timeline, laid_out.slots(plant))


def assert_accepted(plant, plan):
    verdict = STUDY.check(plant.network, plan.schedule)
    assert (verdict.faults, verdict.objective) == ([], pytest.approx(plan.value, abs=1e-6))
    sign = 1 if plant.network.goal == "profit" else -1
    assert sign * plan.value <= sign * bound_of_totals(plant, allowance()).bound + 1e-5


@SEEDS
def test_no_schedule_in_continuous_time_beats_the_grids_proof(seed):
    data = generated(seed, horizon=HORIZON)
    proved, plant = solved(data, "grid", work=5000), Plant(built(data))
    assert proved.status in ("optimal", "infeasible")
    if plan := on_event_points(plant):
        assert_accepted(plant, plan)
        assert (plan.value - proved.objective) * (1 if plant.network.goal == "profit" else -1) <= 1e-5


@SEEDS
def test_times_that_grow_with_the_batch_overfill_no_store(seed):
    data = generated(100 + seed, growing=True, horizon=HORIZON)
    plant = Plant(built(data))
    timeline = rough_grid(plant, HORIZON) if seed % 4 == 0 else None
    plan = plan_on(plant, timeline, grid_slots(plant, timeline)) if timeline else on_event_points(plant)
    assert plan or data.get("orders") or data.get("pinned")
    if plan:
        assert_accepted(plant, plan)
        again = EventSearch(plant, HORIZON, None).resolve(plan, (seed % 5, seed % 5 + 1), allowance())
        assert_accepted(plant, again)
        assert not plan.beats(again, plant.network.goal == "profit")
