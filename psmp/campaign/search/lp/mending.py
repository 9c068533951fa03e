"""Mends a broken schedule by a few edits of its sequences, and moves its switches as little as it can."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from math import inf
from typing import NamedTuple

from psmp.campaign.scaled.breaches import Breach, breaches
from psmp.campaign.scaled.constants import INSTANT, REST
from psmp.campaign.scaled.holding import held
from psmp.campaign.scaled.phases import Phases, RunSequence
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage
from psmp.campaign.scaled.timing import Piece, PlantTiming, StageTiming, timing_of
from psmp.campaign.search.lp.descent import descend
from psmp.campaign.search.lp.events import EventOrder, event_order_of
from psmp.campaign.search.lp.retime import matching_starts, retime
from psmp.campaign.search.lp.rule_keeping import Targets, nearest_in_order, nearest_valid, solve_held
from psmp.campaign.search.lp.snapping import snapped
from psmp.campaign.search.lp.solution import LPSolution, TightLimit

MOST_EDITS = 8
BEAM_WIDTH = 3
"""After each edit, the search goes on from so many of the least broken schedules."""
EDITS_TRIED = 120
"""It tries so many edits of each."""
SPLIT_AT = (0.45, 0.55)
"""A run that is split pauses between these shares of its length, until the LP says otherwise."""
WORK_TO_BRANCH = 300
"""Under the shop floor's rules, the least broken ones get this much work to find other steps, batches and turns."""


@dataclass(frozen=True)
class _Candidate:
    """Some sequences, with the run lengths that break the limits least."""

    timing: PlantTiming
    phases: Sequence[Phases]
    elastic: LPSolution | None
    """None if the sequences break a rule that no lengths can mend."""

    @property
    def excess(self) -> float:
        return self.elastic.objective if self.elastic else inf


class _Edit(NamedTuple):
    """One run taken out of a stage's runs, put in or replaced."""

    time: float
    schemes: tuple[int, ...]
    """The schemes that gain or lose time."""
    replaced: slice
    new_runs: list[Piece]


def mended(
    scaled: ScaledPlant, fixed: Sequence[RunSequence], old: PlantTiming, should_stop: Callable[[], bool]
) -> list[PlantTiming]:
    """Return the valid timings at the least number of edits at which a beam search finds any."""

    def least_broken(timing: PlantTiming) -> _Candidate:
        phases = scaled.phases_keeping(fixed, timing)
        if not all(phases):
            return _Candidate(timing, phases, None)
        start = snapped(scaled, phases, timing).timing if scaled.has_shop_floor_rules else timing
        if start is None:
            return _Candidate(timing, phases, None)
        elastic = descend(scaled, held(scaled, phases, start), event_order_of(scaled, start), should_stop, elastic=True)
        return _Candidate(elastic.timing if elastic else timing, phases, elastic)

    unedited = least_broken(old)
    if unedited.excess > INSTANT and all(unedited.phases) and not scaled.has_shop_floor_rules:
        retimed = retime(scaled, unedited.phases, old)
        if retimed.fits:
            unedited = least_broken(retimed.solution.timing)
    beam = [unedited]
    seen = {_schemes(old)}
    for _ in range(MOST_EDITS + 1):
        if valid := list(_valid_near(scaled, beam, old)) or list(_valid_after_branching(scaled, beam, old)):
            return valid
        candidates = []
        for candidate in beam[:BEAM_WIDTH]:
            for edited in islice(_edited_timings(scaled, candidate), EDITS_TRIED):
                if _schemes(edited) not in seen and not should_stop():
                    seen.add(_schemes(edited))
                    candidates.append(least_broken(edited))
        beam = sorted((each for each in candidates if each.elastic), key=lambda each: each.excess)
    return []


def _schemes(timing: PlantTiming) -> tuple[tuple[int, ...], ...]:
    return tuple(timing[number].schemes for number in sorted(timing))


def _valid_near(scaled: ScaledPlant, candidates: Sequence[_Candidate], old: PlantTiming) -> Iterator[PlantTiming]:
    for candidate in candidates:
        if candidate.elastic and candidate.excess <= INSTANT:
            timing = _nearest(scaled, candidate.phases, candidate.elastic.event_order, candidate.timing, old)
            if timing:
                yield timing


def _valid_after_branching(
    scaled: ScaledPlant, candidates: Sequence[_Candidate], old: PlantTiming
) -> Iterator[PlantTiming]:
    for candidate in candidates[:BEAM_WIDTH] if scaled.has_shop_floor_rules else ():
        if candidate.elastic:
            targets = _targets(candidate.timing, old)
            if valid := nearest_valid(scaled, candidate.phases, candidate.timing, WORK_TO_BRANCH, targets):
                yield valid.timing


