"""The answer for parallel batch units: their phases, and the two tanks that those need."""

from typing import Annotated

from pydantic import Field

from psmp.files.schema import Table
from psmp.studies.exact import ExactAmount

Volume = Annotated[float, Field(allow_inf_nan=False)]


class Tank(Table):
    volume: Volume
    initial: Volume
    """The hold-up at time 0 of every common cycle."""


class Phasing(Table):
    phases: dict[str, list[ExactAmount]]
    """The times at which the units of each entry of `batch_units` start to fill."""
    feed_tank: Tank
    product_tank: Tank
