"""The lags that hold a timing to the choices that it has made, so that the LP may move all else.

Stepped switches stay, runs keep their numbers of batches and their pins, and work keeps its place between a
resource's off times and among the other work that uses it.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from psmp.campaign.scaled.breaches import batches_in, covering, step_at
from psmp.campaign.scaled.lags import Edge, Lag, Switch
from psmp.campaign.scaled.phases import Phases, restricted
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming
from psmp.campaign.scaled.work import SLACK, TimedWork, Use


def held(scaled: ScaledPlant, phases: Sequence[Phases], timing: PlantTiming) -> Sequence[Phases]:
    """Return the phases of a whole timing with those lags. What the timing breaks is left free."""
    if not scaled.has_shop_floor_rules:
        return phases
    timed = TimedWork(scaled, {number: of_stage for number, of_stage in timing.items() if phases[number]})
    lags: list[Lag] = []
    for number in timed.timing:
        lags += [*_on_steps(timed, number), *_whole_batches(timed, number), *_on_pins(timed, number)]
    for resource in range(len(scaled.resources)):
        lags += _between_off_times(timed, resource)
        if scaled.is_contested(resource):
            lags += _in_turn(timed, resource)
    return restricted(phases, lags)


def _on_steps(timed: TimedWork, number: int) -> Iterator[Lag]:
    for phase, reading in enumerate(timed.readings[number][1:-1], 1):
        if (step := step_at(timed.scaled.stages[number], reading)) is not None:
            edge = Edge(Switch(number, phase))
            yield from (edge.at_least(step), edge.at_most(step))


def _whole_batches(timed: TimedWork, number: int) -> Iterator[Lag]:
    stage = timed.scaled.stages[number]
    for run in timed.runs[number]:
        if batches := batches_in(stage, run):
            batch, begun = batches
            start, end = run.work
            length = batch * round((begun + run.end - run.start) / batch) - begun
            if timed.is_at_end(number, run.end):
                yield end.at_least(stage.uptime)
            elif abs(run.end - run.start - length) <= SLACK:
                yield from (start.plus(length).before(end), end.before(start.plus(length)))


def _on_pins(timed: TimedWork, number: int) -> Iterator[Lag]:
    for pin in timed.scaled.stages[number].pins:
        for run in timed.runs[number]:
            if run.scheme == pin.scheme and run.start <= pin.start + SLACK and run.end >= pin.end - SLACK:
                yield from covering(run, pin)


def _between_off_times(timed: TimedWork, resource: int) -> Iterator[Lag]:
    for work, _ in timed.work_using(resource):
        windows = timed.scaled.off_readings(work.stage, resource)
        over = bisect_right(windows, timed.reading(work.start) + SLACK, key=lambda window: window.most)
        if over:
            yield work.start.at_least(windows[over - 1].most)
        if over < len(windows) and timed.reading(work.end) <= windows[over].least + SLACK:
            yield work.end.at_most(windows[over].least)


def _in_turn(timed: TimedWork, resource: int) -> Iterator[Lag]:
    """Each use stays after the last that each other stage had finished. So no more overlap than did."""
    finished: dict[int, Edge] = {}
    going_on: list[Use] = []
    for use in timed.uses(resource):
        start, end = use.work
        # A down time is the edge of a piece that it cuts. Any other edge stays clear of it.
        if timed.reading(start) < use.start - SLACK:
            start = start.fixed_at(use.start)
        elif use.up.least > 0:
            yield start.at_least(use.up.least)
        if timed.reading(end) > use.end + SLACK:
            end = end.fixed_at(use.end)
        elif use.up.most < 1:
            yield end.at_most(use.up.most)
        finished |= {each.work.stage: each.work.end for each in going_on if each.end <= use.start + SLACK}
        going_on = [each for each in going_on if each.end > use.start + SLACK]
        yield from (edge.before(start) for number, edge in finished.items() if number != use.work.stage)
        going_on.append(use._replace(work=use.work._replace(end=end)))
