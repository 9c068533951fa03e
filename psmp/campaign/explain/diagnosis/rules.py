"""Which rules and tanks leave no schedule, where a blend of schemes would have been enough."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

from psmp.campaign.explain.diagnosis.adjustments import Adjustment, moved, put
from psmp.campaign.explain.diagnosis.effort import Effort, culprits
from psmp.campaign.explain.diagnosis.fixed_runs import blame, shortest_starts
from psmp.campaign.explain.diagnosis.long_runs import run_too_short
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import duration, listed, named, number
from psmp.campaign.model.plant import STATE_KEYS
from psmp.campaign.model.schedule import Diagnosis, Sequences
from psmp.campaign.search.exact.proof import Proof
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

MOST_STEPS = 500
SPARE_STEPS = 30
MOST_SCHEMES_SPELT = 20  # a change to each change-over of a larger stage would be too long to paste


@dataclass(frozen=True)
class Rule:
    name: str
    stage: str | None
    """None for the room in a store."""
    lever: Adjustment
    """At size 1 the rule is gone."""


@dataclass(frozen=True)
class Deadlock:
    """Together, these leave no schedule."""

    starts: Sequences
    rules: Sequence[Rule]
    tanks: Sequence[str]
    remark: str = ""

    @property
    def diagnosis(self) -> Diagnosis:
        tanks, rules = f"{listed(self.tanks)} within limits", listed(rule.name for rule in self.rules)
        names = dict.fromkeys(rule.stage for rule in self.rules if rule.stage)
        stages = named("stage", names) if all(rule.stage for rule in self.rules) else "the plant"
        if self.starts:
            kept = listed([*[tanks] * bool(self.tanks), *[f"to {rules}"] * bool(rules)]) or "the stages running"
            message = f"{blame(self.starts)}: no runs after that keep {kept}."
        elif self.rules and self.tanks:
            message = f"No order of runs keeps {tanks}: the capacity is there, but {stages} must keep to {rules}."
        elif self.rules:
            message = f"No order of runs lasts to the horizon: {stages} must keep to {rules}, and may not idle."
        else:
            message = f"No order of runs keeps {tanks}: there is too little room to run one scheme at a time."
        return Diagnosis(message + self.remark, tuple(self.tanks))


def rules_of(case: Scenario) -> Iterator[Rule]:
    plant = case.plant
    for at, stage in enumerate(plant.stages):
        for name, scheme in stage.schemes.items():
            for key, length, way in (("min_run", scheme.min_run, -1), ("max_run", scheme.max_run, 1)):
                if length:
                    label = f"a {'longer' if way > 0 else 'shorter'} {key} of {name} on stage {stage.name}"
                    lever = _eased(label, case.path("stages", at, "schemes", name, key), length, way)
                    yield Rule(f"the {key} of {name} ({duration(plant, length)})", stage.name, lever)
        for before, barred in stage.forbidden.items():
            if barred:
                label, path = f"{listed(barred, 'or')} after {before}", case.path("stages", at, "forbidden", before)
                lever = Adjustment.switch(f"allow {label} on stage {stage.name}", [f"{path}="])
                yield Rule(f"the ban on {label}", stage.name, lever)
        if any(time for row in stage.changeover_time.values() for time in row.values()):
            yield Rule("its change-over times", stage.name, _quicker_changeovers(case, at))
        if stage.running is not None:
            keys = [key for key in STATE_KEYS if getattr(stage, key) is not None]
            removals = [f"{case.path('stages', at, key)}=" for key in keys]
            lever = Adjustment.switch(f"a free first set-up on stage {stage.name}", removals)
            yield Rule(f"its start on {stage.running}", stage.name, lever)
    for name, store in plant.stores.items():
        yield Rule(f"the max of store {name} ({number(store.max)})", None, _more_room(case, name))


def all_eased(rules: Sequence[Rule]) -> Adjustment:
    stages = named("stage", dict.fromkeys(rule.stage for rule in rules if rule.stage))
    return Adjustment(
        f"ease the rules of {stages}", lambda size: [c for rule in rules for c in rule.lever.changes(size)]
    )


def _eased(description: str, path: str, length: float, way: int) -> Adjustment:
    return Adjustment(
        description, lambda size: [put(path, moved(length, way * size * length)) if size < 1 else f"{path}="]
    )


def _more_room(case: Scenario, name: str) -> Adjustment:
    room, path = case.plant.stores[name].max, case.path("stores", name)

    def changes(size: float) -> list[str]:
        return [put(f"{path}.max", moved(room, 2 * size * room)) if size < 1 else f"{path}="]

    return Adjustment(f"more room in store {name}", changes)


def _quicker_changeovers(case: Scenario, at: int) -> Adjustment:
    stage = case.plant.stages[at]

    def changes(size: float) -> list[str]:
        if size >= 1 or len(stage.schemes) > MOST_SCHEMES_SPELT:
            return [f"{case.path('stages', at, 'changeover_time')}="]
        return [
            put(case.path("stages", at, "changeover_time", before, after), moved(time, -size * time))
            for before, row in stage.changeover_time.items()
            for after, time in row.items()
            if time
        ]

    return Adjustment(f"quicker change-overs on stage {stage.name}", changes)


def deadlock(case: Scenario, effort: Effort) -> Deadlock | None:
    """Proves it again, with ever less of the plant. None if the proof is too long for that."""
    every_tank = list(case.plant.tanks)
    if case.is_large or (needed := _steps_to_refute(case, every_tank, MOST_STEPS, effort)) is None:
        return None

    def fails(variant: Scenario, tanks: Sequence[str]) -> bool:
        return _steps_to_refute(variant, tanks, 2 * needed + SPARE_STEPS, effort) is not None

    case = case.with_fixed(shortest_starts(case.fixed, lambda starts: fails(case.with_fixed(starts), every_tank)))
    rules = list(rules_of(case))

    def keeping(kept: Sequence[Rule]) -> Scenario:
        return case.changed([change for rule in rules if rule not in kept for change in rule.lever.changes(1.0)])

    binding = culprits(rules, lambda kept: fails(keeping(kept), every_tank))
    eased = keeping(binding)
    tanks = culprits(every_tank, lambda some: fails(eased, some))
    remark = ""
    if short := run_too_short(_watching(eased, tanks), effort):
        scheme = list(case.plant.stages[short.stage].schemes)[short.scheme]
        remark = f" No run of {scheme} can last more than {duration(case.plant, short.longest * case.plant.horizon)}."
    return Deadlock(case.fixed, binding, tanks, remark)


def _watching(case: Scenario, tanks: Sequence[str]) -> ScaledPlant:
    return case.scaled.watching({case.tank_numbers[name] for name in tanks})


def _steps_to_refute(case: Scenario, tanks: Sequence[str], most: int, effort: Effort) -> int | None:
    scaled = _watching(case, tanks)
    if run_too_short(scaled, effort):
        return 0
    proof = Proof(scaled, case.pins, lambda _: None)
    while proof.steps < most and not proof.is_over and proof.cheapest == inf and proof.bound < inf:
        effort.check()
        proof.step()
    return proof.steps if proof.bound == inf else None
