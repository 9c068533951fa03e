"""The scheduling problem as a continuous-time MILP, in the user's units, for other solvers to read."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from pulp import lpSum

from psmp.campaign.export.names import NamedModel
from psmp.campaign.export.slots import SAME_MOMENT, Stretch, stretches_of
from psmp.campaign.export.stage_model import StageModel, moves_of
from psmp.campaign.plant import Plant
from psmp.campaign.schedule import Schedule
from psmp.errors import PsmpError
from psmp.files.paths import EVERY, matching, spell
from psmp.report.table import counted

MOST_COLUMNS = 500_000
COVERED = {
    (): "format kind name units start feeds tanks stages periods orders deliveries",
    ("tanks", EVERY): "min max initial final",
    ("stages", EVERY): "name schemes changeover_cost changeover_time forbidden running idle down down_every",
    ("stages", EVERY, "schemes", EVERY): "cost consumes produces level min_run max_run",
    ("periods", EVERY): "name length demand",
    ("orders", EVERY): "tank time amount",
    ("deliveries", EVERY): "tank time amount",
}
SCOPE = """\
It covers tank limits and final stocks, demand, orders and deliveries, levels, min_run and max_run, change-over \
costs and times, forbidden successions, the opening set-up, idling and down time.
It holds only the schedules that fit its slots. So its optimum may be dearer than the plant's, its bound is no bound \
for the plant, and if it is infeasible the plant need not be. EXPORT with slots=N gives each stretch N slots.
Runs that were fixed by hand or frozen for one RUN are not fixed here.

length(slot): the slot's length, which may be 0. Slots follow each other from time 0.
run(stage,scheme,slot): 1 if the stage runs the scheme. A stage has no columns in a slot in which it is down.
pause(stage,scheme,slot): 1 if it idles or changes over after that scheme; unset(stage,slot): before its first run.
run_time(stage,scheme,slot): the time that it runs there; work(...): that time multiplied by a level that may vary.
run_to_run(stage,from,to,slot) and the like: 1 if the slot begins with that change.
stock(tank,slot): at the slot's end; shipped(tank,slot): after the orders and deliveries of that moment.
"""


def campaign_model(plant: Plant, schedule: Schedule | None, slots: int | None = None) -> tuple[Any, list[str]]:
    """The PuLP problem, with slots enough to hold the schedule, and the paragraphs that describe it."""
    _refuse_uncovered(plant)
    per_slot = len(plant.tanks) + sum(len(moves_of(stage)) + 8 * len(stage.schemes) for stage in plant.stages)
    _refuse_oversized(per_slot, len(plant.periods))  # before any effort goes into an estimate
    stretches = stretches_of(plant, schedule, slots)
    _refuse_oversized(per_slot, stretches[-1].slots[-1])
    model = NamedModel(plant)
    stages, tanks = [StageModel(model, stage, plant.horizon) for stage in plant.stages], _Tanks(model, plant)
    tanks.ship(0.0, 0)
    for number, stretch in enumerate(stretches, 1):
        lengths = {slot: model.column("length", slot) for slot in stretch.slots}
        model.row(lpSum(lengths.values()) == stretch.length, "stretch", number)
        demand = plant.periods[bisect_left(plant.period_ends, stretch.middle)].demand
        for slot, length in lengths.items():
            flows = [(tank, -rate * length) for tank, rate in demand.items()]
            for stage in (stage for stage in stages if not stretch.is_down(stage.stage)):
                for name, work in stage.add_slot(slot, length, stretch.length).items():
                    scheme = stage.stage.schemes[name]
                    flows += [(tank, rate * work) for tank, rate in scheme.produces.items()]
                    flows += [(tank, -rate * work) for tank, rate in scheme.consumes.items()]
            tanks.add_slot(slot, flows)
        tanks.ship(stretch.end, stretch.slots[-1])
    for stage in stages:
        stage.finish()
    tanks.finish()
    model.problem += lpSum(cost for stage in stages for cost in stage.costs), "cost"
    return model.problem, [*_description(plant, stretches, schedule is not None), *model.glossary()]


class _Tanks:
    """Stocks change in straight lines within a slot, so limits that hold at its ends hold throughout."""

    def __init__(self, model: NamedModel, plant: Plant) -> None:
        self.model, self.plant = model, plant
        self._stocks: dict[str, Any] = {name: tank.initial for name, tank in plant.tanks.items()}
        signed = ((1, plant.deliveries), (-1, plant.orders))
        due = [(entry.time, entry.tank, sign * entry.amount) for sign, entries in signed for entry in entries]
        self._due = sorted(due, reverse=True)

    def add_slot(self, slot: int, flows: Sequence[tuple[str, Any]]) -> None:
        changes = defaultdict(list)
        for name, flow in flows:
            changes[name].append(flow)
        for name in self.plant.tanks:
            self._move("stock", name, slot, lpSum(changes[name]))

    def ship(self, time: float, slot: int) -> None:
        """The orders and deliveries up to a time, netted."""
        amounts: defaultdict[str, float] = defaultdict(float)
        while self._due and self._due[-1][0] <= time + SAME_MOMENT * self.plant.horizon:
            _, name, amount = self._due.pop()
            amounts[name] += amount
        for name, amount in amounts.items():
            self._move("shipped", name, slot, amount)

    def _move(self, family: str, name: str, slot: int, change: Any) -> None:
        tank = self.plant.tanks[name]
        stock = self.model.column(family, name, slot, low=tank.min, high=tank.max)
        self.model.row(stock - self._stocks[name] - change == 0, f"{family}_balance", name, slot)
        self._stocks[name] = stock

    def finish(self) -> None:
        for name, tank in self.plant.tanks.items():
            if tank.final:
                self.model.row(self._stocks[name] >= tank.final, "final", name)


def _refuse_uncovered(plant: Plant) -> None:
    """A key that the model does not know must not be passed over in silence."""
    data = plant.as_data()
    for pattern, covered in COVERED.items():
        for location, table in matching(data, pattern):
            if key := next((key for key in table if key not in covered.split()), None):
                raise PsmpError(f"{spell(data, (*location, key))}: the exported model cannot express this key")


def _refuse_oversized(per_slot: int, slots: int) -> None:
    if per_slot * slots > MOST_COLUMNS:
        raise PsmpError(
            f"with {counted(slots, 'slot')} the model would have about {per_slot * slots:,} variables, "
            f"more than the limit of {MOST_COLUMNS:,}; export a shorter horizon or fewer slots"
        )


def _description(plant: Plant, stretches: Sequence[Stretch], holds_schedule: bool) -> Iterator[str]:
    yield "The campaign scheduling problem as a MILP in continuous time: least operating plus change-over cost."
    if units := [f"{what} in {unit}" for what, unit in plant.units.model_dump().items() if unit]:
        yield f"Units: {', '.join(units)}."
    slots = f"All stages share {counted(stretches[-1].slots[-1], 'slot')} of free length"
    yield slots + (", enough for that solution." if holds_schedule else "; no schedule is known to fit them.")
    yield from SCOPE.split("\n")
    for number, stretch in enumerate(stretches, 1):
        span = f"{stretch.start:.10g} to {stretch.end:.10g}"
        yield f"Stretch {number}, from {span}: slots {stretch.slots[0]} to {stretch.slots[-1]}"
    yield ""
