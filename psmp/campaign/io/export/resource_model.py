"""In the MILP each resource has a limit in each slot. A stage's use of it does not change within a slot."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from pulp import lpSum

from psmp.campaign.io.export.names import NamedModel
from psmp.campaign.io.export.slots import Stretch
from psmp.campaign.model.plant import Plant

# The model expresses these keys. A plant with any other key is refused.
RESOURCE_KEYS = "capacity off off_every"


def limit_resources(
    model: NamedModel, plant: Plant, slot: int, stretch: Stretch, uses: Iterable[tuple[str, Any]]
) -> None:
    loads = defaultdict(list)
    for name, use in uses:
        loads[name].append(use)
    for name, load in loads.items():
        resource = plant.resources[name]
        capacity = 0.0 if stretch.lies_in(resource.off) else resource.capacity
        model.row(lpSum(load) <= capacity, "capacity", name, slot)
