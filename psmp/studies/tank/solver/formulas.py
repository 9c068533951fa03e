"""Hasebe's Theorems 3-1 to 3-3, 4-1 and 4-2: the lags that a tank allows, and the smallest tank."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import floor

from psmp.studies.exact import common_measure
from psmp.studies.tank.buffer import ZERO, Buffer, Flow


@dataclass(frozen=True)
class TankFormulas:
    """The closed forms for the tank between two given flows."""

    buffer: Buffer

    @cached_property
    def measure(self) -> Fraction:
        """The greatest common measure of the two batch sizes."""
        return common_measure((self.buffer.inflow.batch, self.buffer.outflow.batch))

    @cached_property
    def busiest(self) -> Fraction:
        """The share of the time for which the slower pump runs: the thesis's b."""
        return max(self.busy(self.buffer.inflow), self.busy(self.buffer.outflow))

    def busy(self, flow: Flow) -> Fraction:
        """Return the share of the time for which a flow's pump runs."""
        return self.buffer.rate / flow.pump if flow.pump else ZERO

    def swing(self, flow: Flow) -> Fraction:
        """Return how far a flow runs ahead of a steady one, less what keeping step with the other flow saves."""
        return (1 - self.busy(flow)) * flow.batch - (1 - self.busiest) * self.measure

    @property
    def shortfall(self) -> Fraction:
        """The most that errors in size take off the hold-up."""
        inflow, outflow = self.buffer.inflow, self.buffer.outflow
        return inflow.under * inflow.batch + outflow.over * outflow.batch

    @property
    def excess(self) -> Fraction:
        """The most that errors in size add to the hold-up."""
        inflow, outflow = self.buffer.inflow, self.buffer.outflow
        return inflow.over * inflow.batch + outflow.under * outflow.batch

    @property
    def shortening(self) -> Fraction:
        """The most that delays take off the lag."""
        return self.buffer.inflow.late + self.buffer.outflow.early

    @property
    def lengthening(self) -> Fraction:
        """The most that delays add to the lag."""
        return self.buffer.inflow.early + self.buffer.outflow.late

    def cover(self, amount: Fraction) -> Fraction:
        """Return the production that a stock or free room bridges. Part of a measure counts only while it is pumped."""
        part = amount % self.measure
        return amount - part + self.busiest * part

    def amount_to_cover(self, production: Fraction) -> Fraction:
        """Return the inverse of `cover`: the braces of Eq. 3-35."""
        whole = floor(production / self.measure) * self.measure
        part = production - whole
        if not part:
            return whole
        if not self.busiest:
            return whole + self.measure
        return whole + min(part / self.busiest, self.measure)

    def dry_lag(self, surplus: Fraction) -> Fraction:
        """Return the lag below which the tank runs dry (Eq. 4-11a)."""
        return (self.swing(self.buffer.outflow) - self.cover(self.buffer.initial + surplus)) / self.buffer.rate

    def full_lag(self, volume: Fraction, surplus: Fraction) -> Fraction:
        """Return the lag above which the tank overflows (Eq. 4-11b)."""
        return (self.cover(volume - self.buffer.initial - surplus) - self.swing(self.buffer.inflow)) / self.buffer.rate

    @cached_property
    def earliest_lag(self) -> Fraction:
        return self.dry_lag(-self.shortfall) + self.shortening

    def latest_lag(self, volume: Fraction) -> Fraction:
        return self.full_lag(volume, self.excess) - self.lengthening

    def backlog(self, lag: Fraction) -> Fraction:
        """Return the production that the free room must bridge. At the earliest lag it is Eq. 4-13's Q measures."""
        return (lag + self.lengthening) * self.buffer.rate + self.swing(self.buffer.inflow)

    def volume_for(self, lag: Fraction) -> Fraction:
        """Return the smallest volume for a lag.

        This is Eq. 4-13, except that an opening hold-up which is drawn down first needs no room for errors above it.
        """
        return self.buffer.initial + max(self.excess + self.amount_to_cover(self.backlog(lag)), ZERO)

    @property
    def smallest_volume(self) -> Fraction:
        return self.volume_for(self.earliest_lag)
