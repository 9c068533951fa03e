"""What is left to solve, as a plant of its own.

It keeps the whole horizon, with every stage down and nothing drawn until the seam. So times, dates and the shortest
run stay what they are in the real plant.
"""

import re
from itertools import pairwise

from psmp.campaign.dating import joined
from psmp.campaign.plant import STATE_KEYS, Period, Plant, Shipment
from psmp.campaign.replan.seam import Seam
from psmp.campaign.replay import TOLERANCE

AFRESH = dict.fromkeys(STATE_KEYS) | {"min_run_waived": False}


def remainder(plant: Plant, seam: Seam) -> Plant:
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
    return plant.model_copy(
        update={"stages": stages, "tanks": tanks, "periods": _periods(plant, seam.time), **shipments}
    )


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


def _still_due(shipment: Shipment, plant: Plant, seam: Seam) -> Shipment:
    """One that is past stays in the list with no amount, so that the others keep their numbers."""
    amount = 0.0 if is_past(shipment, plant, seam.time) else shipment.amount
    return Shipment(tank=shipment.tank, time=max(shipment.time, seam.time), amount=amount)


def _periods(plant: Plant, time: float) -> list[Period]:
    """They keep their numbers too, unless the seam is in the first."""
    left = periods_left(plant, time)
    gone = max(min(left), 1) if time else 0
    coming = [plant.periods[at].model_copy(update={"length": length}) for at, length in left.items()]
    return [*(Period(length=time / gone) for _ in range(gone)), *coming]
