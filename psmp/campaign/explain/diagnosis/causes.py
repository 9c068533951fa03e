"""A conflict of tank limits in words: what happens by when, and the balance of amounts that shows why."""

from collections.abc import Sequence
from itertools import pairwise

from psmp.campaign.explain.diagnosis.conflict import AT_START, Conflict
from psmp.campaign.explain.diagnosis.lone_failures import LoneFailure
from psmp.campaign.explain.diagnosis.relaxation import Bound, NearestBlend, until
from psmp.campaign.explain.wording import amount, capitalised, deadline, duration, listed, moment, named
from psmp.campaign.model.plant import Shipment
from psmp.campaign.search.lp.line import INSTANT
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

KEPT = 1000.0  # the weight of the limits that are not at fault


def stages_moving(scaled: ScaledPlant, tanks: Sequence[int], into: bool) -> list[int]:
    wanted = set(tanks)
    return [
        stage
        for stage, line in enumerate(scaled.lines)
        if any(tank in wanted and (rate > 0) == into for rates in line.rates for tank, rate in rates.items())
    ]


def describe(scaled: ScaledPlant, conflict: Conflict) -> str:
    first = conflict.at_fault[0]
    if first.period != AT_START:
        low, high = scaled.limits_at_end(first.period, first.tank)
        if low <= high + INSTANT:
            return _Account(scaled, conflict).text()
    return _too_large_a_shipment(scaled, first, conflict.time)


def describe_lone(scaled: ScaledPlant, failures: Sequence[LoneFailure], follows_others: bool) -> str:
    """In short, for the tanks that there is no room or time to account for."""
    first, plant = failures[0], scaled.plant
    names, also = listed(scaled.tank_name(each.tank) for each in failures), " either" * follows_others
    event = f"{scaled.tank_name(first.tank)} {'overflows' if first.full else 'runs dry'}"
    return f"No mix of schemes keeps {names} within limits{also}: {event} by {deadline(plant, first.time)}."


def _too_large_a_shipment(scaled: ScaledPlant, bound: Bound, time: float) -> str:
    plant, name = scaled.plant, scaled.tank_name(bound.tank)
    tank, size = plant.tanks[name], abs(scaled.jumps[bound.period + 1][bound.tank]) * scaled.amount_units[bound.tank]
    if bound.period == AT_START:
        room = tank.max - tank.initial if bound.full else tank.initial - tank.min
        reason = f"the tank opens with {amount(plant, room)} {'of room' if bound.full else 'above its min'}"
    else:
        is_closing = time > 1 - INSTANT and bound.tank in scaled.final
        room = tank.max - (tank.least_final if is_closing else tank.min)
        reason = f"the tank holds only {amount(plant, room)} above its {'closing stock' if is_closing else 'min'}"
    excess = f"{amount(plant, size - room)} too {'much' if bound.full else 'little'}"
    return f"{_shipment_fails(scaled, bound, time)}: {reason}. That is {excess}."


def _shipment_fails(scaled: ScaledPlant, bound: Bound, time: float) -> str:
    plant, size = scaled.plant, abs(scaled.jumps[bound.period + 1][bound.tank]) * scaled.amount_units[bound.tank]
    what = f"of {amount(plant, size)} of {scaled.tank_name(bound.tank)} at {moment(plant, time * plant.horizon)}"
    return f"The delivery {what} does not fit" if bound.full else f"The order {what} cannot be filled"


