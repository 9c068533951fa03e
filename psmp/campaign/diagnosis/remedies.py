"""From levers to remedies: size each by the blending LP, then solve with it, with more margin if need be."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from psmp.campaign.diagnosis.case import Case
from psmp.campaign.diagnosis.effort import Effort
from psmp.campaign.diagnosis.levers import Lever, Trouble, levers_for
from psmp.campaign.diagnosis.relaxation import has_blend
from psmp.campaign.diagnosis.trial import RefutedError, Trials
from psmp.campaign.orders import spell_order
from psmp.campaign.schedule import Orders, Remedy, Step
from psmp.errors import PsmpError
from psmp.files.edits import split_assignment

SIZES = (1 / 16, 1 / 4, 1 / 2, 3 / 4, 1, 2, 4, 16, 64, 256)
HALVINGS = 6
MOST_SCHEMES_FROM_BELOW = 15  # in a larger plant a failed search takes so long that the widest margin comes first
MARGINS = ((1.02, 0.0, 0.1), (1.1, 0.02, 0.3), (1.2, 0.15, 0.55), (1.4, 0.5, 0.8))
"""On the size that a blend needs: a factor, a step, and the most of the way that is left to the lever's extreme."""
GUESSES = (0.1, 0.25, 0.5, 0.75, 1.0)  # the sizes to try where no LP can tell


class Ladder(NamedTuple):
    """One remedy in growing sizes."""

    description: str
    rungs: Sequence[Case]
    is_promising: bool
    """It removes the cause that was proved, so it is worth naming even if no schedule is found for it."""


def remedies_on(ladder: Ladder, original: Case, trials: Trials) -> Iterator[Remedy]:
    """Ever better knowledge of the remedy: the last is the one to give."""
    low, high, is_known = 0, len(ladder.rungs) - 1, False
    is_large = original.scheme_count > MOST_SCHEMES_FROM_BELOW
    while low <= high:
        at = (low + high) // 2 if not ladder.is_promising else high if is_large else low
        case = ladder.rungs[at]
        is_edge = ladder.is_promising and at == 0 < high  # of what a blend can do, where a search has little hope
        try:
            is_solved, is_refuted = trials.schedule_for(case, search=not is_edge) is not None, False
        except RefutedError:
            is_solved, is_refuted = False, True
        if is_solved or (ladder.is_promising and not is_refuted and not (is_known and (at > 1 or is_large))):
            is_known = True
            yield Remedy(
                ladder.description, case.changes, is_solved, None if case.fixed == original.fixed else case.fixed
            )
        low, high = (low, at - 1) if is_solved else (at + 1, high)


def sized_ladders(case: Case, troubles: Sequence[Trouble], effort: Effort) -> Iterator[Ladder]:
    """One for each lever that mends the first trouble, together with what the other troubles then need."""
    for first in _working_levers(case, troubles, effort):
        chosen = [first]
        for at in range(1, len(troubles)):
            mended = case.changed([change for lever, size in chosen for change in lever.changes(size)])
            if not has_blend(mended.scaled.watching(_watched(case, troubles[at + 1 :]))):
                chosen += islice(_working_levers(mended, troubles[at:], effort), 1)
        changes = [[c for lever, size in chosen for c in _with_margin(lever, size, *margin)] for margin in MARGINS]
        yield Ladder("; ".join(dict.fromkeys(lever.description for lever, _ in chosen)), _rungs(case, changes), True)


def _with_margin(lever: Lever, size: float, factor: float, step: float, way: float) -> list[str]:
    return lever.changes(min(size * factor + step, size + way * (lever.most - size)))


def guessed_ladder(case: Case, lever: Lever) -> Ladder:
    return Ladder(lever.description, _rungs(case, [lever.changes(min(size, lever.most)) for size in GUESSES]), False)


def unfixing_ladders(case: Case, starts: Orders) -> Iterator[Ladder]:
    """Leave more to the program: the length of the run at fault, that run and all after it, or everything."""
    offered = []
    for stage, start in starts.items():
        steps, at = case.fixed[stage], len(start) - 1
        if steps[at].length:
            freed = case.fixing({**case.fixed, stage: (*steps[:at], Step(steps[at].scheme), *steps[at + 1 :])})
            yield Ladder(f"free the length of {spell_order(start[at:])} on stage {stage}", [freed], False)
        offered.append(case.fixing({**case.fixed, stage: steps[:at]}))
        yield Ladder(
            f"fix {f'only {spell_order(steps[:at])}' if at else 'nothing'} on stage {stage}", offered[-1:], True
        )
    if not starts or not any(each.fixed == {} for each in offered):
        yield Ladder("fix no runs by hand", [case.fixing({})], False)


def _rungs(case: Case, changes: Sequence[Sequence[str]]) -> list[Case]:
    distinct = dict.fromkeys(tuple(_last_for_each_path(each)) for each in changes)
    return [changed for each in distinct if (changed := _changed(case, each))]


def _last_for_each_path(changes: Sequence[str]) -> Iterable[str]:
    return {change if ".+=" in change else split_assignment(change)[0]: change for change in changes}.values()


def _changed(case: Case, changes: Sequence[str]) -> Case | None:
    try:
        changed = case.changed(changes)
    except PsmpError:  # such as a number beyond those that a file may hold
        return None
    return None if changed.plant == case.plant else changed


def _watched(case: Case, ignored: Sequence[Trouble]) -> set[int]:
    apart = {name for trouble in ignored for name in (*trouble.dry, *trouble.full)}
    return {number for number, name in enumerate(case.plant.tanks) if name not in apart}


def _working_levers(case: Case, troubles: Sequence[Trouble], effort: Effort) -> Iterator[tuple[Lever, float]]:
    """Those that mend the first of the troubles, each with the size that a blend needs."""
    watched = _watched(case, troubles[1:])
    for lever in levers_for(case, troubles[0]):
        if (size := _least_size(case, lever, watched, effort)) is not None:
            yield lever, size


def _least_size(case: Case, lever: Lever, watched: Collection[int], effort: Effort) -> float | None:
    """Sizes are tried from small to large, since too much of a remedy can be a trouble of its own."""

    def works(size: float) -> bool:
        effort.check()
        changed = _changed(case, lever.changes(size))
        return changed is not None and has_blend(changed.scaled.watching(watched))

    low = 0.0
    for high in [size for size in SIZES if size <= lever.most] or [0.0]:
        if works(high):
            for _ in range(HALVINGS if high else 0):
                middle = (low + high) / 2
                low, high = (low, middle) if works(middle) else (middle, high)
            return high
        low = high
    return None
