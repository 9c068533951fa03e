"""Placing gives one stage's bookings the nearest times that its rules allow. It does not look at stocks.

A run that is in the way is pushed later. Runs are pulled earlier only to make room before the horizon, or before a run
that stays where it is. Where there is no room at all, the runs overlap or pass the horizon, and the replay says so.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

from psmp.campaign.edit.board.booking import EARLIER, LATER, Booking, StageBoard
from psmp.campaign.edit.board.crews import Crews


def placed(board: StageBoard, crews: Crews, bookings: Sequence[Booking]) -> list[Booking]:
    placer = _Placer(board, crews, merged(board, bookings))
    return placer.with_pauses() if board.stage.idle else placer.without_pauses()


def joined(first: Booking, second: Booking) -> Booking:
    """Return one run with the output of two, in the place of the first."""
    length = first.length + second.length
    levels = tuple((share * each.length / length, level) for each in (first, second) for share, level in each.levels)
    is_fixed, is_subject = first.is_fixed and second.is_fixed, first.is_subject or second.is_subject
    return replace(first.edited(length=length), levels=levels, is_fixed=is_fixed, is_subject=is_subject)


def merged(board: StageBoard, bookings: Sequence[Booking]) -> list[Booking]:
    """Join the runs of one scheme that have come to meet, where the stage cannot stop between them."""
    result: list[Booking] = []
    for booking in bookings:
        if result and result[-1].scheme == booking.scheme and not board.may_restart(booking.scheme):
            booking = joined(result.pop(), booking)
        result.append(booking)
    return result


@dataclass(frozen=True)
class _Placer:
    board: StageBoard
    crews: Crews
    bookings: Sequence[Booking]

    def _before(self, at: int) -> Booking | None:
        return self.bookings[at - 1] if at else None

    def _gap(self, at: int) -> float:
        return self.board.gap(self._before(at), self.bookings[at])

    def _ready(self, at: int, free_from: float) -> float:
        """Return the earliest start of a run, if the stage is free from then on."""
        booking, gap, open_from = self.bookings[at], self._gap(at), self.board.open_from
        after_the_past = open_from + gap
        if booking.pieces:  # its change-over may have begun
            after_the_past = min(after_the_past, booking.start)
        return max(free_from + gap, after_the_past)

    def _free_start(self, at: int, start: float, direction: int) -> float:
        """Return the nearest start in one direction that is on the grid, and at which the resources are free."""
        board, booking = self.board, self.bookings[at]
        changeover = board.changeover(self._before(at), booking.scheme) if self._gap(at) else 0.0
        barred = self.crews.barred_starts(booking, changeover)
        if direction == EARLIER:
            barred.sort(key=lambda window: -window[1])
        found = on_grid = board.on_grid(start, direction)
        for first, last in barred:
            if first + board.slack < found < last - board.slack:
                found = board.on_grid(last if direction == LATER else first, direction)
        is_in_horizon = -board.slack <= found <= board.uptime - booking.length + board.slack
        return found if is_in_horizon else on_grid

    def _moved(self, booking: Booking, start: float, length: float) -> Booking:
        """Return the booking itself if it need not change, so that its times stay exactly as they are."""
        board = self.board
        if booking.pieces and max(abs(start - booking.start), abs(length - booking.length)) <= board.slack:
            return booking
        if not board.stage.schemes[booking.scheme].batch_time:  # down time that is off the grid shifts the grid
            length = board.on_grid(start + length, LATER) - start
        return booking.at(start, length)

    def with_pauses(self) -> list[Booking]:
        result: list[Booking] = []
        for at, (booking, latest) in enumerate(zip(self.bookings, self._latest_starts(), strict=True)):
            start = booking.start
            if not booking.is_held:
                ready = self._ready(at, result[-1].end if result else 0.0)
                start = self._free_start(at, max(ready, min(start, latest)), LATER)
                if start > latest + self.board.slack and latest >= ready:
                    start = latest
            result.append(self._moved(booking, start, booking.length))
        return result

    def _earliest_starts(self) -> list[float]:
        starts, free_from = [], 0.0
        for at, booking in enumerate(self.bookings):
            start = booking.start if booking.is_held else self._free_start(at, self._ready(at, free_from), LATER)
            starts.append(start)
            free_from = start + booking.length
        return starts

    def _latest_starts(self) -> list[float]:
        """Return how late each run may start. Where no start is early enough, pulling it forward would be in vain."""
        earliest = self._earliest_starts()
        latest = [inf] * len(self.bookings)
        must_end = self.board.uptime
        for at, booking in reversed(list(enumerate(self.bookings))):
            if booking.is_held:
                latest[at] = booking.start
            elif must_end < inf:
                start = self._free_start(at, must_end - booking.length, EARLIER)
                latest[at] = start if start >= earliest[at] - self.board.slack else inf
            if booking.is_aimed and not booking.is_held:
                latest[at] = min(latest[at], self._free_start(at, max(booking.start, earliest[at]), LATER))
            must_end = latest[at] - self._gap(at)
        return latest

    def without_pauses(self) -> list[Booking]:
        """On a stage that may not idle, the nearest runs of free length take up what an edit frees or needs."""
        board = self.board
        result: list[Booking] = []
        for at, (booking, end) in enumerate(zip(self.bookings, self._wanted_ends(), strict=True)):
            start = board.on_grid((result[-1].end if result else 0.0) + self._gap(at), LATER)
            if booking.is_held and (booking.start < board.open_from or start > booking.start):
                start = booking.start
            length = booking.length
            if self._is_elastic(booking) and abs(end - start - length) > board.slack:
                length = self._length_to(at, start, end)
            elif booking.is_held:
                length = booking.end - start
            result.append(self._moved(booking, start, length))
        return result

    def _is_elastic(self, booking: Booking) -> bool:
        is_over = booking.is_held and booking.end < self.board.open_from
        return not (booking.is_fixed or is_over)

    def _wanted_ends(self) -> list[float]:
        """Return where each run must end for the next to start where it should."""
        board = self.board
        ends = [0.0] * len(self.bookings)
        end, is_forced = board.uptime, True
        for at, booking in reversed(list(enumerate(self.bookings))):
            ends[at] = end
            is_forced = is_forced and booking.is_fixed
            if booking.is_held or (booking.is_aimed and not is_forced):
                start, is_forced = booking.start, True
            elif is_forced:
                start = end - booking.length
            else:
                least, most = board.limits(booking.scheme)
                start = min(max(booking.start, end - most), end - min(least, booking.length))
            if not booking.is_held:
                start = self._free_start(at, start, LATER)
            end = board.on_grid(start - self._gap(at), EARLIER)
        return ends

    def _length_to(self, at: int, start: float, end: float) -> float:
        board, booking = self.board, self.bookings[at]
        least, most = board.limits(booking.scheme)
        if booking.is_held:
            is_pinned = board.is_pinned(booking.scheme, booking.start, booking.end)
            least = max(least, (booking.end if is_pinned else board.open_from) - start)
        if at == len(self.bookings) - 1 and end > start + board.slack:  # the horizon may cut it off
            return min(end - start, most)
        length = max(
            board.whole(booking.scheme, min(end - start, most)), board.whole(booking.scheme, least, at_least=True)
        )
        return length - board.unit(booking.scheme) if length > most + board.slack else length
