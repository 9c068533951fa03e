"""Converts a plant's rates, shipments, prices and stores to the solvers' units."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from math import inf

from psmp.campaign.model.plant import Plant, Shipment, Store, Tank
from psmp.campaign.scaled.constants import INSTANT, Rates
from psmp.campaign.scaled.stock_costs import StockPrices
from psmp.campaign.scaled.units import amount_units, cost_unit

LEAST_ROOM = 1e-9
"""A store with no room is given this share of a tank, which is far below what the replay can notice."""


class Scaling:
    """The units of one plant, and the numbers of its tanks."""

    def __init__(self, plant: Plant) -> None:
        self.horizon = plant.horizon
        self.amount_units = amount_units(plant)
        self.cost_unit = cost_unit(plant)
        self.tank_numbers = {name: number for number, name in enumerate(plant.tanks)}
        self.resource_numbers = {name: number for number, name in enumerate(plant.resources)}

    def uses(self, amounts: Mapping[str, float]) -> dict[int, float]:
        """Return the amounts above 0 by the resources' numbers. They keep the user's units."""
        return {self.resource_numbers[name]: amount for name, amount in amounts.items() if amount}

    def rates(self, into: Mapping[str, float], out_of: Mapping[str, float]) -> Rates:
        """Return the net flow into each tank that has one. Feeds are left out."""
        rates = {}
        for name in [*into, *out_of]:
            net = into.get(name, 0.0) - out_of.get(name, 0.0)
            if net and name in self.tank_numbers:
                rates[self.tank_numbers[name]] = net * self.horizon / self.amount_units[name]
        return rates

    def stock(self, name: str, tank: Tank, amount: float) -> float:
        """Return what must have flowed into a tank for it to hold this amount."""
        return (amount - tank.initial) / self.amount_units[name]

    def jumps(self, ends: Sequence[float], deliveries: Iterable[Shipment], orders: Iterable[Shipment]) -> list[Rates]:
        """Return the deliveries less the orders, at time 0 and at each of these period ends."""
        times = [0.0, *ends]
        jumps: list[dict[int, float]] = [{} for _ in times]
        for sign, shipments in ((1, deliveries), (-1, orders)):
            for shipment in shipments:
                jump = jumps[bisect_left(times, min(shipment.time / self.horizon, 1.0) - INSTANT)]
                tank = self.tank_numbers[shipment.tank]
                jump[tank] = jump.get(tank, 0.0) + sign * shipment.amount / self.amount_units[shipment.tank]
        return list(jumps)

    def prices(self, name: str, tank: Tank) -> StockPrices:
        unit = self.amount_units[name]
        per_amount = unit / self.cost_unit
        per_amount_and_time = unit * self.horizon / self.cost_unit
        return StockPrices(
            holding=tank.holding_cost * per_amount_and_time,
            backlog=(tank.backlog_cost or 0.0) * per_amount_and_time,
            safety_stock=tank.safety_stock / unit,
            safety=tank.safety_cost * per_amount_and_time,
            wished_final=(tank.final or 0.0) / unit,
            shortfall=(tank.shortfall_cost or 0.0) * per_amount,
        )

    def shares(self, store: Store) -> Rates:
        """Return the share of the store's room that a unit of each of its tanks takes."""
        taken = {name: store.space_of(name) * self.amount_units[name] for name in store.tanks if store.space_of(name)}
        room = store.max or LEAST_ROOM * max(taken.values(), default=1.0)
        return {self.tank_numbers[name]: space / room for name, space in taken.items()}

    def counted_spans(self, ends: Sequence[float], plant: Plant) -> dict[int, float] | None:
        """Return the periods at whose end stock is counted, each with the time that the count stands for."""
        if not (counted := plant.counted_periods):
            return None
        spans: defaultdict[int, float] = defaultdict(float)
        for end, length in counted:
            period = min(bisect_left(ends, end / self.horizon - INSTANT), len(ends) - 1)
            spans[period] += length / self.horizon
        return dict(spans)


def distinct_times(times: Iterable[float]) -> list[float]:
    """Return the times after 0 in order, with only the last of any that are an instant apart."""
    return [time for time, after in pairwise([*sorted(times), inf]) if min(time, after - time) > INSTANT]
