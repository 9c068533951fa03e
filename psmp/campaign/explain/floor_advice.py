"""Warnings about resources, batches and steps that are valid, but probably not what the user meant."""

from collections.abc import Iterator

from psmp.campaign.model.plant import Plant, Stage


def floor_warnings(plant: Plant) -> Iterator[str]:
    used: set[str] = set()
    for stage in plant.stages:
        used.update(stage.resources)
        yield from (f"stage {stage.name}: {warning}" for warning in _stage_warnings(plant, stage))
    for name in plant.resources:
        if name not in used:
            yield f"resource {name} has no effect, since no run and no change-over uses it"


def _stage_warnings(plant: Plant, stage: Stage) -> Iterator[str]:
    for name, scheme in stage.schemes.items():
        for excess in _excesses(plant, scheme.uses):
            yield f"{name} can never run, since it uses {excess}"
        if scheme.batch_time and scheme.max_run and scheme.batch_time > scheme.max_run:
            yield f"{name} can never finish a batch of {scheme.batch_time:g}, since its max_run is {scheme.max_run:g}"
    if any(time for row in stage.changeover_time.values() for time in row.values()):
        for excess in _excesses(plant, stage.changeover_uses):
            yield f"no change-over that takes time is possible, since it uses {excess}"
    elif any(stage.changeover_uses.values()):
        yield "changeover_uses has no effect, since no change-over takes time"
    if stage.step_from and not stage.step:
        yield "step_from has no effect without a step"


def _excesses(plant: Plant, uses: dict[str, float]) -> Iterator[str]:
    for name, amount in uses.items():
        if amount > (capacity := plant.resources[name].capacity):
            yield f"{amount:g} of {name}, whose capacity is {capacity:g}"
