"""Restates a plant whose tanks open beyond a limit, so that the solvers need know nothing of that.

A tank that is too low is lent what it lacks, and pays the loan back by an order when it must have recovered. An
overfull tank is treated the other way round. Meanwhile its other limit is nearer than it really is. So a schedule for
the restated plant is one for the real plant, but a bound is not. The scaled plant prices stock without the loans.
"""

from math import ceil
from typing import NamedTuple

from psmp.campaign.model.plant import Plant, Shipment, Store, Tank

LARGEST_SINGLE_LOAN = 0.9
"""A loan that is paid back at once takes at most this share of the tank's range."""
MOST_INSTALMENTS = 100
STAND_IN_SURPLUS = 1e-12
"""A stand-in tank holds this share more than is ordered from it, so that rounding cannot run it dry."""
LONGEST_ADDED_NAME = 90
"""An added tank's name is cut to this length, which leaves room to make it unique."""


class Shipments(NamedTuple):
    deliveries: list[Shipment]
    orders: list[Shipment]


class _Loan(NamedTuple):
    amount: float
    instalments: int


def recovering(plant: Plant) -> list[str]:
    """Return the tanks that open beyond a limit."""
    return [name for name, tank in plant.tanks.items() if not tank.floor <= tank.initial <= tank.max]


def within_limits(plant: Plant) -> Plant:
    """Return the plant with a loan to each recovering tank. The repayments follow its own shipments."""
    names = recovering(plant)
    if not names:
        return plant
    tanks = dict(plant.tanks)
    orders = list(plant.orders)
    deliveries = list(plant.deliveries)
    first_movement = _first_movement(plant)
    for name in names:
        tank = tanks[name]
        is_low = tank.initial < tank.floor
        due = plant.horizon if tank.recover_by is None else min(tank.recover_by, plant.horizon)
        since = min(first_movement, due)
        loan = _loan(tank, worst_drift(plant, name, is_low, since, due))
        initial = tank.initial + loan.amount if is_low else tank.initial - loan.amount
        tanks[name] = tank.model_copy(update={"initial": min(max(initial, tank.floor), tank.max), "recover_by": None})
        repayments = orders if is_low else deliveries
        for instalment in range(loan.instalments):
            time = due - (due - since) * instalment / loan.instalments
            repayments.append(Shipment(tank=name, time=time, amount=loan.amount / loan.instalments))
    return plant.model_copy(update={"tanks": tanks, "orders": orders, "deliveries": deliveries})


def added_shipments(plant: Plant, restated: Plant) -> Shipments:
    """Return the repayments that `within_limits` added to a plant."""
    return Shipments(restated.deliveries[len(plant.deliveries) :], restated.orders[len(plant.orders) :])


def for_search(plant: Plant) -> Plant:
    """Return the plant that the default method searches, which is the same one unless a stored tank opens overfull.

    What is taken out of such a tank still takes room in its stores. The annealer knows nothing of loans and would
    overfill them, so a further tank stands in for the excess.
    """
    stored = {name for store in plant.stores.values() for name in store.tanks}
    overfull = [name for name in stored if plant.tanks[name].initial > plant.tanks[name].max]
    if not overfull:
        return plant
    restated = within_limits(plant)
    tanks = dict(restated.tanks)
    stores = restated.stores
    orders = list(restated.orders)
    for name in plant.tanks_among(overfull):
        stand_in = unused_name(plant, f"excess of {name}")
        repayments = [delivery for delivery in added_shipments(plant, restated).deliveries if delivery.tank == name]
        tanks[stand_in] = Tank(initial=sum(repayment.amount for repayment in repayments) * (1 + STAND_IN_SURPLUS))
        orders += [repayment.model_copy(update={"tank": stand_in}) for repayment in repayments]
        stores = {key: _with_stand_in(store, name, stand_in) for key, store in stores.items()}
    return restated.model_copy(update={"tanks": tanks, "stores": stores, "orders": orders})


def _with_stand_in(store: Store, tank: str, stand_in: str) -> Store:
    if tank not in store.tanks:
        return store
    space = store.space | {stand_in: store.space_of(tank)}
    return store.model_copy(update={"tanks": [*store.tanks, stand_in], "space": space})


def unused_name(plant: Plant, wanted: str) -> str:
    """Return a name like the wanted one that no tank of the plant has."""
    name = wanted[:LONGEST_ADDED_NAME]
    while name in plant.tanks:
        name += "'"
    return name


def _first_movement(plant: Plant) -> float:
    """Return when a stock can first change. What is left of a replanned plant stands still until the replanning."""
    periods = zip([0.0, *plant.period_ends], plant.periods, strict=False)
    times = [start for start, period in periods if any(period.demand.values())]
    times += [shipment.time for shipment in (*plant.orders, *plant.deliveries) if shipment.amount]
    for stage in plant.stages:
        times.append(next((end for start, end in stage.down if start == 0), 0.0))
    return min(times)


def _loan(tank: Tank, drift: float) -> _Loan:
    """Lend enough for the drift too, if there is room. A large loan is paid back half a tank at a time."""
    beyond = max(tank.floor - tank.initial, tank.initial - tank.max)
    room = tank.max - tank.floor
    if beyond <= LARGEST_SINGLE_LOAN * room / 2 or not room:
        return _Loan(max(min(beyond + drift, LARGEST_SINGLE_LOAN * room), beyond), instalments=1)
    amount = beyond + min(drift, room / 2)
    return _Loan(amount, instalments=min(ceil(amount / (room / 2)), MOST_INSTALMENTS))


def worst_drift(plant: Plant, name: str, is_low: bool, since: float, due: float) -> float:
    """Return how much further beyond its limit a tank could get between these times."""
    rate = max(period.demand.get(name, 0.0) for period in plant.periods) if is_low else 0.0
    for stage in plant.stages:
        rate += max(
            (scheme.consumes if is_low else scheme.produces).get(name, 0.0) * max(scheme.level)
            for scheme in stage.schemes.values()
        )
    shipments = plant.orders if is_low else plant.deliveries
    shipped = sum(shipment.amount for shipment in shipments if shipment.tank == name and shipment.time <= due)
    return rate * (due - since) + shipped
