"""Every schedule of a stepped stage is a path through one network, whose nodes lie on the stage's grid.

A *cell* is the time from one point of the grid to the next. The arcs are runs, change-overs and idle cells, and only
those that keep the stage's own rules exist. Each run that is fixed by hand has a layer of nodes to itself.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import inf
from typing import Literal, NamedTuple

from psmp.campaign.model.plant import SHORTEST_RUN
from psmp.campaign.scaled.constants import REST, SHORTEST_NOTICED
from psmp.campaign.scaled.phases import RunSequence, ScaledItem
from psmp.campaign.scaled.stage import Range, ScaledStage
from psmp.campaign.scaled.work import SLACK
from psmp.solver.lp import LinearProgram, Terms


class _Node(NamedTuple):
    state: Literal["opening", "starting", "running", "free"]
    """A run that is `running` may go on or end. A stage that is `free` has ended one, and keeps its set-up."""
    scheme: int
    point: int
    fixed_left: int = 0
    """So many of the fixed runs have yet to end."""


class ChangeoverArc(NamedTuple):
    column: int
    before: int
    after: int
    point: int
    """The run starts at this point of the grid."""


def can_begin_with(fixed: RunSequence) -> bool:
    """The network holds fixed runs and the pauses before restarts, but no pause that is fixed in itself."""
    ends_in_a_pause = bool(fixed) and fixed[-1].scheme == REST
    return not ends_in_a_pause and not any(item.scheme == REST and item.length for item in fixed)


class StageNetwork:
    """Adds one stage's flow to a program. If the `runs` columns are whole numbers, then so is the flow."""

    def __init__(self, program: LinearProgram, stage: ScaledStage, fixed: RunSequence = ()) -> None:
        self._program = program
        self.stage = stage
        self._last_point = len(stage.grid) - 1
        self.cells = range(self._last_point)
        self.runs = [[program.column(0.0, 1.0) for _ in self.cells] for _ in stage.schemes]
        """By scheme and cell, the column that says whether the scheme runs then."""
        self.changeovers: list[ChangeoverArc] = []
        self._outflows: defaultdict[_Node, Terms] = defaultdict(dict)
        self._covering = [[{column: -1.0} for column in of_scheme] for of_scheme in self.runs]

        opening = self._add_beginning(fixed)
        for scheme in stage.schemes:
            self._add_runs(scheme)
        for setup in (*stage.schemes, REST) if stage.running == REST else stage.schemes:
            self._add_rests(setup, stage.schemes)
        for node, terms in self._outflows.items():
            if node.state != "free" or node.point < self._last_point or node.fixed_left:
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

    def _add_beginning(self, fixed: RunSequence) -> _Node:
        """Add the run in progress and the fixed runs. Return the node at which every path begins."""
        stage = self.stage
        opening = _Node("opening", stage.running, 0)
        self._outflows[opening] = {}
        runs = [item for item in fixed if item.scheme != REST]
        goes_on = runs.pop(0) if fixed and fixed[0].scheme == stage.running != REST else None
        if not (stage.still_to_run.least or goes_on):
            self._arc(opening, _Node("free", stage.running, 0, len(runs)))
        if stage.running != REST and (goes_on or not fixed):
            least, most = stage.still_to_run
            limits = Range(max(least, SHORTEST_NOTICED), min(most, stage.run_limits[stage.running].most))
            for end in self._ends(stage.running, 0, limits, stage.batches_begun):
                if goes_on is None or self._has_length(goes_on, 0, end):
                    self._arc(opening, _Node("free", stage.running, end, len(runs)), runs=True)
        setup = stage.running
        for position, run in enumerate(runs):
            self._add_rests(setup, [run.scheme], fixed_left=len(runs) - position)
            self._add_fixed_run(run, fixed_left=len(runs) - position)
            setup = run.scheme
        return opening

    def _add_fixed_run(self, run: ScaledItem, fixed_left: int) -> None:
        if not run.length:
            self._add_runs(run.scheme, fixed_left)
            return
        for start in self.cells:
            for end in self._ends(run.scheme, start, self.stage.run_limits[run.scheme], begun=0.0):
                if self._has_length(run, start, end):
                    starting = _Node("starting", run.scheme, start, fixed_left)
                    self._arc(starting, _Node("free", run.scheme, end, fixed_left - 1), runs=True)

    def _has_length(self, run: ScaledItem, start: int, end: int) -> bool:
        return not run.length or abs(self.stage.grid[end] - self.stage.grid[start] - run.length) <= SLACK

    def _add_runs(self, scheme: int, fixed_left: int = 0) -> None:
        """A run that may go on for any time does so cell by cell, which takes far fewer arcs than one for each end."""
        limits = self.stage.run_limits[scheme]
        is_open_ended = limits.most == inf and scheme not in self.stage.batch_times
        left_after = max(fixed_left - 1, 0)
        for start in self.cells:
            starting = _Node("starting", scheme, start, fixed_left)
            ends = self._ends(scheme, start, limits, begun=0.0)
            if not is_open_ended:
                for end in ends:
                    self._arc(starting, _Node("free", scheme, end, left_after), runs=True)
                continue
            if (first_end := next(ends, None)) is not None:
                self._arc(starting, _Node("running", scheme, first_end, fixed_left), runs=True)
            running = _Node("running", scheme, start + 1, fixed_left)
            self._arc(running, running._replace(state="free", fixed_left=left_after))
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

    def _add_rests(self, setup: int, followers: Iterable[int], fixed_left: int = 0) -> None:
        stage = self.stage
        for cell in self.cells if stage.idle else ():
            self._arc(_Node("free", setup, cell, fixed_left), _Node("free", setup, cell + 1, fixed_left))
        for after in followers:
            for stop, start in self._gaps(setup, after) if stage.may_follow(setup, after) else ():
                column = self._arc(_Node("free", setup, stop, fixed_left), _Node("starting", after, start, fixed_left))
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
