"""From levers to remedies: size each by the blending LP, then solve with it, with more margin if need be."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from psmp.campaign.explain.diagnosis.adjustments import Adjustment, Trouble, levers_for
from psmp.campaign.explain.diagnosis.effort import Effort
from psmp.campaign.explain.diagnosis.excerpt import Excerpt
from psmp.campaign.explain.diagnosis.lone_failures import lone_failures
from psmp.campaign.explain.diagnosis.relaxation import checkpoints_of, has_blend
from psmp.campaign.explain.diagnosis.trial import RefutedError, Trials
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.schedule import Remedy, Sequences, Step
from psmp.campaign.model.sequences import spell_sequence
from psmp.errors import PsmpError
from psmp.files.edits import split_assignment

SIZES = (1 / 16, 1 / 4, 1 / 2, 3 / 4, 1, 2, 4, 16, 64, 256)
HALVINGS = 6
FEW_SIZES, FEW_HALVINGS, MOST_COLUMNS_FOR_SIZING = (1 / 4, 1, 4, 64), 3, 3500  # for a large plant
MOST_SCHEMES_FROM_BELOW = 15  # in a larger plant a failed search takes so long that the widest margin comes first
MARGINS = ((1.02, 0.0, 0.1), (1.1, 0.02, 0.3), (1.2, 0.15, 0.55), (1.4, 0.5, 0.8))
"""On the size that a blend needs: a factor, a step, and the most of the way that is left to the lever's extreme."""
GUESSES = (0.1, 0.25, 0.5, 0.75, 1.0)  # the sizes to try where no LP can tell


class Rung(NamedTuple):
    changes: tuple[str, ...] = ()
    fixed: Sequences | None = None
    """The runs to fix by hand instead, if it is those that change."""


class Ladder(NamedTuple):
    """One remedy in growing sizes."""

    description: str
    rungs: Sequence[Rung]
    is_promising: bool
    """It removes the cause that was proved, so it is worth naming even if no schedule is found for it."""

    def remedy(self, rung: Rung, verified: bool) -> Remedy:
        return Remedy(self.description, rung.changes, verified, rung.fixed)


def remedies_on(ladder: Ladder, original: Scenario, trials: Trials) -> Iterator[Remedy]:
    """Ever better knowledge of the remedy: the last is the one to give."""
    rungs = list(ladder.rungs)
    low, high, is_known = 0, len(rungs) - 1, False
    is_large = original.scheme_count > MOST_SCHEMES_FROM_BELOW
    while low <= high:
        trials.effort.check()
        at = (low + high) // 2 if not ladder.is_promising else high if is_large else low
        fixed = rungs[at].fixed
        case = _changed(original, rungs[at].changes) if fixed is None else original.with_fixed(fixed)
        if case is None:
            del rungs[at]
            high -= 1
            continue
        is_edge = ladder.is_promising and at == 0 < high  # of what a blend can do, where a search has little hope
        try:
            is_solved, is_refuted = trials.schedule_for(case, search=not is_edge) is not None, False
        except RefutedError:
            is_solved, is_refuted = False, True
        if is_solved or (ladder.is_promising and not is_refuted and not (is_known and (at > 1 or is_large))):
            is_known = True
            yield ladder.remedy(rungs[at], is_solved)
        if is_solved and original.is_large:
            return  # the time is better spent on another remedy than on a smaller size of this one
        low, high = (low, at - 1) if is_solved else (at + 1, high)


def sized_ladders(whole: Scenario, troubles: Sequence[Trouble], effort: Effort) -> Iterator[Ladder]:
    """One for each lever that mends the first trouble, together with what the other troubles then need."""
    excerpt = _excerpt_for(whole, troubles)
    case = excerpt.case
    for first in _working_levers(case, troubles, effort):
        chosen = [first]
        for at in range(1, len(troubles)):
            mended = case.changed([change for lever, size in chosen for change in lever.changes(size)])
            if not _has_blend(mended, troubles[: at + 1], troubles[at + 1 :]):
                chosen += islice(_working_levers(mended, troubles[at:], effort, like=first[0]), 1)
        if chosen[1:] and all(lever.kind == first[0].kind and not lever.most for lever, _ in chosen):
            chosen = _one_switch_for(case, troubles, first[0].kind, effort) or chosen
        changes = [
            [excerpt.in_whole(change) for lever, size in chosen for change in _with_margin(lever, size, *margin)]
            for margin in (MARGINS[:-1] if whole.is_large else MARGINS)
        ]
        yield Ladder("; ".join(dict.fromkeys(lever.description for lever, _ in chosen)), _rungs(changes), True)


