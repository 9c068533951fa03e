"""Where a stage's set-up is known, at time 0 and at a pin, other schemes are barred until it can have changed over."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from math import inf
from typing import NamedTuple

import numpy as np

from psmp.campaign.check.replay import TOLERANCE
from psmp.campaign.explain.diagnosis.floor.resources import off_times
from psmp.campaign.explain.diagnosis.floor.restriction import Bar, Failure, FloorRule, StageView, Window
from psmp.campaign.explain.wording import duration, moment, number
from psmp.campaign.scaled.constants import INSTANT, UNNOTICED
from psmp.solver.lp import Floats

MOST_SCHEMES = 150
"""The quickest ways between more schemes take too long to work out."""
MOST_PINS = 20
"""Only so many pins of a stage bar the time around them, since each adds two bars for every scheme."""


class _Anchor(NamedTuple):
    """The stage is set up for a scheme at this reading of its clock."""

    scheme: int
    reading: float
    looks_ahead: bool
    """Whether it bars the time after it, and not the time before."""
    pin: FloorRule | None = None


def changeover_bars(view: StageView) -> Iterator[Bar]:
    stage = view.given
    if stage.changeover_time and len(stage.schemes) <= MOST_SCHEMES:
        ways = _Ways(view)
        for anchor in _anchors(view):
            for scheme in view.scaled.schemes:
                if scheme != anchor.scheme:
                    yield from ways.bars(anchor, scheme)


def _anchors(view: StageView) -> Iterator[_Anchor]:
    stage = view.given
    names = list(stage.schemes)
    if first := stage.changing_to or stage.running:
        yield _Anchor(names.index(first), 0.0, looks_ahead=True)
    for pin in sorted(stage.pinned, key=lambda pin: pin.start)[:MOST_PINS]:
        start, end, rule = view.reading(pin.start), view.reading(pin.end), FloorRule.of_pin(stage, pin)
        if end - start > 2 * UNNOTICED:
            yield _Anchor(names.index(pin.scheme), start, looks_ahead=False, pin=rule)
            yield _Anchor(names.index(pin.scheme), end, looks_ahead=True, pin=rule)


class _Ways:
    """The ways from one scheme of a stage to another, be they direct or through short runs of further schemes."""

    def __init__(self, view: StageView) -> None:
        self.view = view
        self.stage = view.given
        self.names = list(self.stage.schemes)
        resources = view.plant.resources
        self.crews = {
            name: view.readings(resources[name].off) for name, used in self.stage.changeover_uses.items() if used
        }

    @cached_property
    def _times(self) -> Floats:
        rows = [[self.stage.time_of_changeover(before, after) for after in self.names] for before in self.names]
        return np.asarray(np.array(rows) / self.view.plant.horizon)

    @cached_property
    def _quickest(self) -> Floats:
        """The least time from the end of one scheme to the start of another, by Floyd and Warshall's method."""
        times = self._times
        for via, limits in enumerate(self.view.scaled.run_limits):
            times = np.minimum(times, times[:, [via]] + limits.least + times[[via], :])
        return times

    @cached_property
    def _unavoidable(self) -> Floats:
        """Every way from one scheme to another has a change-over that takes at least so long."""
        times = self._times
        for via in range(len(times)):
            times = np.minimum(times, np.maximum(times[:, [via]], times[[via], :]))
        return times

    def bars(self, anchor: _Anchor, scheme: int) -> Iterator[Bar]:
        pair = (anchor.scheme, scheme) if anchor.looks_ahead else (scheme, anchor.scheme)
        quickest = float(self._quickest[pair])
        if quickest <= UNNOTICED:
            return
        yield self._bar(anchor, scheme, quickest, crew=None)
        if not self.crews or (needed := float(self._unavoidable[pair])) <= 2 * UNNOTICED:
            return
        for name, off in self.crews.items():
            if self.stage.changeover_uses[name] > self.view.plant.resources[name].capacity * (1 + TOLERANCE):
                yield self._bar(anchor, scheme, inf, FloorRule("capacity", name))
            elif (with_wait := _time_with_wait(off, anchor, needed)) > quickest + INSTANT:
                yield self._bar(anchor, scheme, with_wait, FloorRule("off", name))

    def _bar(self, anchor: _Anchor, scheme: int, length: float, crew: FloorRule | None) -> Bar:
        own, other = self.names[anchor.scheme], self.names[scheme]
        if anchor.looks_ahead:
            window = (anchor.reading, min(anchor.reading + length, self.view.scaled.uptime))
            changeover = FloorRule("change-over", self.stage.name, scheme=other, follows=own)
        else:
            window = (max(anchor.reading - length, 0.0), anchor.reading)
            changeover = FloorRule("change-over", self.stage.name, scheme=own, follows=other)
        return Bar(
            rules=[rule for rule in (crew, anchor.pin, changeover) if rule],
            words=partial(self._words, anchor, changeover, crew, window),
            stage=self.view.number,
            schemes=frozenset({scheme}),
            windows=[window],
        )

    def _words(
        self, anchor: _Anchor, changeover: FloorRule, crew: FloorRule | None, window: Window, failure: Failure
    ) -> str:
        plant, stage = self.view.plant, self.stage
        time = duration(plant, stage.time_of_changeover(changeover.follows, changeover.scheme))
        words = f"the change-over of {time} from {changeover.follows} to {changeover.scheme} on stage {stage.name}"
        if anchor.pin:
            edge = moment(plant, anchor.pin.window[anchor.looks_ahead])
            words += f", {'after its pin ends' if anchor.looks_ahead else 'before its pin starts'} at {edge},"
        if crew and crew.kind == "capacity":
            used, capacity = stage.changeover_uses[crew.owner], plant.resources[crew.owner].capacity
            return f"{words} needs {number(used)} of resource {crew.owner}, whose capacity is {number(capacity)}"
        if crew:
            off = off_times(plant, crew.owner, self.view.time(window[1]) - INSTANT * plant.horizon)
            words += f" needs resource {crew.owner}, which {off}, and so it"
        return f"{words} {self._effect(anchor, changeover, window, failure)}"

    def _effect(self, anchor: _Anchor, changeover: FloorRule, window: Window, failure: Failure) -> str:
        view, (start, end) = self.view, window
        if not anchor.looks_ahead:
            if not start:
                return f"leaves no time for {changeover.follows}"
            return f"ends {changeover.follows} by {moment(view.plant, view.time(start))}"
        if end >= view.scaled.uptime:
            return "cannot be made before the horizon"
        left = (view.reading(failure.time) - end) * view.plant.horizon
        rest = f", which leaves {duration(view.plant, left)}" if end < view.reading(failure.time) - INSTANT else ""
        return (
            f"keeps {changeover.scheme} from starting before {moment(view.plant, view.time(end + 2 * INSTANT))}{rest}"
        )


def _time_with_wait(off: Sequence[Window], anchor: _Anchor, needed: float) -> float:
    """Return how far from the anchor the nearest change-over reaches that meets no off time."""
    reading = anchor.reading
    if not anchor.looks_ahead:
        off, reading = [(-end, -start) for start, end in reversed(off)], -reading
    start = reading
    for stop, restart in off[bisect_right(off, reading, key=lambda window: window[1]) :]:
        if start + needed <= stop + 2 * UNNOTICED:
            break
        if restart - max(stop, start) > 2 * UNNOTICED:
            start = restart
    return start + needed - reading
