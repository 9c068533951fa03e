"""A scenario is a plant with its hand-fixed runs, as the user gave it or with changes that are being tried."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from psmp.campaign.explain.checkpoints import skips_periods
from psmp.campaign.explain.diagnosis.floor.restricted import RestrictedPlant, restricted_plant
from psmp.campaign.explain.diagnosis.floor.restriction import FloorRule, floor_rules
from psmp.campaign.model.changes import change
from psmp.campaign.model.plant import Plant, Stage
from psmp.campaign.model.schedule import Sequences
from psmp.campaign.model.validation import build_plant
from psmp.campaign.scaled.phases import Phases, RunSequence, phases_of
from psmp.campaign.scaled.plant import ScaledPlant
from psmp.campaign.scaled.timing import PlantTiming
from psmp.files.paths import Data, spell

MOST_SCHEMES = 150
"""A plant with more schemes counts as large."""
MOST_SCHEMES_QUICK_TO_SEARCH = 15


@dataclass(frozen=True)
class Scenario:
    plant: Plant
    fixed: Sequences
    changes: tuple[str, ...] = ()
    """These assignments lead from the user's plant to this one."""
    whole: "Scenario | None" = None
    """If this scenario holds only some tanks of a large plant, `whole` is the scenario with all of them."""

    @cached_property
    def scaled(self) -> ScaledPlant:
        return ScaledPlant.of(self.plant)

    @cached_property
    def floor_rules(self) -> list[FloorRule]:
        return floor_rules(self.plant)

    @cached_property
    def restricted(self) -> RestrictedPlant:
        """The scaled plant, with all that its relaxation can be told of its rules."""
        return restricted_plant(self.plant, self.scaled)

    @cached_property
    def scaled_fixed(self) -> list[RunSequence]:
        """The runs that each stage must start with, in the scaled plant's terms."""
        return self.scaled.fixed_from(self.fixed)

    @cached_property
    def scheme_count(self) -> int:
        return sum(len(stage.schemes) for stage in self.plant.stages)

    @cached_property
    def is_large(self) -> bool:
        """Whether the plant is too large for an LP over all its periods, and so for any proof that takes many LPs."""
        return self.scheme_count > MOST_SCHEMES or skips_periods(self.scaled)

    @property
    def is_slow_to_search(self) -> bool:
        """Whether a search that fails takes so long that trials should begin where they are likely to succeed."""
        return self.scheme_count > MOST_SCHEMES_QUICK_TO_SEARCH or self.is_large

    @cached_property
    def tank_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.plant.tanks)}

    def usable_range(self, tank: str) -> float:
        """Return how much of a tank its flows can use. That is finite even if the tank has no max."""
        return self.scaled.amount_units[self.tank_numbers[tank]]

    def watching(self, tanks: Iterable[str]) -> ScaledPlant:
        """Return the scaled plant with all other tanks left out of account."""
        return self.scaled.watching({self.tank_numbers[name] for name in tanks})

    def phases_of(self, timing: PlantTiming) -> list[Phases]:
        """Return each stage's phases in a timing that starts with the fixed runs, which keep their fixed lengths."""
        phases = []
        for number, stage in enumerate(self.scaled.stages):
            still_fixed = list(self.scaled_fixed[number])
            sequence = []
            for item in timing[number].sequence:
                is_fixed = still_fixed and still_fixed[0].scheme == item.scheme
                sequence.append(still_fixed.pop(0) if is_fixed else item)
            phases.append(phases_of(stage, tuple(sequence)))
        return phases

    def path(self, *location: str | int) -> str:
        """Spell a place in the plant's data as the path that a user would type."""
        return spell(self._data, location)

    def changed(self, changes: Sequence[str]) -> "Scenario":
        """Apply assignments by the same route as CGMDAT, so that what is tried is what the user will paste."""
        if not changes:
            return self
        plant = build_plant(change(self._data, changes)[0], "remedy")
        if type(self.plant) is not Plant:  # what is left of a replanned plant has further fields, which are no keys
            plant = self.plant.model_copy(update={key: getattr(plant, key) for key in Plant.model_fields})
        return replace(self, plant=plant, changes=(*self.changes, *changes))

    def with_fixed(self, fixed: Sequences) -> "Scenario":
        return replace(self, fixed={stage: steps for stage, steps in fixed.items() if steps})

    def without_changeovers(self) -> "Scenario":
        """Return a relaxed scenario, which is far quicker to scale if the change-over tables are large."""
        stages = [without_changeovers(stage) for stage in self.plant.stages]
        return replace(self, plant=self.plant.model_copy(update={"stages": stages}))

    @cached_property
    def _data(self) -> Data:
        return self.plant.as_data()


def without_changeovers(stage: Stage) -> Stage:
    """Let a stage idle in place of its change-over times, so that it can still do all that it could."""
    may_idle = stage.idle or bool(stage.changeover_time)
    update: Data = {"changeover_cost": {}, "changeover_time": {}, "changeovers": None, "idle": may_idle}
    return stage.model_copy(update=update)
