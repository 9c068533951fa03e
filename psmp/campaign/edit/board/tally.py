"""How many runs an edit has moved, added and dropped."""

from collections import Counter
from typing import NamedTuple

from psmp.campaign.check.differences import SAME_TIME
from psmp.campaign.edit.draft import Draft


class Tally(NamedTuple):
    moved: int
    """These runs start or end at another time, or are on another stage."""
    added: int
    dropped: int


def tally(before: Draft, after: Draft) -> Tally:
    """A run that is gone from its place has moved if one that makes the same is new somewhere."""
    gone, new = _out_of_place(before, after), _out_of_place(after, before)
    return Tally((gone & new).total(), (new - gone).total(), (gone - new).total())


def _out_of_place(draft: Draft, other: Draft) -> Counter[frozenset[str]]:
    """Count by their products the runs of a draft that the other does not have at the same time."""
    near = SAME_TIME * draft.plant.horizon
    counts: Counter[frozenset[str]] = Counter()
    for stage in draft.plant.stages:
        if draft.whole.runs.get(stage.name) == other.whole.runs.get(stage.name):
            continue
        others = [(run.scheme, run.start, run.end) for run in other.runs(stage.name)]
        for run in draft.runs(stage.name):
            scheme, start, end = run.scheme, run.start, run.end
            if not any(
                scheme == name and abs(start - since) + abs(end - until) <= near for name, since, until in others
            ):
                counts[frozenset(stage.schemes[scheme].produces or [scheme])] += 1
    return counts
