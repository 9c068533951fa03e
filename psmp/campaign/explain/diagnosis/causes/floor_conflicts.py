"""This module finds the pins, resources, steps, batches and change-overs that leave the LP relaxation no solution."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from psmp.campaign.explain.diagnosis.causes.balances import describe_conflict, describe_failures
from psmp.campaign.explain.diagnosis.causes.full_stores import store_conflict
from psmp.campaign.explain.diagnosis.causes.tank_conflicts import MOST_CONFLICTS, tank_conflicts
from psmp.campaign.explain.diagnosis.floor.restricted import RestrictedPlant
from psmp.campaign.explain.diagnosis.floor.restriction import Bar, Failure, Restriction
from psmp.campaign.explain.diagnosis.narrowing import least_that_holds, minimal_subset
from psmp.campaign.explain.diagnosis.relaxation import relaxation_is_feasible, until
from psmp.campaign.explain.diagnosis.single_tanks import single_tank_failures
from psmp.campaign.explain.diagnosis.time_limits import check_budget
from psmp.campaign.explain.diagnosis.trouble import Trouble
from psmp.campaign.explain.wording import MOST_LISTED, deadline, listed
from psmp.campaign.scaled.constants import INSTANT
from psmp.solver.budget import Budget

MOST_REASONS = 4
HALVINGS = 10


class FloorConflict(NamedTuple):
    trouble: Trouble
    message: str


def floor_conflicts(restricted: RestrictedPlant, ignored: Collection[str], budget: Budget) -> Iterator[FloorConflict]:
    """Yield conflicts that have no rule in common. The `ignored` tanks fail even without any restriction."""
    scaled = restricted.watching({tank for tank in restricted.tanks if restricted.tank_name(tank) not in ignored})
    for _ in range(MOST_CONFLICTS):
        if not scaled.restrictions:
            return
        finders = (_of_rules_alone, _of_tanks, _of_stores)
        conflict = next((found for find in finders if (found := find(scaled, budget))), None)
        if conflict is None:
            return
        yield conflict
        scaled = scaled.without(conflict.trouble.rules)


def _to_blame(scaled: RestrictedPlant, fails: Callable[[RestrictedPlant], bool], budget: Budget) -> RestrictedPlant:
    """Return the plant under the fewest restrictions with which it fails."""

    def are_enough(some: list[Restriction]) -> bool:
        check_budget(budget)
        return fails(scaled.under(some))

    return scaled.under(minimal_subset(scaled.restrictions, are_enough))


def _fails(scaled: RestrictedPlant) -> bool:
    return not relaxation_is_feasible(scaled)


def _of_rules_alone(whole: RestrictedPlant, budget: Budget) -> FloorConflict | None:
    scaled = whole.watching(())
    if scaled.impasse is not None:
        time = scaled.impasse
        blamed = _to_blame(scaled, lambda some: some.impasse is not None and some.impasse <= time + INSTANT, budget)
    elif _fails(scaled):
        blamed = _to_blame(scaled, _fails, budget)
        time = least_that_holds(lambda end: _fails(until(blamed, end)), 0.0, 1.0, HALVINGS)
    else:
        return None
    needy = [name for each in blamed.restrictions if not isinstance(each, Bar) for name in each.tanks]
    trouble = _with_rules(Trouble(dry=needy, full=(), at_fault=needy, time=time * scaled.horizon), blamed)
    verdict = "The rules contradict each other"
    if needy:
        verdict = f"{listed(needy, 'or')} runs dry by {deadline(scaled.plant, time)}"
    return FloorConflict(trouble, f"{verdict}: {_reasons(blamed.restrictions, trouble)}.")


def _of_tanks(whole: RestrictedPlant, budget: Budget) -> FloorConflict | None:
    scaled = replace(whole, stores=[], prices={})
    if first := min(single_tank_failures(scaled), default=None):
        scaled = scaled.watching({first.tank})

        def fails_as_soon(some: RestrictedPlant) -> bool:
            return any(failure.time <= first.time for failure in single_tank_failures(some, [first.tank]))

        blamed = _to_blame(scaled, fails_as_soon, budget)
    elif conflict := next(tank_conflicts(scaled, (), budget), None):
        scaled = scaled.watching(set(conflict.tanks))
        end, checkpoints = scaled.period_ends[max(conflict.limits).period], conflict.checkpoints
        blamed = _to_blame(scaled, lambda some: not relaxation_is_feasible(until(some, end), checkpoints), budget)
    else:
        return None
    failures = sorted(single_tank_failures(blamed))
    if conflict := next(tank_conflicts(blamed, failures, budget), None):
        trouble = conflict.trouble(blamed)
        if len(trouble.at_fault) > MOST_LISTED:
            by = deadline(blamed.plant, conflict.time)
            message = f"The stages cannot keep all of {listed(trouble.at_fault)} within limits up to {by}."
        else:
            message = describe_conflict(blamed, conflict)
    elif failures:
        trouble, message = Trouble.of_failures(blamed, failures), describe_failures(blamed, failures, False)
    else:
        return None
    return _explained(trouble, message, blamed)


def _of_stores(scaled: RestrictedPlant, budget: Budget) -> FloorConflict | None:
    if not scaled.stores or not _fails(scaled):
        return None
    blamed = _to_blame(scaled, _fails, budget)
    conflict = store_conflict(blamed, budget)
    if conflict is None:
        return None
    return _explained(conflict.trouble(scaled.plant), conflict.describe(scaled.plant), blamed)


def _explained(trouble: Trouble, message: str, blamed: RestrictedPlant) -> FloorConflict:
    trouble = _with_rules(trouble, blamed)
    because = f" That is because {_reasons(blamed.restrictions, trouble)}." if blamed.restrictions else ""
    return FloorConflict(trouble, message + because)


def _with_rules(trouble: Trouble, blamed: RestrictedPlant) -> Trouble:
    """Add the rules to a trouble, and the tanks that are too small for a batch or a step."""
    rules = list(dict.fromkeys(rule for each in blamed.restrictions for rule in each.rules))
    small = list(dict.fromkeys(name for each in blamed.restrictions if isinstance(each, Bar) for name in each.tanks))
    return replace(trouble, rules=rules, too_small=small, at_fault=list(dict.fromkeys([*trouble.at_fault, *small])))


def _reasons(restrictions: Sequence[Restriction], trouble: Trouble) -> str:
    failure = Failure(trouble.time, trouble.tanks)
    reasons = list(
        dict.fromkeys(each.words(failure) for each in sorted(restrictions, key=lambda each: len(each.rules) or inf))
    )
    if len(reasons) > MOST_REASONS:
        reasons[MOST_REASONS - 1 :] = [f"{len(reasons) - MOST_REASONS + 1} more rules add to that"]
    return "; and ".join(reasons)
