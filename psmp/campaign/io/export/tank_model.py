"""In the MILP each tank has a balance in each slot, and each store a limit.

Stocks change in straight lines within a slot, so limits need only hold at its ends. A cost that is paid at every
moment would multiply a stock by a slot's free length, so only those of period ends and of the horizon are here.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import isinf
from typing import Any

from pulp import lpSum

from psmp.campaign.io.export.names import NamedModel
from psmp.campaign.io.export.slots import Stretch
from psmp.campaign.io.export.steps import SAME_MOMENT
from psmp.campaign.model.plant import Plant

# The model expresses these keys. A plant with any other key is refused.
TANK_KEYS = "min max initial final recover_by holding_cost backlog_cost safety_stock safety_cost shortfall_cost"
STORE_KEYS = "tanks max space"


class TankModel:
    """This class adds the columns and rows of all tanks and stores, a slot at a time, and gathers their costs."""

    def __init__(self, model: NamedModel, plant: Plant) -> None:
        self.model = model
        self.plant = plant
        self._near = SAME_MOMENT * plant.horizon
        self._stocks: dict[str, Any] = {name: tank.initial for name, tank in plant.tanks.items()}
        due = [(delivery.time, delivery.tank, delivery.amount) for delivery in plant.deliveries]
        due += [(order.time, order.tank, -order.amount) for order in plant.orders]
        # A shipment of nothing gives a recovering tank a stock at that moment, which keeps both limits.
        due += [(tank.recover_by, name, 0.0) for name, tank in plant.tanks.items() if tank.recover_by is not None]
        # Both lists are latest first, so that what comes next is popped off the end.
        self._due = sorted(due, reverse=True)
        self._periods = list(zip(plant.period_ends, plant.periods, strict=True))[::-1]
        self._held: dict[str, Any] = {}  # the columns for max(stock, 0) of the present stocks
        self.costs: list[Any] = []

    def add_slot(self, slot: int, flows: Sequence[tuple[str, Any]], stretch: Stretch) -> None:
        changes = defaultdict(list)
        for name, flow in flows:
            changes[name].append(flow)
        for name in self.plant.tanks:
            self._add_balance("stock", name, slot, lpSum(changes[name]), stretch.middle)
        if self.plant.stock_counted == "always":
            self._limit_stores("stock", slot)

    def ship(self, time: float, slot: int) -> None:
        """Ship the orders and deliveries up to a time, netted. Then count the stock, if a period ends there."""
        amounts: defaultdict[str, float] = defaultdict(float)
        while self._due and self._due[-1][0] <= time + self._near:
            _, name, amount = self._due.pop()
            amounts[name] += amount
        for name, amount in amounts.items():
            self._add_balance("shipped", name, slot, amount, time + self._near)
        if self.plant.stock_counted == "always":
            if amounts:
                self._limit_stores("shipped", slot)
            return
        counted_length = 0.0
        while self._periods and self._periods[-1][0] <= time + self._near:
            counted_length += self._periods.pop()[1].length
        if counted_length:
            self._limit_stores("counted", slot)
            self._price(counted_length, slot)

    def _limit_stores(self, moment: str, slot: int) -> None:
        for name, store in self.plant.stores.items():
            members = [tank for tank in store.tanks if store.space_of(tank)]
            if any(
                not isinstance(self._stocks[tank], int | float) for tank in members
            ):  # else these are opening stocks
                load = lpSum(store.space_of(tank) * self._in_stock(tank, moment, slot) for tank in members)
                self.model.row(load <= store.max, f"store_{moment}", name, slot)

    def _price(self, length: float, slot: int) -> None:
        """Charge the present stocks for a period of this length."""
        for name, tank in self.plant.tanks.items():
            if tank.holding_cost:
                self.costs.append(length * tank.holding_cost * self._in_stock(name, "counted", slot))
            if tank.backlog_cost:
                owed = self._above_zero(-self._stocks[name], "owed", name, slot)
                self.costs.append(length * tank.backlog_cost * owed)
            if tank.safety_cost:
                lacking = self._above_zero(tank.safety_stock - self._stocks[name], "below_safety", name, slot)
                self.costs.append(length * tank.safety_cost * lacking)

    def _in_stock(self, name: str, moment: str, slot: int) -> Any:
        """Return a tank's present stock, but 0 for a backlog."""
        tank, stock = self.plant.tanks[name], self._stocks[name]
        if isinstance(stock, int | float):
            return max(stock, 0.0)
        if tank.backlog_cost is None and tank.recover_by is None:
            return stock
        if name not in self._held:
            self._held[name] = self._above_zero(stock, f"held_{moment}", name, slot)
        return self._held[name]

    def _above_zero(self, value: Any, family: str, *keys: str | int) -> Any:
        """Add a column for max(value, 0). It only has to be at least that, because nothing gains if it is more."""
        column = self.model.column(family, *keys)
        self.model.row(column - value >= 0, f"least_{family}", *keys)
        return column

    def _add_balance(self, family: str, name: str, slot: int, change: Any, time: float) -> None:
        """Add a column for the stock after a change, held to the limits that are in force at that time."""
        tank = self.plant.tanks[name]
        recovers = tank.recover_by is not None and time < tank.recover_by
        low = None if isinf(tank.floor) or (recovers and tank.initial < tank.min) else tank.min
        high = None if isinf(tank.max) or (recovers and tank.initial > tank.max) else tank.max
        stock = self.model.column(family, name, slot, low=low, high=high)
        self.model.row(stock - self._stocks[name] - change == 0, f"{family}_balance", name, slot)
        self._stocks[name] = stock
        self._held.pop(name, None)

    def finish(self) -> None:
        """Add the final stocks, as limits or as wishes."""
        for name, tank in self.plant.tanks.items():
            if tank.least_final > tank.floor:
                self.model.row(self._stocks[name] >= tank.least_final, "final", name)
            if tank.shortfall_cost:
                missing = self._above_zero((tank.final or 0.0) - self._stocks[name], "shortfall", name)
                self.costs.append(tank.shortfall_cost * missing)
