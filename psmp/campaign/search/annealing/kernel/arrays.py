"""What the compiled code works on. Schemes are numbered through all stages, and units are the scaled plant's."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = NDArray[Any]
NONE = -1
"""In place of the number of a segment, a tank or an entry."""


def _record(floats: str, ints: str = "", flags: str = "") -> np.dtype[Any]:
    kinds = (("f8", floats), ("i8", ints), ("?", flags))
    return np.dtype([(name, kind) for kind, names in kinds for name in names.split()], align=True)


# A run, or the part of a run at one level. A stage's segments form a linked list between two markers, its head and
# its tail. The head has the scheme that is set up at time 0.
SEGMENT = _record(
    "start length"  # on the stage's clock
    " level"
    " lead"  # the least gap after the segment before, which holds the change-over
    " changeover"  # what that costs
    " least most fixed"  # in a run's first segment: the limits on the run's length, and a length fixed by hand or 0
    " fault",  # by how much the run breaks those
    "scheme stage before after",
    "is_live"
    " is_touched"  # the present move has saved a copy of it
    " is_rigid"  # the gap before it may be no longer than `lead`
    " continues"  # it belongs to the run before it, or to the one in progress at time 0
    " restarts"  # it follows its own scheme after a stop
    " is_barred",  # its change-over is forbidden or prohibitively dear
)
STAGE = _record(
    "uptime first_least first_most",  # the last two are what the run in progress at time 0 must and may yet last
    "head tail first_scheme schemes downs_from downs_to pins_from pins_to hints_from hints",
    "may_idle",
)
# Schemes that make the same products are `alternatives` of each other. `output` is the rate at which a scheme fills
# the main one of those, `product`.
SCHEME = _record(
    "cost low high least most output",
    "stage row product flows_from flows_to alternatives_from alternatives_to",  # `row` is its row of change-overs
)
FLOW = _record("rate", "tank")
SOURCE = _record("rate", "scheme")
# A forbidden change-over has an infinite cost.
CHANGEOVER = _record("cost time", flags="is_barred")
# A run that was fixed by hand, with its length or 0. `pause` is the idling before it: -1 if none was asked for, and 0
# if its length is free. A pause after the last fixed run has a pin of its own, whose scheme is NONE.
PIN = _record("length pause", "scheme")
# The stage's clock stops at `clock`, and goes on at the real time `clock + shift`.
DOWN = _record("clock shift")

# A tank, or a store of tanks. Stocks count from an empty tank.
TANK = _record(
    "low high final"  # its limits, and the least closing stock
    " holding backlog safety_stock safety wished_final shortfall"  # see `StockPrices`
    " per_lot"  # the number of typical lots in a unit of stock, which scales its penalty
    " worth"  # roughly what it costs to make or keep a unit, which its penalty must be able to outweigh
    " penalty cost"
    " penalty_growth cost_growth since until",  # under the present move; a store is replayed at least over that time
    "sources_from sources_to stores_from stores_to"
    " base room points"  # its curve is `State.curves[base : base + points]`
    " first end draft written"  # the move replaces points `first` to `end` by `written` others, after `drafts[draft]`
    " first_effect",
    "is_store is_priced is_intermediate is_touched",
)
# A tank's part in a store, which is listed for the tank. The store's own list names the tank in `store`.
MEMBERSHIP = _record("share", "store")
# A corner of a curve. `uses` counts the pieces that start or end there, and `segment` has one of them. `span` is the
# time that the stock is counted for, if it counts at period ends. In a store it is above 0 just after a jump.
POINT = _record("time stock penalty cost span", "uses segment")
# A stretch of flow that a move adds to a tank, or with a sign of -1 takes out. A tank's effects are chained by `next`.
EFFECT = _record("start end slope", "sign segment next")
BEND = _record("time slope", "uses segment")

TOTALS = _record(
    "cost"  # of running, and of all change-overs but the barred ones
    " stock_cost penalty fault best_cost bar_weight"
    " least_barred",  # the cost of the cheapest barred change-over
    "barred"  # the number of barred change-overs
    " free_starts"  # the number of segments that cost nothing to start
    " segments"
    " used capacity spare"  # segments up to `used` have been live, and `spare` ones wait in `State.spares`
    " stages tanks stretches kinds most_effects troubled moves next_save",
    "counts_always is_loaded"
    " is_stuck",  # the first schedule could not be laid out, so no schedule of this chain can be trusted
)
# The move that is being weighed.
MOVE = _record(
    "allowed"  # the Metropolis threshold: by how much the energy may grow
    " hope"  # how much of that the tanks are trusted to give back
    " amount share near far"  # what was drawn for it
    " donor_time"  # where it last took output from
    " earliest latest",  # the clock times that it spans
    "kind direction"
    " anchor"  # the segment that others make way for
    " touched created effects tanks drafted",
    "is_cutting"  # neighbours are shortened rather than pushed
    " is_screened",  # it moves output far, which its own tanks mostly refuse
)
# See `AnnealingParams`.
PARAMS = _record(
    "temperature rise fall least_weight most_weight slight focus repairing most_gain start_charge leeway fineness"
    " linking following cutting unseen_hope stock_hope tries",
    "moves_per_update updates",
)
TALLY = _record("", "tried accepted")


class State(NamedTuple):
    """One chain. All arrays are flat, and a record of one thing is an array of length 1."""

    # The plant, which all chains share.
    stages: Records
    schemes: Records
    alternatives: Ints
    flows: Records
    sources: Records
    memberships: Records
    changeovers: Records
    pins: Records
    downs: Records
    kinds: Ints
    """Each kind of move, as often as it should be drawn."""
    stop: NDArray[np.bool_]
    """Another thread sets this to end a call early."""

    # The schedule, and all that follows from it.
    segments: Records
    spares: Ints
    hints: Ints
    """For each stage, a segment near each of some evenly spaced times."""
    tanks: Records
    curves: Records
    weights: Floats
    """The price of passing a limit, by tank and stretch of the horizon."""
    troubled: Ints
    """The tanks that were beyond a limit at the last penalty update."""
    totals: Records
    best: Records
    random: NDArray[np.uint64]

    # Scratch space.
    params: Records
    tallies: Records
    move: Records
    touched: Ints
    saved: Records
    """The touched segments as they were."""
    touched_tanks: Ints
    effects: Records
    bends: Records
    drafts: Records
