"""A stage's own clock, which stops while the stage is down. The lengths of runs and pauses are read off it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from psmp.campaign.scaled.constants import INSTANT


@dataclass(frozen=True)
class StageClock:
    """Converts between the plant's time and the time that one stage has been up."""

    down: Sequence[tuple[float, float]]
    """The start and the end of each down time, in order."""

    @cached_property
    def uptime(self) -> float:
        """How long the stage is up over the whole horizon."""
        return self.clock(1.0)

    def clock(self, time: float) -> float:
        """Return how long the stage has been up by this time."""
        stops_begun = bisect_left(self._stop_times, time)
        if not stops_begun:
            return time
        _, resumes = self.down[stops_begun - 1]
        return time - self._lost_before[stops_begun] + max(resumes - time, 0.0)

    def time_at(self, clock: float) -> float:
        """Return the first time at which the stage's clock shows this reading."""
        stops_passed = bisect_left(self._stop_readings, clock - INSTANT)
        return min(clock + self._lost_before[stops_passed], 1.0)

    def stops_at(self, clock: float) -> bool:
        """Return whether a down time begins when the stage's clock shows this reading."""
        at = bisect_left(self._stop_readings, clock - INSTANT)
        return at < len(self.down) and self._stop_readings[at] <= clock + INSTANT

    def uptime_between(self, start: float, end: float) -> float:
        return self.clock(end) - self.clock(start)

    def up_spans(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        """Yield the parts of a span of time in which the stage is up. Some may have no length."""
        first = max(bisect_right(self._stop_times, start) - 1, 0)
        for stops, resumes in self.down[first : bisect_left(self._stop_times, end)]:
            if resumes > start:
                yield start, max(stops, start)
                start = min(resumes, end)
        yield start, end

    @cached_property
    def _lost_before(self) -> list[float]:
        """The down time before each stop, followed by the total."""
        return list(accumulate((end - start for start, end in self.down), initial=0.0))

    @cached_property
    def _stop_times(self) -> list[float]:
        return [start for start, _ in self.down]

    @cached_property
    def _stop_readings(self) -> list[float]:
        """What the clock shows during each stop."""
        return [start - lost for start, lost in zip(self._stop_times, self._lost_before, strict=False)]
