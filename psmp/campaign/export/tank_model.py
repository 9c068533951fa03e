"""The tanks of the MILP. Stocks change in straight lines within a slot, so limits need only hold at its ends."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from pulp import lpSum

from psmp.campaign.export.names import NamedModel
from psmp.campaign.export.slots import SAME_MOMENT, Stretch
from psmp.campaign.plant import Plant


class TankModel:
    def __init__(self, model: NamedModel, plant: Plant) -> None:
        self.model, self.plant, self._near = model, plant, SAME_MOMENT * plant.horizon
        self._stocks: dict[str, Any] = {name: tank.initial for name, tank in plant.tanks.items()}
        signed = ((1, plant.deliveries), (-1, plant.orders))
        due = [(entry.time, entry.tank, sign * entry.amount) for sign, entries in signed for entry in entries]
        # A shipment of nothing gives a recovering tank a stock at that moment, which keeps both limits.
        due += [(tank.recover_by, name, 0.0) for name, tank in plant.tanks.items() if tank.recover_by is not None]
        self._due = sorted(due, reverse=True)

    def add_slot(self, slot: int, flows: Sequence[tuple[str, Any]], stretch: Stretch) -> None:
        changes = defaultdict(list)
        for name, flow in flows:
            changes[name].append(flow)
        for name in self.plant.tanks:
            self._move("stock", name, slot, lpSum(changes[name]), stretch.middle)

    def ship(self, time: float, slot: int) -> None:
        """The orders and deliveries up to a time, netted."""
        amounts: defaultdict[str, float] = defaultdict(float)
        while self._due and self._due[-1][0] <= time + self._near:
            _, name, amount = self._due.pop()
            amounts[name] += amount
        for name, amount in amounts.items():
            self._move("shipped", name, slot, amount, time + self._near)

    def _move(self, family: str, name: str, slot: int, change: Any, time: float) -> None:
        tank = self.plant.tanks[name]
        recovers = tank.recover_by is not None and time < tank.recover_by
        low = None if recovers and tank.initial < tank.min else tank.min
        high = None if recovers and tank.initial > tank.max else tank.max
        stock = self.model.column(family, name, slot, low=low, high=high)
        self.model.row(stock - self._stocks[name] - change == 0, f"{family}_balance", name, slot)
        self._stocks[name] = stock

    def finish(self) -> None:
        for name, tank in self.plant.tanks.items():
            if tank.final is not None and tank.final > tank.min:
                self.model.row(self._stocks[name] >= tank.final, "final", name)
