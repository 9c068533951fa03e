"""A restricted plant is a scaled plant whose LP relaxation also keeps to some restrictions."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, cast

from psmp.campaign.explain.diagnosis.floor.changeovers import changeover_bars
from psmp.campaign.explain.diagnosis.floor.crew_hours import lacking_hours
from psmp.campaign.explain.diagnosis.floor.misfits import misfit_bars
from psmp.campaign.explain.diagnosis.floor.pins import pin_bars
from psmp.campaign.explain.diagnosis.floor.resources import resource_restrictions
from psmp.campaign.explain.diagnosis.floor.restriction import Bar, FloorRule, Impasse, Restriction, StageView
from psmp.campaign.model.plant import Plant
from psmp.campaign.scaled.constants import ANY, INSTANT, UNNOTICED
from psmp.campaign.scaled.plant import ScaledPlant


class BarredSpan(NamedTuple):
    """Between two readings of a stage's clock, the same schemes are barred."""

    start: float
    end: float
    schemes: frozenset[int]


@dataclass(frozen=True)
class RestrictedPlant(ScaledPlant):
    """A period also ends wherever a bar begins or ends."""

    restrictions: Sequence[Restriction] = ()

    def under(self, restrictions: Iterable[Restriction]) -> "RestrictedPlant":
        return replace(self, restrictions=list(restrictions))

    def without(self, rules: Collection[FloorRule]) -> "RestrictedPlant":
        return self.under(each for each in self.restrictions if not any(rule in rules for rule in each.rules))

    def watching(self, tanks: Collection[int]) -> "RestrictedPlant":
        return cast(RestrictedPlant, super().watching(tanks))

    @cached_property
    def barred_spans(self) -> Mapping[int, list[BarredSpan]]:
        """For each stage that has bars, its whole clock cut into spans."""
        bars = defaultdict[int, list[Bar]](list)
        for restriction in self.restrictions:
            if isinstance(restriction, Bar):
                bars[restriction.stage].append(restriction)
        return {stage: list(_spans(own, self.stages[stage].uptime)) for stage, own in bars.items()}

    @cached_property
    def impasse(self) -> float | None:
        """The earliest time at which a stage can do nothing at all, or that no schedule gets past for other reasons."""
        times = [each.time for each in self.restrictions if isinstance(each, Impasse)]
        for number, spans in self.barred_spans.items():
            stage = self.stages[number]
            usable = {scheme for scheme, _ in stage.modes(ANY)}
            stuck = (span for span in spans if span.end - span.start > 4 * UNNOTICED and usable <= span.schemes)
            if span := next(stuck, None):
                times.append(stage.time_at(span.start + 2 * INSTANT))
        return min((time for time in times if time <= self.period_ends[-1]), default=None)


def restricted_plant(plant: Plant, scaled: ScaledPlant) -> RestrictedPlant:
    """Return the scaled plant with all that follows from the plant's rules. It may lack the plant's change-overs."""
    views = [StageView(plant, scaled, number) for number in range(len(plant.stages))]
    bars = [bar for view in views for of in (changeover_bars, misfit_bars, pin_bars) for bar in of(view)]
    # In the search for the cause, earlier restrictions are let off first. So those with the fewest rules come last.
    restrictions = sorted([*bars, *resource_restrictions(views)], key=lambda each: -len(each.rules))
    restricted = RestrictedPlant(
        **{field.name: getattr(scaled, field.name) for field in fields(ScaledPlant)},
        restrictions=[*lacking_hours(views), *restrictions],
    )
    edges = (scaled.stages[stage].time_at(span.end) for stage, own in restricted.barred_spans.items() for span in own)
    return _with_period_ends(restricted, edges)


def _spans(bars: Sequence[Bar], uptime: float) -> Iterator[BarredSpan]:
    changes = defaultdict[float, list[tuple[Bar, int]]](list)
    for bar in bars:
        for start, end in bar.windows:
            changes[start].append((bar, 1))
            changes[end].append((bar, -1))
    counts = defaultdict[int, int](int)
    for start, end in pairwise(sorted({0.0, uptime, *changes})):
        for bar, change in changes.get(start, ()):
            for scheme in bar.schemes:
                counts[scheme] += change
        if end - start > INSTANT:
            yield BarredSpan(start, end, frozenset(scheme for scheme, count in counts.items() if count))


def _with_period_ends(scaled: RestrictedPlant, times: Iterable[float]) -> RestrictedPlant:
    given = scaled.period_ends
    ends = list(given)
    for time in sorted(times):
        at = bisect_left(ends, time - INSTANT)
        if time > INSTANT and at < len(ends) and ends[at] > time + INSTANT:
            ends.insert(at, time)
    if len(ends) == len(given):
        return scaled
    old = {end: period for period, end in enumerate(given)}
    kept = {period: old[end] for period, end in enumerate(ends) if end in old}

    def at_starts(by_period: Sequence[Mapping[int, float]]) -> list[Mapping[int, float]]:
        return [by_period[0], *(by_period[old[end] + 1] if end in old else {} for end in ends)]

    counted = scaled.counted and {new: scaled.counted[was] for new, was in kept.items() if was in scaled.counted}
    return replace(
        scaled,
        period_ends=ends,
        outside=[scaled.outside[bisect_right(given, start)] for start in [0.0, *ends[:-1]]],
        jumps=at_starts(scaled.jumps),
        loans=at_starts(scaled.loans) if scaled.loans else [],
        counted=counted,
    )
