"""The old plan, as the runs that the search tries to keep."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median

from psmp.campaign.edit.replan.repair.stage_rules import SLACK, TimedRun
from psmp.campaign.scaled.plant import ScaledPlant

LENGTH_WITHOUT_RUNS = 0.1
"""This is the usual length of a run if the old plan has none."""
SHIFT_OF_AN_ADDED_RUN = 2.0
"""A run with no old one near it counts as shifted by so many usual lengths, and by its own length."""


class OldPlan:
    def __init__(self, runs: Sequence[TimedRun], spoilt: Sequence[TimedRun] = ()) -> None:
        """The `spoilt` runs have lost their start or their end to down time, so they have moved whatever is done."""
        self.runs = dict.fromkeys(run for run in runs if run not in spoilt)
        self.count = Counter((run.stage, run.scheme) for run in runs)
        self.changes_with_no_runs = len(runs)
        self.usual_length = median(run.length for run in runs) if runs else LENGTH_WITHOUT_RUNS
        self._alike: defaultdict[tuple[int, int], list[TimedRun]] = defaultdict(list)
        for run in runs:
            self._alike[run.stage, run.scheme].append(run)

    def nearest(self, run: TimedRun) -> TimedRun | None:
        """Return the old run of the same stage and scheme whose times are nearest to a run's."""
        return min(self._alike[run.stage, run.scheme], key=lambda old: _distance(old, run), default=None)

    def same_as(self, run: TimedRun) -> TimedRun:
        """Return the old run if a run has come back to its place, and otherwise the run itself."""
        old = self.nearest(run)
        return old if old and _distance(old, run) <= SLACK and abs(old.level - run.level) <= SLACK else run

    def shift_of(self, run: TimedRun) -> float:
        """Return how far a run is from the old plan, in usual lengths."""
        old = self.nearest(run)
        most = SHIFT_OF_AN_ADDED_RUN + run.length / self.usual_length
        if old is None:
            return most
        return min((_distance(old, run) + abs(old.level - run.level) * run.length) / self.usual_length, most)

    def usual_amounts(self, scaled: ScaledPlant) -> list[float]:
        """Return for each tank what a run of the usual length puts in or takes out."""
        rates: list[list[float]] = [[] for _ in scaled.tanks]
        for stage in scaled.stages:
            for of_scheme in stage.rates:
                for tank, rate in of_scheme.items():
                    rates[tank].append(abs(rate))
        return [self.usual_length * median(of_tank or [1.0]) for of_tank in rates]


def _distance(first: TimedRun, second: TimedRun) -> float:
    return abs(first.start - second.start) + abs(first.end - second.end)
