"""Time lags between switches, in which the shop floor's rules are put to the sequence LP.

Steps, batches, pins and resources each allow one of several things, which no LP can say. But each of those things is
a least lag between two readings of the stages' clocks, and that is linear in any event order.
"""

from typing import NamedTuple


class Switch(NamedTuple):
    """The moment at which a stage begins a phase. That of phase 0 is time 0, and that after the last is the end."""

    stage: int
    phase: int


class Lag(NamedTuple):
    """The later switch's clock reads at least `least` more than the earlier one's. That may be negative."""

    earlier: Switch
    later: Switch
    least: float


class Edge(NamedTuple):
    """The start or the end of some work: the reading at a switch, plus a constant."""

    switch: Switch
    offset: float = 0.0

    def plus(self, offset: float) -> "Edge":
        return Edge(self.switch, self.offset + offset)

    def before(self, other: "Edge") -> Lag:
        return Lag(self.switch, other.switch, self.offset - other.offset)

    def at_least(self, value: float) -> Lag:
        return self.fixed_at(value).before(self)

    def at_most(self, value: float) -> Lag:
        return self.before(self.fixed_at(value))

    def fixed_at(self, value: float) -> "Edge":
        """Return an edge on the same clock that cannot move."""
        return Edge(Switch(self.switch.stage, 0), value)
