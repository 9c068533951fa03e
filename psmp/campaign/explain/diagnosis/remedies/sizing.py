"""This module makes candidates of adjustments: the LP relaxation gives the least size, and margins are added to it."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from psmp.campaign.explain.checkpoints import checkpoints_of
from psmp.campaign.explain.diagnosis.adjustment import Adjustment
from psmp.campaign.explain.diagnosis.narrowing import least_that_holds
from psmp.campaign.explain.diagnosis.relaxation import relaxation_is_feasible
from psmp.campaign.explain.diagnosis.remedies.candidates import Candidate, apply, variants_of
from psmp.campaign.explain.diagnosis.remedies.excerpt import Excerpt
from psmp.campaign.explain.diagnosis.remedies.for_tanks import adjustments_for
from psmp.campaign.explain.diagnosis.single_tanks import single_tank_failures
from psmp.campaign.explain.diagnosis.time_limits import check_budget
from psmp.campaign.explain.diagnosis.trouble import Trouble, tanks_in
from psmp.campaign.explain.scenario import Scenario
from psmp.solver.budget import Budget

SIZES = (1 / 16, 1 / 4, 1 / 2, 3 / 4, 1, 2, 4, 16, 64, 256)
"""Sizes are tried from small to large, since too much of a remedy can be a trouble of its own."""
SIZES_IF_LARGE = (1 / 4, 1, 4, 64)
HALVINGS = 7
"""The step up to the first size that works is halved so many times."""
HALVINGS_IF_LARGE = 3
MOST_COLUMNS_IF_LARGE = 3500
"""Sizing takes many LPs, so each has fewer checkpoints than a proof has."""


class Margin(NamedTuple):
    """A schedule needs more of an adjustment than the relaxation does. A margin says how much more is tried."""

    factor: float
    step: float
    share_of_rest: float
    """The margin takes at most this share of the way that is left to the adjustment's largest size."""


MARGINS = (
    Margin(factor=1.0, step=0.0, share_of_rest=0.0),
    Margin(factor=1.02, step=0.0, share_of_rest=0.1),
    Margin(factor=1.1, step=0.02, share_of_rest=0.3),
    Margin(factor=1.2, step=0.15, share_of_rest=0.55),
    Margin(factor=1.4, step=0.5, share_of_rest=0.8),
)
MARGINS_IF_LARGE = MARGINS[1:-1]
MARGINAL = 2
"""So many of the first margins are next to none."""
MOST_SCHEMES_SEARCHED_ANYWAY = 6
"""Where rules keep the LP from finding a schedule, a plant with so few schemes is searched even with no margin."""


class _Sized(NamedTuple):
    """An adjustment with the least size that the relaxation needs."""

    adjustment: Adjustment
    size: float

    def changes_with(self, margin: Margin, rank: int) -> list[str]:
        """Where the adjustment has choices, the margins take the next one, the third next, the seventh next."""
        if choices := self.adjustment.choices:
            return choices[min(choices.index(self.adjustment.changes(self.size)) + 2**rank - 1, len(choices) - 1)]
        most = self.size + margin.share_of_rest * (self.adjustment.largest_size - self.size)
        return self.adjustment.changes(min(self.size * margin.factor + margin.step, most))


def sized_candidates(
    whole: Scenario, troubles: Sequence[Trouble], budget: Budget, settled: Collection[str] = ()
) -> Iterator[Candidate]:
    """Yield one for each adjustment that mends the first trouble, together with what the other troubles then need."""
    excerpt = _excerpt_for(whole, troubles)
    has_rules = bool(whole.floor_rules) or any(trouble.rules for trouble in troubles)
    is_searched_anyway = has_rules and whole.scheme_count <= MOST_SCHEMES_SEARCHED_ANYWAY
    for first in _adjustments_that_work(excerpt.scenario, troubles, budget, settled=settled):
        chosen = _for_all_troubles(excerpt.scenario, troubles, first, budget)
        change_lists = [
            [excerpt.in_whole(change) for sized in chosen for change in sized.changes_with(margin, rank)]
            for rank, margin in enumerate(MARGINS_IF_LARGE if whole.is_large else MARGINS)
        ]
        description = "; ".join(dict.fromkeys(sized.adjustment.description for sized in chosen))
        adjustment = first.adjustment
        yield Candidate(
            description,
            variants_of(change_lists),
            removes_cause=True,
            one_of=adjustment.one_of,
            is_smallest_first=bool(adjustment.choices),
            marginal=0
            if adjustment.choices or is_searched_anyway
            else len(variants_of(change_lists[: MARGINAL - whole.is_large])),
        )


