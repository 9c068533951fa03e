"""The phases with the smallest tanks: equal spacing where Theorem 2-1 holds, or else a search of the reduced domain."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf

from psmp.solver.budget import Budget
from psmp.studies.exact import exact, typed
from psmp.studies.parallel.answer import Phasing
from psmp.studies.parallel.problem import Parallel
from psmp.studies.parallel.solver.descent import Descent
from psmp.studies.parallel.solver.proof import Proof, is_provable
from psmp.studies.parallel.solver.waves import Floats, Waves
from psmp.studies.study import Options, Outcome

CLOSED = 1e-8
FIRST_ROUNDS_PER_UNIT = 6
PROOF_SHARE = 0.7
NODES_PER_WORK = 10


def solve(problem: Parallel, options: Options[Phasing], budget: Budget) -> Outcome[Phasing]:
    if problem.excess:
        return Outcome(cause=problem.excess)
    waves = Waves(problem)
    spaced = _equal_spacing(waves)
    least = float(sum(weight * tank for weight, tank in zip(waves.weights, waves.least, strict=True)))
    answer, volume = _answer(waves, spaced)
    if not any(waves.domain):
        return Outcome(answer, volume, volume)
    if volume <= least * (1 + CLOSED):
        return Outcome(answer, volume, least, notes=["With equal spacing, the tanks are as small as one batch allows."])
    descent = Descent(waves, waves.in_domain(waves.scaled(spaced)), options.seed, budget)
    if options.start:
        descent.offer(_earlier(waves, options.start))
        descent.current, descent.volume = descent.best, descent.best_volume
    bound = _search(descent, least / float(waves.scale), budget)
    answer, volume = _answer(waves, _as_fractions(waves, descent.best))
    is_closed = descent.best_volume <= bound + CLOSED
    return Outcome(answer, volume, volume if is_closed else bound * float(waves.scale), notes=[_domain_note(waves)])


def _search(descent: Descent, bound: float, budget: Budget) -> float:
    """Returns the bound that it reached."""
    waves, scale, work = descent.waves, float(descent.waves.scale), budget.work_limit or inf

    def descend(rounds: float, seconds: float = inf) -> None:
        while descent.rounds < rounds and descent.best_volume > bound + CLOSED and budget.elapsed < seconds:
            if budget.should_stop():
                return
            descent.round()
            budget.report("moving the phases", descent.best_volume * scale, bound * scale)

    descend(min(FIRST_ROUNDS_PER_UNIT * len(descent.free), work), (budget.time_limit or inf) * (1 - PROOF_SHARE))
    if descent.best_volume > bound + CLOSED and is_provable(waves) and not budget.should_stop():
        nodes = int(min(work * NODES_PER_WORK, 2**30))
        phases, proved = Proof(waves).solve(descent.best, budget, budget.seconds_left * PROOF_SHARE, nodes)
        if phases is not None:
            descent.offer(phases)
        if proved <= descent.best_volume + CLOSED:  # a bound above a known answer is a numerical failure
            bound = max(bound, proved)
    descend(work)
    return bound


def _equal_spacing(waves: Waves) -> list[Fraction]:
    """Eq. 2-29, among the units that have the same cycle."""
    phases = []
    for at, unit in enumerate(waves.units):
        alike = [other for other, each in enumerate(waves.units) if each.cycle == unit.cycle]
        spaced = unit.cycle * alike.index(at) / len(alike)
        phases.append(spaced if unit.phase is None else unit.phase % unit.cycle)
    return phases


def _earlier(waves: Waves, start: Phasing) -> Floats:
    left = {name: iter(phases) for name, phases in start.phases.items()}
    phases = [exact(next(left.get(unit.entry, iter(())), 0)) % unit.cycle for unit in waves.units]
    moved = [old if width else base for old, width, base in zip(phases, waves.domain, waves.bases, strict=True)]
    return waves.in_domain(waves.scaled(moved))


def _as_fractions(waves: Waves, found: Floats) -> list[Fraction]:
    """The plainest fractions that lose nothing."""
    volume = waves.volumes(found)
    for digits in range(16):
        near = [(Fraction(phase) * waves.time).limit_denominator(10**digits) for phase in found]
        phases = [
            (phase if unit.phase is None else unit.phase) % (period if unit.phase is None else unit.cycle)
            for phase, unit, period in zip(near, waves.units, waves.periods, strict=True)
        ]
        if waves.volumes(waves.scaled(phases)) <= volume + 1e-11:
            break
    return phases


def _answer(waves: Waves, phases: Sequence[Fraction]) -> tuple[Phasing, float]:
    by_entry: dict[str, list[float | str]] = {}
    for unit, phase in zip(waves.units, phases, strict=True):
        by_entry.setdefault(unit.entry, []).append(typed(phase if unit.phase is None else unit.phase))
    feed, product = waves.tanks(phases)
    volume = float(waves.weights[0]) * feed.volume + float(waves.weights[1]) * product.volume
    return Phasing(phases=by_entry, feed_tank=feed, product_tank=product), volume


def _domain_note(waves: Waves) -> str:
    widths = zip(waves.units, waves.domain, strict=True)
    ranges = ", ".join(f"{unit.name} in [0, {float(width):g})" for unit, width in widths if width)
    return f"Phases searched: {ranges}. Any others give the same tanks as one of these."
