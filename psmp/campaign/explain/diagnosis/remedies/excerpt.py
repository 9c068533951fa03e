"""An excerpt is the part of a large plant that concerns some tanks. A remedy is sized on it, which is far quicker."""

import re
from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass, field

from psmp.campaign.explain.diagnosis.floor.restriction import FloorRule, most_used
from psmp.campaign.explain.scenario import Scenario, without_changeovers
from psmp.campaign.model.plant import Plant, Scheme, Stage


@dataclass(frozen=True)
class Excerpt:
    scenario: Scenario
    numbers: Mapping[str, list[int]] = field(default_factory=dict)
    """The numbers that its "orders" and its "deliveries" have in the whole plant. It is empty if this is the whole."""

    @classmethod
    def of(cls, whole: Scenario, tanks: Set[str], rules: Collection[FloorRule] = ()) -> "Excerpt":
        """Return a small plant that, to the LP relaxation, is the whole one with all other tanks left out.

        A stage that one of the `rules` concerns keeps all of its own.
        """
        numbers, shipments = {}, {}
        for key in ("orders", "deliveries"):
            kept = {number: one for number, one in enumerate(getattr(whole.plant, key), 1) if one.tank in tanks}
            numbers[key], shipments[key] = list(kept), list(kept.values())
        plant = _plant_with_only(whole.plant, tanks, rules).model_copy(update=shipments)
        return cls(Scenario(plant, fixed={}, whole=whole), numbers)

    def in_whole(self, change: str) -> str:
        """Turn an assignment to the excerpt into one to the whole plant."""
        found = re.match(r"(orders|deliveries)\.(\d+)(\..*)", change)
        if not (found and self.numbers):
            return change
        key, number, rest = found.groups()
        return f"{key}.{self.numbers[key][int(number) - 1]}{rest}"


def _plant_with_only(plant: Plant, tanks: Set[str], rules: Collection[FloorRule]) -> Plant:
    stages = []
    for whole in plant.stages:
        if any(rule.stage == whole.name or (not rule.stage and most_used(whole, rule.owner)) for rule in rules):
            stages.append(_with_flows_only(whole, tanks, any(_needs_changeovers(whole, rule) for rule in rules)))
        elif stage := _stage_with_only(whole, tanks):
            stages.append(stage)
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


def _needs_changeovers(stage: Stage, rule: FloorRule) -> bool:
    return (
        rule.owner == stage.name and rule.kind == "change-over" if rule.stage else rule.owner in stage.changeover_uses
    )


def _with_flows_only(stage: Stage, tanks: Set[str], keeps_changeovers: bool) -> Stage:
    """Keep a stage's schemes and its rules of the shop floor, but only the flows of these tanks."""
    schemes = {
        name: scheme.model_copy(
            update={"consumes": _among(scheme.consumes, tanks), "produces": _among(scheme.produces, tanks)}
        )
        for name, scheme in stage.schemes.items()
    }
    update = {"schemes": schemes, "changeovers": None, "changeover_cost": {}, "forbidden": {}, "allowed_anyway": {}}
    return (stage if keeps_changeovers else without_changeovers(stage)).model_copy(update=update)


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
