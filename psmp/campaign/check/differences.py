"""How one schedule differs from another, run by run."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE, Replay, WholeRun

LONGEST_ALIGNED = 600  # runs of one stage; the exact alignment takes their number squared


class Difference(NamedTuple):
    stage: str
    what: str
    before: WholeRun | None
    after: WholeRun | None

    @property
    def shift(self) -> float:
        if not (self.before and self.after):
            return 0.0
        return abs(self.after.start - self.before.start) + abs(self.after.end - self.before.end)

    @property
    def scheme(self) -> str:
        return next(run.scheme for run in (self.before, self.after) if run)


def differences(before: Replay, after: Replay, horizon: float) -> list[Difference]:
    found = []
    for stage in dict.fromkeys([*before.timelines, *after.timelines]):
        old, new = (side.timelines[stage].runs if stage in side.timelines else () for side in (before, after))
        for was, now in _aligned(old, new, horizon):
            if not (was and now):
                found.append(Difference(stage, "added" if now else "dropped", was, now))
            elif (moved := Difference(stage, "moved", was, now)).shift > 10 * TOLERANCE * horizon:
                found.append(moved)
            elif abs(was.length - now.length) > 10 * TOLERANCE * horizon:
                found.append(Difference(stage, "interrupted", was, now))
            elif abs(was.mean_level - now.mean_level) > 1e-4:
                found.append(Difference(stage, "new level", was, now))
    return found


def distance(found: Sequence[Difference]) -> tuple[int, float]:
    """The runs that were added or dropped, and how far the others moved."""
    return sum(not (one.before and one.after) for one in found), sum(one.shift for one in found)


def _aligned(
    old: Sequence[WholeRun], new: Sequence[WholeRun], horizon: float
) -> Iterator[tuple[WholeRun | None, WholeRun | None]]:
    last_old = last_new = 0
    for at_old, at_new in [*_matches(old, new, horizon), (len(old), len(new))]:
        yield from ((run, None) for run in old[last_old:at_old])
        yield from ((None, run) for run in new[last_new:at_new])
        yield from zip(old[at_old : at_old + 1], new[at_new : at_new + 1], strict=True)
        last_old, last_new = at_old + 1, at_new + 1


def _matches(old: Sequence[WholeRun], new: Sequence[WholeRun], horizon: float) -> list[tuple[int, int]]:
    """The longest common succession of schemes; of several, the one whose runs lie closest together."""
    if max(len(old), len(new)) > LONGEST_ALIGNED:
        matcher = SequenceMatcher(None, [run.scheme for run in old], [run.scheme for run in new], autojunk=False)
        return [(a + at, b + at) for a, b, size in matcher.get_matching_blocks() for at in range(size)]
    others, scale = [(run.scheme, run.start) for run in new], 2 * horizon * (len(old) + 1)
    best = [[0.0] * (len(new) + 1)]
    for run in old:
        row, above, scheme, start = [0.0], best[-1], run.scheme, run.start
        for at, (other, time) in enumerate(others):
            paired = above[at] + 1 - abs(time - start) / scale if other == scheme else 0.0
            row.append(max(row[-1], above[at + 1], paired))
        best.append(row)
    matches, a, b = [], len(old), len(new)
    while a and b:
        if best[a][b] == best[a - 1][b]:
            a -= 1
        elif best[a][b] == best[a][b - 1]:
            b -= 1
        else:
            a, b = a - 1, b - 1
            matches.append((a, b))
    return matches[::-1]
