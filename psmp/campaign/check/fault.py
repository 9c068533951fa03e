"""A fault is a broken rule. The tolerance says how nearly a rule must be kept."""

from dataclasses import dataclass

TOLERANCE = 1e-6
"""A time may be off by this share of the horizon, and a stock by this share of what its tank can come to hold."""


@dataclass(frozen=True)
class Fault:
    rule: str
    """The rule's name is for programs, and the message is for the user."""
    time: float
    message: str
    tank: str | None = None
    stage: str | None = None
    store: str | None = None
    resource: str | None = None
