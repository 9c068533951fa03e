"""The timing nearest to a guess that keeps the rules on time. Stocks are left out, so these LPs are small."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from psmp.campaign.scaled.phases import Phases
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming, StageTiming
from psmp.campaign.search.lp.branching import Branching
from psmp.solver.lp import LinearProgram, Terms, work_of

MOST_LPS, MOST_WORK = 300, 10_000
"""Snapping is given up after about that many LPs, or this much work."""
ENTRIES_PER_PHASE = 7


class Found(NamedTuple):
    timing: PlantTiming | None
    is_exhaustive: bool
    """If so, and there is no timing, then it is proved that the phases have none."""


class Shifted(NamedTuple):
    timing: PlantTiming
    objective: float
    """How far the switches have moved in all."""


def snapped(scaled: ScaledPlant, phases: Sequence[Phases], guess: PlantTiming) -> Found:
    """Return a timing near the guess that keeps the phases' lengths and the shop floor's rules.

    The guess has the same phases, for each stage that has any.
    """
    most_work = min(MOST_LPS * work_of(ENTRIES_PER_PHASE * sum(map(len, phases))), MOST_WORK)
    search = Branching(scaled, lambda branch, _: shifted(scaled, branch, guess), most_work)
    found = search.run(phases, guess, any_will_do=True)
    timing = found and {number: each._replace(levels=guess[number].levels) for number, each in found.timing.items()}
    return Found(timing, search.is_exhaustive)


def shifted(scaled: ScaledPlant, phases: Sequence[Phases], guess: PlantTiming) -> Shifted | None:
    """Return the timing nearest to the guess that keeps the phases' lengths and lags, or None if there is none."""
    program = LinearProgram()
    distance: Terms = {}
    readings: dict[int, list[int]] = {}
    for number, of_stage in enumerate(phases):
        if not of_stage:
            continue
        stage = scaled.stages[number]
        readings[number] = [program.column(0.0, 0.0)]
        for moment in guess[number].switches:
            reading, early, late = program.column(0.0, stage.uptime), program.column(), program.column()
            program.row((reading, early, late), (1.0, 1.0, -1.0), stage.clock(moment), stage.clock(moment))
            distance[early] = distance[late] = 1.0
            readings[number].append(reading)
        readings[number].append(program.column(stage.uptime, stage.uptime))
        for count, (phase, span) in enumerate(zip(of_stage, pairwise(readings[number]), strict=True), 1):
            program.row(span, (-1.0, 1.0), phase.least_if_last if count == len(of_stage) else phase.least, phase.most)
    for earlier, later, least in (lag for of_stage in phases for phase in of_stage for lag in phase.lags):
        if earlier != later:
            pair = readings[earlier.stage][earlier.phase], readings[later.stage][later.phase]
            program.row(pair, (-1.0, 1.0), low=least)
    optimum = program.minimise(distance) if readings else None
    if optimum is None:
        return None if readings else Shifted({}, 0.0)
    timing = {}
    for number, columns in readings.items():
        switches = (scaled.stages[number].time_at(optimum.values[column]) for column in columns[1:-1])
        timing[number] = StageTiming(tuple(phase.scheme for phase in phases[number]), (0.0, *switches, 1.0))
    return Shifted(timing, optimum.objective)
