"""Which keys of the plant file each solver knows, so that a new rule is safe before anyone has thought about it.

If a plant uses a key that is not listed here, the classic method refuses it by name, and the default method claims no
bound and no proof. List a new key once the solver is known to be right with it.
"""

from collections.abc import Iterator, Set
from functools import cache
from typing import NamedTuple

from psmp.campaign.model.plant import Plant
from psmp.files.schema import Table


def _keys(table: str, names: str) -> frozenset[str]:
    return frozenset(f"{table}.{name}" for name in names.split())


KNOWN_TO_CLASSIC = (
    _keys("plant", "format kind name units start feeds tanks stages periods stock_counted attributes changeovers")
    | _keys("plant", "imports item_codes")
    | _keys("tank", "min max initial safety_stock")
    | _keys("stage", "name schemes changeover_cost changeover_time forbidden running min_run_waived down_every")
    | _keys("stage", "changeovers allowed_anyway")
    | _keys("scheme", "cost consumes produces level min_run max_run attributes")
    | _keys("period", "name length demand")
    | _keys("shipment", "tank time amount id customer")
    | _keys("store", "tanks max space")
)
"""The classic method honours these keys, or they mean nothing without one that it refuses."""

KNOWN_TO_EXACT_SEARCH = (
    KNOWN_TO_CLASSIC
    | _keys("plant", "orders deliveries stores")
    | _keys("tank", "final recover_by holding_cost backlog_cost safety_cost shortfall_cost")
    | _keys("stage", "running_for changing_to stopped_for idle down")
    | _keys("plant", "resources")
    | _keys("stage", "changeover_uses step step_from pinned")
    | _keys("scheme", "uses batch_time")
)
"""The sequence LP times a sequence exactly under these keys, and `continuations` misses no sequence."""

KNOWN_TO_BOUNDS = KNOWN_TO_EXACT_SEARCH
"""The bounds hold under these keys. A rule that only forbids schedules or adds to their cost can always be added."""


class UsedKey(NamedTuple):
    """A key to which a plant gives another value than its default."""

    place: str
    """The path of the key's table with a closing dot, such as `stages.line.`. It is empty at the top of the file."""
    name: str

    @property
    def path(self) -> str:
        return self.place + self.name


def bounds_hold(plant: Plant) -> bool:
    """Whether the LP relaxation and the lower bounds are known to be true of this plant."""
    return not keys_beyond(plant, KNOWN_TO_BOUNDS)


def exact_search_holds(plant: Plant) -> bool:
    """Whether the exact search is known to find only valid schedules of this plant, and to miss none."""
    return not keys_beyond(plant, KNOWN_TO_EXACT_SEARCH)


def keys_beyond(plant: Plant, known: frozenset[str]) -> list[UsedKey]:
    """Return the keys that the plant uses and that are not among the known ones."""
    used = []
    for kind, place, table in _tables(plant):
        model = Plant if table is plant else type(table)  # a replanned plant has further fields, which are no keys
        for name, default in _unknown_defaults(kind, model, known).items():
            if getattr(table, name) != default:
                used.append(UsedKey(place, name))
    return used


@cache
def _unknown_defaults(kind: str, model: type[Table], known: Set[str]) -> dict[str, object]:
    """Return the default value of each of a table's keys that is not known."""
    return {
        name: field.get_default(call_default_factory=True)
        for name, field in model.model_fields.items()
        if f"{kind}.{name}" not in known
    }


def _tables(plant: Plant) -> Iterator[tuple[str, str, Table]]:
    """Yield each table of the plant file, after its kind and its place."""
    yield "plant", "", plant
    for name, tank in plant.tanks.items():
        yield "tank", f"tanks.{name}.", tank
    for stage in plant.stages:
        yield "stage", f"stages.{stage.name}.", stage
        for name, scheme in stage.schemes.items():
            yield "scheme", f"stages.{stage.name}.schemes.{name}.", scheme
    for number, period in enumerate(plant.periods, 1):
        yield "period", f"periods.{number}.", period
    for key, shipments in (("orders", plant.orders), ("deliveries", plant.deliveries)):
        for number, shipment in enumerate(shipments, 1):
            yield "shipment", f"{key}.{number}.", shipment
    for name, store in plant.stores.items():
        yield "store", f"stores.{name}.", store
