"""This module puts a conflict of tanks into words: what happens by when, and the balance of amounts that shows why."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from psmp.campaign.explain.diagnosis.causes.tank_conflicts import AT_START, TankConflict, is_broken_by_shipment
from psmp.campaign.explain.diagnosis.relaxation import ElasticRelaxation, StockLimit, stages_moving, until
from psmp.campaign.explain.diagnosis.single_tanks import TankFailure
from psmp.campaign.explain.wording import (
    amount,
    begins_at,
    capitalised,
    deadline,
    duration,
    labels_of,
    listed,
    moment,
    named,
)
from psmp.campaign.model.plant import Shipment
from psmp.campaign.scaled.constants import INSTANT
from psmp.campaign.scaled.plant import ScaledPlant

WEIGHT_OF_OTHER_LIMITS = 1000.0
"""Passing a limit that is not at fault weighs so much more, so that the excess falls on the limits that are."""


def describe_conflict(scaled: ScaledPlant, conflict: TankConflict) -> str:
    first = conflict.at_fault[0]
    if first.period == AT_START or is_broken_by_shipment(scaled, first.period, first.tank):
        return _too_large_a_shipment(scaled, first, conflict.time)
    return _Balance(scaled, conflict).text()


def describe_failures(scaled: ScaledPlant, failures: Sequence[TankFailure], follows_others: bool) -> str:
    """Describe in short the tanks that there is no room or time to give a balance for."""
    first = failures[0]
    names = listed(scaled.tank_name(failure.tank) for failure in failures)
    either = " either" if follows_others else ""
    event = f"{scaled.tank_name(first.tank)} {_verb(first.overflows)}"
    return f"No mix of schemes keeps {names} within limits{either}: {event} by {deadline(scaled.plant, first.time)}."


def _verb(is_upper: bool) -> str:
    return "overflows" if is_upper else "runs dry"


def _too_much_or_little(scaled: ScaledPlant, excess: float, is_upper: bool) -> str:
    return f"{amount(scaled.plant, excess)} too {'much' if is_upper else 'little'}"


def _too_large_a_shipment(scaled: ScaledPlant, limit: StockLimit, time: float) -> str:
    plant = scaled.plant
    tank = plant.tanks[scaled.tank_name(limit.tank)]
    if limit.period == AT_START:
        room = tank.max - tank.initial if limit.is_upper else tank.initial - tank.min
        reason = f"the tank opens with {amount(plant, room)} {'of room' if limit.is_upper else 'above its min'}"
    else:
        is_closing = time > 1 - INSTANT and limit.tank in scaled.final
        room = tank.max - (tank.least_final if is_closing else tank.min)
        reason = f"the tank holds only {amount(plant, room)} above its {'closing stock' if is_closing else 'min'}"
    excess = _too_much_or_little(scaled, _shipment_size(scaled, limit) - room, limit.is_upper)
    return f"{_shipment_fails(scaled, limit, time)}: {reason}. That is {excess}."


def _shipment_size(scaled: ScaledPlant, limit: StockLimit) -> float:
    return abs(scaled.jumps[limit.period + 1][limit.tank]) * scaled.amount_units[limit.tank]


def _shipment_fails(scaled: ScaledPlant, limit: StockLimit, time: float) -> str:
    size = amount(scaled.plant, _shipment_size(scaled, limit))
    plant, name, due = scaled.plant, scaled.tank_name(limit.tank), time * scaled.horizon
    shipments = plant.deliveries if limit.is_upper else plant.orders
    meant = (one for one in shipments if one.tank == name and abs(one.time - due) <= 2 * INSTANT * plant.horizon)
    what = f"of {size} of {name}{labels_of(one for one in meant if one.amount)} at {moment(plant, due)}"
    return f"The delivery {what} does not fit" if limit.is_upper else f"The order {what} cannot be filled"


class _Balance:
    """What goes into and out of the tanks at fault, in the mix of schemes that does best by them."""

    def __init__(self, scaled: ScaledPlant, conflict: TankConflict) -> None:
        self.scaled = scaled
        self.plant = scaled.plant
        self.conflict = conflict
        self.tanks = [limit.tank for limit in conflict.at_fault]
        self.names = [scaled.tank_name(tank) for tank in self.tanks]
        self.pronoun = "it" if len(self.tanks) == 1 else "them"
        self.last_limit = max(conflict.at_fault)
        self.overflows = self.last_limit.is_upper
        self.best_mix = ElasticRelaxation(
            until(scaled, scaled.period_ends[max(conflict.limits).period]),
            conflict.tanks,
            conflict.checkpoints,
            weight=lambda limit: 1.0 if limit in conflict.at_fault else WEIGHT_OF_OTHER_LIMITS,
        )
        self.periods = range(self._first_period(), self.last_limit.period + 1)
        edges = [0.0, *scaled.period_ends]
        self.begins = begins_at(self.plant)
        self.start = edges[self.periods.start] * scaled.horizon
        self.end = edges[self.periods.stop] * scaled.horizon

    def text(self) -> str:
        limits = self.conflict.at_fault
        fail_alike = len({(limit.period, limit.is_upper) for limit in limits}) == 1
        if not fail_alike or not self.best_mix.excess.keys() <= set(limits):
            return self._dilemma()
        since = max(self.start, self.begins)
        span = f"from {moment(self.plant, since)} to" if since else "up to"
        if since and self.end - since <= INSTANT * self.plant.horizon:
            span = "at"
        balance = self._surplus() if self.overflows else self._shortage()
        excess = _too_much_or_little(self.scaled, sum(map(self._excess, limits)), self.overflows)
        return f"{self._headline()}: {span} {moment(self.plant, self.end)}, {balance}. At best that is {excess}."

    def _first_period(self) -> int:
        """A single tank that was at its other limit can have been no better prepared, so its balance starts there."""
        turns = [
            limit.period + 1
            for limit in self.best_mix.in_the_way
            if [limit.tank] == self.tanks and limit.is_upper != self.overflows and limit.period < self.last_limit.period
        ]
        return max(turns, default=0)

    def _headline(self) -> str:
        scaled, conflict, last = self.scaled, self.conflict, self.last_limit
        event = f"{listed(self.names, 'or')} {_verb(self.overflows)} by {deadline(self.plant, conflict.time)}"
        if len(self.tanks) > 1:
            makers = stages_moving(scaled, self.tanks, into=True)
            if self.overflows or not makers:
                return event
            if conflict.is_sudden and self._has_closing_stock():
                event = f"{listed(self.names, 'or')} falls short of its closing stock"
            return f"{capitalised(self._named(makers))} cannot keep up, so {event}"
        jump = scaled.jumps[last.period + 1].get(last.tank, 0.0)
        if conflict.is_sudden and jump and (jump > 0) == self.overflows:
            return _shipment_fails(scaled, last, scaled.period_ends[last.period])
        if conflict.is_sudden and self._has_closing_stock():
            return f"{self.names[0]} cannot reach its closing stock"
        return event

    def _shortage(self) -> str:
        """Set what is needed against what can be supplied."""
        plant = self.plant
        tanks = [plant.tanks[name] for name in self.names]
        demands = self._demand_by_period()
        who_demands = f"period {min(demands)} needs" if len(demands) == 1 else "demand takes"
        sizes = {
            who_demands: sum(demands.values()),
            "orders need": self._shipped(plant.orders),
            "the closing stock needs": self._closing_stock_above_min(),
        }
        needs = [f"{who} {amount(plant, size)}" for who, size in sizes.items() if size]
        if drawn := self._moved(into=False):
            users = self._stages_that_must(into=False)
            needs.append(f"{self._named(users)} must draw {amount(plant, drawn)}{self._why_they_must(users)}")
        supplies = []
        stock = sum((tank.max if self.start else tank.initial) - tank.min for tank in tanks)
        if stock < 0:
            needs.append(f"{amount(plant, -stock)} is owed from the start")
        else:
            opens = f"the stock at {moment(plant, self.begins)} is" if self.begins else "the opening stock is"
            holds = "the tank holds at most" if self.start else opens
            above_min = "" if all(tank.backlog_cost is not None for tank in tanks) else " above min"
            supplies.append(f"{holds} {amount(plant, stock)}{above_min}")
        if delivered := self._shipped(plant.deliveries):
            supplies.append(f"deliveries bring {amount(plant, delivered)}")
        if makers := stages_moving(self.scaled, self.tanks, into=True):
            made = self._moved(into=True)
            most = f"at most {amount(plant, made)}" if made else "none"
            supplies.append(f"{self._named(makers)} can make {most}{self._down_time(makers)}")
        else:
            supplies.append(f"no stage makes {self.pronoun}")
        return f"{listed(needs)}, but {listed(supplies)}"

    def _surplus(self) -> str:
        """Set what must come in against where it can go."""
        plant = self.plant
        tanks = [plant.tanks[name] for name in self.names]
        sources = []
        if made := self._moved(into=True):
            makers = self._stages_that_must(into=True)
            sources.append(f"{self._named(makers)} must make {amount(plant, made)}{self._why_they_must(makers)}")
        if delivered := self._shipped(plant.deliveries):
            sources.append(f"deliveries bring {amount(plant, delivered)}")
        outlets = []
        if sold := sum(self._demand_by_period().values()) + self._shipped(plant.orders):
            outlets.append(f"only {amount(plant, sold)} is shipped")
        if users := stages_moving(self.scaled, self.tanks, into=False):
            drawn = amount(plant, self._moved(into=False))
            outlets.append(f"{self._named(users)} can draw at most {drawn}{self._down_time(users)}")
        if not outlets:
            outlets.append(f"nothing takes {self.pronoun} away")
        room = sum(tank.max - (tank.min if self.start else tank.initial) for tank in tanks)
        return f"{listed(sources)}, but {listed([f'there is room for {amount(plant, room)}', *outlets])}"

    def _dilemma(self) -> str:
        """Describe a conflict that no single balance shows, because the tanks fail at different times or limits."""
        scaled, conflict = self.scaled, self.conflict
        if len({limit.is_upper for limit in conflict.at_fault}) == 1:
            events = f"{listed(self.names, 'or')} {_verb(self.overflows)}"
        else:
            events = listed((f"{scaled.tank_name(one.tank)} {_verb(one.is_upper)}" for one in conflict.at_fault), "or")
        stages = [number for number, stage in enumerate(scaled.stages) if stage.tanks.intersection(self.tanks)]
        tanks = listed(map(scaled.tank_name, conflict.tanks))
        excesses = listed(map(self._describe_excess, self.best_mix.excess))
        return (
            f"{events} by {deadline(self.plant, conflict.time)}: no mix of the schemes of {self._named(stages)} "
            f"keeps {tanks} within limits. At best {excesses}."
        )

    def _describe_excess(self, limit: StockLimit) -> str:
        scaled = self.scaled
        excess = _too_much_or_little(scaled, self._excess(limit), limit.is_upper)
        time = moment(self.plant, scaled.period_ends[limit.period] * scaled.horizon)
        return f"{scaled.tank_name(limit.tank)} has {excess} at {time}"

    def _named(self, stages: Sequence[int]) -> str:
        return named("stage", (self.plant.stages[stage].name for stage in stages))

    def _stages_that_must(self, *, into: bool) -> list[int]:
        """Leave out the stages that could stay away from the tanks, unless other tanks need some stage's work."""
        able = stages_moving(self.scaled, self.tanks, into=into)
        if set(self.conflict.tanks) != set(self.tanks):
            return able
        least = INSTANT * self.scaled.amount_units[self.tanks[0]]
        moved = partial(self.best_mix.amount_moved, self.tanks, self.periods, into=into)
        return [stage for stage in able if moved(stages=[stage]) > least] or able

    def _why_they_must(self, stages: Sequence[int]) -> str:
        others = [limit for limit in self.conflict.limits if limit.tank not in self.tanks]
        aims = []
        for is_upper, aim in ((False, "supplied"), (True, "from overflowing")):
            if names := [self.scaled.tank_name(limit.tank) for limit in others if limit.is_upper == is_upper]:
                aims.append(f"{listed(names)} {aim}")
        if aims:
            return f" to keep {listed(aims)}"
        given = [self.plant.stages[stage] for stage in stages]
        return "" if any(stage.idle or stage.pinned for stage in given) else ", as it may not idle"

    def _down_time(self, stages: Sequence[int]) -> str:
        horizon = self.plant.horizon
        start, end = min(max(self.start, self.begins), self.end) / horizon, self.end / horizon
        lost = sum(end - start - self.scaled.stages[stage].uptime_between(start, end) for stage in stages)
        return f" (down for {duration(self.plant, lost * horizon)})" if lost > INSTANT else ""

    def _excess(self, limit: StockLimit) -> float:
        return self.best_mix.excess.get(limit, 0.0) * self.scaled.amount_units[limit.tank]

    def _moved(self, *, into: bool) -> float:
        total = self.best_mix.amount_moved(self.tanks, self.periods, into=into)
        return total if total > INSTANT * self.scaled.amount_units[self.tanks[0]] else 0.0

    def _demand_by_period(self) -> dict[int, float]:
        """Return the amount that demand takes, by the number of each of the user's periods that takes any."""
        plant = self.plant
        demands = {}
        for number, (start, end) in enumerate(pairwise([0.0, *plant.period_ends]), 1):
            time = min(end, self.end) - max(start, self.start)
            rate = sum(plant.periods[number - 1].demand.get(name, 0.0) for name in self.names)
            if rate and time > INSTANT * plant.horizon:
                demands[number] = rate * time
        return demands

    def _shipped(self, shipments: Sequence[Shipment]) -> float:
        """Add up the tanks' shipments. One at either end of the balance counts only where it makes matters worse."""
        slack = 2 * INSTANT * self.plant.horizon
        after, before = {}, {}
        for tank, name in zip(self.tanks, self.names, strict=True):
            counts_at_start = not self.start or self._jump_is_harmful(self.periods.start, tank)
            counts_at_end = self._jump_is_harmful(self.periods.stop, tank) or self._has_closing_stock()
            after[name] = self.start - slack if counts_at_start else self.start + slack
            before[name] = self.end + slack if counts_at_end else self.end - slack
        own = (shipment for shipment in shipments if shipment.tank in after)
        return sum(shipment.amount for shipment in own if after[shipment.tank] < shipment.time < before[shipment.tank])

    def _jump_is_harmful(self, period: int, tank: int) -> bool:
        return (self.scaled.jumps[period].get(tank, 0.0) > 0) == self.overflows

    def _has_closing_stock(self) -> bool:
        """Tell whether a closing stock is part of the balance."""
        is_at_horizon = self.periods.stop == len(self.scaled.period_ends)
        return is_at_horizon and not self.overflows and any(tank in self.scaled.final for tank in self.tanks)

    def _closing_stock_above_min(self) -> float:
        if not self._has_closing_stock():
            return 0.0
        tanks = (self.plant.tanks[name] for name in self.names)
        return sum(max(tank.least_final - tank.min, 0.0) for tank in tanks)
