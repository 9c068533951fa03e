"""With zero wait, how closely one batch can follow another depends on their two products alone."""

import numpy as np
from numpy.typing import NDArray

from psmp.studies.flowshop.problem import FlowShop

Floats = NDArray[np.float64]


def delay_table(shop: FlowShop) -> Floats:
    """From the start of a batch to that of the next, by their products (Birewar and Grossmann, Appendix I)."""
    delays = np.zeros((len(shop.products),) * 2)
    for at, stage in enumerate(shop.stages):
        overlaps = _overlaps(shop, at)
        if shop.cleanup or stage in shop.cleanup_at:
            overlaps += [[shop.cleanup_time(stage, a, b) for b in shop.products] for a in shop.products]
        np.maximum(delays, overlaps, out=delays)
    return delays


def slack_table(shop: FlowShop) -> Floats:
    """By the first product, the second and the stage. Any clean-up is part of the slack."""
    delays = delay_table(shop)
    return np.stack([delays - _overlaps(shop, at) for at in range(len(shop.stages))], axis=-1)


def _overlaps(shop: FlowShop, at: int) -> Floats:
    """By how much the second batch would reach a stage too soon, if both set out together."""
    arrivals = np.array([sum(product.times[:at]) for product in shop.products.values()], float)
    ends = arrivals + [product.times[at] for product in shop.products.values()]
    overlaps: Floats = ends[:, None] - arrivals
    return overlaps
