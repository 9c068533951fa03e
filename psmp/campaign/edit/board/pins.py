"""PIN and UNPIN, as changes to the plant's `pinned` key."""

from collections.abc import Sequence
from math import ceil, floor, log10

from psmp.campaign.check.replay import TOLERANCE, WholeRun
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.stage import Pin
from psmp.files.quoting import quote

DIGITS = 10  # significant digits of the horizon, which is finer than any solver's tolerance


def pin_of(plant: Plant, run: WholeRun) -> Pin:
    """Return the pin that holds a run. It is rounded inwards, so that the run as it is keeps it."""
    scale = 10.0 ** (DIGITS - ceil(log10(plant.horizon)))
    noise = 1e-3  # of the last digit
    start, end = ceil(run.start * scale - noise) / scale, floor(run.end * scale + noise) / scale
    return Pin(scheme=run.scheme, start=max(start, 0.0), end=min(end, plant.horizon))


def pins_within(plant: Plant, stage: str, scheme: str | None, start: float, end: float) -> list[Pin]:
    """Return the stage's pins that reach into a stretch of time, of one scheme or of all."""
    slack = TOLERANCE * plant.horizon
    pins = plant.stage(stage).pinned
    return [pin for pin in pins if scheme in (None, pin.scheme) and min(end, pin.end) - max(start, pin.start) > slack]


def is_met(plant: Plant, stage: str, pin: Pin, runs: Sequence[WholeRun]) -> bool:
    """Whether one of a stage's runs keeps a pin."""
    outside = (
        plant.stage(stage).working_time(pin.start, run.start) + plant.stage(stage).working_time(run.end, pin.end)
        for run in runs
        if run.scheme == pin.scheme
    )
    return any(time <= TOLERANCE * plant.horizon for time in outside)


def adding(plant: Plant, stage: str, pin: Pin) -> str:
    """Return the change that adds a pin."""
    scheme = quote(pin.scheme, ",={}[]:")
    return f"{_path(plant, stage)}.+={{scheme={scheme},start={pin.start!r},end={pin.end!r}}}"


def removing(plant: Plant, stage: str, pins: Sequence[Pin]) -> list[str]:
    """Return the changes that remove some pins. The last comes first, so that the others keep their numbers."""
    pinned = plant.stage(stage).pinned
    if all(pin in pins for pin in pinned):
        return [f"{_path(plant, stage)}="] if pinned else []
    return [f"{_path(plant, stage)}.{at}=" for at, pin in reversed(list(enumerate(pinned, 1))) if pin in pins]


def pins_lacking(plant: Plant, other: Plant) -> list[tuple[str, Pin]]:
    """Return the other plant's pins that this one lacks, each with its stage, where it has that stage and scheme."""
    return [
        (stage.name, pin)
        for stage in other.stages
        if stage.name in plant.stage_names
        for pin in stage.pinned
        if pin.scheme in plant.stage(stage.name).schemes and pin not in plant.stage(stage.name).pinned
    ]


def differ_in_pins_only(plant: Plant, other: Plant) -> bool:
    return _without_pins(plant) == _without_pins(other)


def _without_pins(plant: Plant) -> Plant:
    return plant.model_copy(update={"stages": [stage.model_copy(update={"pinned": []}) for stage in plant.stages]})


def changes_to_pins_of(plant: Plant, wanted: Plant, *, may_remove: bool) -> list[str]:
    """Return the changes that give a plant the pins of another."""
    spare: dict[str, list[Pin]] = {}
    for stage, pin in pins_lacking(wanted, plant) if may_remove else ():
        spare.setdefault(stage, []).append(pin)
    removals = [change for stage, pins in spare.items() for change in removing(plant, stage, pins)]
    return [*removals, *(adding(plant, stage, pin) for stage, pin in pins_lacking(plant, wanted))]


def _path(plant: Plant, stage: str) -> str:
    return f"stages.{quote(stage, '.')}.pinned"
