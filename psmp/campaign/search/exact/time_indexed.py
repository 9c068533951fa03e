"""The time-indexed MILP of a plant in which every stage is stepped. Its solutions are exactly the valid schedules.

It is the LP relaxation with a checkpoint at every step, whose times are tied to a path through each stage's network.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from psmp.campaign.bounds.relaxation import Relaxation
from psmp.campaign.scaled.constants import INSTANT, REST
from psmp.campaign.scaled.phases import RunSequence
from psmp.campaign.scaled.plant import LOAD_ROUNDING, ScaledPlant
from psmp.campaign.scaled.stage import Mode, Uses
from psmp.campaign.scaled.timing import Piece, PlantTiming, timing_of
from psmp.campaign.scaled.work import SLACK
from psmp.campaign.search.exact.accrued_costs import AccruedCosts
from psmp.campaign.search.exact.setup_rows import add_setup_rows
from psmp.campaign.search.exact.stage_network import StageNetwork


class _Use(NamedTuple):
    """If its column is 1, so much of a resource is in use between these times."""

    start: float
    end: float
    amount: float
    column: int


class TimeIndexedModel:
    def __init__(self, scaled: ScaledPlant, fixed: Sequence[RunSequence] = ()) -> None:
        steps = [stage.time_at(reading) for stage in scaled.stages for reading in stage.grid]
        self._scaled = scaled = scaled.with_period_ends(steps)
        self.relaxation = Relaxation(scaled, range(len(scaled.period_ends)))
        self.program = self.relaxation.program
        self.cost = dict(self.relaxation.cost)
        self.accrued = AccruedCosts(self.relaxation, self.cost)
        beginnings = zip(scaled.stages, fixed or [()] * len(scaled.stages), strict=True)
        self.networks = [StageNetwork(self.program, stage, runs) for stage, runs in beginnings]
        self.integers = [column for network in self.networks for of_scheme in network.runs for column in of_scheme]
        self._shares = [[self._modes_in(network, cell) for cell in network.cells] for network in self.networks]
        """By stage and cell, the column of each mode's share. One level holds for a whole cell."""
        for number, network in enumerate(self.networks):
            self._tie_times(number)
            for arc in network.changeovers:
                self.cost[arc.column] = network.stage.changeover_cost[arc.before][arc.after]
        for resource in range(len(scaled.resources)):
            self._limit_resource(resource)
        add_setup_rows(self.relaxation, self.networks)

    def timing(self, values: Sequence[float]) -> PlantTiming:
        timing = {}
        for number, stage in enumerate(self._scaled.stages):
            pieces = []
            for (start, end), shares in zip(pairwise(stage.grid), self._shares[number], strict=True):
                running = {mode: values[column] for mode, column in shares.items() if values[column] > INSTANT}
                if sum(running.values()) > 0.5:
                    scheme, _ = max(running, key=running.__getitem__)
                    own = {level: share for (each, level), share in running.items() if each == scheme}
                    level = sum(level * share for level, share in own.items()) / sum(own.values())
                    pieces.append(Piece(scheme, stage.time_at(start), stage.time_at(end), level))
            timing[number] = timing_of(stage, pieces)
        return timing

    def _modes_in(self, network: StageNetwork, cell: int) -> dict[Mode, int]:
        shares: dict[Mode, int] = {}
        for scheme, of_scheme in enumerate(network.runs):
            modes = network.stage.modes(scheme)
            columns = [of_scheme[cell]] if len(modes) == 1 else [self.program.column() for _ in modes]
            if len(modes) > 1:
                self.program.row([of_scheme[cell], *columns], [-1.0] + [1.0] * len(modes), 0.0, 0.0)
            shares |= dict(zip(modes, columns, strict=True))
        return shares

    def _tie_times(self, number: int) -> None:
        stage = self._scaled.stages[number]
        for span, times in zip(pairwise([0.0, *self.relaxation.ends]), self.relaxation.times, strict=True):
            start, end = map(stage.clock, span)
            if end - start > INSTANT:
                shares = self._shares[number][bisect_right(stage.grid, (start + end) / 2) - 1]
                for mode, column in times[number].items():
                    if mode[0] != REST:
                        self.program.row((column, shares[mode]), (1 / (end - start), -1.0), 0.0, 0.0)

    def _limit_resource(self, number: int) -> None:
        """The load rises only where a use starts."""
        resource = self._scaled.resources[number]
        uses = []
        for use in self._uses(number):
            at = bisect_right(resource.off, use.start + SLACK, key=lambda window: window[1])
            is_while_off = at < len(resource.off) and resource.off[at][0] < use.end - SLACK
            if is_while_off or not resource.can_give(use.amount):
                self.program.row([use.column], [1.0], high=0.0)
            else:
                uses.append(use)
        uses.sort()
        in_use: list[_Use] = []
        for use, following in zip(uses, [*uses[1:], None], strict=False) if self._scaled.is_contested(number) else ():
            in_use.append(use)
            if following is None or following.start > use.start + INSTANT:
                in_use = [each for each in in_use if each.end > use.start + SLACK]
                shares = [each.amount / resource.capacity for each in in_use]
                self.program.row([each.column for each in in_use], shares, high=1 + LOAD_ROUNDING)

    def _uses(self, resource: int) -> Iterator[_Use]:
        for network in self.networks:
            stage = network.stage
            for column, since, until, uses in _work(network):
                for start, end in (
                    stage.up_spans(stage.time_at(since), stage.time_at(until)) if resource in uses else ()
                ):
                    if end - start > SLACK:
                        yield _Use(start, end, uses[resource], column)


def _work(network: StageNetwork) -> Iterator[tuple[int, float, float, Uses]]:
    """Yield the column of each piece of work that uses resources, its two readings, and what it uses."""
    stage = network.stage
    for scheme, uses in stage.uses.items():
        for column, (start, end) in zip(network.runs[scheme], pairwise(stage.grid), strict=True):
            yield column, start, end, uses
    for column, before, after, point in network.changeovers if stage.changeover_uses else ():
        end = stage.grid[point]
        yield column, end - stage.changeover_time[before][after], end, stage.changeover_uses
