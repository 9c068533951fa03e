"""The remainder is what is left to solve after the cut point, as a plant of its own.

It keeps the whole horizon, with every stage down and nothing drawn until the cut. So times, dates and the shortest
run stay what they are in the real plant.
"""

import re
from itertools import pairwise
from typing import Any

from pydantic import Field

from psmp.campaign.check.replay import TOLERANCE, replay
from psmp.campaign.edit.replan.cut_point import NO_STATE, CutPoint
from psmp.campaign.model.plant import Period, Plant, Shipment, Stage
from psmp.campaign.model.recurrences import merge_windows
from psmp.campaign.scaled.constants import INSTANT


class Remainder(Plant):
    """It differs from a plant in that some of its periods are fillers, at whose ends no stock is counted."""

    counted_lengths: list[float] = Field(exclude=True)
    """For each period, the time that the stock at its end stands for. It is 0 where the real plant has no such end."""

    @property
    def counted_periods(self) -> list[tuple[float, float]] | None:
        if self.stock_counted == "always":
            return None
        return [(end, length) for end, length in zip(self.period_ends, self.counted_lengths, strict=True) if length]


def remainder_of(plant: Plant, cut: CutPoint) -> Plant:
    periods = _periods(plant, cut.time)
    fields: dict[str, Any] = {name: getattr(plant, name) for name in Plant.model_fields}
    fields |= {
        "stages": [_down_until_cut(plant, stage, cut) for stage in plant.stages],
        "tanks": {
            name: tank.model_copy(update={"initial": cut.stocks[name], "recover_by": None})
            for name, tank in plant.tanks.items()
        },
        "periods": periods,
        "orders": [_still_due(order, plant, cut.time) for order in plant.orders],
        "deliveries": [_still_due(delivery, plant, cut.time) for delivery in plant.deliveries],
    }
    return Remainder.model_construct(**fields, counted_lengths=_counted_lengths(plant, cut.time, len(periods)))


def cost_before(remainder: Plant, cut: CutPoint) -> float:
    """Return what the whole plant costs more than its remainder: the real past, less the stock that stood still."""
    standing_still = replay(remainder, {}, cut.time).split.stock if remainder.prices_stock else 0.0
    return cut.cost - standing_still


def periods_left(plant: Plant, time: float) -> dict[int, float]:
    """Return the length that is left of each period that is not over, by the period's index."""
    spans = enumerate(pairwise([0.0, *plant.period_ends]))
    return {index: end - max(start, time) for index, (start, end) in spans if end - time > INSTANT * plant.horizon}


def is_past(shipment: Shipment, plant: Plant, time: float) -> bool:
    """As in the replay, a shipment at the cut is still to come, unless the cut is at the horizon."""
    return shipment.time < time - TOLERANCE * plant.horizon or time >= plant.horizon * (1 - INSTANT)


def with_real_period_numbers(text: str, plant: Plant, time: float) -> str:
    """Renumber the periods in a message or a change about the remainder. They differ if the cut is in the first."""
    if not time or min(periods_left(plant, time)) > 0:
        return text
    return re.sub(r"(^periods\.|\bperiod )(\d+)\b", lambda found: f"{found[1]}{int(found[2]) - 1}", text)


def _down_until_cut(plant: Plant, stage: Stage, cut: CutPoint) -> Stage:
    past = [[0.0, cut.time]] if cut.time else []
    down = merge_windows([*past, *stage.down], plant.horizon)
    return stage.model_copy(update=NO_STATE | cut.states[stage.name] | {"down": down, "down_every": []})


def _still_due(shipment: Shipment, plant: Plant, time: float) -> Shipment:
    """Empty a shipment that is past. It stays in the list, so that the others keep their numbers."""
    amount = 0.0 if is_past(shipment, plant, time) else shipment.amount
    return Shipment(tank=shipment.tank, time=max(shipment.time, time), amount=amount)


def _periods(plant: Plant, time: float) -> list[Period]:
    """Fill the past with as many periods as are over, so that the others keep their numbers, but with one at least."""
    left = periods_left(plant, time)
    filler_count = max(min(left), 1) if time else 0
    fillers = [Period(length=time / filler_count) for _ in range(filler_count)]
    return fillers + [plant.periods[index].model_copy(update={"length": length}) for index, length in left.items()]


def _counted_lengths(plant: Plant, time: float, period_count: int) -> list[float]:
    """The period that is cut counts in full. One that ends at the cut is yet to be counted, by the last filler."""
    left = periods_left(plant, time)
    first_left = min(left)
    lengths = [0.0] * (period_count - len(left)) + [plant.periods[index].length for index in left]
    for index in range(first_left):
        if plant.period_ends[index] >= time - TOLERANCE * plant.horizon:
            lengths[first_left - 1] += plant.periods[index].length
    return lengths
