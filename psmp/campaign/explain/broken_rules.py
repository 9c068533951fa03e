"""This module finds the rules that a sequence given by hand breaks, however its runs are timed.

The manual draft and the diagnosis both ask. It only saves them an LP and gives a plainer message, so it need not know
every rule.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE
from psmp.campaign.explain.wording import duration
from psmp.campaign.model.plant import SHORTEST_RUN, Plant, Stage
from psmp.campaign.model.schedule import SequenceItem


class BrokenRule(NamedTuple):
    rule: str
    """The replay's name for the rule."""
    item_count: int
    """The first so many items of the sequence break the rule."""
    complaint: str
    """This says what is wrong with the item, for a draft that shows the items."""
    requirement: str
    """This says what the rule asks, for a diagnosis that has just spelt the items."""
    is_excused_at_horizon: bool = False
    """Whether this is the last run and too short, which is allowed if the horizon cuts it off."""


def broken_rules(plant: Plant, stage: Stage, sequence: Sequence[SequenceItem]) -> Iterator[BrokenRule]:
    """Yield the broken rules in the order of the sequence."""
    previous = None
    for count, item in enumerate(sequence, 1):
        if item.scheme not in stage.schemes:
            continue
        goes_on = count == 1 and _continues_run_in_progress(plant, stage, item.scheme)
        if not goes_on and (ban := _ban_on(plant, stage, previous, item.scheme)):
            yield BrokenRule("forbidden", count, ban, ban)
        yield from _wrong_length(plant, stage, item, count, goes_on=goes_on, is_last=count == len(sequence))
        previous = item.scheme


def _continues_run_in_progress(plant: Plant, stage: Stage, scheme: str) -> bool:
    if scheme != stage.running or stage.is_stopped:
        return False
    max_run = stage.schemes[scheme].max_run
    return max_run is None or (stage.running_for or 0.0) < max_run - TOLERANCE * plant.horizon


def _ban_on(plant: Plant, stage: Stage, previous: str | None, scheme: str) -> str | None:
    """Say why a run may not come next. `previous` is None for the first run."""
    if previous is None and stage.changing_to:
        return None if scheme == stage.changing_to else f"{scheme} may not come before {stage.changing_to}"
    setup = previous or stage.running
    if setup is None:
        return None
    has_stopped = previous is None and stage.is_stopped
    can_restart = has_stopped or stage.idle or stage.time_of_changeover(setup, setup) >= SHORTEST_RUN * plant.horizon
    if scheme in stage.forbidden.get(setup, ()) or (scheme == setup and not can_restart):
        return f"{scheme} may not follow {setup}"
    return None


def _wrong_length(
    plant: Plant, stage: Stage, item: SequenceItem, count: int, *, goes_on: bool, is_last: bool
) -> Iterator[BrokenRule]:
    if not item.length:
        return
    name, scheme = item.scheme, stage.schemes[item.scheme]
    slack = TOLERANCE * plant.horizon
    length = item.length + (stage.running_for or 0.0) if goes_on else item.length
    if scheme.max_run and length > scheme.max_run + slack:
        requirement = f"the max_run of {name} is {duration(plant, scheme.max_run)}"
        yield BrokenRule("long run", count, f"{name} is fixed at more than its max_run", requirement)
    is_waived = goes_on and (stage.running_for is None or stage.min_run_waived)
    if scheme.min_run and length < scheme.min_run - slack and not is_waived:
        requirement = f"the min_run of {name} is {duration(plant, scheme.min_run)}"
        complaint = f"{name} is fixed at less than its min_run"
        yield BrokenRule("short run", count, complaint, requirement, is_excused_at_horizon=is_last)
