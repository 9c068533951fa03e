"""A restriction is something that every schedule keeps to, with the rules that it follows from and words for it."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from psmp.campaign.model.plant import Pin, Plant, Stage
from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.stage import ScaledStage

Window = tuple[float, float]


class FloorRule(NamedTuple):
    """One rule of the shop floor. It goes by names, so it stays the same rule in a plant that a remedy has changed."""

    kind: Literal["pin", "capacity", "off", "step", "batch", "change-over"]
    owner: str
    """The name of the stage, or of the resource."""
    scheme: str = ""
    window: Window = (0.0, 0.0)
    """When a pin holds, in the user's unit."""
    follows: str = ""
    """The scheme from which a change-over leads."""

    @classmethod
    def of_pin(cls, stage: Stage, pin: Pin) -> "FloorRule":
        return cls("pin", stage.name, pin.scheme, (pin.start, pin.end))

    @property
    def stage(self) -> str | None:
        return None if self.kind in ("capacity", "off") else self.owner


def floor_rules(plant: Plant) -> list[FloorRule]:
    """Return the pins, steps, batches and limits of resources that a plant has."""
    rules = []
    for name, resource in plant.resources.items():
        if any(most_used(stage, name) for stage in plant.stages):
            rules += [FloorRule("capacity", name), *([FloorRule("off", name)] if resource.off else [])]
    for stage in plant.stages:
        rules += [FloorRule.of_pin(stage, pin) for pin in stage.pinned]
        rules += [FloorRule("step", stage.name)] if stage.step else []
        rules += [FloorRule("batch", stage.name, name) for name, scheme in stage.schemes.items() if scheme.batch_time]
    return list(dict.fromkeys(rules))


def amounts_used(stage: Stage, resource: str) -> set[float]:
    """Return each amount of a resource that the stage can have in use, but for 0."""
    by_schemes = {scheme.uses.get(resource, 0.0) for scheme in stage.schemes.values()}
    return {*by_schemes, stage.changeover_uses.get(resource, 0.0)} - {0.0}


def most_used(stage: Stage, resource: str) -> float:
    return max(amounts_used(stage, resource), default=0.0)


class Failure(NamedTuple):
    """What a restriction is being blamed for."""

    time: float
    """The time is in the user's unit."""
    tanks: Collection[str]


@dataclass(frozen=True, eq=False, kw_only=True)
class Restriction:
    rules: Sequence[FloorRule]
    words: Callable[[Failure], str]
    """They fit after "because"."""
    tanks: Sequence[str] = ()
    """The tanks whose limits it follows from."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Bar(Restriction):
    """A stage cannot run these schemes, which may include `REST`, between some readings of its clock."""

    stage: int
    schemes: frozenset[int]
    windows: Sequence[Window]


@dataclass(frozen=True, eq=False, kw_only=True)
class Sharing(Restriction):
    """The stages' schemes, each times its amount, together take no more than `capacity` outside the `off` times."""

    amounts: Mapping[tuple[int, int], float]
    """By stage and scheme."""
    capacity: float
    off: Sequence[Window] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class ShortPauses(Restriction):
    """A stage rests no longer than `longest` at a time, and then runs a scheme for at least its `least_runs`."""

    stage: int
    longest: float
    least_runs: Sequence[float]


@dataclass(frozen=True, eq=False, kw_only=True)
class Impasse(Restriction):
    """No schedule gets past this share of the horizon."""

    time: float


class StageView(NamedTuple):
    """One stage as the user gave it, and as the solvers see it."""

    plant: Plant
    scaled_plant: ScaledPlant
    number: int

    @property
    def given(self) -> Stage:
        return self.plant.stages[self.number]

    @property
    def scaled(self) -> ScaledStage:
        return self.scaled_plant.stages[self.number]

    def reading(self, time: float) -> float:
        """Return what the stage's clock shows at a time in the user's unit."""
        return self.scaled.clock(min(time / self.plant.horizon, 1.0))

    def time(self, reading: float) -> float:
        return self.scaled.time_at(reading) * self.plant.horizon

    def readings(self, windows: Iterable[Sequence[float]]) -> list[Window]:
        return joined((self.reading(start), self.reading(end)) for start, end in windows)


def joined(windows: Iterable[Window]) -> list[Window]:
    """Return the windows in order, without the empty ones, and with those that touch made one."""
    merged: list[Window] = []
    for start, end in sorted(windows):
        if merged and start <= merged[-1][1] + INSTANT:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif end - start > INSTANT:
            merged.append((start, end))
    return merged


def gaps_between(windows: Iterable[Window], end: float) -> list[Window]:
    """Return the stretches from 0 to `end` that the windows leave free."""
    taken = joined(windows)
    gaps = zip([0.0, *(stop for _, stop in taken)], [*(start for start, _ in taken), end], strict=True)
    return joined((max(start, 0.0), min(stop, end)) for start, stop in gaps)


def overlap(windows: Iterable[Sequence[float]], start: float, end: float) -> float:
    """Return how much of a stretch lies in windows that do not overlap each other."""
    return sum(max(min(stop, end) - max(begin, start), 0.0) for begin, stop in windows)
