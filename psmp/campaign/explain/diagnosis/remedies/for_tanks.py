"""This module lists the adjustments that could help tanks and stores in trouble. Each function is one family."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from json import dumps
from math import inf
from typing import NamedTuple

from psmp.campaign.explain.assignments import assignment, removal, round_move, spelt_time
from psmp.campaign.explain.diagnosis.adjustment import Adjustment, Move
from psmp.campaign.explain.diagnosis.floor.easings import easings
from psmp.campaign.explain.diagnosis.relaxation import stages_moving
from psmp.campaign.explain.diagnosis.remedies.lateness import (
    allowing_lateness,
    can_catch_up,
    may_be_late,
    with_closing_limit,
)
from psmp.campaign.explain.diagnosis.trouble import Trouble
from psmp.campaign.explain.scenario import Scenario
from psmp.campaign.explain.wording import begins_at, labels_of, listed, named
from psmp.campaign.model.plant import Shipment
from psmp.campaign.scaled.constants import INSTANT

MOST_GROWTH = 256.0
"""Room and stock may grow by so many times a tank's usable range."""
MOST_SPEED_UP = 3.0
"""A scheme's highest level may be multiplied by this."""
MOST_OF_A_FAMILY = 3
"""So many orders, deliveries or demands are each tried on their own."""
MOST_TANKS_EASED = 12
"""If a rule puts more tanks in trouble, no planner would change their sizes, stocks or orders for it."""
SHARE_OF_STOP_KEPT = 0.05
"""A stop is shortened to this share of its length at the most."""
SHARE_OF_SHIPMENT_KEPT = 0.01
"""A shipment that is cut to less than this share is no shipment any more."""
DELIVERY_LEAD = 0.05
"""A new delivery comes this share of the time before the trouble."""
SMALLER_ORDER, LATER_ORDER = "a smaller order", "a later order"
"""These are two sets of alternatives, for which one offer each is enough."""


def adjustments_for(scenario: Scenario, trouble: Trouble) -> list[Adjustment]:
    """Return the first of each family, then the second of each, so that a few remedies are also varied.

    The rules that are at fault come before all else, and so do the tanks that are too small for them.
    """
    by_rule = [
        [replace(each, family=f"{rule.kind} {rank}") for rank, each in enumerate(easings(scenario, rule, trouble.time))]
        for rule in trouble.rules
    ]
    by_rule.append(list(_larger_tanks(scenario, replace(trouble, at_fault=trouble.too_small))))
    trouble = replace(trouble, at_fault=[name for name in trouble.at_fault if name not in trouble.too_small])
    likeliest_first = (
        _larger_stores,
        _smaller_shipments,
        _moved_shipments,
        _closing_stocks,
        _less_demand,
        _backlogs,
        _larger_tanks,
        _opening_stocks,
        _idling,
        _shorter_stops,
        _new_deliveries,
        _faster_schemes,
        _lower_minimums,
    )
    families = [
        [replace(adjustment, family=family.__name__) for adjustment in family(scenario, trouble)]
        for family in ((_backlogs,) if trouble.rules and len(trouble.at_fault) > MOST_TANKS_EASED else likeliest_first)
    ]
    in_turn = chain(*zip_longest(*by_rule), *zip_longest(*families))
    return [adjustment for adjustment in in_turn if adjustment]