def _targets(timing: PlantTiming, old: PlantTiming) -> Targets:
    return {number: matching_starts(timing[number].schemes, old[number]) for number in timing}


def _nearest(
    scaled: ScaledPlant, phases: Sequence[Phases], event_order: EventOrder, timing: PlantTiming, old: PlantTiming
) -> PlantTiming | None:
    targets = _targets(timing, old)
    found = [solve_held(scaled, phases, timing, lambda kept: nearest_in_order(scaled, kept, event_order, targets))]
    if scaled.has_shop_floor_rules:
        found.append(nearest_valid(scaled, phases, timing, WORK_TO_BRANCH, targets))
    best = min(filter(None, found), key=lambda solution: solution.objective, default=None)
    return best.timing if best else None


def _edited_timings(scaled: ScaledPlant, candidate: _Candidate) -> Iterator[PlantTiming]:
    """Yield the candidate's timing with each possible edit, the most promising first."""
    limit = candidate.elastic.limit if candidate.elastic else None
    breach = next(iter(breaches(scaled, candidate.timing)), None)
    runs = [_runs(stage, candidate.timing[number]) for number, stage in enumerate(scaled.stages)]
    ranked = [
        (
            _distance_from_breach(number, edit, breach) if breach else _distance_from_fault(stage, edit, limit),
            number,
            edit,
        )
        for number, stage in enumerate(scaled.stages)
        for edit in chain(
            _edits(stage, runs[number]), _splits(stage, runs[number]) if scaled.has_shop_floor_rules else ()
        )
    ]
    for _, number, edit in sorted(ranked, key=lambda entry: entry[0]):
        edited = list(runs[number])
        edited[edit.replaced] = edit.new_runs
        yield {**candidate.timing, number: timing_of(scaled.stages[number], edited)}


def _distance_from_fault(stage: ScaledStage, edit: _Edit, limit: TightLimit | None) -> tuple[bool, float]:
    """Return whether an edit leaves the tank at fault alone, and how far it is from the time of the fault."""
    if limit is None:
        return False, edit.time
    touches_tank = any(limit.tank in stage.rates[scheme] for scheme in edit.schemes)
    return not touches_tank, abs(edit.time - limit.time)


def _distance_from_breach(number: int, edit: _Edit, breach: Breach) -> tuple[bool, float]:
    return number != breach.stage, abs(edit.time - breach.time)


def _runs(stage: ScaledStage, timing: StageTiming) -> list[Piece]:
    return [_run(stage, scheme, start, end) for scheme, start, end in timing.spans() if scheme != REST]


def _run(stage: ScaledStage, scheme: int, start: float, end: float) -> Piece:
    return Piece(scheme, start, end, stage.levels[scheme].most)


def _edits(stage: ScaledStage, runs: Sequence[Piece]) -> Iterator[_Edit]:
    if not runs:
        for scheme in stage.schemes:
            second_half = _run(stage, scheme, stage.time_at(stage.uptime / 2), 1.0)
            yield _Edit(0.5, (scheme,), slice(0, 0), [second_half])
    for position, run in enumerate(runs):
        if len(runs) > 1:
            yield _removal(runs, position)
        here = slice(position, position + 1)
        middle = (run.start + run.end) / 2
        for scheme in stage.schemes:
            if scheme == run.scheme:
                continue
            new = _run(stage, scheme, run.start, run.end)
            both = (run.scheme, scheme)
            yield _Edit(run.end, both, here, [run._replace(end=middle), new._replace(start=middle)])
            yield _Edit(middle, both, here, [new])
            if position == 0:
                yield _Edit(run.start, both, here, [new._replace(end=middle), run._replace(start=middle)])


def _splits(stage: ScaledStage, runs: Sequence[Piece]) -> Iterator[_Edit]:
    """A run may have to stop and start again, to let an off time or other work pass."""
    for position, run in enumerate(runs):
        if stage.may_follow(run.scheme, run.scheme):
            start, end = stage.clock(run.start), stage.clock(run.end)
            stop, restart = (stage.time_at(start + (end - start) * share) for share in SPLIT_AT)
            halves = [run._replace(end=stop), run._replace(start=restart)]
            yield _Edit(stop, (run.scheme,), slice(position, position + 1), halves)


def _removal(runs: Sequence[Piece], position: int) -> _Edit:
    """The run's time goes to the run before it. That of the first run goes to the second."""
    run = runs[position]
    if position == 0:
        return _Edit(run.start, (run.scheme, runs[1].scheme), slice(0, 2), [runs[1]._replace(start=run.start)])
    before = runs[position - 1]
    replaced = slice(position - 1, position + 1)
    return _Edit(run.start, (run.scheme, before.scheme), replaced, [before._replace(end=run.end)])
