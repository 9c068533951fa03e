"""This module writes a plant's restrictions as rows of its LP relaxation."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import floor

from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.check.replay import TOLERANCE
from psmp.campaign.explain.diagnosis.floor.restricted import BarredSpan, RestrictedPlant
from psmp.campaign.explain.diagnosis.floor.restriction import Sharing, ShortPauses, overlap
from psmp.campaign.scaled.constants import REST
from psmp.campaign.scaled.stage import Mode

MOST_ROUNDINGS = 3
"""A resource's capacity is rounded down to whole multiples of so many of the amounts that are used."""


def add_restrictions(relaxation: Relaxation, restricted: RestrictedPlant) -> None:
    for stage, spans in restricted.barred_spans.items():
        readings = map(restricted.stages[stage].clock, [0.0, *relaxation.ends])
        for times, (start, end) in zip(relaxation.times, pairwise(readings), strict=True):
            _add_bars(relaxation, times[stage], spans, start, end)
    for restriction in restricted.restrictions:
        if isinstance(restriction, Sharing):
            _add_sharing(relaxation, restriction)
        elif isinstance(restriction, ShortPauses):
            by_checkpoint = [times[restriction.stage] for times in relaxation.times]
            for stretch in (by_checkpoint, *([columns] for columns in by_checkpoint)):
                _add_short_pauses(relaxation, restriction, stretch)


def _add_bars(
    relaxation: Relaxation, columns: Mapping[Mode, int], spans: Sequence[BarredSpan], start: float, end: float
) -> None:
    """Schemes that are barred together, and each of them, have only the time in which they are not."""
    lengths = defaultdict[frozenset[int], float](float)
    for span in spans[bisect_right(spans, start, key=lambda span: span.end) :]:
        if span.start >= end:
            break
        if span.schemes:
            lengths[span.schemes] += min(span.end, end) - max(span.start, start)
    alone = [frozenset({scheme}) for scheme in frozenset().union(*lengths)] if len(lengths) > 1 else []
    for schemes in dict.fromkeys([*lengths, *alone]):
        barred_for = sum(length for others, length in lengths.items() if schemes <= others)
        if own := [column for (scheme, _), column in columns.items() if scheme in schemes]:
            relaxation.program.row(own, [1.0] * len(own), high=max(end - start - barred_for, 0.0))


def _add_sharing(relaxation: Relaxation, sharing: Sharing) -> None:
    for shares in _shares_of_capacity(sharing):
        for times, (start, end) in zip(relaxation.times, pairwise([0.0, *relaxation.ends]), strict=True):
            terms = {
                column: share
                for stage, columns in enumerate(times)
                for (scheme, _), column in columns.items()
                if (share := shares.get((stage, scheme)))
            }
            relaxation.program.row(terms, terms.values(), high=max(end - start - overlap(sharing.off, start, end), 0.0))


def _shares_of_capacity(sharing: Sharing) -> Iterator[dict[tuple[int, int], float]]:
    """Yield shares that add up to 1 at most at any moment. Of a capacity of 3, an amount of 2 takes all."""
    capacity = sharing.capacity * (1 + TOLERANCE)
    fitting = {user: amount for user, amount in sharing.amounts.items() if amount <= capacity}
    yield {user: amount / capacity for user, amount in fitting.items()}
    for unit in sorted(set(fitting.values()), reverse=True)[:MOST_ROUNDINGS]:
        if capacity % unit > 2 * TOLERANCE * capacity:
            yield {user: floor(amount / unit) / floor(capacity / unit) for user, amount in fitting.items()}


def _add_short_pauses(relaxation: Relaxation, pauses: ShortPauses, stretch: Sequence[Mapping[Mode, int]]) -> None:
    """A stretch of time meets at most one pause more than it holds whole runs."""
    terms = {
        column: 1.0 if scheme == REST else -pauses.longest / pauses.least_runs[scheme]
        for columns in stretch
        for (scheme, _), column in columns.items()
    }
    relaxation.program.row(terms, terms.values(), high=pauses.longest)
