"""The records and arrays that the kernel works on.

Lists of differing lengths are joined into one flat array. A pair of fields `x_from` and `x_to` gives a record's own
part of the array `State.x`, as a range would. Schemes are numbered through all stages.
"""

from typing import NamedTuple

from psmp.solver.compiled.records import Rows
from psmp.solver.compiled.xorshift import Generator

NONE = -1
"""This stands in place of the number of a segment, scheme, tank, flow or point."""
EARLIER, LATER = -1, 1
"""The two directions in time. They are also a segment's two sides: its start and its end."""
BEFORE_ALL, AFTER_ALL = -1.0, 2.0
"""Times that are outside the horizon."""
IMPOSSIBLE = 1e300
"""A cost or an amount that is larger than any real one."""
ROUNDING = 1e-13
"""Times closer than this differ only by rounding."""
SHORTEST_SEGMENT = 2e-6
"""The replay would not notice a segment of half this length."""
NO_PAUSE = -1.0
"""The pause before a fixed run for which none was asked."""
WAIVED = -1.0
"""This stands for the time since a run began, where nobody knows it."""


class Stage:
    """A stage has its own clock, which stops while the stage is down."""

    uptime: float
    """What the clock shows at the end of the horizon."""
    first_run_least: float
    """How long the run in progress at time 0 must still last."""
    first_run_most: float
    """How long the run in progress at time 0 may still last."""
    batches_begun: float
    """How long the run in progress at time 0 has lasted, or WAIVED if it need not end on a whole batch."""
    step: float
    """Runs start and end on the stage's part of `State.grid`. This is 0 if they may do so at any time."""
    grid_from: int
    grid_to: int
    head: int
    """The marker before the stage's first segment. Its scheme is the set-up at time 0."""
    tail: int
    """The marker after the stage's last segment. Its scheme is NONE."""
    first_scheme: int
    scheme_count: int
    down_times_from: int
    down_times_to: int
    fixed_runs_from: int
    fixed_runs_to: int
    uses_from: int
    """The stage's change-overs use resources. These uses are among the `State.flows`."""
    uses_to: int
    hints_from: int
    hint_count: int
    may_idle: bool
    has_length_units: bool
    """The stage has a step, or a scheme with a batch time."""
    needs_aligning: bool
    """Runs that are pushed can leave the grid, as it is uneven or the user has fixed lengths."""


class Scheme:
    """A way to run a stage. Schemes that make the same products, on any stage, are alternatives of each other."""

    running_cost: float
    lowest_level: float
    highest_level: float
    least_length: float
    most_length: float
    batch_time: float
    """A run lasts a whole multiple of this, unless it is 0."""
    length_unit: float
    """The least time that is both whole batches and whole steps, or 0 if neither is asked for."""
    output_rate: float
    """The rate at which the scheme makes its main product, at level 1."""
    stage: int
    changeover_row: int
    """Add another scheme's number to this to find the change-over to that scheme in `State.changeovers`."""
    product: int
    """The tank of the main product."""
    flows_from: int
    flows_to: int
    uses_from: int
    """The scheme uses resources. These uses are among the `State.flows`, and do not go by the level."""
    uses_to: int
    alternatives_from: int
    alternatives_to: int


class Flow(NamedTuple):
    """A scheme fills a tank, or at a negative rate draws on it. Flows are listed by scheme, and again by tank."""

    rate: float
    scheme: int
    tank: int


class Changeover:
    cost: float
    """A forbidden change-over has an infinite cost."""
    time: float
    least_gap: float
    """The least time between the two runs. It may be more than the change-over takes."""
    is_barred: bool
    """The change-over is forbidden or prohibitively dear, so the search sees a penalty in place of its cost."""


class FixedRun(NamedTuple):
    """One of a stage's first runs, as the user fixed it. A pause after the last one has an entry with scheme NONE."""

    length: float
    """This is 0 if the length is free."""
    pause: float
    """The idle time before the run: NO_PAUSE, or 0 for a pause of any length."""
    scheme: int


class DownTime(NamedTuple):
    """A stage's clock stops at `clock`, and goes on at the real time `clock + shift`.

    Each stage's list begins with a down time before the horizon and ends with one after it, so a search never fails.
    """

    clock: float
    shift: float


class StockCount(NamedTuple):
    """A period's end at which stock is counted. The list ends with one after the horizon, so a search never fails."""

    time: float
    span_left: float
    """The time that this count and all later ones stand for."""
    held_before: float
    """The sum over all earlier counts of their time, times the time that they stand for."""


