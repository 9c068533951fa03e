"""SWEEP for a plant."""

from psmp.campaign.edit.sweep import sweep as solve_each
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.sequences import parse_fixes
from psmp.campaign.report.sweep import sweep_listing
from psmp.campaign.solve import Options
from psmp.errors import PsmpError
from psmp.files.paths import locate, value_at
from psmp.seam import DEFAULT_METHOD, RunRequest, Sweep, SweepOutcome
from psmp.solver.budget import Budget


def run_sweep(sweep: Sweep, request: RunRequest, budget: Budget) -> SweepOutcome:
    if request.keep or request.method not in (None, DEFAULT_METHOD):
        raise PsmpError("SWEEP solves each point from the last schedule, which only the method auto can")
    plant: Plant = sweep.original.problem
    present_value = value_at(plant.model_dump(), locate(sweep.original.data, sweep.path))
    start = request.start or sweep.in_hand
    options = Options(seed=request.seed, fixed=parse_fixes(plant, request.fixes), start=start.schedule if start else {})
    results = solve_each(list(sweep.points.values()), options, budget)
    listing = sweep_listing(sweep.path, list(sweep.points), results, present_value) if results else None
    return SweepOutcome(results, listing)
