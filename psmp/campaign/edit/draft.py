"""A schedule in the planner's hands (section 5-3 of the thesis): they give the orders, the LP finds the lengths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from psmp.campaign.edit.reach import Reach, reach_of, reach_of_schedule
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import IDLE, Schedule, Sequences, Step
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

WHOLE, GLIMPSE = ("whole",), ("glimpse",)


@dataclass(frozen=True)
class Draft:
    plant: Plant
    orders: Mapping[str, tuple[Step, ...]] = field(default_factory=dict)
    by_hand: tuple[str, ...] = ()
    """The stages whose order the planner gave, the latest last."""
    guess: Schedule = field(default_factory=dict)
    starting_cost: float | None = None
    _known: dict[str | tuple[str, ...], Reach] = field(default_factory=dict, init=False, compare=False, repr=False)

    @classmethod
    def from_schedule(cls, plant: Plant, schedule: Schedule, cost: float | None) -> "Draft":
        scaled = ScaledPlant.of(plant)
        orders = scaled.steps_of(scaled.timings_from(schedule))
        return cls(plant, orders, guess=schedule, starting_cost=cost).on(plant)

    def on(self, plant: Plant) -> "Draft":
        """The same draft for changed data, less the orders that name what is no longer there."""
        orders = {
            stage.name: order
            for stage in plant.stages
            if (order := self.orders.get(stage.name)) and all(step.scheme in (*stage.schemes, IDLE) for step in order)
        }
        return replace(self, plant=plant, orders=orders, by_hand=tuple(name for name in self.by_hand if name in orders))

    def with_order(self, stage: str, order: tuple[Step, ...]) -> "Draft":
        by_hand = (*(name for name in self.by_hand if name != stage), stage)
        orders = {**self.orders, stage: order}
        return replace(self, orders=orders, by_hand=by_hand, guess=self.nearest_schedule).on(self.plant)

    @property
    def nearest_schedule(self) -> Schedule:
        """The latest runs that fitted."""
        timed = self.timed
        return {**self.guess, **timed.runs} if timed and timed.fits else self.guess

    def completed(self, schedule: Schedule) -> "Draft":
        """A draft of a schedule that was solved around this one. Fixed lengths stay fixed."""
        draft, fixed = Draft.from_schedule(self.plant, schedule, self.starting_cost), self.fixed
        kept = {name: _beginning_with(steps, draft.orders[name]) for name, steps in fixed.items()}
        return replace(draft, orders={**draft.orders, **kept})

    @property
    def fixed(self) -> Sequences:
        """What the planner has settled: orders given by hand, and any other as far as its last fixed length."""
        fixed = {}
        for name, order in self.orders.items():
            settled = [at for at, step in enumerate(order, 1) if name in self.by_hand or step.length is not None]
            if settled:
                fixed[name] = order[: settled[-1]]
        return fixed

    @property
    def is_schedule(self) -> bool:
        """Whether every stage has an order, and together they make a valid schedule."""
        return len(self.orders) == len(self.plant.stages) and self.whole.is_valid

    @property
    def timed(self) -> Reach | None:
        """The best that is known of `whole` without waiting."""
        return self._known.get(WHOLE) or self._known.get(GLIMPSE)

    def glimpse(self) -> Reach:
        """A quick try at `whole`, for a key press. It is final if it fits."""
        if self.timed is None:
            reach = self._whole(thorough=False)
            self._known[WHOLE if reach.fits or reach.exhaustive else GLIMPSE] = reach
        return self._known.get(WHOLE) or self._known[GLIMPSE]

    @property
    def whole(self) -> Reach:
        """All stages together. One with no order yet is taken to do the best that any order could."""
        if WHOLE not in self._known:
            self._known[WHOLE] = self._whole(thorough=True)
        return self._known[WHOLE]

    def _whole(self, thorough: bool) -> Reach:
        tanks = list(self.plant.tanks)
        is_untouched = not self.by_hand and self.orders.keys() == self.guess.keys()
        if is_untouched and (reach := reach_of_schedule(self._scaled, self.orders, self.guess)):
            return reach
        return reach_of(self._scaled, self.orders, tanks, self.guess, thorough)

    def alone(self, stage: str) -> Reach:
        """How long the tanks that a stage fills let it last, whatever the stages before it do."""
        if stage not in self._known:
            self._known[stage] = self._reach_from(stage, self.orders, self.guess)
        return self._known[stage]

    def after_adding(self, stage: str, scheme: str) -> Reach:
        """What `alone` would be with one more run."""
        if (stage, scheme) not in self._known:
            orders = {**self.orders, stage: (*self.orders.get(stage, ()), Step(scheme))}
            guess = self.alone(stage).runs if stage in self.orders else self.guess
            self._known[stage, scheme] = self._reach_from(stage, orders, guess)
        return self._known[stage, scheme]

    def could_follow(self, stage: str) -> list[str]:
        rules, order = self.plant.stage(stage), [step.scheme for step in self.orders.get(stage, ())]
        setup = next((scheme for scheme in reversed(order) if scheme in rules.schemes), rules.running)
        barred = [*order[-1:], *(scheme for scheme in rules.forbidden.get(setup or "", ()) if order or scheme != setup)]
        return [scheme for scheme in rules.schemes if scheme not in barred]

    @cached_property
    def _scaled(self) -> ScaledPlant:
        return ScaledPlant.of(self.plant)

    def _reach_from(self, first: str, orders: Sequences, guess: Schedule) -> Reach:
        stages = self.plant.stages[self.plant.stage_names.index(first) :]
        tanks = self.plant.tanks_among([name for stage in stages for name in stage.products])
        ordered = {stage.name: orders[stage.name] for stage in stages if stage.name in orders}
        return reach_of(self._scaled, ordered, tanks, guess)


def _beginning_with(steps: Sequence[Step], order: Sequence[Step]) -> tuple[Step, ...]:
    """The order that was solved from these steps, with them in place. It lacks the idling that goes without saying."""
    rest = list(order)
    for step in steps:
        rest = rest[1:] if rest and rest[0].scheme == step.scheme else rest
    return (*steps, *rest)