class Membership(NamedTuple):
    """A tank belongs to a store. The tank's list names the store as `other`, and the store's list names the tank."""

    share: float
    """The store's room that a unit of the tank's stock takes."""
    other: int


class Segment:
    """A run, or the part of a run at one level. A stage's segments form a linked list from its head to its tail."""

    start: float
    """A time on the stage's clock."""
    length: float
    level: float
    least_gap: float
    """The time that must pass after the previous segment, which holds the change-over."""
    wait: float
    """The part of `least_gap` in which the stage only waits for the grid."""
    changeover_cost: float
    changeover_time: float
    least_length: float
    """This and the next three fields describe a whole run, and count in its first segment only."""
    most_length: float
    fixed_length: float
    """The length that the user fixed, or 0."""
    length_fault: float
    """By how much the run is too short or too long, misses a whole batch, or waits where it may not."""
    scheme: int
    stage: int
    previous: int
    next: int
    is_live: bool
    """The segment is part of the schedule, and not a spare one."""
    is_touched: bool
    """The present move has saved a copy of the segment."""
    is_rigid: bool
    """The gap before the segment may be no longer than `least_gap`."""
    continues: bool
    """The segment belongs to the run before it, or to the one in progress at time 0."""
    restarts: bool
    """The segment follows its own scheme after a stop."""
    is_barred: bool
    """The change-over before the segment is barred."""


class Tank:
    """A tank, a store of tanks or a resource, with its curve over time. Stocks count from an empty tank."""

    low: float
    high: float
    final: float
    """The least closing stock."""
    holding: float
    """This and the next five fields are those of `StockPrices`."""
    backlog: float
    safety_stock: float
    safety: float
    wished_final: float
    shortfall: float
    lots_per_unit: float
    """The number of typical lots in a unit of stock, which scales the tank's penalty."""
    worth: float
    """Roughly what it costs to make or keep a unit, which the penalty must be able to outweigh."""
    penalty: float
    cost: float
    holding_cost: float
    """What the curve would cost if only `holding` counted, and stock below 0 earned as much."""
    penalty_growth: float
    """What the present move would add to the penalty."""
    cost_growth: float
    holding_growth: float
    most_saved: float
    """The present move cannot lower the penalty and the cost by more than this."""
    replay_since: float
    """The present move's replay of a store must cover the time from here to `replay_until`."""
    replay_until: float
    tank_flows_from: int
    tank_flows_to: int
    memberships_from: int
    memberships_to: int
    first_point: int
    """The tank's curve is `point_count` points of `State.curves` from here on, with room for `most_points`."""
    point_count: int
    most_points: int
    replaced_from: int
    """The present move would replace the curve's points from here up to `replaced_to` by its draft."""
    replaced_to: int
    draft: int
    """In `State.drafts`, a copy of the last point before the change. The `draft_count` new points follow it."""
    draft_count: int
    first_flow_change: int
    pinned_scheme: int
    """If this resource stands for a scheme's pins, that scheme; otherwise NONE."""
    is_store: bool
    is_resource: bool
    is_priced: bool
    is_intermediate: bool
    """Some schemes fill the tank and others draw on it."""
    is_touched: bool


class Point:
    """A corner of a tank's curve. A jump is two points at one time."""

    time: float
    stock: float
    penalty: float
    cost: float
    """What the stock costs since the point before, or at this point if stock counts at period ends."""
    span: float
    """The time that the stock counts for, if it counts at period ends. In a store, above 0 just after a jump."""
    uses: int
    """How many flows start or end here. A point with none is dropped."""
    segment: int
    """One of the segments whose flow starts or ends here, or NONE."""


class FlowChange:
    """The present move adds a flow to a tank from `start` to `end`, or with a sign of -1 takes one away."""

    start: float
    end: float
    slope: float
    sign: int
    segment: int
    next: int
    """The tank's next flow change, or NONE."""


class Bend:
    """The present move changes the slope of a tank's curve at this time. The other fields are changes to a `Point`."""

    time: float
    slope: float
    uses: int
    segment: int


