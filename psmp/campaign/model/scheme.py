"""The keys of a scheme. `plant.py` says what follows from a declaration."""

from typing import Annotated

from pydantic import Field

from psmp.campaign.model.field_types import AttributeValue, MaterialName, ProductName, Range, ResourceName
from psmp.files.declarations import About, InWorkbook
from psmp.files.schema import Amount, Length, Name, Table


class Scheme(Table):
    """One way in which a stage can run. It draws and makes materials at constant rates."""

    cost: Annotated[Amount, About("Operating cost per unit of time", unit="cost/time")] = 0.0
    consumes: Annotated[
        dict[MaterialName, Amount],
        About("Rates drawn, by tank or feed", unit="amount/time", heading="draws"),
        InWorkbook("Flows", name_columns=("material",)),
    ] = Field(default_factory=dict)
    produces: Annotated[
        dict[ProductName, Amount],
        About("Rates made, by tank", unit="amount/time", heading="makes"),
        InWorkbook("Flows", name_columns=("material",)),
    ] = Field(default_factory=dict)
    level: Annotated[
        Range,
        About(
            "The lowest and highest level, which scales rates and cost",
            topic="levels",
            question="lowest and highest level",
        ),
    ] = Field(default_factory=lambda: [1.0, 1.0])
    min_run: Annotated[Amount | None, About("Shortest run", label="Shortest run", unit="time", topic="lengths")] = None
    max_run: Annotated[Length | None, About("Longest run", label="Longest run", unit="time", topic="lengths")] = None
    batch_time: Annotated[
        Length | None,
        About("A run lasts a whole multiple of this", label="Batch time", unit="time", topic="batches"),
    ] = None
    uses: Annotated[
        dict[ResourceName, Amount],
        About("The amount of each resource in use while it runs", topic="resources", question="use of"),
        InWorkbook("Uses", column="amount"),
    ] = Field(default_factory=dict)
    attributes: Annotated[
        dict[Name, AttributeValue],
        About("Values that change-over rules go by. They override those of the tanks that the scheme fills"),
        InWorkbook("Scheme attributes", column="value", name_columns=("attribute",)),
    ] = Field(default_factory=dict)

    @property
    def quantity_rate(self) -> float:
        """All that the scheme makes in a unit of time at level 1."""
        return sum(self.produces.values())
