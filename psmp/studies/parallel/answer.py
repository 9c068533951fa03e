"""What a result of parallel batch units holds."""

from typing import Annotated

from pydantic import Field

from psmp.files.schema import Table
from psmp.studies.exact import ExactAmount

Volume = Annotated[float, Field(allow_inf_nan=False)]


class Tank(Table):
    volume: Volume
    initial: Volume
    """Its hold-up at time 0 of every common cycle."""


class Phasing(Table):
    phases: dict[str, list[ExactAmount]]
    """For each entry of `batch_units`: when each of its units starts to fill."""
    feed_tank: Tank
    product_tank: Tank
