"""A plant, laid out in the arrays that all chains of the kernel share."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from math import inf
from typing import Any

import numpy as np

from psmp.campaign.search.annealing.kernel import arrays
from psmp.campaign.search.annealing.kernel.arrays import NONE, Floats, Ints, Records
from psmp.campaign.search.lp.line import REST, Line, Rates, RunSequence
from psmp.campaign.search.lp.scaled_plant import ScaledPlant
from psmp.campaign.search.lp.stock_costs import StockPrices

PERMANENT = 10**9  # the uses of a point that stays on its curve whatever the runs do
PROHIBITIVE = 30.0  # times a typical cost: people write a huge cost for "never"
GAP = 8.0  # and so many times the next cheaper change-over
CACHE_LINE = 128  # bytes, at the most
LONGEST = 2.0  # in place of no limit on a run's length
Point = tuple[float, float, float]
"""A time, a stock, and the point's `span`."""


def records(kind: np.dtype[Any], count: int, **columns: Any) -> Records:
    """Zeros, but for the given columns. Threads that write to one cache line slow each other, so none is shared."""
    margin = -(-CACHE_LINE // kind.itemsize)
    table = np.zeros(count + 2 * margin, kind)[margin:-margin]
    for name, values in columns.items():
        table[name] = values
    return table


def spans(sizes: Iterable[int]) -> tuple[Ints, Ints]:
    """Where lists of these sizes begin and end, once they are joined."""
    counts = np.fromiter(sizes, np.int64)
    return counts.cumsum() - counts, counts.cumsum()


def _joined(kind: np.dtype[Any], lists: Iterable[Iterable[Any]]) -> Records:
    return np.array([row for rows in lists for row in rows], kind)


class PlantArrays:
    """Each stage has one scheme more than it really has, which stands for no set-up. Stores follow the tanks."""

    def __init__(self, scaled: ScaledPlant, fixed: Sequence[RunSequence]) -> None:
        self.scaled, self.fixed, lines = scaled, fixed, scaled.lines
        self.first_scheme: list[int] = spans(len(line.rates) + 1 for line in lines)[0].tolist()
        self.rates = [rates for line in lines for rates in (*line.rates, {})]
        self._store_shares = [_in_tank_units(shares) for shares in scaled.stores if _can_fill(scaled, shares)]
        self.stop = records(np.dtype(np.bool_), 1)
        self._lay_out_stages()
        self._lay_out_schemes()
        self._lay_out_tanks()

    def number(self, stage: int, scheme: int) -> int:
        return self.first_scheme[stage] + (len(self.scaled.lines[stage].rates) if scheme == REST else scheme)

    def _lay_out_stages(self) -> None:
        lines = self.scaled.lines
        downs, pins = list(map(_downs, lines)), [self._pins(stage) for stage in range(len(lines))]
        self.downs, self.pins = _joined(arrays.DOWN, downs), _joined(arrays.PIN, pins)
        self.changeovers = np.concatenate([_changeovers(line) for line in lines])
        self.least_barred = self.changeovers["cost"][self.changeovers["is_barred"]].min(initial=inf)
        self.stages = stages = records(
            arrays.STAGE,
            len(lines),
            uptime=[line.clock(1.0) for line in lines],
            first_least=[line.still_to_run[0] for line in lines],
            first_most=[min(line.still_to_run[1], LONGEST) for line in lines],
            head=range(0, 2 * len(lines), 2),
            tail=range(1, 2 * len(lines), 2),
            first_scheme=self.first_scheme,
            schemes=[len(line.rates) for line in lines],
            may_idle=[line.idle for line in lines],
        )
        stages["downs_from"], stages["downs_to"] = spans(map(len, downs))
        stages["pins_from"], stages["pins_to"] = spans(map(len, pins))

    def _pins(self, stage: int) -> list[tuple[float, float, int]]:
        pins, pause = [], -1.0
        for scheme, length in self.fixed[stage]:
            if scheme != REST:
                pins.append((length or 0.0, pause, self.number(stage, scheme)))
            pause = (length or 0.0) if scheme == REST else -1.0
        return [*pins, (0.0, pause, NONE)] if pause >= 0 else pins

    def _lay_out_schemes(self) -> None:
        rows, start = [], 0
        for stage, line in enumerate(self.scaled.lines):
            for scheme in line.schemes:
                least, most = line.run_limits[scheme]
                rows.append((line.running_cost[scheme], *line.levels[scheme], least, min(most, LONGEST), stage))
            rows.append((0.0, 0.0, 0.0, 0.0, 0.0, stage))
        columns = dict(zip(("cost", "low", "high", "least", "most", "stage"), zip(*rows, strict=True), strict=True))
        self.schemes = schemes = records(arrays.SCHEME, len(rows), **columns)
        for first, line in zip(self.first_scheme, self.scaled.lines, strict=True):
            count = len(line.rates)
            schemes["row"][first : first + count + 1] = start - first + count * np.arange(count + 1)
            start += count * (count + 1)
        self._lay_out_alternatives()
        flows = [[(rate, tank) for tank, rate in rates.items()] + self._store_flows(rates) for rates in self.rates]
        self.flows = _joined(arrays.FLOW, flows)
        schemes["flows_from"], schemes["flows_to"] = spans(map(len, flows))

    def _lay_out_alternatives(self) -> None:
        schemes, families = self.schemes, defaultdict[object, list[int]](list)
        for number, rates in enumerate(self.rates):
            made = {tank: rate for tank, rate in rates.items() if rate > 0} or rates
            amounts = {tank: abs(rate) * self.scaled.amount_units[tank] for tank, rate in made.items()}
            product = max(amounts, key=amounts.__getitem__, default=NONE)
            schemes["product"][number], schemes["output"][number] = product, abs(rates.get(product, 1.0))
            families[(product, rates[product] > 0, frozenset(made)) if rates else number].append(number)
        self.alternatives = _joined(np.dtype(np.int64), families.values())
        for family, first, end in zip(families.values(), *spans(map(len, families.values())), strict=True):
            schemes["alternatives_from"][family], schemes["alternatives_to"][family] = first, end

    def _store_flows(self, rates: Rates) -> list[tuple[float, int]]:
        """A flow of nothing gives a store's curve a point at each end of the run."""
        stores = enumerate(self._store_shares if self.scaled.counted is None else (), len(self.scaled.low))
        return [(0.0, number) for number, (_, shares) in stores if not shares.keys().isdisjoint(rates)]

    def _lay_out_tanks(self) -> None:
        scaled, count = self.scaled, len(self.scaled.low)
        total = count + len(self._store_shares)
        sources: list[list[tuple[float, int]]] = [[] for _ in range(total)]
        for scheme, rates in enumerate(self.rates):
            for tank, rate in rates.items():
                sources[tank].append((rate, scheme))
        memberships: list[list[tuple[float, int]]] = [[] for _ in range(total)]
        self.tanks = tanks = records(arrays.TANK, total, low=-inf, final=-inf, is_store=np.arange(total) >= count)
        self.curves = _idle_curves(scaled)
        for number, (room, shares) in enumerate(self._store_shares, count):
            tanks["high"][number] = room
            self.curves.append(_store_curve(scaled, shares, self.curves))
            for tank, share in shares.items():
                memberships[tank].append((share, number))
                memberships[number].append((share, tank))
        initial = np.array(scaled.initial)
        tanks["low"][:count], tanks["high"][:count] = initial + scaled.low, initial + scaled.high
        tanks["final"][:count] = initial + [scaled.final.get(tank, low) for tank, low in enumerate(scaled.low)]
        for tank, prices in scaled.prices.items():
            tanks["is_priced"][tank] = True
            for name in StockPrices._fields:
                tanks[name][tank] = getattr(prices, name)
        for tank, of_tank in enumerate(sources):
            tanks["is_intermediate"][tank] = len({rate > 0 for rate, _ in of_tank}) == 2
            making = [self.schemes["cost"][scheme] / rate for rate, scheme in of_tank if rate > 0]
            tanks["worth"][tank] = min(making, default=0.0)
        tanks["worth"] += tanks["holding"] + tanks["backlog"] + tanks["safety"] + tanks["shortfall"]
        for number, (_, shares) in enumerate(self._store_shares, count):
            tanks["worth"][number] = max(tanks["worth"][tank] / share for tank, share in shares.items())
        self.sources, self.memberships = _joined(arrays.SOURCE, sources), _joined(arrays.MEMBERSHIP, memberships)
        tanks["sources_from"], tanks["sources_to"] = spans(map(len, sources))
        tanks["stores_from"], tanks["stores_to"] = spans(map(len, memberships))


def _downs(line: Line) -> list[tuple[float, float]]:
    lost = accumulate(end - start for start, end in line.down)
    downs = [(end - shift, shift) for (_, end), shift in zip(line.down, lost, strict=True)]
    return [(-1.0, 0.0), *downs, (inf, 0.0)]


def _changeovers(line: Line) -> Records:
    """By set-up and scheme. The last row is for no set-up."""
    costs = np.array(line.changeover_cost, float)
    for before, after in line.forbidden:
        costs[before, after] = inf
    for scheme in line.schemes:
        if not line.may_follow(scheme, scheme):
            costs[scheme, scheme] = inf
    is_barred = costs > max(_dearest_usual(line, costs[:-1]), PROHIBITIVE)
    return records(
        arrays.CHANGEOVER,
        costs.size,
        cost=costs.ravel(),
        time=np.ravel(line.changeover_time),
        is_barred=is_barred.ravel(),
    )


def _dearest_usual(line: Line, costs: Floats) -> float:
    """A cost above this is prohibitive. The stage can go round as many of its products without such a change-over."""

    def products_within(dearest: float) -> int:
        reaches = (costs <= dearest) | np.eye(len(costs), dtype=bool)
        for via in range(len(costs)):  # Warshall's transitive closure
            reaches |= np.outer(reaches[:, via], reaches[via])
        circles = (np.flatnonzero(circle).tolist() for circle in np.unique(reaches & reaches.T, axis=0))
        return max(len({tank for at in each for tank, rate in line.rates[at].items() if rate > 0}) for each in circles)

    sizes = np.unique(np.append(costs[(costs > 1) & (costs < inf)], 1.0)).tolist()
    for dearest, following in pairwise(sizes):
        # A few products that are as dear as that to reach must not make the others' "never" look usual.
        is_gap = following > max(GAP * dearest, PROHIBITIVE)
        if is_gap and products_within(dearest) >= 0.75 * products_within(sizes[-1]):
            return float(dearest)
    return float(sizes[-1])


def _can_fill(scaled: ScaledPlant, shares: Rates) -> bool:
    return sum(share * (scaled.initial[tank] + scaled.high[tank]) for tank, share in shares.items()) > 1


def _in_tank_units(shares: Rates) -> tuple[float, dict[int, float]]:
    """A store's room and its tanks' shares, in a unit like theirs, so that its penalty is like theirs too."""
    unit = float(np.median(list(shares.values())))
    return 1 / unit, {tank: share / unit for tank, share in shares.items()}


def _idle_curves(scaled: ScaledPlant) -> list[list[Point]]:
    """Each tank's curve while nothing runs. A jump is two points at one time."""
    curves = [[(0.0, initial, 0.0)] for initial in scaled.initial]
    slopes, counted = [0.0] * len(curves), scaled.counted or {}
    is_counted = {*scaled.prices, *(tank for shares in scaled.stores for tank in shares)}
    before: Rates = {}
    for period, (time, jumps) in enumerate(zip([0.0, *scaled.period_ends], scaled.jumps, strict=True)):
        is_end = period == len(scaled.period_ends)
        flows, span = {} if is_end else scaled.outside[period], counted.get(period - 1, 0.0)
        turning = [tank for tank in {*before, *flows} if flows.get(tank, 0.0) != slopes[tank]] * (flows is not before)
        for tank in range(len(curves)) if is_end else {*jumps, *turning, *(is_counted if span else ())}:
            curve, (since, stock, _) = curves[tank], curves[tank][-1]
            if time > since:
                curve.append((time, stock + slopes[tank] * (time - since), 0.0))
            if tank in jumps:
                curve.append((time, curve[-1][1] + jumps[tank], 0.0))
            curve[-1], slopes[tank] = (time, curve[-1][1], span), flows.get(tank, 0.0)
        before = flows
    return curves


def _store_curve(scaled: ScaledPlant, shares: Rates, curves: Sequence[Sequence[Point]]) -> list[Point]:
    members = {tank: np.array(curves[tank]) for tank in shares}
    if scaled.counted is None:
        jumps = np.concatenate([curve[1:, 0][np.diff(curve[:, 0]) == 0] for curve in members.values()])
        times = np.unique(np.concatenate([curve[:, 0] for curve in members.values()]))
        times = np.sort(np.concatenate([times, np.unique(jumps)]))
        is_after = np.append(False, np.diff(times) == 0)
    else:
        times = np.array([scaled.period_ends[period] for period in sorted(scaled.counted)])
        is_after = np.ones(len(times), bool)
    taken = np.zeros(len(times))
    for tank, curve in members.items():
        moments, stocks = curve[:, 0], curve[:, 1]
        at = np.where(is_after, moments.searchsorted(times, "right") - 1, moments.searchsorted(times, "left"))
        stock = np.where(moments[at] == times, stocks[at], np.interp(times, moments, stocks))
        taken += shares[tank] * stock.clip(0)
    return list(zip(times.tolist(), taken.tolist(), is_after.astype(float).tolist(), strict=True))
