"""A replanned schedule takes these facts as given, beside the plant."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Measurement:
    """A measured stock replaces the computed one, before any order or delivery of the same instant."""

    tank: str
    time: float
    amount: float
    recover_by: float | None = None
    """If the amount is beyond a limit, that limit does not hold until this time."""


@dataclass(frozen=True)
class Facts:
    """The planner reports these about the past: stocks that were measured, and how far the past is excused."""

    measured: tuple[Measurement, ...] = ()
    excused_until: float = 0.0
    """Before this time no rule counts as broken: it has happened, although the plant's data have changed since."""

    def __bool__(self) -> bool:
        return bool(self.measured or self.excused_until)


NO_FACTS = Facts()
