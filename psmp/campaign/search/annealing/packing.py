"""A plant and a first schedule, laid out in the kernel's arrays."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from psmp.campaign.plant import SHORTEST_RUN
from psmp.campaign.search.annealing.first_guess import Stint
from psmp.campaign.search.annealing.kernel import arrays
from psmp.campaign.search.annealing.kernel.arrays import Ints, Records, State
from psmp.campaign.search.annealing.kernel.rules import TOKEN
from psmp.campaign.search.lp.line import REST, Line, RunSequence
from psmp.campaign.search.lp.scaled_plant import ScaledPlant

PERMANENT = 10**9  # the uses of a point that stays on its curve whatever the runs do
FIRST_WEIGHT = 2.0


def _records(kind: np.dtype[Any], shape: int | tuple[int, int], **columns: Any) -> Records:
    records = np.zeros(shape, kind)
    for name, values in columns.items():
        records[name] = values
    return records


def _table(kind: np.dtype[Any], rows: Sequence[Sequence[tuple[float, ...]]], width: int = 1) -> Records:
    table = _records(kind, (len(rows), max(width, *map(len, rows))))
    for number, row in enumerate(rows):
        table[number, : len(row)] = row
    return table


def _spans(sizes: Iterable[int]) -> tuple[Ints, Ints]:
    counts = np.fromiter(sizes, np.int64)
    return counts.cumsum() - counts, counts.cumsum()


def pack(
    scaled: ScaledPlant, fixed: Sequence[RunSequence], stints: Sequence[Sequence[Stint]], stretches: int, seed: int
) -> State:
    lines = scaled.lines
    first_scheme = _spans(len(line.rates) + 1 for line in lines)[0].tolist()

    def numbered(stage: int, scheme: int) -> int:
        return int(first_scheme[stage] + scheme % (len(lines[stage].rates) + 1))

    rates = [rates for line in lines for rates in (*line.rates, {})]
    sources: list[list[tuple[float, int]]] = [[] for _ in scaled.low]
    for scheme, flows in enumerate(rates):
        for tank, rate in flows.items():
            sources[tank].append((rate, scheme))
    room = 3 * max(map(len, stints)) + 64
    downs = _table(arrays.DOWN, [[(line.clock(start), end) for start, end in line.down] for line in lines])
    uses = np.bincount([numbered(at, s.scheme) for at, row in enumerate(stints) for s in row], minlength=len(rates))
    curves = _curves(scaled)
    rooms = [
        len(curve) + 128 + sum(6 * int(uses[scheme]) + 2 * downs.shape[1] for _, scheme in of_tank)
        for curve, of_tank in zip(curves, sources, strict=True)
    ]
    bases, curve = _spans(rooms)[0], _records(arrays.POINT, sum(rooms))
    for base, points in zip(bases, curves, strict=True):
        curve[base : base + len(points)] = points
    stages = np.array([_stage(*each) for each in zip(lines, first_scheme, fixed, stints, strict=True)], arrays.STAGE)
    resting = [
        [(0.0, 0.0, uptime, 0.0, 0.0, float(uptime > TOKEN), rest), (uptime, 0, 0, 0, 0, 0, rest)]
        for uptime, rest in stages[["uptime", "rest"]].tolist()
    ]
    waiting = [[(0, 0, s.length, s.level, 0, 0, numbered(at, s.scheme)) for s in row] for at, row in enumerate(stints)]
    schemes = np.array([row for at, line in enumerate(lines) for row in _schemes(line, at)], arrays.SCHEME)
    schemes["flows_from"], schemes["flows_to"] = _spans(map(len, rates))
    sources_from, sources_to = _spans(map(len, sources))
    tanks = _records(arrays.TANK, len(curves), low=scaled.low, high=scaled.high, base=bases, room=rooms)
    tanks["sources_from"], tanks["sources_to"], tanks["points"] = sources_from, sources_to, list(map(len, curves))
    most_pieces = 2 * len(lines) * (room + downs.shape[1])
    return State(
        stages=stages,
        schemes=schemes,
        tanks=tanks,
        sources=np.array([source for of_tank in sources for source in of_tank], arrays.SOURCE),
        flow_tank=np.array([tank for flows in rates for tank in flows], np.int64),
        changeovers=_table(arrays.CHANGEOVER, [row for line in lines for row in _changeovers(line)]),
        pins=_table(
            arrays.PIN, [[(e.length or 0, numbered(at, e.scheme)) for e in row] for at, row in enumerate(fixed)]
        ),
        downs=downs,
        stints=_table(arrays.STINT, resting, room),
        curve=curve,
        weight=np.full((len(curves), stretches), FIRST_WEIGHT),
        totals=_records(arrays.TOTALS, 1, best_cost=inf, unstarted=len(lines)),
        random=np.array([seed | 1], np.uint64),
        best=_records(arrays.STINT, (len(lines), room)),
        window=_table(arrays.STINT, waiting, room),
        ranges=_records(arrays.RANGE, room),
        new_curve=curve.copy(),
        pieces=_records(arrays.PIECE, most_pieces),
        changes=_records(arrays.CHANGE, 2 * most_pieces + 1),
        touched_schemes=np.zeros(len(rates) + 1, np.int64),
        touched_tanks=np.zeros(len(curves), np.int64),
    )


def _stage(line: Line, first: int, fixed: RunSequence, stints: Sequence[Stint]) -> tuple[float, ...]:
    rest = first + len(line.rates)
    has_rules = bool(fixed or line.can_rest or line.forbidden or not line.starts_freely) or any(
        line.is_flexible(scheme) or line.run_limits[scheme] != (SHORTEST_RUN, inf) for scheme in line.schemes
    )
    has_rules |= any(stint.scheme == REST or stint.length < SHORTEST_RUN for stint in stints)  # a start to put right
    running = rest if line.running == REST else first + line.running
    rules = (line.idle, line.can_rest, has_rules, len(fixed), len(line.down))
    return max(line.clock(1.0), TOKEN), *line.still_to_run, first, rest, running, *rules, 1, 0, 0, 0, len(stints)


def _schemes(line: Line, stage: int) -> list[tuple[float, ...]]:
    rows = [(line.running_cost[at], *line.levels[at], *line.run_limits[at]) for at in line.schemes]
    rest = (0.0, 0.0, 0.0, 0.0, 2.0 if line.idle else TOKEN)
    return [(*row[:4], min(row[4], 2.0), stage, 0, 0, -1) for row in (*rows, rest)]


def _changeovers(line: Line) -> list[list[tuple[float, ...]]]:
    return [
        [(line.changeover_cost[a][b], line.least_gap(a, b), not line.may_follow(a, b)) for b in line.schemes]
        for a in (*line.schemes, REST)
    ]


def _curves(scaled: ScaledPlant) -> list[list[tuple[float, float, float, float]]]:
    """While nothing runs. A jump is two points at one time, and a closing stock is a last jump down."""
    curves, edges = [], [0.0, *scaled.period_ends]
    for tank in range(len(scaled.low)):
        stocks, slopes = (
            [(0.0, scaled.jumps[0].get(tank, 0.0))],
            [*(rates.get(tank, 0.0) for rates in scaled.outside), inf],
        )
        for end, jumps, (slope, following) in zip(edges[1:], scaled.jumps[1:], pairwise(slopes), strict=True):
            if slope != following or tank in jumps:
                stocks.append((end, stocks[-1][1] + slope * (end - stocks[-1][0])))
            if tank in jumps:
                stocks.append((end, stocks[-1][1] + jumps[tank]))
        if tank in scaled.final:
            stocks.append((1.0, stocks[-1][1] - scaled.final[tank] + scaled.low[tank]))
        curves.append([(time, stock, 0.0, float(PERMANENT)) for time, stock in stocks])
    return curves
