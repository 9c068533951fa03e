"""Every schedule of a stepped stage is a path through one network, whose nodes lie on the stage's grid.

A *cell* is the time from one point of the grid to the next. The arcs are runs, change-overs and idle cells, and only
those that keep the stage's own rules exist.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import Literal, NamedTuple

from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.scaled.constants import REST, SHORTEST_NOTICED
from psmp.campaign.scaled.stage import Range, ScaledStage
from psmp.campaign.scaled.work import SLACK
from psmp.solver.lp import LinearProgram, Terms


class _Node(NamedTuple):
    state: Literal["opening", "starting", "running", "free"]
    """A run that is `running` may go on or end. A stage that is `free` has ended one, and keeps its set-up."""
    scheme: int
    point: int


class ChangeoverArc(NamedTuple):
    column: int
    before: int
    after: int
    point: int
    """The run starts at this point of the grid."""


class StageNetwork:
    """Adds one stage's flow to a program. If the `runs` columns are whole numbers, then so is the flow."""

    def __init__(self, program: LinearProgram, stage: ScaledStage) -> None:
        self._program = program
        self.stage = stage
        self._last_point = len(stage.grid) - 1
        self.cells = range(self._last_point)
        self.runs = [[program.column(0.0, 1.0) for _ in self.cells] for _ in stage.schemes]
        """By scheme and cell, the column that says whether the scheme runs then."""
        self.changeovers: list[ChangeoverArc] = []
        self._outflows: defaultdict[_Node, Terms] = defaultdict(dict)
        self._covering = [[{column: -1.0} for column in of_scheme] for of_scheme in self.runs]

        opening = self._add_opening()
        for scheme in stage.schemes:
            self._add_runs(scheme)
        for setup in (*stage.schemes, REST) if stage.running == REST else stage.schemes:
            self._add_rests(setup)
        for node, terms in self._outflows.items():
            if node.state != "free" or node.point < self._last_point:
                program.row(terms, terms.values(), float(node == opening), float(node == opening))
        for terms in (terms for of_scheme in self._covering for terms in of_scheme):
            program.row(terms, terms.values(), 0.0, 0.0)
        for pin in stage.pins:
            for cell in range(
                bisect_right(stage.grid, pin.start + SLACK) - 1, bisect_left(stage.grid, pin.end - SLACK)
            ):
                program.low[self.runs[pin.scheme][cell]] = 1.0

    def _arc(self, tail: _Node, head: _Node, runs: bool = False) -> int:
        column = self._program.column(0.0, 1.0)
        self._outflows[tail][column] = 1.0
        self._outflows[head][column] = -1.0
        for cell in range(tail.point, head.point) if runs else ():
            self._covering[head.scheme][cell][column] = 1.0
        return column

    def _add_opening(self) -> _Node:
        stage = self.stage
        opening = _Node("opening", stage.running, 0)
        self._outflows[opening] = {}
        if not stage.still_to_run.least:
            self._arc(opening, _Node("free", stage.running, 0))
        if stage.running != REST:
            least, most = stage.still_to_run
            limits = Range(max(least, SHORTEST_NOTICED), min(most, stage.run_limits[stage.running].most))
            for end in self._ends(stage.running, 0, limits, stage.batches_begun):
                self._arc(opening, _Node("free", stage.running, end), runs=True)
        return opening

    def _add_runs(self, scheme: int) -> None:
        """A run that may go on for any time does so cell by cell, which takes far fewer arcs than one for each end."""
        limits = self.stage.run_limits[scheme]
        is_open_ended = limits.most == inf and scheme not in self.stage.batch_times
        for start in self.cells:
            starting = _Node("starting", scheme, start)
            ends = self._ends(scheme, start, limits, begun=0.0)
            if not is_open_ended:
                for end in ends:
                    self._arc(starting, _Node("free", scheme, end), runs=True)
                continue
            if (first_end := next(ends, None)) is not None:
                self._arc(starting, _Node("running", scheme, first_end), runs=True)
            running = _Node("running", scheme, start + 1)
            self._arc(running, running._replace(state="free"))
            if start:
                self._arc(running._replace(point=start), running, runs=True)

    def _ends(self, scheme: int, start: int, limits: Range, begun: float | None) -> Iterator[int]:
        """Yield the points at which a run may end. Its batches count unless it is not known how long it had `begun`."""
        grid = self.stage.grid
        batch = self.stage.batch_times.get(scheme)
        for end in range(start + 1, bisect_right(grid, grid[start] + limits.most + SLACK)):
            length = grid[end] - grid[start]
            if end == self._last_point:  # the horizon cuts it off
                if length >= min(limits.least, SHORTEST_RUN) - SLACK:
                    yield end
            elif length >= limits.least - SLACK and (not batch or begun is None or _is_whole(begun + length, batch)):
                yield end

    def _add_rests(self, setup: int) -> None:
        stage = self.stage
        for cell in self.cells if stage.idle else ():
            self._arc(_Node("free", setup, cell), _Node("free", setup, cell + 1))
        for after in stage.schemes:
            for stop, start in self._gaps(setup, after) if stage.may_follow(setup, after) else ():
                column = self._arc(_Node("free", setup, stop), _Node("starting", after, start))
                self.changeovers.append(ChangeoverArc(column, setup, after, start))

    def _gaps(self, setup: int, after: int) -> Iterator[tuple[int, int]]:
        """Yield the points at which the stage may be free, and at which the next run then starts."""
        stage, grid = self.stage, self.stage.grid
        least_gap = stage.least_gap(setup, after)
        for point in self.cells:
            if stage.idle:
                stop = bisect_right(grid, grid[point] - least_gap + SLACK) - 1
                if stop >= 0:
                    yield stop, point
            else:
                start = stage.start_after(grid[point], stage.changeover_time[setup][after])
                if start is not None and grid[point] + least_gap - 2 * SLACK <= start < grid[-1]:
                    yield point, bisect_left(grid, start)


def _is_whole(length: float, batch: float) -> bool:
    return abs(length - batch * round(length / batch)) <= SLACK
