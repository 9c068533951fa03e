"""With zero wait, how closely one batch can follow another depends on their two products alone."""

import numpy as np
from numpy.typing import NDArray

from psmp.studies.flowshop.problem import FlowShop

Floats = NDArray[np.float64]


def delay_table(shop: FlowShop) -> Floats:
    """Return the time from a batch's start to the next one's, by their products (Birewar and Grossmann, Appendix I)."""
    delays = np.zeros((len(shop.products),) * 2)
    for index, stage in enumerate(shop.stages):
        overlaps = _overlaps(shop, index)
        if shop.cleanup or stage in shop.cleanup_at:
            overlaps += [[shop.cleanup_time(stage, a, b) for b in shop.products] for a in shop.products]
        np.maximum(delays, overlaps, out=delays)
    return delays


def slack_table(shop: FlowShop) -> Floats:
    """Return a unit's idle time between two batches, by their products and the stage. It includes any clean-up."""
    delays = delay_table(shop)
    return np.stack([delays - _overlaps(shop, index) for index in range(len(shop.stages))], axis=-1)


def _overlaps(shop: FlowShop, index: int) -> Floats:
    """Return by how much the second batch would reach a stage too soon, if both set out together."""
    arrivals = np.array([sum(product.times[:index]) for product in shop.products.values()], float)
    ends = arrivals + [product.times[index] for product in shop.products.values()]
    overlaps: Floats = ends[:, None] - arrivals
    return overlaps
