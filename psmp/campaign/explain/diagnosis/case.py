"""A plant with its hand-fixed runs, as it is or with a change that is being tried."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from psmp.campaign.explain.diagnosis.relaxation import checkpoints_of
from psmp.campaign.model.changes import change
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Sequences
from psmp.campaign.model.validation import build_plant
from psmp.campaign.search.lp.line import Phases, RunSequence
from psmp.campaign.search.lp.scaled_plant import ScaledPlant, Timings
from psmp.files.paths import Data, spell

MOST_SCHEMES = 150


@dataclass(frozen=True)
class Case:
    plant: Plant
    fixed: Sequences
    changes: tuple[str, ...] = ()
    """The assignments that led here from the user's plant."""
    whole: "Case | None" = None
    """The case that this is an excerpt of."""

    @cached_property
    def scaled(self) -> ScaledPlant:
        return ScaledPlant.of(self.plant)

    @cached_property
    def pins(self) -> list[RunSequence]:
        return self.scaled.pins_from(self.fixed)

    @cached_property
    def scheme_count(self) -> int:
        return sum(len(stage.schemes) for stage in self.plant.stages)

    @cached_property
    def is_large(self) -> bool:
        """Too large for an LP over all its periods, and so for any proof that takes many of those."""
        return self.scheme_count > MOST_SCHEMES or len(checkpoints_of(self.scaled)) < len(self.scaled.period_ends)

    @cached_property
    def tank_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.plant.tanks)}

    def range_of(self, tank: str) -> float:
        """The part of a tank that its flows can use. It is finite, even if the tank has no max."""
        return self.scaled.amount_units[self.tank_numbers[tank]]

    @cached_property
    def _data(self) -> Data:
        return self.plant.as_data()

    def phases_of(self, timings: Timings) -> list[Phases]:
        """Those of a schedule that starts as was fixed, with the fixed lengths."""
        phases = []
        for stage, line in enumerate(self.scaled.lines):
            pins = list(self.pins[stage])
            order = (pins.pop(0) if pins and pins[0].scheme == each.scheme else each for each in timings[stage].order)
            phases.append(line.phases(tuple(order)))
        return phases

    def path(self, *location: str | int) -> str:
        return spell(self._data, location)

    def changed(self, changes: Sequence[str]) -> "Case":
        """By the same route as CGMDAT, so that what is tried is what the user will paste."""
        if not changes:
            return self
        plant = build_plant(change(self._data, changes)[0], "remedy")
        return replace(self, plant=plant, changes=(*self.changes, *changes))

    def without_changeovers(self) -> "Case":
        """It can do all that this case can, and is far quicker to scale if the change-over tables are large."""
        no_tables: Data = {"changeover_cost": {}, "changeover_time": {}}
        stages = [
            s.model_copy(update={**no_tables, "idle": s.idle or bool(s.changeover_time)}) for s in self.plant.stages
        ]
        return replace(self, plant=self.plant.model_copy(update={"stages": stages}))

    def fixing(self, fixed: Sequences) -> "Case":
        return replace(self, fixed={stage: order for stage, order in fixed.items() if order})