def _one_switch_for(
    case: Scenario, troubles: Sequence[Trouble], kind: str, effort: Effort
) -> list[tuple[Adjustment, float]]:
    """A single lever for all the troubles is shorter to read than one for each."""
    merged = Trouble.merged(troubles)
    switches = [lever for lever in levers_for(case, merged) if lever.kind == kind and not lever.most]
    return [(lever, 0.0) for lever in switches[:1] if _least_size(case, lever, [merged], effort) is not None]


def _excerpt_for(case: Scenario, troubles: Sequence[Trouble]) -> Excerpt:
    """Of a large plant, only the tanks in trouble, as long as the trouble still shows among those."""
    if case.is_large:
        excerpt = Excerpt.of(case, [name for trouble in troubles for name in (*trouble.dry, *trouble.full)])
        if not _has_blend(excerpt.case, troubles, ()):
            return excerpt
    return Excerpt(case, {})


def _with_margin(lever: Adjustment, size: float, factor: float, step: float, way: float) -> list[str]:
    return lever.changes(min(size * factor + step, size + way * (lever.most - size)))


def guessed_ladder(lever: Adjustment) -> Ladder:
    return Ladder(lever.description, _rungs(lever.changes(min(size, lever.most)) for size in GUESSES), False)


def unfixing_ladders(case: Scenario, starts: Sequences) -> Iterator[Ladder]:
    """Leave more to the program: the length of the run at fault, that run and all after it, or everything."""
    offered = []
    for stage, start in starts.items():
        steps, at = case.fixed[stage], len(start) - 1
        if steps[at].length:
            freed = Rung(fixed={**case.fixed, stage: (*steps[:at], Step(steps[at].scheme), *steps[at + 1 :])})
            yield Ladder(f"free the length of {spell_sequence(start[at:])} on stage {stage}", [freed], False)
        offered.append(Rung(fixed=case.with_fixed({**case.fixed, stage: steps[:at]}).fixed))
        yield Ladder(
            f"fix {f'only {spell_sequence(steps[:at])}' if at else 'nothing'} on stage {stage}", offered[-1:], True
        )
    if not starts or not any(each.fixed == {} for each in offered):
        yield Ladder("fix no runs by hand", [Rung(fixed={})], False)


def _rungs(changes: Iterable[Sequence[str]]) -> list[Rung]:
    return list(map(Rung, dict.fromkeys(tuple(_last_for_each_path(each)) for each in changes)))


def _last_for_each_path(changes: Sequence[str]) -> Iterable[str]:
    return {change if ".+=" in change else split_assignment(change)[0]: change for change in changes}.values()


def _changed(case: Scenario, changes: Sequence[str]) -> Scenario | None:
    try:
        changed = case.changed(changes)
    except PsmpError:  # such as a number beyond those that a file may hold
        return None
    return None if changed.plant == case.plant else changed


def _has_blend(case: Scenario, troubles: Sequence[Trouble], ignored: Sequence[Trouble]) -> bool:
    """With a checkpoint at each trouble, and without the tanks of the troubles that are ignored."""
    apart = {name for trouble in ignored for name in (*trouble.dry, *trouble.full)}
    scaled = case.scaled.watching({number for name, number in case.tank_numbers.items() if name not in apart})
    checkpoints = checkpoints_of(scaled, MOST_COLUMNS_FOR_SIZING) if case.is_large else scaled.period_ends
    times = [*checkpoints, *(trouble.time / case.plant.horizon for trouble in troubles)]
    return not (case.is_large and any(lone_failures(scaled))) and has_blend(scaled, times)


def _working_levers(
    case: Scenario, troubles: Sequence[Trouble], effort: Effort, like: Adjustment | None = None
) -> Iterator[tuple[Adjustment, float]]:
    """Those that mend the first of the troubles, each with the size that a blend needs. Those `like` one come first."""
    for lever in sorted(levers_for(case, troubles[0]), key=lambda lever: not (like and lever.kind == like.kind)):
        if (size := _least_size(case, lever, troubles, effort)) is not None:
            yield lever, size


def _least_size(case: Scenario, lever: Adjustment, troubles: Sequence[Trouble], effort: Effort) -> float | None:
    """Sizes are tried from small to large, since too much of a remedy can be a trouble of its own."""

    def works(size: float) -> bool:
        effort.check()
        changed = _changed(case, lever.changes(size))
        return changed is not None and _has_blend(changed, troubles[:1], troubles[1:])

    low, sizes = 0.0, FEW_SIZES if case.is_large else SIZES
    for high in [size for size in sizes if size <= lever.most] or [0.0]:
        if works(high):
            for _ in range(0 if not high else FEW_HALVINGS if case.is_large else HALVINGS):
                middle = (low + high) / 2
                low, high = (low, middle) if works(middle) else (middle, high)
            return high
        low = high
    return None
