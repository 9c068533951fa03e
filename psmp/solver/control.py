"""How a caller limits, stops and watches a method."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf
from threading import Event
from time import monotonic

DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Progress:
    elapsed: float
    activity: str
    best: float | None = None
    bound: float | None = None
    is_notice: bool = False
    """To be shown at once, and left standing."""


@dataclass
class Control:
    time_limit: float | None = None
    work_limit: float | None = None
    cancel: Event = field(default_factory=Event)
    watcher: Callable[[Progress], None] | None = None
    started: float = field(default_factory=monotonic)

    @property
    def elapsed(self) -> float:
        return monotonic() - self.started

    @property
    def remaining(self) -> float:
        return inf if self.time_limit is None else max(self.time_limit - self.elapsed, 0.0)

    @property
    def limits(self) -> dict[str, float]:
        given = {"time_limit": self.time_limit, "work_limit": self.work_limit}
        return {name: limit for name, limit in given.items() if limit}

    def limit_by_default(self) -> None:
        if not self.limits:
            self.time_limit = DEFAULT_SECONDS

    @contextmanager
    def part(self, share: float) -> Iterator["Control"]:
        """A share of the limits. Only notices get through, and time that the part does not count is not counted."""
        before = self.elapsed
        seconds = self.time_limit and max(min(share * self.time_limit, self.remaining), 0.01)
        part = Control(seconds, self.work_limit and share * self.work_limit, self.cancel, self._pass_notice)
        try:
            yield part
        finally:
            self.set_clock(before + part.elapsed)

    def _pass_notice(self, progress: Progress) -> None:
        if progress.is_notice:
            self.announce(progress.activity)

    def should_stop(self) -> bool:
        return self.cancel.is_set() or (self.time_limit is not None and self.elapsed >= self.time_limit)

    def set_clock(self, elapsed: float) -> None:
        self.started = monotonic() - elapsed

    def announce(self, notice: str) -> None:
        if self.watcher:
            self.watcher(Progress(self.elapsed, notice, is_notice=True))

    def report(self, activity: str, best: float | None = None, bound: float | None = None) -> None:
        if self.watcher:
            self.watcher(Progress(self.elapsed, activity, best, bound))