class _Account:
    """The balance of the tanks at fault in the blend that does best by them, while the others keep their limits."""

    def __init__(self, scaled: ScaledPlant, conflict: Conflict) -> None:
        self.scaled, self.plant, self.conflict = scaled, scaled.plant, conflict
        self.tanks, self.last = [bound.tank for bound in conflict.at_fault], max(conflict.at_fault)
        self.names = list(map(scaled.tank_name, self.tanks))
        self.it = "it" if len(self.tanks) == 1 else "them"
        self.blend = NearestBlend(
            until(scaled, scaled.period_ends[max(conflict.bounds).period]),
            conflict.tanks,
            conflict.checkpoints,
            lambda bound: 1.0 if bound in conflict.at_fault else KEPT,
        )
        # A tank that was at its other limit can have been no better prepared, so the account starts there.
        turns = [b.period for b in self.blend.in_the_way if [b.tank] == self.tanks and b.full != self.last.full]
        first = max((period + 1 for period in turns if period < self.last.period), default=0)
        self.periods, edges = range(first, self.last.period + 1), [0.0, *scaled.period_ends]
        self.start, self.end = (edges[at] * self.plant.horizon for at in (first, self.periods.stop))

    def text(self) -> str:
        bounds = self.conflict.at_fault
        is_one_balance = len({(bound.period, bound.full) for bound in bounds}) == 1
        if not is_one_balance or not self.blend.excess.keys() <= set(bounds):
            return self._dilemma()
        span = f"from {moment(self.plant, self.start)} to" if self.start else "up to"
        balance = self._surplus() if self.last.full else self._shortage()
        excess = amount(self.plant, sum(map(self._excess, bounds)))
        verdict = f"At best that is {excess} too {'much' if self.last.full else 'little'}."
        return f"{self._headline()}: {span} {moment(self.plant, self.end)}, {balance}. {verdict}"

    def _excess(self, bound: Bound) -> float:
        return self.blend.excess.get(bound, 0.0) * self.scaled.amount_units[bound.tank]

    def _headline(self) -> str:
        scaled, conflict, last = self.scaled, self.conflict, self.last
        event = f"{listed(self.names, 'or')} {_verb(last)} by {deadline(self.plant, conflict.time)}"
        if len(self.tanks) > 1:
            stages = stages_moving(scaled, self.tanks, into=True)
            if last.full or not stages:
                return event
            if conflict.is_sudden and self._is_closing():
                event = f"{listed(self.names, 'or')} falls short of its closing stock"
            return f"{capitalised(self._stages(stages))} cannot keep up, so {event}"
        jump = scaled.jumps[last.period + 1].get(last.tank, 0.0)
        if conflict.is_sudden and jump and (jump > 0) == last.full:
            return _shipment_fails(scaled, last, scaled.period_ends[last.period])
        if conflict.is_sudden and self._is_closing():
            return f"{self.names[0]} cannot reach its closing stock"
        return event

    def _shortage(self) -> str:
        plant, tanks = self.plant, [self.plant.tanks[name] for name in self.names]
        needs = {
            self._demand_label(): self._demand(),
            "orders need": self._shipped(plant.orders),
            "the closing stock needs": self._closing_stock(),
        }
        parts = [f"{who} {amount(plant, size)}" for who, size in needs.items() if size]
        if used := self._moved(into=False):
            users = stages_moving(self.scaled, self.tanks, into=False)
            parts.append(f"{self._stages(users)} must draw {amount(plant, used)}{self._because(users)}")
        stock = sum((tank.max if self.start else tank.initial) - tank.min for tank in tanks)
        if stock < 0:
            parts.append(f"{amount(plant, -stock)} is owed from the start")
        above = "" if all(tank.backlog_cost is not None for tank in tanks) else " above min"
        holds = "the tank holds at most" if self.start else "the opening stock is"
        supplies = [f"{holds} {amount(plant, stock)}{above}"] if stock >= 0 else []
        if delivered := self._shipped(plant.deliveries):
            supplies.append(f"deliveries bring {amount(plant, delivered)}")
        makers = stages_moving(self.scaled, self.tanks, into=True)
        most = f"at most {amount(plant, most_made)}" if (most_made := self._moved(into=True)) else "none"
        made = f"{self._stages(makers)} can make {most}{self._down(makers)}"
        supplies.append(made if makers else f"no stage makes {self.it}")
        return f"{listed(parts)}, but {listed(supplies)}"

    def _surplus(self) -> str:
        plant, tanks, parts = self.plant, [self.plant.tanks[name] for name in self.names], []
        if made := self._moved(into=True):
            makers = stages_moving(self.scaled, self.tanks, into=True)
            parts.append(f"{self._stages(makers)} must make {amount(plant, made)}{self._because(makers)}")
        if delivered := self._shipped(plant.deliveries):
            parts.append(f"deliveries bring {amount(plant, delivered)}")
        room = sum(tank.max - (tank.min if self.start else tank.initial) for tank in tanks)
        outlets = [f"there is room for {amount(plant, room)}"]
        if sold := self._demand() + self._shipped(plant.orders):
            outlets.append(f"only {amount(plant, sold)} is shipped")
        if users := stages_moving(self.scaled, self.tanks, into=False):
            used = amount(plant, self._moved(into=False))
            outlets.append(f"{self._stages(users)} can draw at most {used}{self._down(users)}")
        return f"{listed(parts)}, but {listed(outlets if outlets[1:] else [*outlets, f'nothing takes {self.it} away'])}"

    def _dilemma(self) -> str:
        scaled, plant = self.scaled, self.plant
        events = listed((f"{scaled.tank_name(b.tank)} {_verb(b)}" for b in self.conflict.at_fault), "or")
        if len({bound.full for bound in self.conflict.at_fault}) == 1:
            events = f"{listed(self.names, 'or')} {_verb(self.last)}"
        stages = [stage for stage, line in enumerate(scaled.lines) if line.tanks.intersection(self.tanks)]
        excesses = (
            f"{scaled.tank_name(bound.tank)} has {amount(plant, self._excess(bound))} too "
            f"{'much' if bound.full else 'little'} at {moment(plant, scaled.period_ends[bound.period] * plant.horizon)}"
            for bound in self.blend.excess
        )
        tanks = listed(map(scaled.tank_name, self.conflict.tanks))
        return (
            f"{events} by {deadline(plant, self.conflict.time)}: no mix of the schemes of {self._stages(stages)} "
            f"keeps {tanks} within limits. At best {listed(excesses)}."
        )

    def _stages(self, stages: Sequence[int]) -> str:
        return named("stage", (self.plant.stages[stage].name for stage in stages))

    def _because(self, stages: Sequence[int]) -> str:
        others = [bound for bound in self.conflict.bounds if bound.tank not in self.tanks]
        aims = [
            f"{listed(names)} {aim}"
            for full, aim in ((False, "supplied"), (True, "from overflowing"))
            if (names := [self.scaled.tank_name(bound.tank) for bound in others if bound.full == full])
        ]
        if aims:
            return f" to keep {listed(aims)}"
        return "" if any(self.plant.stages[stage].idle for stage in stages) else ", as it may not idle"

    def _down(self, stages: Sequence[int]) -> str:
        horizon, lines = self.plant.horizon, [self.scaled.lines[stage] for stage in stages]
        start, end = self.start / horizon, self.end / horizon
        lost = sum(end - start - line.clock(end) + line.clock(start) for line in lines)
        return f" (down for {duration(self.plant, lost * horizon)})" if lost > INSTANT else ""

    def _moved(self, into: bool) -> float:
        total = self.blend.moved(self.tanks, self.periods, into)
        return total if total > INSTANT * self.scaled.amount_units[self.tanks[0]] else 0.0

    def _demands(self) -> dict[int, float]:
        """By the number of the user's period."""
        plant, demands = self.plant, {}
        for number, (start, end) in enumerate(pairwise([0.0, *plant.period_ends]), 1):
            time = min(end, self.end) - max(start, self.start)
            rate = sum(plant.periods[number - 1].demand.get(name, 0.0) for name in self.names)
            if rate and time > INSTANT * plant.horizon:
                demands[number] = rate * time
        return demands

    def _demand(self) -> float:
        return sum(self._demands().values())

    def _demand_label(self) -> str:
        numbers = list(self._demands())
        return f"period {numbers[0]} needs" if len(numbers) == 1 else "demand takes"

    def _shipped(self, shipments: Sequence[Shipment]) -> float:
        """A shipment at either end of the account counts only where it makes matters worse."""
        near, spans = 2 * INSTANT * self.plant.horizon, {}
        for tank, name in zip(self.tanks, self.names, strict=True):
            opening, closing = (self.scaled.jumps[at].get(tank, 0.0) for at in (self.periods.start, self.periods.stop))
            since = self.start + (-near if not self.start or (opening > 0) == self.last.full else near)
            till = self.end + (near if (closing > 0) == self.last.full or self._is_closing() else -near)
            spans[name] = since, till
        own = (each for each in shipments if each.tank in spans)
        return sum(each.amount for each in own if spans[each.tank][0] < each.time < spans[each.tank][1])

    def _is_closing(self) -> bool:
        """Whether a closing stock is part of the account."""
        is_at_horizon = self.periods.stop == len(self.scaled.period_ends)
        return is_at_horizon and not self.last.full and any(tank in self.scaled.final for tank in self.tanks)

    def _closing_stock(self) -> float:
        """Above min."""
        tanks = [self.plant.tanks[name] for name in self.names] if self._is_closing() else []
        return sum(max(tank.least_final - tank.min, 0.0) for tank in tanks)


def _verb(bound: Bound) -> str:
    return "overflows" if bound.full else "runs dry"
