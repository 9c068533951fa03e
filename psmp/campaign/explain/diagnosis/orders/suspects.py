"""This module finds the few orders without which a plant is out of its troubles."""

from collections import defaultdict
from statistics import median

from psmp.campaign.explain.diagnosis.narrowing import minimal_subset
from psmp.campaign.explain.diagnosis.orders.book import OrderBook
from psmp.campaign.scaled.constants import INSTANT

MOST_SUSPECTS = 8
MOST_TRIED_ALONE = 3
WEIGHT_IF_EARLIER, WEIGHT_IF_LATER = 0.7, 0.35
"""An order that is not due at the trouble is less of a suspect. A later one may be its tank's next trouble."""
MOST_AT_FAULT = 4
"""If more orders must change, the trouble lies with the plant and not with them."""


def orders_at_fault(book: OrderBook) -> list[int]:
    """Return their positions. Where the LP sees no trouble, it is the likeliest order alone."""
    suspects = _likeliest_first(book)[:MOST_SUSPECTS]

    def are_enough(positions: list[int]) -> bool:
        return book.may_meet(dict.fromkeys(positions))

    for position in suspects[:MOST_TRIED_ALONE]:
        if are_enough([position]):
            return [position]
    if len(suspects) < 2 or not are_enough(suspects):
        return []
    fewest = minimal_subset(suspects[::-1], are_enough)
    return sorted(fewest) if len(fewest) <= MOST_AT_FAULT else []


def _likeliest_first(book: OrderBook) -> list[int]:
    """A rush order stands out among its tank's orders by its size. Of equals, the nearest to the trouble is blamed."""
    plant = book.scenario.plant
    slack = 2 * INSTANT * plant.horizon
    dry_at = {name: trouble.time for trouble in book.troubles for name in trouble.dry}
    orders = {position: one for position, one in enumerate(plant.orders) if one.tank in dry_at and one.amount}
    amounts = defaultdict(list)
    for order in orders.values():
        amounts[order.tank].append(order.amount)
    usual = {name: median(of_tank) for name, of_tank in amounts.items()}

    def suspicion(position: int) -> tuple[float, float, int]:
        order = orders[position]
        wait = order.time - dry_at[order.tank]
        weight = WEIGHT_IF_LATER if wait > slack else WEIGHT_IF_EARLIER if wait < -slack else 1.0
        return weight * order.amount / usual[order.tank], -abs(wait), position

    return sorted(orders, key=suspicion, reverse=True)
