"""Where costs tie, fewer runs win: runs are taken out of a schedule for as long as the LP can do without them."""

from collections.abc import Callable, Collection, Iterator, Sequence

from psmp.campaign.scaled.constants import COST_TIE, REST
from psmp.campaign.scaled.phases import RunSequence
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.scaled.timing import Piece, PlantTiming, StageTiming, timing_of
from psmp.campaign.search.lp.polish import polished
from psmp.solver.lp import counting_work

MOST_WORK = 1500
"""All tries together may take this much work, which is under a second."""
WORK_PER_TRY = 20
TINY_RUN = 0.05
"""The runs that are shorter than this share of their stage's mean run are first taken out all at once."""


def without_needless_runs(
    scaled: ScaledPlant, fixed: Sequence[RunSequence], timing: PlantTiming, should_stop: Callable[[], bool]
) -> PlantTiming:
    """Return a valid timing with no more runs than this valid one, and no dearer. The fixed runs stay."""
    cost = scaled.cost_of(timing)
    failed: set[tuple[int, tuple[int, ...]]] = set()

    def is_over() -> bool:
        return should_stop() or work.work_done > MOST_WORK

    def first_simpler() -> PlantTiming | None:
        for number, shorter in _simplifications(scaled, timing):
            if is_over():
                break
            if (number, shorter.schemes) in failed:
                continue
            stage = scaled.stages[number]
            saved = stage.cost_of_changeovers(timing[number].schemes) - stage.cost_of_changeovers(shorter.schemes)
            # Mending takes several LPs. The search has already turned down any removal that saves money and needs it.
            mend = abs(saved) <= COST_TIE * cost
            found = polished(scaled, fixed, {**timing, number: shorter}, is_over, mend=mend, work_limit=WORK_PER_TRY)
            if found and scaled.cost_of(found) <= cost * (1 + COST_TIE):
                return found
            failed.add((number, shorter.schemes))
        return None

    with counting_work() as work:
        while simpler := first_simpler():
            timing = simpler
            cost = min(cost, scaled.cost_of(simpler))
    return timing


def _simplifications(scaled: ScaledPlant, timing: PlantTiming) -> Iterator[tuple[int, StageTiming]]:
    """Yield a stage's number and its timing with runs left out: all tiny runs, then single runs, the shortest first."""
    singles = []
    for number, stage_timing in timing.items():
        stage = scaled.stages[number]
        lengths = [run.end - run.start for run in _runs_on_clock(stage, stage_timing)]
        fewest_runs = 0 if stage.idle else 1
        if len(lengths) <= fewest_runs:
            continue
        tiny_length = TINY_RUN * sum(lengths) / len(lengths)
        tiny = {position for position, length in enumerate(lengths) if length < tiny_length}
        if len(tiny) > 1:
            yield number, _without(stage, stage_timing, tiny)
        singles += [(length, number, position) for position, length in enumerate(lengths)]
    for _, number, position in sorted(singles):
        yield number, _without(scaled.stages[number], timing[number], {position})


def _runs_on_clock(stage: ScaledStage, timing: StageTiming) -> list[Piece]:
    return [
        Piece(scheme, stage.clock(start), stage.clock(end), level=0.0)
        for scheme, start, end in timing.spans()
        if scheme != REST
    ]


def _without(stage: ScaledStage, timing: StageTiming, left_out: Collection[int]) -> StageTiming:
    runs = _runs_on_clock(stage, timing)
    if stage.idle:
        kept = [run for position, run in enumerate(runs) if position not in left_out]
    else:
        kept = _closed_up(runs, left_out)
    pieces = [run._replace(start=stage.time_at(run.start), end=stage.time_at(run.end)) for run in kept]
    return timing_of(stage, pieces)._replace(levels=timing.levels)


def _closed_up(runs: Sequence[Piece], left_out: Collection[int]) -> list[Piece]:
    """Give the time of each run that is left out to the run before it, or at the start to the run after it."""
    kept: list[Piece] = []
    for position, run in enumerate(runs):
        if not kept:
            if position not in left_out:
                kept.append(run._replace(start=runs[0].start))
        elif position in left_out or (position - 1 in left_out and kept[-1].scheme == run.scheme):
            kept[-1] = kept[-1]._replace(end=run.end)
        else:
            kept.append(run)
    return kept
