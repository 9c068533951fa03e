"""A broken plan put right by few edits of its orders, with its switches moved as little as can be."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from math import inf

from psmp.campaign.search.lp.descent import descend
from psmp.campaign.search.lp.line import INSTANT, Line, Phases, Piece, RunSequence, Timed
from psmp.campaign.search.lp.retime import layout_of, matching_moments, retime
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.campaign.search.lp.sequence_lp import SequenceLP
from psmp.campaign.search.lp.timing import Timing

MOST_EDITS = 8
TRIED_AT_A_STEP = 120
BEAM = 3


@dataclass(frozen=True)
class _Trial:
    timings: Timings
    orders: Sequence[Phases]
    elastic: Timing | None

    @property
    def excess(self) -> float:
        return self.elastic.objective if self.elastic else inf


def mended(
    scaled: ScaledPlant, fixed: Sequence[RunSequence], old: Timings, should_stop: Callable[[], bool]
) -> list[Timings]:
    """The valid plans at the least number of edits at which the search finds any."""

    def tried(timings: Timings) -> _Trial:
        orders = scaled.phases_keeping(fixed, timings)
        elastic = (
            descend(scaled, orders, layout_of(scaled, timings), should_stop, elastic=True) if all(orders) else None
        )
        return _Trial(elastic.stages if elastic else timings, orders, elastic)

    beam = [tried(old)]
    if beam[0].excess > INSTANT and all(beam[0].orders) and (again := retime(scaled, beam[0].orders, old)).fits:
        beam = [tried(again.timing.stages)]
    seen = {_schemes(old)}
    for _ in range(MOST_EDITS + 1):
        if found := [plan for trial in beam if trial.excess <= INSTANT and (plan := _nearest(scaled, trial, old))]:
            return found
        trials = []
        for edited in (edited for trial in beam[:BEAM] for edited in islice(_edits(scaled, trial), TRIED_AT_A_STEP)):
            if _schemes(edited) not in seen and not should_stop():
                seen.add(_schemes(edited))
                trials.append(tried(edited))
        beam = sorted((trial for trial in trials if trial.elastic), key=lambda trial: trial.excess)
    return []


def nearest(scaled: ScaledPlant, fixed: Sequence[RunSequence], timings: Timings, old: Timings) -> Timings | None:
    """The orders of a valid plan, with their switches as near the old plan's as they can be."""
    orders = scaled.phases_keeping(fixed, timings)
    return _nearest(scaled, _Trial(timings, orders, None), old) if all(orders) else None


def _schemes(timings: Timings) -> tuple[tuple[int, ...], ...]:
    return tuple(timed.schemes for _, timed in sorted(timings.items()))


def _nearest(scaled: ScaledPlant, trial: _Trial, old: Timings) -> Timings | None:
    targets = {stage: matching_moments(timed.schemes, old[stage]) for stage, timed in trial.timings.items()}
    layout, best = trial.elastic.layout if trial.elastic else layout_of(scaled, trial.timings), None
    while (timing := SequenceLP(scaled, trial.orders, layout).nearest(targets)) is not None:
        if best and timing.objective > best.objective - INSTANT:
            break
        best, layout = timing, timing.relaxed
    return best.stages if best else None


def _edits(scaled: ScaledPlant, trial: _Trial) -> Iterator[Timings]:
    """One run taken out, put in or replaced: first those that touch the tank at fault, near the time of the fault."""
    limit = trial.elastic and trial.elastic.limit
    edits = []
    for stage, line in enumerate(scaled.lines):
        runs = _runs(line, trial.timings[stage])
        for time, schemes, at, pieces in _edits_of(line, runs):
            is_aside = bool(limit) and not any(limit and limit.tank in line.rates[scheme] for scheme in schemes)
            edits.append((is_aside, abs(time - limit.time) if limit else time, stage, runs, at, pieces))
    for *_, stage, runs, at, pieces in sorted(edits, key=lambda edit: edit[:2]):
        yield {**trial.timings, stage: scaled.lines[stage].timed([*runs[: at.start], *pieces, *runs[at.stop :]])}


def _runs(line: Line, timed: Timed) -> list[Piece]:
    spans = zip(timed.schemes, timed.moments, timed.moments[1:], strict=False)
    return [Piece(scheme, start, end, line.levels[scheme][1]) for scheme, start, end in spans if scheme >= 0]


def _edits_of(line: Line, runs: Sequence[Piece]) -> Iterator[tuple[float, tuple[int, ...], slice, list[Piece]]]:
    """When, with which schemes, which runs it replaces, and by what."""
    for at, run in enumerate(runs):
        here, middle = slice(at, at + 1), (run.start + run.end) / 2
        if at:
            yield (
                run.start,
                (run.scheme, runs[at - 1].scheme),
                slice(at - 1, at + 1),
                [runs[at - 1]._replace(end=run.end)],
            )
        elif runs[1:]:
            yield run.start, (run.scheme, runs[1].scheme), slice(0, 2), [runs[1]._replace(start=run.start)]
        for other in (scheme for scheme in line.schemes if scheme != run.scheme):
            new, both = Piece(other, run.start, run.end, line.levels[other][1]), (run.scheme, other)
            yield run.end, both, here, [run._replace(end=middle), new._replace(start=middle)]
            yield middle, both, here, [new]
            if not at:
                yield run.start, both, here, [new._replace(end=middle), run._replace(start=middle)]
    for scheme in line.schemes if not runs else ():
        yield (
            0.5,
            (scheme,),
            slice(0, 0),
            [Piece(scheme, line.time_at(line.clock(1.0) / 2), 1.0, line.levels[scheme][1])],
        )
