"""The timing of a draft for the Manual tab: a quick try for each key press, and the rest on a thread."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from psmp.campaign.edit.draft import Draft
from psmp.campaign.edit.reach import Reach

MOST_RUNS_TIMED_AT_ONCE = 24  # a longer draft would hold up the keys


@dataclass(frozen=True)
class Assessment:
    """What is known so far of one stage of a draft."""

    alone: Reach | None = None
    """How far the stage's sequence gets on its own."""
    with_next_run: Mapping[str, Reach] = field(default_factory=dict)
    """How far it would get with one more run, by that run's scheme."""


def quick_assessment(draft: Draft, stage: str) -> Assessment:
    """Find what can be found between two key presses."""
    if draft.keeps_times:
        return Assessment(draft.whole)
    if 0 < sum(map(len, draft.sequences.values())) <= MOST_RUNS_TIMED_AT_ONCE:
        whole = draft.quick_reach()
        if whole.fits or stage == draft.plant.stage_names[-1]:
            return Assessment(_alone(draft, stage, whole))
    return Assessment()


def thorough_assessments(draft: Draft, stage: str) -> Iterator[Assessment]:
    """Yield ever fuller assessments. Each may take many LPs, so the caller stops when the draft has changed."""
    alone = _alone(draft, stage, draft.whole) if draft.sequences else None
    yield Assessment(alone)
    if alone is None or alone.time < draft.plant.horizon:
        with_next_run: dict[str, Reach] = {}
        for scheme in draft.could_follow(stage):
            with_next_run[scheme] = draft.after_adding(stage, scheme)
            yield Assessment(alone, dict(with_next_run))


def _alone(draft: Draft, stage: str, whole: Reach) -> Reach | None:
    if stage not in draft.sequences:
        return None
    return whole if whole.fits else draft.alone(stage)  # if all stages fit together, each fits on its own
