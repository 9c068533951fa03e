"""A candidate is a remedy in several sizes that is yet to be tried. This module finds the least size that works."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from psmp.campaign.explain.diagnosis.adjustment import Adjustment
from psmp.campaign.explain.diagnosis.remedies.lateness import is_about_lateness
from psmp.campaign.explain.diagnosis.remedies.trials import Trials
from psmp.campaign.explain.diagnosis.time_limits import check_budget
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.schedule import Remedy, Schedule, SequenceItem, Sequences
from psmp.campaign.model.sequences import spell_sequence
from psmp.errors import PsmpError
from psmp.files.edits import split_assignment

logger = logging.getLogger(__name__)

GUESSED_SIZES = (0.1, 0.25, 0.5, 0.75, 1.0)
"""These sizes of an adjustment are tried where no LP can tell what it needs."""


class Variant(NamedTuple):
    """One size of a candidate."""

    changes: tuple[str, ...] = ()
    fixed: Sequences | None = None
    """The runs to fix by hand instead, if it is those that change."""


@dataclass(frozen=True)
class Candidate:
    description: str
    variants: Sequence[Variant]
    """The smallest comes first."""
    removes_cause: bool = False
    """If it removes the cause that was proved, it is worth naming even when no schedule is found with it."""
    one_of: str = ""
    """Candidates that have this in common are alternatives, of which one that works is enough."""
    is_smallest_first: bool = False
    """Whether even a large plant tries the smallest variant first, as that is a whole step such as a second fitter."""
    marginal: int = 0
    """So many of the smallest variants barely satisfy the relaxation, and a search has little hope there."""

    @property
    def is_about_lateness(self) -> bool:
        return is_about_lateness(self.variants[0].changes)

    def remedy(self, variant: Variant, *, verified: bool) -> Remedy:
        return Remedy(self.description, variant.changes, verified, variant.fixed)


def variants_of(change_lists: Iterable[Sequence[str]]) -> list[Variant]:
    """Return a variant for each different list of changes."""
    return [Variant(changes) for changes in dict.fromkeys(map(_last_for_each_path, change_lists))]


def guessed_candidate(adjustment: Adjustment) -> Candidate:
    if adjustment.choices:
        choices = [*adjustment.choices[: len(GUESSED_SIZES) - 1], adjustment.choices[-1]]
        is_whole_step = not adjustment.one_of  # a second fitter may well do, but the least overtime seldom does
        return Candidate(
            adjustment.description, variants_of(choices), one_of=adjustment.one_of, is_smallest_first=is_whole_step
        )
    sizes = (min(size, adjustment.largest_size) for size in GUESSED_SIZES)
    return Candidate(adjustment.description, variants_of(map(adjustment.changes, sizes)), one_of=adjustment.one_of)


def fixing_less(scenario: Scenario, starts: Sequences) -> Iterator[Candidate]:
    """Leave more to the search: the length of the run that is to blame, that run and all after it, or everything."""
    has_freed_all = False
    for stage, start in starts.items():
        sequence = scenario.fixed[stage]
        before, blamed, after = sequence[: len(start) - 1], sequence[len(start) - 1], sequence[len(start) :]
        if blamed.length:
            freed = {**scenario.fixed, stage: (*before, SequenceItem(blamed.scheme), *after)}
            yield Candidate(f"free the length of {spell_sequence([blamed])} on stage {stage}", [Variant(fixed=freed)])
        shortened = scenario.with_fixed({**scenario.fixed, stage: before}).fixed
        has_freed_all = has_freed_all or not shortened
        kept = f"only {spell_sequence(before)}" if before else "nothing"
        yield Candidate(f"fix {kept} on stage {stage}", [Variant(fixed=shortened)], removes_cause=True)
    if not has_freed_all:
        yield Candidate("fix no runs by hand", [Variant(fixed={})])


def try_variants(candidate: Candidate, scenario: Scenario, trials: Trials) -> Iterator[Remedy]:
    """Search for the smallest variant that has a schedule. Each remedy that is yielded replaces the one before."""
    variants = list(candidate.variants)
    low, high = 0, len(variants) - 1
    largest_first = scenario.is_slow_to_search and not candidate.is_smallest_first
    has_yielded = False
    start: Schedule | None = None
    while low <= high:
        check_budget(trials.budget)
        # A sized candidate is tried from one end, and a guessed one by bisection.
        end = high if largest_first else low
        index = end if candidate.removes_cause or candidate.is_smallest_first else (low + high) // 2
        variant = variants[index]
        changed = apply(scenario, variant.changes) if variant.fixed is None else scenario.with_fixed(variant.fixed)
        if changed is None:
            del variants[index]
            high -= 1
            continue
        is_marginal = index < min(candidate.marginal, high)
        verdict = trials.verdict_on(changed, start=start, may_search=not is_marginal)
        if verdict == "solved":
            has_yielded = True
            yield candidate.remedy(variant, verified=True)
            if scenario.is_large:
                return  # the time is better spent on another remedy than on a smaller size of this one
            high = index - 1
            start = trials.schedules[-1] if largest_first else None  # it nearly fits the next smaller variant
            continue
        # An unverified remedy is given with a modest margin: the first that gets a search.
        is_settled = has_yielded and (index > candidate.marginal or largest_first)
        if verdict == "not_found" and candidate.removes_cause and not is_settled:
            has_yielded = True
            yield candidate.remedy(variant, verified=False)
        low = index + 1


def apply(scenario: Scenario, changes: Sequence[str]) -> Scenario | None:
    """Return the changed scenario, or None if the changes are refused or change nothing."""
    try:
        changed = scenario.changed(changes)
    except PsmpError as error:  # such as a number beyond those that a file may hold
        logger.debug("%s is not tried: %s", " ".join(changes), error)
        return None
    return None if changed.plant == scenario.plant else changed


def _last_for_each_path(changes: Sequence[str]) -> tuple[str, ...]:
    by_target = {}
    for position, change in enumerate(changes):
        path, value = split_assignment(change)
        shifts_list = path.endswith(".+") or (not value and path.rpartition(".")[2].isdigit())
        by_target[str(position) if shifts_list else path] = change
    return tuple(by_target.values())
