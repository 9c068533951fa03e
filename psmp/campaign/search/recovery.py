"""A tank that opens beyond a limit, put so that the solvers need know nothing of it.

It is lent what it lacks, and pays that back by an order when it must have recovered; an overfull one the other way
round. Meanwhile its other limit is nearer than it really is, so a schedule for this plant is one for the real plant,
but a bound is not. The scaled plant takes the loan out again before it prices stock.
"""

from math import ceil

from psmp.campaign.model.plant import Plant, Shipment, Tank

USABLE = 0.9  # of a tank's range, for a loan that is paid back at once


def recovering(plant: Plant) -> list[str]:
    return [name for name, tank in plant.tanks.items() if not tank.floor <= tank.initial <= tank.max]


def within_limits(plant: Plant) -> Plant:
    if not (names := recovering(plant)):
        return plant
    tanks, orders, deliveries = dict(plant.tanks), list(plant.orders), list(plant.deliveries)
    still_until = _first_movement(plant)
    for name in names:
        tank = tanks[name]
        is_low, due = tank.initial < tank.floor, min(tank.recover_by or 0.0, plant.horizon)
        since = min(still_until, due)
        loan, steps = _loan(tank, worst_drift(plant, name, is_low, since, due))
        initial = min(max(tank.initial + (loan if is_low else -loan), tank.floor), tank.max)
        tanks[name] = tank.model_copy(update={"initial": initial, "recover_by": None})
        times = [due - (due - since) * step / steps for step in range(steps)]
        (orders if is_low else deliveries).extend(Shipment(tank=name, time=at, amount=loan / steps) for at in times)
    return plant.model_copy(update={"tanks": tanks, "orders": orders, "deliveries": deliveries})


def for_search(plant: Plant) -> Plant:
    """What is taken out of an overfull tank still takes room in its stores, so there a further tank stands in for it.

    The annealer knows nothing of loans, and would else overfill them. Any other plant is searched as it is.
    """
    stored = {name for store in plant.stores.values() for name in store.tanks}
    overfull = [name for name in stored if plant.tanks[name].initial > plant.tanks[name].max]
    if not overfull:
        return plant
    strict = within_limits(plant)
    tanks, stores, orders = dict(strict.tanks), dict(strict.stores), list(strict.orders)
    for name in plant.tanks_among(overfull):
        stand_in = unused_name(plant, f"excess of {name}")
        repayments = [one for one in strict.deliveries[len(plant.deliveries) :] if one.tank == name]
        tanks[stand_in] = Tank(initial=sum(one.amount for one in repayments) * (1 + 1e-12))
        orders += [one.model_copy(update={"tank": stand_in}) for one in repayments]
        for key, store in stores.items():
            if name in store.tanks:
                joined = {"tanks": [*store.tanks, stand_in], "space": store.space | {stand_in: store.space_of(name)}}
                stores[key] = store.model_copy(update=joined)
    return strict.model_copy(update={"tanks": tanks, "stores": stores, "orders": orders})


def unused_name(plant: Plant, wanted: str) -> str:
    """For a tank that the file does not have."""
    name = wanted[:90]
    while name in plant.tanks:
        name += "'"
    return name


def _first_movement(plant: Plant) -> float:
    """When a stock can first change. What is left of a replanned plant stands still until the replanning."""
    starts = zip([0.0, *plant.period_ends], plant.periods, strict=False)
    times = [start for start, period in starts if any(period.demand.values())]
    times += [one.time for one in (*plant.orders, *plant.deliveries) if one.amount]
    times += [next((end for start, end in stage.down if not start), 0.0) for stage in plant.stages]
    return min(times)


def _loan(tank: Tank, drift: float) -> tuple[float, int]:
    """How much, and in how many parts it is paid back."""
    beyond, room = max(tank.floor - tank.initial, tank.initial - tank.max), tank.max - tank.floor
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
