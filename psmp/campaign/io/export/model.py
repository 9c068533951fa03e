"""The scheduling problem is written as a continuous-time MILP, in the user's units, for other solvers to read."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import Any

from pulp import lpSum

from psmp.campaign.io.export.names import NamedModel
from psmp.campaign.io.export.resource_model import RESOURCE_KEYS, limit_resources
from psmp.campaign.io.export.slots import Stretch, has_stepped_levels, stretches_of
from psmp.campaign.io.export.stage_model import SCHEME_KEYS, STAGE_KEYS, StageModel
from psmp.campaign.io.export.states import transitions_of
from psmp.campaign.io.export.tank_model import STORE_KEYS, TANK_KEYS, TankModel
from psmp.campaign.model.plant import Plant
from psmp.campaign.model.schedule import Schedule
from psmp.errors import PsmpError
from psmp.files.paths import EVERY, matching, spell
from psmp.report.table import counted

MOST_COLUMNS = 500_000
COLUMNS_PER_SCHEME = 8
"""In each slot, a scheme's run and the pause after it have about this many columns, beside their transitions."""
PLANT_KEYS = (
    "format kind name units start feeds tanks attributes changeovers "
    "stages periods orders deliveries stores stock_counted resources imports item_codes"
)
COVERED = {
    (): PLANT_KEYS,
    ("tanks", EVERY): TANK_KEYS,
    ("stores", EVERY): STORE_KEYS,
    ("resources", EVERY): RESOURCE_KEYS,
    ("stages", EVERY): STAGE_KEYS,
    ("stages", EVERY, "pinned", EVERY): "scheme start end",
    ("stages", EVERY, "schemes", EVERY): SCHEME_KEYS,
    ("periods", EVERY): "name length demand",
    ("orders", EVERY): "tank time amount id customer",
    ("deliveries", EVERY): "tank time amount id customer",
}
"""For each table of a plant file, the model expresses these keys."""
SCOPE = """\
It covers tank limits and final stocks, demand, orders and deliveries, levels, min_run and max_run, change-over \
costs and times, forbidden successions, the state at time 0, recover_by, idling, down time, \
resources, steps, whole batches and pins.
It holds only the schedules that fit its slots. So its optimum may be dearer than the plant's, its bound is no bound \
for the plant, and if it is infeasible the plant need not be. EXPORT with slots=N gives each stretch N slots.
Runs that were fixed by hand or frozen for one RUN are not fixed here.

length(slot): the slot's length, which may be 0. Slots follow each other from time 0.
run(stage,scheme,slot): 1 if the stage runs the scheme. A stage has no columns in a slot in which it is down.
pause(stage,scheme,slot): 1 if it idles or changes over after that scheme; wait(stage,slot): before its first run.
run_time(stage,scheme,slot): the time that it runs there; work(...): that time multiplied by a level that may vary.
run_to_run(stage,from,to,slot) and the like: 1 if the slot begins with that change.
stock(tank,slot): at the slot's end; shipped(tank,slot): after the orders and deliveries of that moment.
"""
STOCK_SCOPE = """\
held_...(tank,slot): the stock above 0, which takes room in a store and pays holding_cost.
owed(tank,slot), below_safety(tank,slot): the backlog, and what the safety stock lacks, at the end of a period.
shortfall(tank): what the closing stock lacks.
"""
FLOOR_SCOPE = """\
changing(stage,slot): 1 if it holds what its change-overs use; changed_for(stage,slot): for how long by the slot's end.
batches(stage,scheme,slot): the whole batches of the run that ends as the slot begins.
A stage with a step starts and ends runs only in the first slot of a stretch that begins at one of its steps.
"""


