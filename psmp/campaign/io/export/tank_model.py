"""The tanks and stores of the MILP.

Stocks change in straight lines within a slot, so limits need only hold at its ends. A cost that is paid at every
moment would multiply a stock by a slot's free length, so only those of period ends and of the horizon are here.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import isinf
from typing import Any

from pulp import lpSum

from psmp.campaign.io.export.names import NamedModel
from psmp.campaign.io.export.slots import SAME_MOMENT, Stretch
from psmp.campaign.model.plant import Plant


class TankModel:
    def __init__(self, model: NamedModel, plant: Plant) -> None:
        self.model, self.plant, self._near = model, plant, SAME_MOMENT * plant.horizon
        self._stocks: dict[str, Any] = {name: tank.initial for name, tank in plant.tanks.items()}
        signed = ((1, plant.deliveries), (-1, plant.orders))
        due = [(entry.time, entry.tank, sign * entry.amount) for sign, entries in signed for entry in entries]
        # A shipment of nothing gives a recovering tank a stock at that moment, which keeps both limits.
        due += [(tank.recover_by, name, 0.0) for name, tank in plant.tanks.items() if tank.recover_by is not None]
        self._due = sorted(due, reverse=True)
        self._periods = list(zip(plant.period_ends, plant.periods, strict=True))[::-1]
        self._held: dict[str, Any] = {}
        self.costs: list[Any] = []

    def add_slot(self, slot: int, flows: Sequence[tuple[str, Any]], stretch: Stretch) -> None:
        changes = defaultdict(list)
        for name, flow in flows:
            changes[name].append(flow)
        for name in self.plant.tanks:
            self._move("stock", name, slot, lpSum(changes[name]), stretch.middle)
        if self.plant.stock_counted == "always":
            self._limit_stores("stock", slot)

    def ship(self, time: float, slot: int) -> None:
        """The orders and deliveries up to a time, netted; then the count of the stock, if a period ends there."""
        amounts: defaultdict[str, float] = defaultdict(float)
        while self._due and self._due[-1][0] <= time + self._near:
            _, name, amount = self._due.pop()
            amounts[name] += amount
        for name, amount in amounts.items():
            self._move("shipped", name, slot, amount, time + self._near)
        if self.plant.stock_counted == "always":
            if amounts:
                self._limit_stores("shipped", slot)
            return
        counted = 0.0
        while self._periods and self._periods[-1][0] <= time + self._near:
            counted += self._periods.pop()[1].length
        if counted:
            self._limit_stores("counted", slot)
            self._price(counted, slot)

    def _limit_stores(self, moment: str, slot: int) -> None:
        for name, store in self.plant.stores.items():
            members = [tank for tank in store.tanks if store.space_of(tank)]
            if any(not isinstance(self._stocks[tank], int | float) for tank in members):  # the opening stocks fit
                load = lpSum(store.space_of(tank) * self._in_stock(tank, moment, slot) for tank in members)
                self.model.row(load <= store.max, f"store_{moment}", name, slot)

    def _price(self, length: float, slot: int) -> None:
        for name, tank in self.plant.tanks.items():
            if tank.holding_cost:
                self.costs.append(length * tank.holding_cost * self._in_stock(name, "counted", slot))
            if tank.backlog_cost:
                self.costs.append(
                    length * tank.backlog_cost * self._above_zero(-self._stocks[name], "owed", name, slot)
                )
            if tank.safety_cost:
                lacking = self._above_zero(tank.safety_stock - self._stocks[name], "below_safety", name, slot)
                self.costs.append(length * tank.safety_cost * lacking)

    def _in_stock(self, name: str, moment: str, slot: int) -> Any:
        """The stock, but 0 for a backlog."""
        tank, stock = self.plant.tanks[name], self._stocks[name]
        if isinstance(stock, int | float):
            return max(stock, 0.0)
        if tank.backlog_cost is None and tank.recover_by is None:
            return stock
        if name not in self._held:
            self._held[name] = self._above_zero(stock, f"held_{moment}", name, slot)
        return self._held[name]

    def _above_zero(self, value: Any, family: str, *keys: str | int) -> Any:
        """A column for max(value, 0). It only has to be at least that, because nothing gains if it is more."""
        column = self.model.column(family, *keys)
        self.model.row(column - value >= 0, f"least_{family}", *keys)
        return column

    def _move(self, family: str, name: str, slot: int, change: Any, time: float) -> None:
        tank = self.plant.tanks[name]
        recovers = tank.recover_by is not None and time < tank.recover_by
        low = None if isinf(tank.floor) or (recovers and tank.initial < tank.min) else tank.min
        high = None if isinf(tank.max) or (recovers and tank.initial > tank.max) else tank.max
        stock = self.model.column(family, name, slot, low=low, high=high)
        self.model.row(stock - self._stocks[name] - change == 0, f"{family}_balance", name, slot)
        self._stocks[name] = stock
        self._held.pop(name, None)

    def finish(self) -> None:
        for name, tank in self.plant.tanks.items():
            if tank.least_final > tank.floor:
                self.model.row(self._stocks[name] >= tank.least_final, "final", name)
            if tank.shortfall_cost:
                missing = self._above_zero((tank.final or 0.0) - self._stocks[name], "shortfall", name)
                self.costs.append(tank.shortfall_cost * missing)
