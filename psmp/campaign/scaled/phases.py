"""What a stage's operating rules mean for the sequence LP.

The rules turn a sequence of runs into *phases*: runs and rests, each with a least and a greatest length. The LP sees
only the phases, so a new rule on lengths, or on what may follow what, is written here and nowhere in the LP.
"""

from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.scaled.constants import ANY, REST, SHORTEST_NOTICED
from psmp.campaign.scaled.lags import Lag
from psmp.campaign.scaled.stage import Range, ScaledStage


class ScaledItem(NamedTuple):
    """A `SequenceItem` in the solvers' units.

    A rest need only be listed if its length is fixed, if it leads to a restart, or if it comes last.
    """

    scheme: int
    length: float | None = None


RunSequence = tuple[ScaledItem, ...]


class Phase(NamedTuple):
    """A run or a rest, with all that the rules say about its length on the stage's clock."""

    scheme: int
    least: float = 0.0
    most: float = inf
    least_if_last: float = 0.0
    """The horizon may cut the last run short, so this takes the place of `least` there."""
    lags: tuple[Lag, ...] = ()
    """The lags whose later switch begins this phase."""

    @property
    def is_free(self) -> bool:
        """Whether the phase can be as short as any run, or longer."""
        return self.least <= SHORTEST_RUN and self.most > self.least


Phases = tuple[Phase, ...]


def phases_of(stage: ScaledStage, sequence: RunSequence) -> Phases:
    """Return the sequence's runs, with a rest wherever the stage must or may have one."""
    phases: list[Phase] = []
    setup = stage.running
    pause = None  # the rest that the sequence lists before the next run
    for position, item in enumerate(sequence, 1):
        if item.scheme == REST:
            pause = item
            continue
        limits = stage.run_limits[item.scheme]
        if item.scheme == setup and not phases and not pause:  # the run in progress goes on
            limits = Range(max(stage.still_to_run.least, SHORTEST_NOTICED), min(limits.most, stage.still_to_run.most))
        else:
            # Before a closing rest of no length, the horizon may still cut a step or a batch short.
            is_before_closing_rest = position == len(sequence) - 1 and sequence[-1].scheme == REST
            if (stage.step or stage.batch_times) and not is_before_closing_rest:
                limits = Range(stage.shortest_run(item.scheme), limits.most)
            if rest := _rest_between(stage, setup, item.scheme, pause):
                phases.append(rest)
        phases.append(_run(item, limits))
        setup = item.scheme
        pause = None
    if pause:
        phases.append(_closing_rest(stage, pause))
    return tuple(phases)


def restricted(phases: Sequence[Phases], lags: Iterable[Lag]) -> Sequence[Phases]:
    """Return all stages' phases with further lags. One before the end itself says nothing."""
    changed = [list(of_stage) for of_stage in phases]
    for lag in lags:
        of_stage, position = changed[lag.later.stage], lag.later.phase
        if position < len(of_stage) and lag.earlier != lag.later:
            of_stage[position] = of_stage[position]._replace(lags=(*of_stage[position].lags, lag))
    return list(map(tuple, changed))


def _run(item: ScaledItem, limits: Range) -> Phase:
    """A fixed length outside the limits gives a phase whose `least` exceeds its `most`, which no LP can time."""
    least, most = limits
    if item.length:
        return Phase(item.scheme, max(item.length, least), min(item.length, most), least_if_last=item.length)
    return Phase(item.scheme, least, most, least_if_last=min(least, SHORTEST_RUN))


def _rest_between(stage: ScaledStage, setup: int, scheme: int, pause: ScaledItem | None) -> Phase | None:
    """Return the rest that holds the change-over to a scheme and any idling, if there can be one."""
    gap = stage.least_gap(setup, scheme)
    if pause and pause.length:
        length = stage.changeover_time[setup][scheme] + pause.length
        least = max(length, gap)  # a pause that is fixed too short then cannot be timed
        return Phase(REST, least=least, most=length, least_if_last=least)
    least, most = stage.rest_limits(gap)
    return Phase(REST, least, most, least_if_last=least) if stage.idle or gap or pause else None


def _closing_rest(stage: ScaledStage, pause: ScaledItem) -> Phase:
    if pause.length:
        return _fixed_rest(pause.length)
    return Phase(REST) if stage.idle else _fixed_rest(0.0)


def _fixed_rest(length: float) -> Phase:
    return Phase(REST, least=length, most=length, least_if_last=length)


def phases_keeping_fixed(stage: ScaledStage, schemes: tuple[int, ...], fixed: RunSequence) -> Phases:
    """Return the phases of a sequence that a search found, with the lengths that were fixed by hand.

    There are none if the sequence breaks a rule, or does not begin with the fixed runs.
    """
    sequence: list[ScaledItem] = []
    unmatched = list(fixed)
    for scheme in schemes:
        if unmatched and unmatched[0].scheme == scheme:
            sequence.append(unmatched.pop(0))
            continue
        if unmatched:
            # Only a rest may stand among the fixed runs, and not before one that must go on from time 0.
            interrupts_running = not sequence and unmatched[0].scheme == stage.running
            if scheme != REST or interrupts_running:
                return ()
        sequence.append(ScaledItem(scheme))
    if unmatched or not all(stage.may_follow(before, after) for before, after in stage.changeovers(schemes)):
        return ()
    return phases_of(stage, tuple(sequence))


def without_implied_rests(stage: ScaledStage, sequence: RunSequence) -> RunSequence:
    """Return the sequence with only the rests that have a fixed length or lead to a restart."""
    schemes = [stage.running, *(item.scheme for item in sequence), ANY]
    return tuple(
        item
        for item, before, after in zip(sequence, schemes, schemes[2:], strict=False)
        if item.scheme != REST or item.length or before == after
    )


def continuations(stage: ScaledStage, sequence: RunSequence, fixed: RunSequence = ()) -> list[RunSequence]:
    """Return the sequence with one more run, in each way that the rules and the runs fixed by hand allow."""
    setup = sequence[-1].scheme if sequence else stage.running
    if still_fixed := fixed[len(sequence) :]:
        additions = _fixed_additions(stage, still_fixed)
    else:
        additions = [(ScaledItem(scheme),) for scheme in stage.schemes if scheme != setup or not sequence]
        if setup != REST:
            additions.append((ScaledItem(REST), ScaledItem(setup)))

    def is_allowed(added: RunSequence) -> bool:
        continues_running = not sequence and added[0].scheme == setup
        return continues_running or stage.may_follow(setup, added[-1].scheme)

    return [(*sequence, *added) for added in additions if is_allowed(added)]


def _fixed_additions(stage: ScaledStage, still_fixed: RunSequence) -> list[RunSequence]:
    """Return the next fixed run, with any rest before it. After a last fixed rest, any scheme may come."""
    if still_fixed[0].scheme != REST:
        return [still_fixed[:1]]
    if len(still_fixed) > 1:
        return [still_fixed[:2]]
    return [(*still_fixed, ScaledItem(scheme)) for scheme in stage.schemes]
