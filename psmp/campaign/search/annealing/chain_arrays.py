"""A first guess is laid out here in the arrays of one chain. The kernel cannot allocate, so they have room to grow."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from psmp.campaign.search.annealing.first_guess import GuessedSegment
from psmp.campaign.search.annealing.kernel.arrays import (
    NONE,
    Bend,
    FlowChange,
    Move,
    Point,
    Segment,
    State,
    StepParams,
    Tally,
    Tank,
    Totals,
)
from psmp.campaign.search.annealing.kernel.move_kinds import MoveKind
from psmp.campaign.search.annealing.params import POPULATION
from psmp.campaign.search.annealing.placing import PlacedSegment, place
from psmp.campaign.search.annealing.plant_arrays import PlantArrays
from psmp.solver.compiled.records import Floats, Ints, Rows, rows_of, spans, zeros
from psmp.solver.compiled.xorshift import new_generator


class RoomParams(NamedTuple):
    """How large a chain's arrays are. A move that would need more room is refused."""

    growth: int = 4
    """There is room for so many times the segments and the points of the first guess."""
    extra_segments: int = 500
    """There is room for so many more segments, and for two of each scheme."""
    extra_points: int = 100
    """Each curve has room for so many more points."""
    shared_extra_points: int = 600
    """And so many more are shared out among the curves."""
    most_down_times: int = 200
    """A curve has room for two points at each down time, up to so many."""
    most_flow_changes: int = 400_000
    """No move may change more flows than this."""
    extra_hints: int = 16
    """A stage has two hints for each segment of the first guess, and so many more."""


ROOM = RoomParams()
PERMANENT_USES = 10**9
"""A point with so many uses stays on its curve whatever the runs do."""
SMALLEST_LOT = 1e-4
UNIT_RANGE = 1.001
"""A tank whose range is no more than this has that range as its unit."""


class _Traffic(NamedTuple):
    """What a first guess does to each tank."""

    flow_count: Ints
    """The number of flows that touch the tank. A down time parts a run's flow in two."""
    throughput: Floats
    """What they put in or take out, whichever is more."""


def new_state(
    plant: PlantArrays, kind_table: Rows[int], guess: Sequence[Sequence[GuessedSegment]], window_count: int, seed: int
) -> State:
    """Return a chain's arrays, from each stage's first guess. Limits are priced separately in so many windows."""
    attempts = [place(*of_stage) for of_stage in zip(plant.scaled.stages, guess, plant.fixed, strict=True)]
    placed = [segments or [] for segments in attempts]
    marker_count, segment_count = 2 * len(placed), sum(map(len, placed))
    segments_used = marker_count + segment_count
    capacity = marker_count + ROOM.growth * segment_count + 2 * len(plant.schemes) + ROOM.extra_segments
    segments = _linked_segments(plant, placed, capacity)

    stages = plant.stages.copy()
    stages["hint_count"] = [2 * len(of_stage) + ROOM.extra_hints for of_stage in placed]
    stages["hints_from"] = spans(stages["hint_count"]).starts
    changeover_times = [sum(segment.least_gap for segment in of_stage) for of_stage in placed]
    tanks = _sized_tanks(plant, _traffic(plant, segments[marker_count:segments_used], changeover_times))
    curves = _idle_curves(plant, tanks)

    most_uses = int((plant.schemes["uses_to"] - plant.schemes["uses_from"]).max())  # of a run, or of its change-over
    most_flows = int((plant.schemes["flows_to"] - plant.schemes["flows_from"]).max()) + 2 * most_uses
    most_pieces = 2 * (capacity + len(plant.down_times))  # a move takes each old piece away and adds a new one
    most_flow_changes = min(most_pieces * most_flows, ROOM.most_flow_changes) + 1
    totals = zeros(
        Totals,
        1,
        best_cost=inf,
        barred_weight=POPULATION.first_weight,
        cheapest_barred=plant.cheapest_barred,
        segment_count=segment_count,
        segments_used=segments_used,
        spare_count=capacity - segments_used,
        stage_count=len(stages),
        tank_count=len(tanks),
        window_count=window_count,
        counted_periods=len(plant.stock_counts) - 1,
        kind_table_size=len(kind_table),
        most_flow_changes=most_flow_changes,
        stock_counts_always=plant.scaled.counted is None,
        has_holding_costs=tanks["holding"].any(),
        has_resources=most_uses > 0,
        has_length_units=stages["has_length_units"].any(),
        is_unusable=None in attempts,
    )
    return State(
        stages=stages,
        schemes=plant.schemes,
        alternatives=plant.alternatives,
        flows=plant.flows,
        tank_flows=plant.tank_flows,
        memberships=plant.memberships,
        changeovers=plant.changeovers,
        fixed_runs=plant.fixed_runs,
        down_times=plant.down_times,
        grid=plant.grid,
        stock_counts=plant.stock_counts,
        kind_table=kind_table,
        stop=plant.stop,
        segments=segments,
        spares=rows_of(int, np.arange(capacity)[::-1]),
        hints=zeros(int, stages["hint_count"].sum()),
        tanks=tanks,
        curves=curves,
        weights=rows_of(float, np.repeat(POPULATION.first_weight * tanks["lots_per_unit"], window_count)),
        violated_tanks=zeros(int, len(tanks)),
        totals=totals,
        best=zeros(Segment, capacity),
        random=new_generator(seed),
        params=zeros(StepParams, 1),
        tallies=zeros(Tally, len(MoveKind)),
        move=zeros(Move, 1),
        touched=zeros(int, capacity),
        saved=zeros(Segment, capacity),
        touched_tanks=zeros(int, len(tanks)),
        flow_changes=zeros(FlowChange, most_flow_changes + most_flows),
        bends=zeros(Bend, (4 if most_uses else 2) * most_pieces + 1),
        drafts=zeros(Point, len(curves) + len(tanks)),
    )