def campaign_model(plant: Plant, schedule: Schedule | None, slots: int | None = None) -> tuple[Any, list[str]]:
    """Return the PuLP problem, with slots enough to hold the schedule, and the paragraphs that describe it."""
    _refuse_uncovered(plant)
    per_slot = _columns_per_slot(plant)
    steps = [int(plant.horizon / stage.step) for stage in plant.stages if stage.step]
    _refuse_oversized(per_slot, max([len(plant.periods), *steps]))  # each needs a slot; this spares a hopeless estimate
    stretches = stretches_of(plant, schedule, slots)
    _refuse_oversized(per_slot, stretches[-1].slots[-1])

    model = NamedModel(plant)
    stages = [StageModel(model, stage, plant.horizon) for stage in plant.stages]
    tanks = TankModel(model, plant)
    tanks.ship(0.0, 0)
    for number, stretch in enumerate(stretches, 1):
        lengths = {slot: model.column("length", slot) for slot in stretch.slots}
        for slot, fixed in zip(stretch.slots[:-1], stretch.fixed_lengths, strict=False):
            model.row(lengths[slot] == fixed, "fixed_length", slot)
        model.row(lpSum(lengths.values()) == stretch.length, "stretch", number)
        demand = plant.periods[bisect_left(plant.period_ends, stretch.middle)].demand
        working = [stage_model for stage_model in stages if not stretch.lies_in(stage_model.stage.down)]
        for slot, length in lengths.items():
            flows = [(tank, -rate * length) for tank, rate in demand.items()]
            for stage_model in working:
                flows += stage_model.add_slot(slot, length, stretch)
            limit_resources(model, plant, slot, stretch, (use for part in working for use in part.uses()))
            tanks.add_slot(slot, flows, stretch)
        tanks.ship(stretch.end, stretch.slots[-1])

    costs = []
    parts: list[StageModel | TankModel] = [*stages, tanks]
    for part in parts:
        part.finish()
        costs += part.costs
    model.problem += lpSum(costs), "cost"
    return model.problem, [*_description(plant, stretches, schedule is not None), *model.glossary()]


def costs_left_out(plant: Plant) -> str | None:
    """Return a warning for the user, if the plant has costs that are not linear in this model."""
    keys = ("holding_cost", "backlog_cost", "safety_cost")
    given = [key for key in keys if any(getattr(tank, key) for tank in plant.tanks.values())]
    if not given or plant.stock_counted == "period-end":
        return None
    return (
        f"the objective leaves out {', '.join(given)}: paid at every moment, such a cost is a stock times a slot's "
        'free length, which is not linear. With stock_counted = "period-end" the model has them all'
    )


def _refuse_uncovered(plant: Plant) -> None:
    """Refuse a key that the model does not know, so that a new rule is never left out in silence."""
    data = plant.as_data()
    for pattern, covered in COVERED.items():
        for location, table in matching(data, pattern):
            for key in table:
                if key not in covered.split():
                    raise PsmpError(f"{spell(data, (*location, key))}: the exported model cannot express this key")


def _columns_per_slot(plant: Plant) -> int:
    transitions = sum(len(list(transitions_of(stage, plant.horizon))) for stage in plant.stages)
    schemes = sum(len(stage.schemes) for stage in plant.stages)
    return len(plant.tanks) + transitions + COLUMNS_PER_SCHEME * schemes


def _refuse_oversized(per_slot: int, slots: int) -> None:
    if per_slot * slots > MOST_COLUMNS:
        raise PsmpError(
            f"with {counted(slots, 'slot')} the model would have about {per_slot * slots:,} variables, "
            f"more than the limit of {MOST_COLUMNS:,}; export a shorter horizon or fewer slots"
        )


def _description(plant: Plant, stretches: Sequence[Stretch], holds_schedule: bool) -> Iterator[str]:
    yield "The campaign scheduling problem as a MILP in continuous time: least operating plus change-over cost."
    if plant.prices_stock or plant.stores:
        yield "It has the stores' limits, the costs of shortfalls, and the stock costs that are counted at period ends."
    if left_out := costs_left_out(plant):
        yield f"NOTE: {left_out}."
    if units := [f"{what} in {unit}" for what, unit in plant.units.model_dump().items() if unit]:
        yield f"Units: {', '.join(units)}."
    lengths = "fixed length, so that a level can hold through a step" if has_stepped_levels(plant) else "free length"
    slots = f"All stages share {counted(stretches[-1].slots[-1], 'slot')} of {lengths}"
    yield slots + (", enough for that solution." if holds_schedule else "; no schedule is known to fit them.")
    yield from SCOPE.split("\n")
    if plant.prices_stock or plant.stores:
        yield from STOCK_SCOPE.split("\n")
    has_batches = any(scheme.batch_time for stage in plant.stages for scheme in stage.schemes.values())
    if plant.resources or has_batches or any(stage.step for stage in plant.stages):
        yield from FLOOR_SCOPE.split("\n")
    for number, stretch in enumerate(stretches, 1):
        span = f"{stretch.start:.10g} to {stretch.end:.10g}"
        yield f"Stretch {number}, from {span}: slots {stretch.slots[0]} to {stretch.slots[-1]}"
    yield ""