def _excerpt_for(scenario: Scenario, troubles: Sequence[Trouble]) -> Excerpt:
    """Keep only a large plant's tanks that are in trouble, as long as the trouble still shows among those."""
    if scenario.is_large:
        excerpt = Excerpt.of(scenario, tanks_in(troubles), [rule for each in troubles for rule in each.rules])
        if not is_free_of(excerpt.scenario, troubles):
            return excerpt
    return Excerpt(scenario)


def _for_all_troubles(scenario: Scenario, troubles: Sequence[Trouble], first: _Sized, budget: Budget) -> list[_Sized]:
    """Add an adjustment for each further trouble that is left, of the same family as the first if one works."""
    chosen, family = [first], first.adjustment.family
    for index in range(1, len(troubles)):
        mended = scenario.changed([change for adjustment, size in chosen for change in adjustment.changes(size)])
        if not is_free_of(mended, troubles[: index + 1], ignored=troubles[index + 1 :]):
            chosen += islice(_adjustments_that_work(mended, troubles[index:], budget, family), 1)
    is_of_tanks = not any(trouble.rules for trouble in troubles)
    if (
        is_of_tanks
        and len(chosen) > 1
        and all(adjustment.family == family and adjustment.is_switch for adjustment, _ in chosen)
    ):
        # A single switch for all the troubles is shorter to read than one for each.
        merged = Trouble.merged(troubles)
        switches = [one for one in adjustments_for(scenario, merged) if one.family == family and one.is_switch]
        if switches and _least_size(scenario, switches[0], [merged], budget) is not None:
            return [_Sized(switches[0], 0.0)]
    return chosen


def _adjustments_that_work(
    scenario: Scenario,
    troubles: Sequence[Trouble],
    budget: Budget,
    preferred_family: str | None = None,
    settled: Collection[str] = (),
) -> Iterator[_Sized]:
    """Yield the adjustments that mend the first of the troubles."""
    for adjustment in sorted(adjustments_for(scenario, troubles[0]), key=lambda one: one.family != preferred_family):
        size = None if adjustment.one_of in settled else _least_size(scenario, adjustment, troubles, budget)
        if size is not None:
            yield _Sized(adjustment, size)


def _least_size(
    scenario: Scenario, adjustment: Adjustment, troubles: Sequence[Trouble], budget: Budget
) -> float | None:
    """Return the least size that mends the first of the troubles, or None if no size does."""

    def works(size: float) -> bool:
        check_budget(budget)
        changed = apply(scenario, adjustment.changes(size))
        return changed is not None and is_free_of(changed, troubles[:1], ignored=troubles[1:])

    if adjustment.is_switch:
        return 0.0 if works(0.0) else None
    if adjustment.choices:
        choices = [(choice + 0.5) / len(adjustment.choices) for choice in range(len(adjustment.choices))]
        return choices[bisect_left(choices, True, hi=len(choices) - 1, key=works)] if works(choices[-1]) else None
    sizes, halvings = (SIZES_IF_LARGE, HALVINGS_IF_LARGE) if scenario.is_large else (SIZES, HALVINGS)
    too_small = 0.0
    for size in sizes:
        if size <= adjustment.largest_size and works(size):
            return least_that_holds(works, too_small, size, halvings)
        too_small = size
    return None


def is_free_of(
    scenario: Scenario, troubles: Sequence[Trouble], ignored: Sequence[Trouble] = (), times: Sequence[float] = ()
) -> bool:
    """Ask the relaxation, without the rules, or else the tanks, of the troubles that are ignored.

    It has a checkpoint at each trouble, and at each of the `times`.
    """
    unwatched = tanks_in([trouble for trouble in ignored if not trouble.rules])
    scaled = scenario.restricted.without({rule for trouble in ignored for rule in trouble.rules})
    scaled = scaled.watching({number for name, number in scenario.tank_numbers.items() if name not in unwatched})
    if scenario.is_large and any(single_tank_failures(scaled)):
        return False
    checkpoints = checkpoints_of(scaled, MOST_COLUMNS_IF_LARGE) if scenario.is_large else checkpoints_of(scaled)
    times = [*times, *(trouble.time for trouble in troubles)]
    return relaxation_is_feasible(scaled, [*checkpoints, *(time / scaled.horizon for time in times)])
