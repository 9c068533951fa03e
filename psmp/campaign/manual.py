"""A schedule in the planner's hands (section 5-3 of the thesis): they give the orders, the LP finds the lengths."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from psmp.campaign.plant import Plant
from psmp.campaign.replay import Fault, Replay, replay
from psmp.campaign.schedule import Orders, Run, Schedule, Step
from psmp.campaign.timing.flowsheet import Flowsheet, tidied
from psmp.campaign.timing.retime import retime

WHOLE, GLIMPSE = ("whole",), ("glimpse",)


@dataclass(frozen=True)
class Stop:
    tank: str
    full: bool
    time: float


@dataclass(frozen=True)
class Reach:
    """How far some orders get, as the replay confirms it."""

    time: float
    fits: bool
    """The orders fill the horizon exactly, each run with its length."""
    runs: Mapping[str, Sequence[Run]]
    """One for each step that is reached. A run that there is no room for has no length."""
    replay: Replay
    tanks: Collection[str]
    """The tanks whose stocks the orders decide. Another stage, with no order yet, has a hand in the rest."""
    faults: Sequence[Fault] = ()
    stop: Stop | None = None
    exhaustive: bool = True

    @property
    def is_valid(self) -> bool:
        return self.fits and not self.faults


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
        orders = {stage: tuple(Step(run.scheme) for run in runs) for stage, runs in schedule.items()}
        return cls(plant, orders, guess=schedule, starting_cost=cost).on(plant)

    def on(self, plant: Plant) -> "Draft":
        """The same draft for changed data, less the orders that name what is no longer there."""
        orders = {
            stage.name: order
            for stage in plant.stages
            if (order := self.orders.get(stage.name)) and all(step.scheme in stage.schemes for step in order)
        }
        return replace(self, plant=plant, orders=orders, by_hand=tuple(name for name in self.by_hand if name in orders))

    def with_order(self, stage: str, order: tuple[Step, ...]) -> "Draft":
        by_hand = (*(name for name in self.by_hand if name != stage), stage)
        timed = self.timed
        guess = {**self.guess, **timed.runs} if timed and timed.fits else self.guess
        return replace(self, orders={**self.orders, stage: order}, by_hand=by_hand, guess=guess).on(self.plant)

    def completed(self, schedule: Schedule) -> "Draft":
        """A draft of a schedule that was solved around this one. Fixed lengths stay fixed."""
        draft, fixed = Draft.from_schedule(self.plant, schedule, self.starting_cost), self.fixed
        kept = {name: (*steps, *draft.orders[name][len(steps) :]) for name, steps in fixed.items()}
        return replace(draft, orders={**draft.orders, **kept})

    @property
    def fixed(self) -> Orders:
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
        if not self.by_hand and self.orders.keys() == self.guess.keys():
            untouched = replay(self.plant, self.guess)
            if not untouched.faults:
                return Reach(self.plant.horizon, True, self.guess, untouched, tanks)
        return self._reach(self.orders, tanks, self.guess, thorough)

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
        last = [step.scheme for step in self.orders.get(stage, ())[-1:]]
        return [scheme for scheme in self.plant.stage(stage).schemes if scheme not in last]

    @cached_property
    def _sheet(self) -> Flowsheet:
        return Flowsheet.of(self.plant)

    def _reach_from(self, first: str, orders: Orders, guess: Schedule) -> Reach:
        stages = self.plant.stages[self.plant.stage_names.index(first) :]
        tanks = self.plant.tanks_among([name for stage in stages for name in stage.products])
        return self._reach({stage.name: orders[stage.name] for stage in stages if stage.name in orders}, tanks, guess)

    def _reach(self, orders: Orders, tanks: list[str], guess: Schedule, thorough: bool = True) -> Reach:
        plant, watched = self.plant, set(tanks)
        sheet = self._sheet.watching({number for number, name in enumerate(plant.tanks) if name in watched})
        found = retime(sheet, sheet.orders_from(orders), sheet.timings_from(guess), thorough)
        timing, limit = found.timing, found.timing.limit
        time = timing.end * plant.horizon
        replayed = replay(plant, sheet.schedule_from({at: tidied(t) for at, t in timing.stages.items()}), time)
        undecided = {
            name
            for stage in plant.stages
            if stage.name not in orders
            for name in (*stage.products, *stage.raw_materials)
        }
        decided = [name for name in tanks if name not in undecided]
        faults = [
            fault
            for fault in replayed.faults
            if fault.tank in decided or (fault.stage in orders and (found.fits or fault.rule != "short run"))
        ]
        stopped = limit and not timing.complete
        stop = Stop(sheet.tank_name(limit.tank), limit.full, limit.time * plant.horizon) if limit and stopped else None
        runs = sheet.schedule_from(timing.stages)
        return Reach(time, found.fits, runs, replayed, decided, faults, stop, found.exhaustive)
