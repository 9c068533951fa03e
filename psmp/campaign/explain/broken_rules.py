"""This module finds the rules that a sequence given by hand breaks, however its runs are timed.

The manual draft and the diagnosis both ask. It only saves them an LP and gives a plainer message, so it need not know
every rule.
"""

from collections.abc import Iterator, Sequence
from math import inf, remainder
from typing import NamedTuple

from psmp.campaign.check.replay import TOLERANCE
from psmp.campaign.explain.broken_pins import missed_pin
from psmp.campaign.explain.diagnosis.floor.restriction import gaps_between
from psmp.campaign.explain.wording import duration, number, stretch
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
    """Whether this is the last run and of a wrong length, which is allowed if the horizon cuts it off."""
    is_open: bool = False
    """Whether more runs after the sequence could still keep the rule."""


def broken_rules(plant: Plant, stage: Stage, sequence: Sequence[SequenceItem]) -> Iterator[BrokenRule]:
    """Yield the broken rules in the order of the sequence, and last any pin that it misses."""
    previous = None
    for count, item in enumerate(sequence, 1):
        if item.scheme not in stage.schemes:
            continue
        goes_on = count == 1 and _continues_run_in_progress(plant, stage, item.scheme)
        if not goes_on and (ban := _ban_on(plant, stage, previous, item.scheme)):
            yield BrokenRule("forbidden", count, ban, ban)
        is_last = count == len(sequence)
        yield from _wrong_length(plant, stage, item, count, goes_on=goes_on, is_last=is_last)
        yield from _not_whole(plant, stage, item, count, goes_on=goes_on, is_last=is_last)
        setup = previous or (None if stage.is_stopped or goes_on else stage.running)
        for lack in _lacking_resources(plant, stage, setup, item):
            yield BrokenRule("resource", count, lack, lack)
        previous = item.scheme
    if missed := missed_pin(plant, stage, sequence):
        pin = f"{missed.pin.scheme} is pinned {stretch(plant, missed.pin.start, missed.pin.end)}"
        complaint = f"{pin}, but no run {'is there for that' if missed.is_open else 'can be timed to cover that'}"
        yield BrokenRule("pinned", missed.item_count, complaint, pin, is_open=missed.is_open)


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


def _not_whole(
    plant: Plant, stage: Stage, item: SequenceItem, count: int, *, goes_on: bool, is_last: bool
) -> Iterator[BrokenRule]:
    if not item.length:
        return
    name, batch, step = item.scheme, stage.schemes[item.scheme].batch_time, stage.step
    slack = 2 * TOLERANCE * plant.horizon

    def is_whole(length: float, unit: float) -> bool:
        return abs(remainder(length, unit)) <= slack

    is_waived = goes_on and (stage.running_for is None or stage.min_run_waived)
    if batch and not is_waived and not is_whole(item.length + (stage.running_for or 0.0) * goes_on, batch):
        requirement = f"{name} runs in whole batches of {duration(plant, batch)}"
        complaint = f"{name} is fixed at a length that is not whole batches of {duration(plant, batch)}"
        yield BrokenRule("batch", count, complaint, requirement, is_excused_at_horizon=is_last)
    edges = [stage.step_from, *(edge for window in stage.down for edge in window if edge < plant.horizon)]
    if step and not is_whole(item.length, step) and all(is_whole(edge, step) for edge in edges):
        requirement = f"its runs last whole steps of {duration(plant, step)}"
        complaint = f"{name} is fixed at a length that is not whole steps of {duration(plant, step)}"
        yield BrokenRule("step", count, complaint, requirement, is_excused_at_horizon=is_last)


def _lacking_resources(plant: Plant, stage: Stage, setup: str | None, item: SequenceItem) -> Iterator[str]:
    """Yield what a run, or the change-over to it from `setup`, needs of a resource and can have at no time."""
    works = [(item.scheme, stage.schemes[item.scheme].uses, item.length or 0.0)]
    if setup and (time := stage.time_of_changeover(setup, item.scheme)):
        works.append((f"the change-over from {setup} to {item.scheme}", stage.changeover_uses, time))
    for work, uses, length in works:
        for name, amount in uses.items():
            capacity = plant.resources[name].capacity
            if amount > capacity * (1 + TOLERANCE):
                yield f"{work} needs {number(amount)} of resource {name}, whose capacity is {number(capacity)}"
            elif (
                amount
                and length
                and length > (longest := _longest_on(plant, stage, name)) + 4 * TOLERANCE * plant.horizon
            ):
                yield (
                    f"{work} needs resource {name} for {duration(plant, length)}, "
                    f"but that is never on for more than {duration(plant, longest)}"
                )


def _longest_on(plant: Plant, stage: Stage, name: str) -> float:
    """Return the longest working time of the stage in which the resource is not off."""
    off = [(stage.working_time(0.0, start), stage.working_time(0.0, end)) for start, end in plant.resources[name].off]
    on = gaps_between(off, stage.working_time(0.0, plant.horizon))
    return max((end - start for start, end in on), default=0.0) if off else inf