def _linked_segments(plant: PlantArrays, placed: Sequence[Sequence[PlacedSegment]], capacity: int) -> Rows[Segment]:
    """Return all segments, with each stage's own linked from its head to its tail."""
    segments = zeros(Segment, capacity)
    first_free = 2 * len(placed)
    for number, (stage, of_stage) in enumerate(zip(plant.scaled.stages, placed, strict=True)):
        head, tail = 2 * number, 2 * number + 1
        inner = np.arange(first_free, first_free + len(of_stage))
        first_free += len(of_stage)
        linked = np.array([head, *inner, tail])
        segments["stage"][linked] = number
        segments["is_live"][linked] = True
        segments["previous"][linked] = [NONE, *linked[:-1]]
        segments["next"][linked] = [*linked[1:], NONE]
        segments["scheme"][head] = plant.scheme_number(number, stage.running)
        segments["scheme"][inner] = [plant.scheme_number(number, segment.scheme) for segment in of_stage]
        segments["scheme"][tail] = NONE
        segments["start"][tail] = stage.uptime
        for name in ("start", "length", "level", "restarts", "continues"):
            segments[name][inner] = [getattr(segment, name) for segment in of_stage]
    return segments


def _traffic(plant: PlantArrays, segments: Rows[Segment], changeover_times: Sequence[float]) -> _Traffic:
    pieces = np.ones(len(segments))
    for number, stage in enumerate(plant.stages):
        stops = plant.down_times["clock"][stage.down_times_from : stage.down_times_to]
        is_own = segments["stage"] == number
        starts = segments["start"][is_own]
        pieces[is_own] += stops.searchsorted(starts + segments["length"][is_own]) - stops.searchsorted(starts)
    pieces_by_scheme = np.bincount(segments["scheme"], pieces, len(plant.schemes)).astype(np.int64)
    work_by_scheme = np.bincount(segments["scheme"], segments["length"] * segments["level"], len(plant.schemes))

    # The uses of a stage's change-overs stand under its scheme for no set-up.
    no_setups = plant.stages["first_scheme"] + plant.stages["scheme_count"]
    pieces_by_scheme[no_setups] = np.bincount(segments["stage"], minlength=len(no_setups))
    work_by_scheme[no_setups] = changeover_times

    schemes, tanks, rates = plant.flows["scheme"], plant.flows["tank"], plant.flows["rate"]
    flow_count = np.zeros(len(plant.tanks), np.int64)
    np.add.at(flow_count, tanks, pieces_by_scheme[schemes])
    out_and_in = np.zeros((2, len(plant.tanks)))
    np.add.at(out_and_in, ((rates > 0).astype(int), tanks), work_by_scheme[schemes] * np.abs(rates))
    return _Traffic(flow_count, out_and_in.max(axis=0))


def _sized_tanks(plant: PlantArrays, traffic: _Traffic) -> Rows[Tank]:
    """Return the tanks, each with room for its curve and with the size of its typical lot."""
    tanks = plant.tanks.copy()
    for_down_times = 2 * min(len(plant.down_times), ROOM.most_down_times)
    extra_points = for_down_times + ROOM.shared_extra_points // len(tanks) + ROOM.extra_points
    tanks["point_count"] = list(map(len, plant.idle_curves))
    tanks["most_points"] = tanks["point_count"] + 2 * ROOM.growth * traffic.flow_count + extra_points
    tanks["first_point"] = spans(tanks["most_points"]).starts

    # The unit of a tank with a top is its range, which a lot roughly fills. Other units can be far above a lot.
    demand = np.array([abs(curve[-1].stock - curve[0].stock) for curve in plant.idle_curves])
    lot_count = np.maximum(traffic.flow_count / 2, 1)
    lots = np.clip(np.maximum(traffic.throughput, demand) / lot_count, SMALLEST_LOT, 1.0)
    tanks["lots_per_unit"] = np.where(tanks["high"] - tanks["low"] < UNIT_RANGE, 1.0, 1 / lots)
    is_store, is_resource = tanks["is_store"], tanks["is_resource"]
    if is_store.any():
        tanks["lots_per_unit"][is_store] = np.median(tanks["lots_per_unit"][~is_store & ~is_resource])

    # A resource's lot is a typical use. A pin counts for far more, so that it is seldom given up even for a while.
    typical_use = traffic.throughput / np.maximum(traffic.flow_count, 1)
    typical_use[typical_use < SMALLEST_LOT] = POPULATION.use_if_unknown
    tanks["lots_per_unit"][is_resource] = POPULATION.lots_per_use / typical_use[is_resource]
    tanks["lots_per_unit"][tanks["pinned_scheme"] != NONE] *= POPULATION.pin_weight
    return tanks


def _idle_curves(plant: PlantArrays, tanks: Rows[Tank]) -> Rows[Point]:
    curves = zeros(Point, tanks["most_points"].sum())
    for first_point, corners in zip(tanks["first_point"].tolist(), plant.idle_curves, strict=True):
        curve = curves[first_point : first_point + len(corners)]
        curve["time"], curve["stock"], curve["span"] = zip(*corners, strict=True)
        curve["uses"] = PERMANENT_USES
        curve["segment"] = NONE
    return curves
