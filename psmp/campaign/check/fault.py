"""A broken rule, and how nearly a rule must be kept."""

from dataclasses import dataclass

TOLERANCE = 1e-6  # of the horizon for times; of what a tank can come to hold for stocks


@dataclass(frozen=True)
class Fault:
    rule: str
    time: float
    message: str
    tank: str | None = None
    stage: str | None = None
    store: str | None = None
