"""A timing's work, which is its runs and change-overs, as the stages' clocks read it and as it uses resources."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from psmp.campaign.scaled.constants import REST, UNNOTICED
from psmp.campaign.scaled.lags import Edge, Lag, Switch
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import Range, ScaledStage
from psmp.campaign.scaled.timing import PlantTiming

SLACK = UNNOTICED / 4
"""A shop-floor rule counts as kept if it is missed by no more time than this. The replay allows more."""


class Work(NamedTuple):
    """A run or a change-over. Its edges are readings of its stage's clock."""

    start: Edge
    end: Edge

    @property
    def stage(self) -> int:
        return self.start.switch.stage


class TimedRun(NamedTuple):
    work: Work
    scheme: int
    start: float
    """The reading of the clock."""
    end: float
    changeover_time: float
    goes_on: bool
    """Whether it was in progress at time 0."""


class Use(NamedTuple):
    """A piece of work between down times. It holds a resource from `start` to `end`, in the plant's time."""

    start: float
    end: float
    amount: float
    work: Work
    """Its edges are shifted so that they give the plant's time, for as long as they stay within `up`."""
    up: Range
    """The span between two down times that holds the piece."""


class TimedWork:
    """The work of a timing, which may lack stages and may stop short of the horizon."""

    def __init__(self, scaled: ScaledPlant, timing: PlantTiming) -> None:
        self.scaled = scaled
        self.timing = timing
        self.readings = {
            number: [scaled.stages[number].clock(moment) for moment in of_stage.moments]
            for number, of_stage in timing.items()
        }

    def reading(self, edge: Edge) -> float:
        """A switch that the timing does not reach is taken to be at its end."""
        readings = self.readings[edge.switch.stage]
        return readings[min(edge.switch.phase, len(readings) - 1)] + edge.offset

    def shortfall(self, lag: Lag) -> float:
        """Return by how much the timing misses a lag."""
        return max(lag.least + self.reading(Edge(lag.earlier)) - self.reading(Edge(lag.later)), 0.0)

    def is_at_end(self, number: int, reading: float) -> bool:
        """Whether the stage has no working time left after this reading."""
        return reading >= self.readings[number][-1] - SLACK

    def time_after(self, number: int, reading: float) -> float:
        """Return the time at which the stage's clock moves on from a reading, after any down time there."""
        stage = self.scaled.stages[number]
        later = reading + SLACK
        return min(reading + stage.time_at(later) - later, 1.0) if later < stage.uptime else 1.0

    @cached_property
    def runs(self) -> dict[int, list[TimedRun]]:
        return {number: list(self._runs_of(number)) for number in self.timing}

    def _runs_of(self, number: int) -> Iterator[TimedRun]:
        stage, readings = self.scaled.stages[number], self.readings[number]
        setup = stage.running
        for phase, scheme in enumerate(self.timing[number].schemes):
            if scheme >= 0:
                work = Work(Edge(Switch(number, phase)), Edge(Switch(number, phase + 1)))
                goes_on = phase == 0 and scheme == setup
                needed = 0.0 if goes_on else stage.changeover_time[setup][scheme]
                yield TimedRun(work, scheme, readings[phase], readings[phase + 1], needed, goes_on)
                setup = scheme

    def follows_rest(self, run: TimedRun) -> bool:
        number, phase = run.work.start.switch
        return phase > 0 and self.timing[number].schemes[phase - 1] == REST

    def work_using(self, resource: int) -> Iterator[tuple[Work, float]]:
        """Yield the work that needs a resource, each with its amount."""
        for number in self.timing:
            stage = self.scaled.stages[number]
            for run in self.runs[number] if stage.most_used(resource) else ():
                amount = stage.changeover_uses.get(resource)
                if amount and run.changeover_time > SLACK:
                    yield Work(run.work.start.plus(-run.changeover_time), run.work.start), amount
                amount = stage.uses.get(run.scheme, {}).get(resource)
                if amount and run.end - run.start > SLACK:
                    yield run.work, amount

    def uses(self, resource: int) -> list[Use]:
        """Return the uses of a resource in the order in which they start."""
        uses = []
        for work, amount in self.work_using(resource):
            stage = self.scaled.stages[work.stage]
            since, until = (stage.time_at(self.reading(edge)) for edge in work)
            for start, end in stage.up_spans(since, until):
                if end - start > SLACK:
                    lost = start - stage.clock(start)
                    shifted = Work(work.start.plus(lost), work.end.plus(lost))
                    uses.append(Use(start, end, amount, shifted, _up_span(stage, (start + end) / 2)))
        return sorted(uses)


def _up_span(stage: ScaledStage, time: float) -> Range:
    stops = bisect_left(stage.down, (time,))
    return Range(stage.down[stops - 1][1] if stops else 0.0, stage.down[stops][0] if stops < len(stage.down) else 1.0)