def _larger_stores(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    def larger(name: str, size: float) -> str:
        store = scenario.plant.stores[name]
        unit = store.max or max(store.space_of(tank) * scenario.usable_range(tank) for tank in store.tanks)
        return assignment(scenario.path("stores", name, "max"), round_move(store.max, size * unit))

    if names := trouble.stores:
        description = f"more room in {named('store', names)}"
        yield Adjustment(description, lambda size: [larger(name, size) for name in names], MOST_GROWTH)


class _DueShipment(NamedTuple):
    key: str
    position: int
    noun: str
    shipment: Shipment


def _due_shipments(scenario: Scenario, trouble: Trouble) -> Iterator[_DueShipment]:
    """Yield the last orders of the dry tanks before the trouble, and the last deliveries to the full ones."""
    latest = trouble.time + INSTANT * scenario.plant.horizon
    for key, noun, tanks in (("orders", "order", set(trouble.dry)), ("deliveries", "delivery", set(trouble.full))):
        due = [
            _DueShipment(key, position, noun, shipment)
            for position, shipment in enumerate(getattr(scenario.plant, key))
            if shipment.tank in tanks and shipment.time <= latest and shipment.amount
        ]
        yield from sorted(due, key=lambda one: one.shipment.time, reverse=True)[:MOST_OF_A_FAMILY]


def _smaller_shipments(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    for key, position, noun, shipment in _due_shipments(scenario, trouble):
        move = Move(
            scenario.path(key, position, "amount"),
            shipment.amount,
            extreme=round_move(0, SHARE_OF_SHIPMENT_KEPT * shipment.amount),
        )
        smaller = Adjustment.of_moves(f"a smaller {noun} of {shipment.tank}{labels_of([shipment])}", [move])
        yield replace(smaller, one_of=SMALLER_ORDER if key == "orders" else "")


def _moved_shipments(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    """Put off a shipment that does harm, or bring forward the next delivery to a dry tank."""
    plant = scenario.plant
    for key, position, noun, shipment in _due_shipments(scenario, trouble):
        move = Move(scenario.path(key, position, "time"), shipment.time, extreme=plant.horizon)
        later = _moving_time(scenario, f"a later {noun} of {shipment.tank}{labels_of([shipment])}", move)
        yield replace(later, one_of=LATER_ORDER if key == "orders" else "")
    too_late = [
        (delivery.time, position)
        for position, delivery in enumerate(plant.deliveries)
        if delivery.tank in trouble.dry and delivery.time >= trouble.time and delivery.amount
    ]
    if too_late:
        time, position = min(too_late)
        move = Move(scenario.path("deliveries", position, "time"), time, extreme=begins_at(plant))
        yield _moving_time(scenario, f"an earlier delivery of {plant.deliveries[position].tank}", move)


def _closing_stocks(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    if trouble.time < scenario.plant.horizon * (1 - INSTANT):
        return
    tanks = {name: scenario.plant.tanks[name] for name in with_closing_limit(scenario.plant, trouble.dry)}
    moves = {
        name: Move(scenario.path("tanks", name, "final"), tank.final, extreme=tank.min)
        for name, tank in tanks.items()
        if tank.final
    }
    if moves:
        yield Adjustment.of_moves(f"a lower closing stock of {listed(moves)}", list(moves.values()))
    if tanks:
        yield allowing_lateness(scenario, late=(), short=tanks)


def _less_demand(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    """Lower the demand for one tank or for all: first in the trouble's period, and then in every period."""
    plant = scenario.plant
    current = min(bisect_left(plant.period_ends, trouble.time), len(plant.periods) - 1)
    in_demand = set(plant.tanks_in_demand)
    tanks = [name for name in trouble.dry if name in in_demand]
    groups = [[name] for name in tanks[:MOST_OF_A_FAMILY]]
    if len(tanks) > 1:
        groups.append(tanks)
    periods_by_wording: dict[str, Sequence[int]] = {f"in period {current + 1}": [current]}
    if len(plant.periods) > 1:
        periods_by_wording["in every period"] = range(len(plant.periods))
    for when, periods in periods_by_wording.items():
        for names in groups:
            moves = [
                Move(scenario.path("periods", period, "demand", name), rate, extreme=0.0)
                for period in periods
                for name in dict.fromkeys(names)
                if (rate := plant.periods[period].demand.get(name))
            ]
            if moves:
                yield Adjustment.of_moves(f"less demand for {listed(names)} {when}", moves)


def _backlogs(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    """Let the dry tanks be late. Their closing stocks stay limits, unless there is too little time to catch up."""
    if late := may_be_late(scenario.plant, trouble.dry):
        short = with_closing_limit(scenario.plant, late)
        if short and can_catch_up(scenario, late):
            short = []
        yield allowing_lateness(scenario, late, short)


def _larger_tanks(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    tanks = scenario.plant.tanks

    def larger(name: str, size: float) -> str:
        room = round_move(tanks[name].max, size * scenario.usable_range(name))
        return assignment(scenario.path("tanks", name, "max"), room)

    if names := [name for name in trouble.at_fault if tanks[name].max < inf]:
        description = f"larger tanks {listed(names)}" if len(names) > 1 else f"a larger tank {names[0]}"
        yield Adjustment(description, lambda size: [larger(name, size) for name in names], MOST_GROWTH)


def _opening_stocks(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    if begins_at(scenario.plant):  # the stocks at a replanning are facts
        return
    tanks, dry = scenario.plant.tanks, trouble.dry_at_fault

    def more_stock(size: float) -> list[str]:
        stocks = {name: round_move(tanks[name].initial, size * scenario.usable_range(name)) for name in dry}
        changes = [assignment(scenario.path("tanks", name, "initial"), stock) for name, stock in stocks.items()]
        too_small = [name for name, stock in stocks.items() if stock > tanks[name].max]
        return changes + [assignment(scenario.path("tanks", name, "max"), stocks[name]) for name in too_small]

    if dry:
        yield Adjustment(f"more opening stock of {listed(dry)}", more_stock, MOST_GROWTH)
    if full := [name for name in trouble.at_fault if name in trouble.full and tanks[name].initial > tanks[name].min]:
        moves = [Move(scenario.path("tanks", name, "initial"), tanks[name].initial, tanks[name].min) for name in full]
        yield Adjustment.of_moves(f"less opening stock of {listed(full)}", moves)


def _idling(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    stages = scenario.plant.stages

    def let_idle(index: int) -> str:
        return f"{scenario.path('stages', index, 'idle')}=yes"

    for index in _stages_that(scenario, fill=trouble.full, draw_from=trouble.dry):
        if not stages[index].idle:
            yield Adjustment.switch(f"let stage {stages[index].name} idle", [let_idle(index)])
    busy = [index for index, stage in enumerate(stages) if not stage.idle]
    if trouble.full and len(busy) > 1:
        yield Adjustment.switch("let all stages idle", [let_idle(index) for index in busy])


def _shorter_stops(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    """Take away a helpful stage's recurring stops, or else shorten its longest stop before the trouble."""
    begins = begins_at(scenario.plant)
    for index in _stages_that(scenario, fill=trouble.dry, draw_from=trouble.full):
        stage = scenario.plant.stages[index]
        if stage.down_every:
            change = removal(scenario.path("stages", index, "down_every"))
            yield Adjustment.switch(f"work through the recurring stops of stage {stage.name}", [change])
        elif stops := [(end - start, start, end) for start, end in stage.down if begins <= start < trouble.time]:
            length, start, end = max(stops)
            path_of_end = scenario.path("stages", index, "down", stage.down.index([start, end]), 1)
            move = Move(path_of_end, end, extreme=round_move(start, SHARE_OF_STOP_KEPT * length))
            yield _moving_time(scenario, f"a shorter stop of stage {stage.name}", move)


def _new_deliveries(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    """Have a material delivered that no stage makes."""
    begins = begins_at(scenario.plant)
    time = round_move(trouble.time, -DELIVERY_LEAD * (trouble.time - begins), begins)

    def delivery_of(name: str) -> Adjustment:
        def changes(size: float) -> list[str]:
            tank, amount = dumps(name, ensure_ascii=False), round_move(0, size * scenario.usable_range(name))
            return [f"deliveries.+={{tank={tank},time={spelt_time(scenario.plant, time)},amount={amount:.12g}}}"]

        return Adjustment(f"a delivery of {name}", changes)

    return (delivery_of(name) for name in trouble.dry if not _stages_that(scenario, fill=[name]))


def _faster_schemes(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    dry = trouble.dry_at_fault
    for index in _stages_that(scenario, fill=dry):
        stage = scenario.plant.stages[index]
        highest = {name: scheme.level[1] for name, scheme in stage.schemes.items() if scheme.produces.keys() & dry}
        moves = [
            Move(scenario.path("stages", index, "schemes", name, "level", 1), level, extreme=MOST_SPEED_UP * level)
            for name, level in highest.items()
        ]
        yield Adjustment.of_moves(f"run {listed(highest)} faster on stage {stage.name}", moves)
        if len(dry) == 1:
            yield from _higher_yield(scenario, index, dry[0])


def _higher_yield(scenario: Scenario, index: int, tank: str) -> Iterator[Adjustment]:
    """Raise a rate that is so small a share of its scheme's flows that it may be a slip of the pen."""
    stage = scenario.plant.stages[index]
    rates = {name: scheme.produces[tank] for name, scheme in stage.schemes.items() if tank in scheme.produces}
    best = max(rates, key=rates.__getitem__)
    largest_flow = max([*stage.schemes[best].produces.values(), *stage.schemes[best].consumes.values()])
    if rates[best] < largest_flow / MOST_SPEED_UP:
        move = Move(scenario.path("stages", index, "schemes", best, "produces", tank), rates[best], largest_flow)
        yield Adjustment.of_moves(f"more {tank} from {best} on stage {stage.name}", [move])


def _lower_minimums(scenario: Scenario, trouble: Trouble) -> Iterator[Adjustment]:
    tanks = scenario.plant.tanks
    if names := [name for name in trouble.dry_at_fault if tanks[name].min]:
        moves = [Move(scenario.path("tanks", name, "min"), tanks[name].min, extreme=0.0) for name in names]
        yield Adjustment.of_moves(f"a lower min of {listed(names)}", moves)


def _stages_that(scenario: Scenario, *, fill: Sequence[str], draw_from: Sequence[str] = ()) -> list[int]:
    scaled, numbers = scenario.scaled, scenario.tank_numbers
    filling = stages_moving(scaled, [numbers[name] for name in fill], into=True)
    drawing = stages_moving(scaled, [numbers[name] for name in draw_from], into=False)
    return list(dict.fromkeys([*filling, *drawing]))


def _moving_time(scenario: Scenario, description: str, move: Move) -> Adjustment:
    return Adjustment(description, lambda size: [f"{move.path}={spelt_time(scenario.plant, move.value_at(size))}"])