class Totals:
    """The sums and counts of a whole chain."""

    stage_cost: float
    """The cost of running, and of all change-overs but the barred ones."""
    stock_cost: float
    penalty: float
    length_fault: float
    best_cost: float
    barred_weight: float
    """The penalty for each barred change-over."""
    cheapest_barred: float
    """The real cost of the cheapest barred change-over."""
    barred_count: int
    free_starts: int
    """The number of segments that cost nothing to start."""
    segment_count: int
    segments_used: int
    """No segment from this index on has ever been live."""
    spare_count: int
    stage_count: int
    tank_count: int
    window_count: int
    """The horizon has so many equal windows, in which each tank's limits are priced separately."""
    counted_periods: int
    kind_table_size: int
    most_flow_changes: int
    violated_count: int
    moves_made: int
    next_save: int
    """The best schedule is not copied again until so many moves have been made."""
    stock_counts_always: bool
    """Otherwise stock is priced, and takes up a store's room, at period ends only."""
    has_holding_costs: bool
    has_resources: bool
    has_length_units: bool
    """Some stage has a step or a batch time."""
    is_loaded: bool
    is_unusable: bool
    """The first schedule could not be laid out, so no schedule of this chain can be trusted."""


class Move:
    """The move that is being tried. It is drawn in terms of times, so that linked stages can make it together."""

    allowed_growth: float
    """The Metropolis threshold: the move is accepted if the energy grows by no more than this."""
    assumed_saving: float
    """What the tanks' penalties and costs are assumed to fall by, until they have been replayed."""
    amount: float
    """The time to add to a run, to take from it, or to shift it by."""
    share: float
    """A uniform random number, which each kind of move uses in its own way."""
    distance: float
    """How far away the other run or place is."""
    second_distance: float
    donor_time: float
    """Where the move last took output from."""
    earliest: float
    """The move's edits span the clock times from here to `latest`."""
    latest: float
    kind: int
    direction: int
    anchor: int
    """The segment that others make way for, or NONE."""
    touched_count: int
    created_count: int
    flow_change_count: int
    touched_tank_count: int
    drafted_count: int
    shortens_neighbours: bool
    """Runs in the way are shortened rather than pushed."""
    is_screened: bool
    """The move takes output far, which its own tanks mostly refuse. So they are replayed before other runs make way."""


class StepParams(NamedTuple):
    """The parameters that change from one step of a cooling to the next."""

    temperature: float
    weight_rise: float
    """The factor on the weight of a violated limit, at each penalty update."""
    weight_fall: float
    """The factor on the weight of a limit that is kept."""
    least_weight: float
    most_weight: float
    aiming_chance: float
    """The chance that a move is aimed at a violated limit."""
    repair_chance: float
    """The chance that an aimed move is a REPAIR."""
    assumed_penalty_drop: float
    """The most that an aimed move is assumed to lower the penalty by."""
    restart_penalty: float
    """The charge on each restart or change of level that costs nothing, since those would shred the runs."""
    screening_leeway: float
    """What a screened move may seem too dear by, before other runs have made way for it."""
    fineness: float
    """The factor on the smallest amount of time that a move passes."""
    moves_per_update: int
    updates: int = 1
    """The number of penalty updates in the step."""


class Tally:
    """How a kind of move has fared."""

    tried: int
    accepted: int


class State(NamedTuple):
    """All the arrays of one chain. A single record is an array of length 1."""

    # The plant, which all chains share.
    stages: Rows[Stage]
    schemes: Rows[Scheme]
    alternatives: Rows[int]
    flows: Rows[Flow]
    tank_flows: Rows[Flow]
    memberships: Rows[Membership]
    changeovers: Rows[Changeover]
    fixed_runs: Rows[FixedRun]
    down_times: Rows[DownTime]
    grid: Rows[float]
    stock_counts: Rows[StockCount]
    kind_table: Rows[int]
    """Each kind of move, as often as it should be drawn."""
    stop: Rows[bool]
    """Another thread sets this flag to end a call early."""

    # The schedule, and all that follows from it.
    segments: Rows[Segment]
    spares: Rows[int]
    """A stack of the segments that are not live."""
    hints: Rows[int]
    """For each stage, a segment near each of some evenly spaced times. A search of the linked list starts there."""
    tanks: Rows[Tank]
    curves: Rows[Point]
    weights: Rows[float]
    """The price of passing a limit, by tank and window."""
    violated_tanks: Rows[int]
    """The tanks that were beyond a limit at the last penalty update."""
    totals: Rows[Totals]
    best: Rows[Segment]
    """The cheapest valid schedule so far."""
    random: Generator

    # Scratch space.
    params: Rows[StepParams]
    tallies: Rows[Tally]
    move: Rows[Move]
    touched: Rows[int]
    """The segments that the present move has touched."""
    saved: Rows[Segment]
    """The touched segments as they were before the move."""
    touched_tanks: Rows[int]
    flow_changes: Rows[FlowChange]
    bends: Rows[Bend]
    drafts: Rows[Point]
    """The points that the present move would give the curves."""
