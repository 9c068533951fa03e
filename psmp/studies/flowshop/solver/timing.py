"""The times that an order leads to. Python runs this for small cases, and Numba compiles it for large ones."""

from math import inf
from typing import NamedTuple

from psmp.studies.flowshop.solver.line import NOTHING, UNLIMITED, ZERO_WAIT, Line, Numbers

UNSTEADY = -1.0


class Board(NamedTuple):
    """A row for each batch, after `depth` rows for what went before. The times are by row and stage."""

    made: Numbers
    start: Numbers
    leave: Numbers
    steps: Numbers
    """Its one entry counts the operations timed."""


def board_for(line: Line) -> Board:
    batches = sum(entries * run for entries, run in zip(line.entries, line.run, strict=True))
    rows = line.depth + batches * max(line.repeats, memory(line) if line.wants_cycle else 1)
    return Board([NOTHING] * rows, [0.0] * (rows * line.stages), [0.0] * (rows * line.stages), [0])


def memory(line: Line) -> int:
    """How many times one cycle hands on to the next."""
    count = 0
    for stage in range(line.stages):
        count += line.units[stage] + max(line.places[stage - 1], 1)
    return count


def place(line: Line, board: Board, row: int, product: int) -> None:
    """Time a batch as early as the rows above it allow."""
    stages, times, start, leave, made = line.stages, line.times, board.start, board.leave, board.made
    here, recipe, time = row * stages, product * stages, -inf
    made[row] = product
    for stage in range(stages):
        before = row - line.units[stage]
        free = leave[before * stages + stage]
        if line.cleanup_from[stage] != NOTHING and made[before] != NOTHING:
            free += line.cleanup[line.cleanup_from[stage] + made[before] * line.products + product]
        time = max(time, max(free, start[here - stages + stage]))
        start[here + stage] = time
        time += times[recipe + stage]
        leave[here + stage] = time
    for stage in range(stages - 2, -1, -1):
        at, places = here + stage, line.places[stage]
        if places == ZERO_WAIT:
            start[at], leave[at] = start[at + 1] - times[recipe + stage], start[at + 1]
        elif places != UNLIMITED:
            leave[at] = max(leave[at], start[at + 1 - places * stages])
    board.steps[0] += stages


def place_entries(line: Line, board: Board, order: Numbers, first: int, row: int) -> int:
    """Time the rest of a cycle, from an entry and its row on. Returns the next row."""
    for entry in range(first, len(order)):
        for _ in range(line.run[order[entry]]):
            place(line, board, row, order[entry])
            row += 1
    return row


def makespan(line: Line, board: Board, order: Numbers, known: int) -> float:
    """The first `known` entries are on the board already."""
    row = line.depth
    for entry in range(known):
        row += line.run[order[entry]]
    row, last, cycles = place_entries(line, board, order, known, row), 0.0, 1
    span, interval = (row - line.depth) * line.stages, UNSTEADY
    while cycles < line.repeats and interval == UNSTEADY:
        row, cycles = place_entries(line, board, order, 0, row), cycles + 1
        interval = _interval(line, board, row, span)
    for back in range(line.units[line.stages - 1]):
        last = max(last, board.leave[(row - back) * line.stages - 1])
    return last + (line.repeats - cycles) * interval


def _interval(line: Line, board: Board, row: int, span: int) -> float:
    """If the last cycle has moved all times on alike, so will every further one."""
    end = row * line.stages
    interval: float = board.start[end - 1] - board.start[end - 1 - span]
    for at in range(end - line.depth * line.stages, end):
        if board.start[at] - board.start[at - span] != interval or board.leave[at] - board.leave[at - span] != interval:
            return UNSTEADY
    return interval


def cycle_time(line: Line, board: Board, order: Numbers) -> tuple[float, int]:
    """The least interval at which the order can be repeated, and how many cycles it took to be sure of that."""
    row, entry = line.depth, len(order)
    while row:
        entry = (entry - 1) % len(order)
        for _ in range(min(line.run[order[entry]], row)):
            row -= 1
            board.made[row] = order[entry]
    row, cycles, interval = line.depth, 0, UNSTEADY
    while cycles < memory(line) and interval == UNSTEADY:
        row, cycles = place_entries(line, board, order, 0, row), cycles + 1
        span, end = (row - line.depth) // cycles * line.stages, row * line.stages
        interval = _interval(line, board, row, span)
    if interval == UNSTEADY:
        for stage in range(line.stages):
            for back in range(1, line.units[stage] + 1):
                interval = max(interval, _growth(board.leave, end - back * line.stages + stage, span, cycles))
            for back in range(1, max(line.places[stage - 1], 1) + 1):
                interval = max(interval, _growth(board.start, end - back * line.stages + stage, span, cycles))
    for row in range(line.depth):
        board.made[row] = NOTHING
    return interval, cycles


def _growth(times: Numbers, at: int, span: int, cycles: int) -> float:
    # Karp's formula for the greatest cycle mean: the greatest of these is the cycle time.
    least = inf
    for back in range(1, cycles + 1):
        least = min(least, (times[at] - times[at - back * span]) / back)
    return least


def value(line: Line, board: Board, order: Numbers, known: int) -> float:
    return cycle_time(line, board, order)[0] if line.wants_cycle else makespan(line, board, order, known)
