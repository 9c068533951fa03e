"""What a replanned schedule takes as given, beside the plant."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Measurement:
    """It replaces the computed stock, before any order or delivery of the same instant."""

    tank: str
    time: float
    amount: float
    recover_by: float | None = None
    """If the amount is beyond a limit, that limit does not hold until then."""


@dataclass(frozen=True)
class Facts:
    measured: tuple[Measurement, ...] = ()
    excused_until: float = 0.0
    """What lies before has happened, although it breaks a rule of the plant as it is now."""

    def __bool__(self) -> bool:
        return bool(self.measured or self.excused_until)


NO_FACTS = Facts()
