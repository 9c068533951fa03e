"""This module frees more and more of a broken schedule for the usual search, and pins the rest."""

from collections.abc import Iterator

from psmp.campaign.check.replay import Replay, replay
from psmp.campaign.model.plant import Pin, Plant, Stage
from psmp.campaign.model.schedule import Schedule

SHARES_FREED = (0.15, 0.4)
"""The runs that start within these shares of the time that is left are freed in turn, and then all."""


def ever_freer(remainder: Plant, broken: Schedule, since: float) -> Iterator[Plant]:
    """Yield the remainder with the late runs pinned, but for those on a stage or at a tank that is in trouble."""
    replayed = replay(remainder, broken)
    for share in SHARES_FREED:
        until = since + share * (remainder.horizon - since)
        yield remainder.model_copy(
            update={"stages": [_pinned_after(stage, until, replayed) for stage in remainder.stages]}
        )
    yield remainder


def _pinned_after(stage: Stage, time: float, replayed: Replay) -> Stage:
    if any(fault.stage == stage.name for fault in replayed.faults):
        return stage
    troubled = {fault.tank for fault in replayed.faults}
    calm = {name for name, scheme in stage.schemes.items() if troubled.isdisjoint([*scheme.produces, *scheme.consumes])}
    runs = (run for run in replayed.timelines[stage.name].runs if run.start > time and run.scheme in calm)
    pins = [Pin(scheme=run.scheme, start=run.start, end=run.end) for run in runs]
    return stage.model_copy(update={"pinned": [*stage.pinned, *pins]})
