"""An excerpt is the part of a large plant that concerns some tanks. A remedy is sized on it, which is far quicker."""

import re
from collections.abc import Mapping, Set
from dataclasses import dataclass, field

from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.plant import Plant, Scheme, Stage


@dataclass(frozen=True)
class Excerpt:
    scenario: Scenario
    numbers: Mapping[str, list[int]] = field(default_factory=dict)
    """The numbers that its "orders" and its "deliveries" have in the whole plant. It is empty if this is the whole."""

    @classmethod
    def of(cls, whole: Scenario, tanks: Set[str]) -> "Excerpt":
        """Return a small plant that, to the LP relaxation, is the whole one with all other tanks left out."""
        numbers, shipments = {}, {}
        for key in ("orders", "deliveries"):
            kept = {number: one for number, one in enumerate(getattr(whole.plant, key), 1) if one.tank in tanks}
            numbers[key], shipments[key] = list(kept), list(kept.values())
        plant = _plant_with_only(whole.plant, tanks).model_copy(update=shipments)
        return cls(Scenario(plant, fixed={}, whole=whole), numbers)

    def in_whole(self, change: str) -> str:
        """Turn an assignment to the excerpt into one to the whole plant."""
        found = re.match(r"(orders|deliveries)\.(\d+)(\..*)", change)
        if not (found and self.numbers):
            return change
        key, number, rest = found.groups()
        return f"{key}.{self.numbers[key][int(number) - 1]}{rest}"


def _plant_with_only(plant: Plant, tanks: Set[str]) -> Plant:
    stages = [stage for whole in plant.stages if (stage := _stage_with_only(whole, tanks))]
    if not stages:  # a plant must have a stage
        stages = [Stage(name=plant.stages[0].name, schemes={"other": Scheme()})]
    stores = {}
    for name, store in plant.stores.items():
        if members := [tank for tank in store.tanks if tank in tanks]:
            stores[name] = store.model_copy(update={"tanks": members, "space": _among(store.space, tanks)})
    parts = {
        "feeds": [],
        "tanks": {name: tank for name, tank in plant.tanks.items() if name in tanks},
        "attributes": {},
        "changeovers": {},
        "stages": stages,
        "periods": [period.model_copy(update={"demand": _among(period.demand, tanks)}) for period in plant.periods],
        "stores": stores,
    }
    return plant.model_copy(update=parts)


def _stage_with_only(stage: Stage, tanks: Set[str]) -> Stage | None:
    """Keep the schemes that touch these tanks. To them, the other schemes and the change-overs are idling."""
    schemes = {}
    for name, scheme in stage.schemes.items():
        consumes, produces = _among(scheme.consumes, tanks), _among(scheme.produces, tanks)
        if consumes or produces:
            schemes[name] = Scheme(consumes=consumes, produces=produces, level=scheme.level)
    if not schemes:
        return None
    may_rest = stage.idle or len(schemes) < len(stage.schemes) or bool(stage.changeover_time) or stage.is_stopped
    return Stage(name=stage.name, schemes=schemes, idle=may_rest, down=stage.down, down_every=stage.down_every)


def _among(amounts: Mapping[str, float], tanks: Set[str]) -> dict[str, float]:
    return {name: amount for name, amount in amounts.items() if name in tanks}
