"""A tank that opens beyond a limit, put so that the solvers need know nothing of it.

It is lent what it lacks, and pays that back by an order when it must have recovered; an overfull one the other way
round. Meanwhile its other limit is nearer than it really is, so a schedule for this plant is one for the real plant,
but a bound is not.
"""

from math import ceil

from psmp.campaign.plant import Plant, Shipment, Tank

USABLE = 0.9  # of a tank's range, for a loan that is paid back at once


def recovering(plant: Plant) -> list[str]:
    return [name for name, tank in plant.tanks.items() if not tank.floor <= tank.initial <= tank.max]


def within_limits(plant: Plant, since: float = 0.0) -> Plant:
    """Nothing flows before `since`."""
    if not (names := recovering(plant)):
        return plant
    tanks, orders, deliveries = dict(plant.tanks), list(plant.orders), list(plant.deliveries)
    for name in names:
        tank = tanks[name]
        is_low, due = tank.initial < tank.min, min(tank.recover_by or 0.0, plant.horizon)
        loan, steps = _loan(tank, worst_drift(plant, name, is_low, since, due))
        initial = min(max(tank.initial + (loan if is_low else -loan), tank.min), tank.max)
        tanks[name] = tank.model_copy(update={"initial": initial, "recover_by": None})
        times = [due - (due - since) * step / steps for step in range(steps)]
        (orders if is_low else deliveries).extend(Shipment(tank=name, time=at, amount=loan / steps) for at in times)
    return plant.model_copy(update={"tanks": tanks, "orders": orders, "deliveries": deliveries})


def _loan(tank: Tank, drift: float) -> tuple[float, int]:
    """How much, and in how many parts it is paid back."""
    beyond, room = max(tank.min - tank.initial, tank.initial - tank.max), tank.max - tank.min
    if beyond <= USABLE * room / 2 or not room:
        return max(min(beyond + drift, USABLE * room), beyond), 1
    loan = beyond + min(drift, room / 2)
    return loan, min(ceil(loan / (room / 2)), 100)


def worst_drift(plant: Plant, name: str, is_low: bool, since: float, due: float) -> float:
    """How much further beyond its limit the stock could get by then."""
    rate = max(period.demand.get(name, 0.0) for period in plant.periods) * is_low
    for stage in plant.stages:
        rate += max((s.consumes if is_low else s.produces).get(name, 0.0) * s.level[1] for s in stage.schemes.values())
    shipments = plant.orders if is_low else plant.deliveries
    return rate * (due - since) + sum(one.amount for one in shipments if one.tank == name and one.time <= due)
