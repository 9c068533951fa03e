"""The keys of a set of change-over rules. `families.py` says what they mean."""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypedDict

from psmp.campaign.model.field_types import AttributeValue
from psmp.files.declarations import About, InWorkbook
from psmp.files.schema import Amount, Name, Table

ChangeoverRule = TypedDict(
    "ChangeoverRule",
    {
        "attribute": Annotated[Name, About("The attribute that changes. Without one, the rule is for any change-over")],
        "from": Annotated[AttributeValue, About("The attribute's value before; if none, any but the value after")],
        "to": Annotated[AttributeValue, About("The attribute's value after; if none, any but the value before")],
        "time": Annotated[Amount, About("How long the change takes", unit="time")],
        "cost": Annotated[Amount, About("What the change costs", unit="cost")],
        "forbidden": Annotated[bool, About("Bans the change. False makes an exception to a wider rule's ban")],
    },
    total=False,
)


class RuleSet(Table):
    """Rules that give the change-overs of some stages from the attributes of their schemes."""

    combine: Annotated[
        Literal["max", "sum"],
        About("Where several attributes change: whether the largest time and cost count, or their sums"),
    ] = "max"
    rules: Annotated[
        dict[Name, ChangeoverRule],
        About(
            "Of the rules on one attribute, the one that names the most of from and to decides",
            caption="A blank from or to is any other value; the narrowest rule decides",
            noun="rule",
            limit=2500,
        ),
        InWorkbook("Changeover rules"),
    ] = Field(default_factory=dict)
