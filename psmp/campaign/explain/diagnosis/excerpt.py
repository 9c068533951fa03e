"""The part of a large plant that some tanks concern, so that a remedy can be sized without rebuilding the whole."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.model.plant import Plant, Scheme, Stage

SHIPMENTS = ("orders", "deliveries")


@dataclass(frozen=True)
class Excerpt:
    case: Scenario
    numbers: Mapping[str, list[int]]
    """For its orders and its deliveries, the numbers that they have in the whole plant. Empty if it is the whole."""

    @classmethod
    def of(cls, case: Scenario, tanks: Collection[str]) -> "Excerpt":
        """To the blending LP it is the plant with all other tanks left out of account."""
        plant, kept = case.plant, set(tanks)
        numbers = {
            key: [number for number, shipment in enumerate(getattr(plant, key), 1) if shipment.tank in kept]
            for key in SHIPMENTS
        }
        shipments = {key: [getattr(plant, key)[number - 1] for number in numbers[key]] for key in SHIPMENTS}
        return cls(Scenario(_with_only(plant, kept).model_copy(update=shipments), {}, whole=case), numbers)

    def in_whole(self, change: str) -> str:
        """An assignment to the excerpt, as one to the whole plant."""
        found = re.match(r"(orders|deliveries)\.(\d+)(\..*)", change)
        if not (found and self.numbers):
            return change
        return f"{found[1]}.{self.numbers[found[1]][int(found[2]) - 1]}{found[3]}"


def _with_only(plant: Plant, tanks: set[str]) -> Plant:
    stages = [stage for whole in plant.stages if (stage := _stage_with_only(whole, tanks))]
    stores = {
        name: store.model_copy(update={"tanks": members, "space": _among(store.space, tanks)})
        for name, store in plant.stores.items()
        if (members := [tank for tank in store.tanks if tank in tanks])
    }
    parts = {
        "feeds": [],
        "tanks": {name: tank for name, tank in plant.tanks.items() if name in tanks},
        "stages": stages or [Stage(name=plant.stages[0].name, schemes={"other": Scheme()})],
        "periods": [period.model_copy(update={"demand": _among(period.demand, tanks)}) for period in plant.periods],
        "stores": stores,
    }
    return plant.model_copy(update=parts)


def _stage_with_only(stage: Stage, tanks: set[str]) -> Stage | None:
    """To these tanks, the stage's other schemes and its change-overs are the same as idling."""
    schemes = {
        name: Scheme(consumes=_among(s.consumes, tanks), produces=_among(s.produces, tanks), level=s.level)
        for name, s in stage.schemes.items()
        if not (tanks.isdisjoint(s.consumes) and tanks.isdisjoint(s.produces))
    }
    if not schemes:
        return None
    may_rest = stage.idle or len(schemes) < len(stage.schemes) or bool(stage.changeover_time) or stage.is_stopped
    return Stage(name=stage.name, schemes=schemes, idle=may_rest, down=stage.down, down_every=stage.down_every)


def _among(amounts: Mapping[str, float], tanks: set[str]) -> dict[str, float]:
    return {name: amount for name, amount in amounts.items() if name in tanks}
