"""Two schedules are compared run by run: which runs were added, dropped, moved or changed."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import Literal, NamedTuple

from psmp.campaign.check.replay import TOLERANCE, Replay, WholeRun

MOST_RUNS_ALIGNED_EXACTLY = 600
"""The work of the exact alignment is a stage's number of runs squared, so longer sequences get a quicker one."""
SAME_TIME = 10 * TOLERANCE
"""Times that differ by less than this share of the horizon count as unchanged."""
SAME_LEVEL = 1e-4

Change = Literal["added", "dropped", "moved", "interrupted", "new level"]


class Difference(NamedTuple):
    """One run differs between two schedules. An added run has no `before`, and a dropped one no `after`."""

    stage: str
    what: Change
    before: WholeRun | None
    after: WholeRun | None

    @property
    def shift(self) -> float:
        return _shift(self.before, self.after) if self.before and self.after else 0.0

    @property
    def scheme(self) -> str:
        return next(run.scheme for run in (self.before, self.after) if run)


class Distance(NamedTuple):
    """Of two plans, the one with the smaller distance from a third is the closer to it."""

    runs_added_or_dropped: int
    total_shift: float


def differences(before: Replay, after: Replay, horizon: float) -> list[Difference]:
    found = []
    for stage in dict.fromkeys([*before.timelines, *after.timelines]):
        for old, new in _aligned(_runs_of(before, stage), _runs_of(after, stage), horizon):
            if change := _change(old, new, horizon):
                found.append(Difference(stage, change, old, new))
    return found


def distance(found: Sequence[Difference]) -> Distance:
    return Distance(
        runs_added_or_dropped=sum(difference.what in ("added", "dropped") for difference in found),
        total_shift=sum(difference.shift for difference in found),
    )


def _runs_of(replayed: Replay, stage: str) -> Sequence[WholeRun]:
    return replayed.timelines[stage].runs if stage in replayed.timelines else ()


def _shift(old: WholeRun, new: WholeRun) -> float:
    """Add up how far a run's start and its end have moved."""
    return abs(new.start - old.start) + abs(new.end - old.end)


def _change(old: WholeRun | None, new: WholeRun | None, horizon: float) -> Change | None:
    if old is None:
        return "added"
    if new is None:
        return "dropped"
    if _shift(old, new) > SAME_TIME * horizon:
        return "moved"
    if abs(old.length - new.length) > SAME_TIME * horizon:
        return "interrupted"
    if abs(old.mean_level - new.mean_level) > SAME_LEVEL:
        return "new level"
    return None


def _aligned(
    old: Sequence[WholeRun], new: Sequence[WholeRun], horizon: float
) -> Iterator[tuple[WholeRun | None, WholeRun | None]]:
    """Yield each run beside its match in the other schedule, or beside None."""
    if max(len(old), len(new)) > MOST_RUNS_ALIGNED_EXACTLY:
        matches = _quick_matches(old, new)
    else:
        matches = _best_matches(old, new, horizon)
    next_old = next_new = 0
    for at_old, at_new in matches:
        yield from ((run, None) for run in old[next_old:at_old])
        yield from ((None, run) for run in new[next_new:at_new])
        yield old[at_old], new[at_new]
        next_old, next_new = at_old + 1, at_new + 1
    yield from ((run, None) for run in old[next_old:])
    yield from ((None, run) for run in new[next_new:])


def _quick_matches(old: Sequence[WholeRun], new: Sequence[WholeRun]) -> list[tuple[int, int]]:
    matcher = SequenceMatcher(None, [run.scheme for run in old], [run.scheme for run in new], autojunk=False)
    return [(block.a + at, block.b + at) for block in matcher.get_matching_blocks() for at in range(block.size)]


def _best_matches(old: Sequence[WholeRun], new: Sequence[WholeRun], horizon: float) -> list[tuple[int, int]]:
    """Find the longest common subsequence of schemes; of several, the one whose runs lie closest together."""
    # A match scores 1 less its distance in time, which is scaled so that all distances together never outweigh a match.
    distance_scale = 2 * horizon * (len(old) + 1)
    new_runs = [(run.scheme, run.start) for run in new]
    # scores[i][j] is the best score for the first i old runs and the first j new ones.
    scores = [[0.0] * (len(new) + 1)]
    for run in old:
        scheme, start = run.scheme, run.start
        row, above = [0.0], scores[-1]
        for at, (new_scheme, new_start) in enumerate(new_runs):
            matched = above[at] + 1 - abs(new_start - start) / distance_scale if new_scheme == scheme else 0.0
            row.append(max(row[-1], above[at + 1], matched))
        scores.append(row)

    matches = []
    i, j = len(old), len(new)
    while i and j:
        if scores[i][j] == scores[i - 1][j]:
            i -= 1
        elif scores[i][j] == scores[i][j - 1]:
            j -= 1
        else:
            i, j = i - 1, j - 1
            matches.append((i, j))
    return matches[::-1]
