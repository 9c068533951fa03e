"""The method for parallel units: equal spacing where Theorem 2-1 holds, and otherwise a search of the reduced domain.

A local search finds good phases, a MILP tries to prove or improve them, and the local search has what budget is left.
"""

import logging
from collections.abc import Sequence
from fractions import Fraction

from psmp.solver.budget import Budget
from psmp.studies.exact import exact, typed
from psmp.studies.parallel.answer import Phasing
from psmp.studies.parallel.problem import Parallel, Vessel
from psmp.studies.parallel.solver.local_search import OPTIMALITY_GAP, PhaseSearch
from psmp.studies.parallel.solver.milp import PhaseMilp, is_fit_for_milp
from psmp.studies.parallel.solver.waves import Floats, WaveModel
from psmp.studies.study import Options, Outcome

logger = logging.getLogger(__name__)

FIRST_ROUNDS_PER_UNIT = 6
"""Before the MILP, the local search makes this many rounds for each unit whose phase is free."""
FIRST_ROUNDS_TIME_SHARE = 0.3
"""Those rounds end once this share of the time limit has passed."""
MILP_TIME_SHARE = 0.7
"""The MILP may take this share of the time that is then left."""
NODES_PER_WORK = 10
"""Under a work limit, the MILP gets this many nodes for each round that the local search gets."""
ROUNDING_LOSS = 1e-11
"""Rounding the phases to simple fractions may add this much to the scaled volume."""
FLOAT_DIGITS = 15


def solve(problem: Parallel, options: Options[Phasing], budget: Budget) -> Outcome[Phasing]:
    if refusal := problem.why_cycle_is_too_long():
        return Outcome(cause=refusal)
    model = WaveModel(problem)
    spaced = _equally_spaced(model.units)
    answer = _answer(model, spaced)
    volume = model.weighted_volume(answer)
    least_volume = float(sum(tank.weight * tank.least_volume for tank in model.tanks))
    if not any(model.domain):  # no phase is free
        return Outcome(answer, objective=volume, bound=volume)
    if volume <= least_volume * (1 + OPTIMALITY_GAP):
        note = "With equal spacing, the tanks are as small as one batch allows."
        return Outcome(answer, objective=volume, bound=least_volume, notes=[note])

    scale = float(model.volume_unit)
    search = PhaseSearch(model, model.into_domain(model.scaled(spaced)), least_volume / scale, options.seed)
    if options.start:
        search.start_from_if_better(_earlier_phases(model, options.start))
    _search_and_prove(model, search, budget)
    answer = _answer(model, _as_simple_fractions(model, search.best))
    volume = model.weighted_volume(answer)
    bound = volume if search.is_proved else search.bound * scale
    return Outcome(answer, objective=volume, bound=bound, notes=[_domain_note(model)])


def _search_and_prove(model: WaveModel, search: PhaseSearch, budget: Budget) -> None:
    first_rounds = min(FIRST_ROUNDS_PER_UNIT * len(search.free_units), budget.work_left)
    first_seconds = None if budget.time_limit is None else FIRST_ROUNDS_TIME_SHARE * budget.time_limit - budget.elapsed
    search.run(budget.for_step(first_seconds, first_rounds))
    if search.is_proved or budget.should_stop():
        return
    if is_fit_for_milp(model):
        _improve_by_milp(model, search, budget)
    else:
        logger.info("no MILP is tried, since it would be too large or too badly scaled")
    search.run(budget)


def _improve_by_milp(model: WaveModel, search: PhaseSearch, budget: Budget) -> None:
    nodes = None if budget.work_limit is None else int(NODES_PER_WORK * budget.work_limit)
    milp = PhaseMilp(model)
    found = milp.solve(search.best, budget.for_step(MILP_TIME_SHARE * budget.seconds_left, None), nodes)
    if found.phases is not None:
        search.offer(found.phases)
    if found.bound <= search.best_volume + OPTIMALITY_GAP:
        search.bound = max(search.bound, found.bound)
    else:
        logger.warning("the MILP's bound %.12g is ignored: known phases reach %.12g", found.bound, search.best_volume)


def _equally_spaced(units: Sequence[Vessel]) -> list[Fraction]:
    """Return phases that space the units with the same cycle equally (Eq. 2-29). A given phase stays."""
    phases = []
    for index, unit in enumerate(units):
        if unit.phase is None:
            with_same_cycle = [position for position, other in enumerate(units) if other.cycle == unit.cycle]
            phases.append(unit.cycle * with_same_cycle.index(index) / len(with_same_cycle))
        else:
            phases.append(unit.phase % unit.cycle)
    return phases


def _earlier_phases(model: WaveModel, earlier: Phasing) -> Floats:
    """Return an earlier answer's phases for the free units, scaled. A unit that it did not have gets 0."""
    unused = {entry: list(phases) for entry, phases in earlier.phases.items()}
    phases = []
    for unit, width, lowest in zip(model.units, model.domain, model.lowest_phases, strict=True):
        phase = exact(unused[unit.entry].pop(0)) if unused.get(unit.entry) else Fraction()
        phases.append(phase % unit.cycle if width else lowest)
    return model.into_domain(model.scaled(phases))


def _as_simple_fractions(model: WaveModel, found: Floats) -> list[Fraction]:
    """Return scaled phases as the exact times with the fewest digits that need no larger tanks."""
    volume = model.volumes(found)
    for digits in range(FLOAT_DIGITS + 1):
        phases = []
        for unit, phase, period in zip(model.units, found, model.periods, strict=True):
            if unit.phase is None:
                phases.append((Fraction(phase) * model.time_unit).limit_denominator(10**digits) % period)
            else:
                phases.append(unit.phase % unit.cycle)
        if model.volumes(model.scaled(phases)) <= volume + ROUNDING_LOSS:
            return phases
    logger.warning("no phases of up to %d digits reach the scaled volume %.12g that was found", FLOAT_DIGITS, volume)
    return phases


def _answer(model: WaveModel, phases: Sequence[Fraction]) -> Phasing:
    by_entry: dict[str, list[float | str]] = {}
    for unit, phase in zip(model.units, phases, strict=True):
        by_entry.setdefault(unit.entry, []).append(typed(phase if unit.phase is None else unit.phase))
    feed_tank, product_tank = (model.exact_tank(tank, phases) for tank in model.tanks)
    return Phasing(phases=by_entry, feed_tank=feed_tank, product_tank=product_tank)


def _domain_note(model: WaveModel) -> str:
    widths = zip(model.units, model.domain, strict=True)
    ranges = ", ".join(f"{unit.name} in [0, {float(width):g})" for unit, width in widths if width)
    return f"Phases searched: {ranges}. Any others give the same tanks as one of these."
