"""What is left to solve, as a plant of its own.

It keeps the whole horizon, with every stage down and nothing drawn until the seam. So times, dates and the shortest
run stay what they are in the real plant.
"""

import re
from itertools import pairwise
from typing import Any

from pydantic import Field

from psmp.campaign.check.replay import TOLERANCE, replay
from psmp.campaign.edit.replan.cut_point import CutPoint
from psmp.campaign.model.dates import joined
from psmp.campaign.model.plant import STATE_KEYS, Period, Plant, Shipment

AFRESH = dict.fromkeys(STATE_KEYS) | {"min_run_waived": False}


class Remainder(Plant):
    counted_lengths: list[float] = Field(exclude=True)
    """For each period, the time that the stock at its end stands for. It is 0 where the real plant has no such end."""

    @property
    def counted_periods(self) -> list[tuple[float, float]] | None:
        if self.stock_counted == "always":
            return None
        return [(end, length) for end, length in zip(self.period_ends, self.counted_lengths, strict=True) if length]


def remainder(plant: Plant, seam: CutPoint) -> Plant:
    past = [[0.0, seam.time]] if seam.time else []
    stages = [
        stage.model_copy(
            update=AFRESH
            | seam.states[stage.name]
            | {"down": joined([*past, *stage.down], plant.horizon), "down_every": []}
        )
        for stage in plant.stages
    ]
    tanks = {
        name: tank.model_copy(update={"initial": seam.stocks[name], "recover_by": None})
        for name, tank in plant.tanks.items()
    }
    shipments = {key: [_still_due(one, plant, seam) for one in getattr(plant, key)] for key in ("orders", "deliveries")}
    periods = _periods(plant, seam.time)
    fields: dict[str, Any] = {name: getattr(plant, name) for name in Plant.model_fields}
    fields |= {"stages": stages, "tanks": tanks, "periods": periods, **shipments}
    return Remainder.model_construct(**fields, counted_lengths=_counted_lengths(plant, seam.time, len(periods)))


def cost_before(rest: Plant, seam: CutPoint) -> float:
    """What the whole plant costs more than the remainder: the real past, less the stock that stood still in it."""
    return seam.cost - (replay(rest, {}, seam.time).split.stock if rest.prices_stock else 0.0)


def _counted_lengths(plant: Plant, time: float, count: int) -> list[float]:
    """The period that the seam cuts counts in full. One that ends at the seam is yet to be counted."""
    left = periods_left(plant, time)
    lengths = [0.0] * (count - len(left)) + [plant.periods[at].length for at in left]
    for at in range(min(left)):
        if plant.period_ends[at] >= time - TOLERANCE * plant.horizon:
            lengths[min(left) - 1] += plant.periods[at].length
    return lengths


def periods_left(plant: Plant, time: float) -> dict[int, float]:
    """The length that is left of each period, by its index."""
    spans = enumerate(pairwise([0.0, *plant.period_ends]))
    return {at: end - max(start, time) for at, (start, end) in spans if end - time > 1e-9 * plant.horizon}


def renumbered(text: str, plant: Plant, time: float) -> str:
    """A message or a change about the remainder, with the numbers that its periods have in the real plant."""
    if not time or min(periods_left(plant, time)) > 0:
        return text
    return re.sub(r"(^periods\.|\bperiod )(\d+)\b", lambda found: f"{found[1]}{int(found[2]) - 1}", text)


def is_past(shipment: Shipment, plant: Plant, time: float) -> bool:
    """As the replay has it: one at the seam is still to come, unless that is the horizon."""
    return shipment.time < time - TOLERANCE * plant.horizon or time >= plant.horizon * (1 - 1e-9)


def _still_due(shipment: Shipment, plant: Plant, seam: CutPoint) -> Shipment:
    """One that is past stays in the list with no amount, so that the others keep their numbers."""
    amount = 0.0 if is_past(shipment, plant, seam.time) else shipment.amount
    return Shipment(tank=shipment.tank, time=max(shipment.time, seam.time), amount=amount)


def _periods(plant: Plant, time: float) -> list[Period]:
    """They keep their numbers too, unless the seam is in the first."""
    left = periods_left(plant, time)
    gone = max(min(left), 1) if time else 0
    coming = [plant.periods[at].model_copy(update={"length": length}) for at, length in left.items()]
    return [*(Period(length=time / gone) for _ in range(gone)), *coming]
