"""From an order to the schedule that the user gets."""

from collections.abc import Sequence
from fractions import Fraction

from psmp.studies.flowshop.answer import Batch, Schedule
from psmp.studies.flowshop.problem import FlowShop
from psmp.studies.flowshop.solver.line import Line
from psmp.studies.flowshop.solver.timing import Board, board_for, cycle_time, place_entries
from psmp.studies.flowshop.usage import usages

MOST_UNASKED_OPERATIONS = 300_000  # for a cycle time that is not the objective


def schedule_of(shop: FlowShop, line: Line, tick: Fraction, order: Sequence[int]) -> Schedule:
    names = list(shop.products)
    made = [product for product in order for _ in range(line.run[product])]

    def time(ticks: float) -> float:
        above, below = max(ticks, 0.0).as_integer_ratio()
        return above * tick.numerator / (below * tick.denominator)  # rounded once, so three ticks of 0.1 are 0.3

    def batches(products: list[int], start: list[float], leave: list[float]) -> list[Batch]:
        rows = []
        for row, product in enumerate(products):
            here = slice(row * line.stages, (row + 1) * line.stages)
            ends = (at + line.times[product * line.stages + stage] for stage, at in enumerate(start[here]))
            times = {"start": start[here], "end": ends, "leave": leave[here]}
            units = [row % count + 1 for count in line.units]
            rows.append(Batch(product=names[product], unit=units, **{k: [*map(time, v)] for k, v in times.items()}))
        return rows

    board, first = board_for(line._replace(wants_cycle=False)), line.depth * line.stages
    place_entries(line, board, [*order] * line.repeats, 0, line.depth)
    timed, interval, steady = batches(made * line.repeats, board.start[first:], board.leave[first:]), None, []
    if line.wants_cycle or (line.repeats > 1 and shop.steady_operations <= MOST_UNASKED_OPERATIONS):
        board = board_for(line._replace(wants_cycle=True))
        interval, cycles = cycle_time(line, board, order)
        steady = batches(made, *_steady(line, board, len(made), interval, cycles))
    return Schedule(
        sequence=[names[product] for product in made],
        makespan=max(batch.leave[-1] for batch in timed),
        cycle_time=None if interval is None else time(interval),
        bottleneck=max(usages(shop, timed), key=lambda usage: usage.load).stage,
        batches=timed,
        steady_cycle=steady,
    )


def _steady(line: Line, board: Board, batches: int, interval: float, cycles: int) -> tuple[list[float], list[float]]:
    """Laid over each other, the cycles on the board give one that can be repeated: take the latest of each time."""
    first, span = line.depth * line.stages, batches * line.stages
    start, leave = (
        [
            max(times[at + cycle * span] - cycle * interval for cycle in range(cycles))
            for at in range(first, first + span)
        ]
        for times in (board.start, board.leave)
    )
    return [time - start[0] for time in start], [time - start[0] for time in leave]
