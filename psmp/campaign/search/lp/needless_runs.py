"""Where costs tie, fewer runs win: runs are taken out of a schedule for as long as the LP can do without them."""

from collections.abc import Callable, Collection, Iterator, Sequence

from psmp.campaign.search.lp.descent import TIE
from psmp.campaign.search.lp.line import REST, Line, Piece, RunSequence, Timed
from psmp.campaign.search.lp.polish import polished
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.solver.lp import work_done

MOST_EFFORT = 1500  # units of work: under a second
EFFORT_PER_TRY = 20
SLIVER = 0.05  # of a stage's mean run


def without_needless_runs(
    scaled: ScaledPlant, fixed: Sequence[RunSequence], timings: Timings, should_stop: Callable[[], bool]
) -> Timings:
    """A valid schedule with no more runs than this valid one, and no dearer. The runs that were fixed stay."""
    cost, last_work = scaled.cost_of(timings), work_done() + MOST_EFFORT
    tried: set[tuple[int, tuple[int, ...]]] = set()

    def is_over() -> bool:
        return should_stop() or work_done() > last_work

    def simpler() -> Timings | None:
        for stage, timed in _simplifications(scaled, timings):
            if is_over():
                break
            if (stage, timed.schemes) in tried:
                continue
            line, guess = scaled.lines[stage], {**timings, stage: timed}
            saved = line.cost_of_changeovers(timings[stage].schemes) - line.cost_of_changeovers(timed.schemes)
            # Mending takes several LPs. A removal that saves money and needs it is one that the search has turned down.
            found = polished(scaled, fixed, guess, is_over, mend=abs(saved) <= TIE * cost, most_effort=EFFORT_PER_TRY)
            if found and scaled.cost_of(found) <= cost * (1 + TIE):
                return found
            tried.add((stage, timed.schemes))
        return None

    while found := simpler():
        timings, cost = found, min(cost, scaled.cost_of(found))
    return timings


def _simplifications(scaled: ScaledPlant, timings: Timings) -> Iterator[tuple[int, Timed]]:
    """A stage and its phases with runs left out: first all its slivers at once, then one run, the shortest first."""
    single = []
    for stage, timed in timings.items():
        line = scaled.lines[stage]
        spans = zip(timed.schemes, timed.moments, timed.moments[1:], strict=False)
        runs = [Piece(scheme, line.clock(a), line.clock(b), 0.0) for scheme, a, b in spans if scheme != REST]
        if len(runs) <= (0 if line.idle else 1):
            continue
        lengths = [run.end - run.start for run in runs]
        slivers = {at for at, length in enumerate(lengths) if length < SLIVER * sum(lengths) / len(runs)}
        if len(slivers) > 1:
            yield stage, _without(line, timed, runs, slivers)
        single += [(length, stage, at, runs) for at, length in enumerate(lengths)]
    for _, stage, at, runs in sorted(single, key=lambda entry: entry[:3]):
        yield stage, _without(scaled.lines[stage], timings[stage], runs, {at})


def _without(line: Line, timed: Timed, runs: Sequence[Piece], left_out: Collection[int]) -> Timed:
    """The runs are on the stage's clock. A stage that may not idle gives the time to the run before, or after."""
    kept: list[Piece] = []
    for at, run in enumerate(runs):
        if at in left_out:
            if kept and not line.idle:
                kept[-1] = kept[-1]._replace(end=run.end)
        elif kept and at - 1 in left_out and kept[-1].scheme == run.scheme and not line.idle:
            kept[-1] = kept[-1]._replace(end=run.end)
        else:
            kept.append(run if kept or line.idle else run._replace(start=runs[0].start))
    pieces = [Piece(scheme, line.time_at(start), line.time_at(end), 0.0) for scheme, start, end, _ in kept]
    return line.timed(pieces)._replace(levels=timed.levels)
