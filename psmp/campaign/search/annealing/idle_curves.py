"""The curves that tanks and stores would have if no stage ran. The kernel adds the runs' flows to these."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from psmp.campaign.scaled.constants import Rates
from psmp.campaign.scaled.plant import ScaledPlant


class Corner(NamedTuple):
    """The fields are those of the kernel's `Point`. A jump is two corners at one time."""

    time: float
    stock: float
    span: float = 0.0


def tank_curves(scaled: ScaledPlant) -> list[list[Corner]]:
    """Return each tank's curve. It has a corner only where its flow changes, it jumps, or its stock is counted."""
    curves = [[Corner(0.0, initial)] for initial in scaled.initial]
    slopes = [0.0] * len(curves)
    counted_spans = scaled.counted or {}
    counted_tanks = {*scaled.prices, *(tank for shares in scaled.stores for tank in shares)}
    earlier_flows: Rates = {}
    for period, (time, jumps) in enumerate(zip([0.0, *scaled.period_ends], scaled.jumps, strict=True)):
        is_horizon = period == len(scaled.period_ends)
        flows = {} if is_horizon else scaled.outside[period]
        span = counted_spans.get(period - 1, 0.0)
        with_corner = set(range(len(curves)) if is_horizon else jumps)
        if flows is not earlier_flows:  # periods with the same demand share one object
            with_corner.update(tank for tank in {*earlier_flows, *flows} if flows.get(tank, 0.0) != slopes[tank])
        if span:
            with_corner |= counted_tanks
        for tank in with_corner:
            curve = curves[tank]
            last = curve[-1]
            if time > last.time:
                curve.append(Corner(time, last.stock + slopes[tank] * (time - last.time)))
            if tank in jumps:
                curve.append(Corner(time, curve[-1].stock + jumps[tank]))
            curve[-1] = Corner(time, curve[-1].stock, span)
            slopes[tank] = flows.get(tank, 0.0)
        earlier_flows = flows
    return curves


def store_curve(scaled: ScaledPlant, shares: Rates, curves: Sequence[Sequence[Corner]]) -> list[Corner]:
    """Return the room that a store's tanks take together, given the share of each and all tanks' curves."""
    member_times = {tank: np.array([corner.time for corner in curves[tank]]) for tank in shares}
    if scaled.counted is None:
        corners = np.concatenate(list(member_times.values()))
        jumps = np.concatenate([own[1:][np.diff(own) == 0] for own in member_times.values()])
        times = np.sort(np.concatenate([np.unique(corners), np.unique(jumps)]))
        is_after_jump = np.append(False, np.diff(times) == 0)
    else:
        times = np.array([scaled.period_ends[period] for period in sorted(scaled.counted)])
        is_after_jump = np.ones(len(times), bool)
    room_taken = np.zeros(len(times))
    for tank, own_times in member_times.items():
        own_stocks = np.array([corner.stock for corner in curves[tank]])
        index = np.where(is_after_jump, own_times.searchsorted(times, "right") - 1, own_times.searchsorted(times))
        stocks = np.where(own_times[index] == times, own_stocks[index], np.interp(times, own_times, own_stocks))
        room_taken += shares[tank] * stocks.clip(0)
    return list(map(Corner, times.tolist(), room_taken.tolist(), is_after_jump.astype(float).tolist()))
