"""A first schedule, laid out in the arrays of one chain of the kernel."""

from collections.abc import Sequence
from math import inf

import numpy as np

from psmp.campaign.search.annealing.first_guess import Segment
from psmp.campaign.search.annealing.kernel import arrays
from psmp.campaign.search.annealing.kernel.arrays import NONE, Floats, Ints, Records, State
from psmp.campaign.search.annealing.kernel.kinds import Kind
from psmp.campaign.search.annealing.placing import Placed, placed
from psmp.campaign.search.annealing.plant_arrays import PERMANENT, PlantArrays, records, spans

NUMBER = np.dtype(np.int64)
FIRST_WEIGHT = 2.0
GROWTH = 4  # there is room for so many times the first schedule's segments
MOST_EFFECTS = 400_000


def pack(plant: PlantArrays, kinds: Ints, guess: Sequence[Sequence[Segment]], stretches: int, seed: int) -> State:
    """Limits are priced apart in so many stretches of the horizon."""
    rows = [placed(*each) for each in zip(plant.scaled.lines, guess, plant.fixed, strict=True)]
    markers, count = 2 * len(rows), sum(len(row or ()) for row in rows)
    capacity = markers + GROWTH * count + 2 * len(plant.schemes) + 500
    segments = _segments(plant, [row or [] for row in rows], capacity)
    stages = plant.stages.copy()
    stages["hints"] = [2 * len(row or ()) + 16 for row in rows]
    stages["hints_from"] = spans(stages["hints"])[0]
    tanks, curves = _tanks(plant, segments[markers : markers + count])
    most_flows = int((plant.schemes["flows_to"] - plant.schemes["flows_from"]).max())
    pieces = 2 * (capacity + len(plant.downs))
    most_effects = min(pieces * most_flows, MOST_EFFECTS) + 1
    totals = records(arrays.TOTALS, 1, best_cost=inf, bar_weight=FIRST_WEIGHT, least_barred=plant.least_barred)
    totals["segments"], totals["used"], totals["spare"] = count, markers + count, capacity - markers - count
    totals["stages"], totals["tanks"], totals["stretches"] = len(rows), len(tanks), stretches
    totals["most_effects"], totals["counts_always"] = most_effects, plant.scaled.counted is None
    totals["kinds"], totals["is_stuck"] = len(kinds), None in rows
    random = records(np.dtype(np.uint64), 1)
    random[0] = seed | 1
    return State(
        stages=stages,
        schemes=plant.schemes,
        alternatives=plant.alternatives,
        flows=plant.flows,
        sources=plant.sources,
        memberships=plant.memberships,
        changeovers=plant.changeovers,
        pins=plant.pins,
        downs=plant.downs,
        kinds=kinds,
        stop=plant.stop,
        segments=segments,
        spares=np.arange(capacity, dtype=np.int64)[::-1].copy(),
        hints=records(NUMBER, stages["hints"].sum()),
        tanks=tanks,
        curves=curves,
        weights=np.repeat(FIRST_WEIGHT * tanks["per_lot"], stretches),
        troubled=records(NUMBER, len(tanks)),
        totals=totals,
        best=records(arrays.SEGMENT, capacity),
        random=random,
        params=records(arrays.PARAMS, 1),
        tallies=records(arrays.TALLY, len(Kind)),
        move=records(arrays.MOVE, 1),
        touched=records(NUMBER, capacity),
        saved=records(arrays.SEGMENT, capacity),
        touched_tanks=records(NUMBER, len(tanks)),
        effects=records(arrays.EFFECT, most_effects + most_flows),
        bends=records(arrays.BEND, 2 * pieces + 1),
        drafts=records(arrays.POINT, len(curves) + len(tanks)),
    )


def _segments(plant: PlantArrays, rows: Sequence[Sequence[Placed]], capacity: int) -> Records:
    segments, free = records(arrays.SEGMENT, capacity), 2 * len(rows)
    for stage, (line, row) in enumerate(zip(plant.scaled.lines, rows, strict=True)):
        own = np.arange(free, free := free + len(row))
        chain = np.array([2 * stage, *own, 2 * stage + 1])
        segments["stage"][chain], segments["is_live"][chain] = stage, True
        segments["before"][chain], segments["after"][chain] = [NONE, *chain[:-1]], [*chain[1:], NONE]
        schemes = [plant.number(stage, scheme) for scheme in (line.running, *(run.scheme for run in row))]
        segments["scheme"][chain] = [*schemes, NONE]
        segments["start"][chain[-1]] = line.clock(1.0)
        for name in ("start", "length", "level", "restarts", "continues"):
            segments[name][own] = [getattr(run, name) for run in row]
    return segments


def _tanks(plant: PlantArrays, segments: Records) -> tuple[Records, Records]:
    """The tanks, and their curves while nothing runs."""
    tanks, (pieces, passing) = plant.tanks.copy(), _traffic(plant, segments)
    tanks["points"] = list(map(len, plant.curves))
    tanks["room"] = tanks["points"] + 2 * GROWTH * pieces + 2 * min(len(plant.downs), 200) + 600 // len(tanks) + 100
    tanks["base"] = spans(tanks["room"])[0]
    curves = records(arrays.POINT, tanks["room"].sum())
    for base, points in zip(tanks["base"].tolist(), plant.curves, strict=True):
        curve = curves[base : base + len(points)]
        curve["time"], curve["stock"], curve["span"] = np.transpose(points)
        curve["uses"], curve["segment"] = PERMANENT, NONE
    # The unit of a tank with a top is its range, which a lot roughly fills. Other units can be far above a lot.
    drawn = np.array([abs(points[-1][1] - points[0][1]) for points in plant.curves])
    lots = np.clip(np.maximum(passing, drawn) / np.maximum(pieces / 2, 1), 1e-4, 1.0)
    tanks["per_lot"] = np.where(tanks["high"] - tanks["low"] < 1.001, 1.0, 1 / lots)
    if tanks["is_store"].any():
        tanks["per_lot"][tanks["is_store"]] = np.median(tanks["per_lot"][~tanks["is_store"]])
    return tanks, curves


def _traffic(plant: PlantArrays, segments: Records) -> tuple[Ints, Floats]:
    """For each tank, the number of pieces that touch it, and the most that they put in or take out."""
    pieces, moved = np.zeros(len(plant.tanks), np.int64), np.zeros((2, len(plant.tanks)))
    counts = np.ones(len(segments))
    for number, stage in enumerate(plant.stages):
        own, stops = segments["stage"] == number, plant.downs["clock"][stage["downs_from"] : stage["downs_to"]]
        starts = segments["start"][own]
        counts[own] += stops.searchsorted(starts + segments["length"][own]) - stops.searchsorted(starts)
    by_scheme = np.bincount(segments["scheme"], counts, len(plant.schemes))
    work = np.bincount(segments["scheme"], segments["length"] * segments["level"], len(plant.schemes))
    scheme_of = np.repeat(np.arange(len(plant.schemes)), plant.schemes["flows_to"] - plant.schemes["flows_from"])
    tank_of, rates = plant.flows["tank"], plant.flows["rate"]
    np.add.at(pieces, tank_of, by_scheme[scheme_of].astype(np.int64))
    np.add.at(moved, ((rates > 0).astype(int), tank_of), work[scheme_of] * np.abs(rates))
    return pieces, moved.max(axis=0)
