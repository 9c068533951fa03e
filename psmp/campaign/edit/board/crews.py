"""When a stage can have the resources that a run and its change-over need, while the other stages stay as they are."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf

from psmp.campaign.check.replay import TOLERANCE
from psmp.campaign.check.resources import ResourceLoad
from psmp.campaign.edit.board.booking import Booking, StageBoard
from psmp.campaign.model.plant import Plant

Window = tuple[float, float]


class Crews:
    """All windows are on the clock of the one stage."""

    def __init__(self, plant: Plant, board: StageBoard, loads: Mapping[str, ResourceLoad]) -> None:
        self._plant, self._board, self._loads = plant, board, loads
        self._known: dict[tuple[str, float], list[Window]] = {}

    def barred_starts(self, booking: Booking, changeover: float) -> list[Window]:
        """Return the windows within which a run cannot start, in order. It can at their edges."""
        stage = self._board.stage
        barred = [(start - booking.length, end) for start, end in self._busy(stage.schemes[booking.scheme].uses)]
        if changeover:
            barred += [(start, end + changeover) for start, end in self._busy(stage.changeover_uses)]
        return sorted(barred)

    def free_around(self, booking: Booking, changeover: float) -> tuple[Window, float]:
        """Return the window in which a run can start, and its latest end, if it is to pass no busy stretch."""
        stage, slack = self._board.stage, self._board.slack
        running = list(self._busy(stage.schemes[booking.scheme].uses))
        changing = list(self._busy(stage.changeover_uses)) if changeover else []
        free_from = [end for _, end in running] + [end + changeover for _, end in changing]
        earliest = max((time for time in free_from if time <= booking.start + slack), default=0.0)
        latest = min((start for start, _ in changing if start >= booking.start - slack), default=inf)
        latest_end = min((start for start, _ in running if start >= booking.end - slack), default=inf)
        return (min(earliest, booking.start), max(latest, booking.start)), max(latest_end, booking.end)

    def _busy(self, uses: Mapping[str, float]) -> Iterator[Window]:
        for resource, amount in uses.items():
            if amount:
                if (resource, amount) not in self._known:
                    self._known[resource, amount] = self._short_of(resource, amount)
                yield from self._known[resource, amount]

    def _short_of(self, resource: str, amount: float) -> list[Window]:
        """Return the windows in which less than this amount is free."""
        load, board = self._loads[resource], self._board
        load = replace(load, uses=[use for use in load.uses if use.stage != board.stage.name])
        most = self._plant.resources[resource].capacity * (1 + TOLERANCE) - amount
        ends = [*(time for time, _ in load.steps[1:]), board.horizon]
        spans = [(start, end) for (start, used), end in zip(load.steps, ends, strict=True) if used > most]
        spans += [(start, end) for start, end in load.off]
        windows = [(board.reading(start), board.reading(end)) for start, end in spans]
        return [(start, end) for start, end in windows if end - start > board.slack]
