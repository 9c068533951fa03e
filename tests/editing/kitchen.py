"""A small model of a study that uses each kind of declaration."""

from typing import Annotated, Literal

from pydantic import Field

from psmp.files.declarations import Along, Refers
from psmp.files.schema import Amount, Name, Problem, Table

DishName = Annotated[Name, Refers("dishes", what="dish")]
OvenName = Annotated[Name, Refers("ovens", what="oven")]


class Oven(Table):
    name: Name
    is_hot: bool = False


class Step(Table):
    oven: OvenName
    minutes: Amount = 10


class Dish(Table):
    times: Annotated[list[Amount], Along("ovens")] = Field(description="in each oven")
    after: DishName | None = None
    steps: list[Step] = Field(default_factory=list, examples=[[{"oven": "left"}]])


class Kitchen(Problem):
    kind: Literal["kitchen"] = "kitchen"
    ovens: list[Oven]
    dishes: dict[Name, Dish]
    cleaning: Annotated[dict[DishName, dict[DishName, Amount]], Along("dishes")] = Field(default_factory=dict)
    menu: list[DishName] = Field(default_factory=list)
    cooks: int = Field(default=1, ge=1, lt=10)


def kitchen_data():
    return {
        "ovens": [{"name": "left"}, {"name": "right", "is_hot": True}],
        "dishes": {"pie": {"times": [1, 2], "steps": [{"oven": "right"}]}, "tart": {"times": [3, 4], "after": "pie"}},
        "cleaning": {"pie": {"tart": 5}},
        "menu": ["tart", "pie"],
    }
