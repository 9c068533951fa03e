"""A tank, and when its outflow may start. A lag runs from the first inflow's start to the first outflow's."""

from pydantic import Field

from psmp.files.schema import Table
from psmp.studies.tank.numbers import Signed


class Leeway(Table):
    """One line across the region that a tank absorbs."""

    surplus: Signed
    """The errors in the batches that came in, less those in the batches that went out."""
    earliest_lag: Signed
    latest_lag: Signed


class TankPlan(Table):
    volume: Signed
    lag: Signed
    earliest_lag: Signed
    latest_lag: Signed
    """A plan with any lag between these two absorbs all the stated variations."""
    region: list[Leeway] = Field([], max_length=50)
