"""The model's columns and rows get names such as `run(batch,A,3)`, which any solver reads and which never collide."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

import pulp

from psmp.campaign.model.plant import Plant

LONGEST_TAG = 20
ROOM_FOR_A_NUMBER = 5


class NamedModel:
    """A PuLP problem is filled through this class. Each of the user's names stands in it as a safe tag."""

    def __init__(self, plant: Plant) -> None:
        self.problem = pulp.LpProblem("campaign", pulp.LpMinimize)
        names = [*plant.stage_names, *(name for stage in plant.stages for name in stage.schemes), *plant.tanks]
        names += [*plant.stores, *plant.resources]
        self._tags = {name: _tag(name, number) for number, name in enumerate(dict.fromkeys(names), 1)}

    def _name(self, family: str, keys: tuple[str | int, ...]) -> str:
        return f"{family}({','.join(self._tags[key] if isinstance(key, str) else str(key) for key in keys)})"

    def column(self, family: str, *keys: str | int, low: float | None = 0.0, high: float | None = None) -> Any:
        return self.problem.add_variable(self._name(family, keys), low, high)

    def binary(self, family: str, *keys: str | int) -> Any:
        return self.count(family, *keys, high=1)

    def count(self, family: str, *keys: str | int, high: int) -> Any:
        return self.problem.add_variable(self._name(family, keys), 0, high, pulp.LpInteger)

    def row(self, condition: Any, family: str, *keys: str | int) -> None:
        self.problem += condition, self._name(family, keys)

    def glossary(self) -> Iterator[str]:
        """Explain each tag that differs from its name."""
        return (f'{tag} stands for "{name}"' for name, tag in self._tags.items() if tag != name)


def _tag(name: str, number: int) -> str:
    """Make a name safe. One that has to change gets a dot and a number, which no unchanged name has."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    plain = re.sub(r"[^A-Za-z0-9_]+", "_", letters)[:LONGEST_TAG]
    if plain == name:
        return name
    stem = plain[: LONGEST_TAG - ROOM_FOR_A_NUMBER].strip("_") or "name"
    return f"{stem}.{number}"
