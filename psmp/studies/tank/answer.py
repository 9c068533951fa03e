"""The answer for a tank: its volume, and when its outflow may start.

A lag is the time from the start of the first inflow to that of the first outflow.
"""

from pydantic import Field

from psmp.files.schema import Table
from psmp.studies.tank.numbers import Signed


class RegionLine(Table):
    """The lags that a tank allows with one surplus: a line across the region of variations that it absorbs."""

    surplus: Signed
    """The errors in the batches that came in, less those in the batches that went out."""
    earliest_lag: Signed
    latest_lag: Signed


class TankPlan(Table):
    """A tank's volume and planned lag, with the lags and variations that it allows."""

    volume: Signed
    lag: Signed
    earliest_lag: Signed
    latest_lag: Signed
    """A plan with any lag between these two absorbs all the stated variations."""
    region: list[RegionLine] = Field([], max_length=50)
