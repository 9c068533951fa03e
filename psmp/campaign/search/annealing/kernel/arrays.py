"""What the compiled code works on. Schemes are numbered through all stages; times and stocks are the scaled plant's."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = NDArray[Any]


def _record(floats: str, ints: str = "") -> np.dtype[Any]:
    return np.dtype([*((name, "f8") for name in floats.split()), *((name, "i8") for name in ints.split())], align=True)


# A rest, a run, or the part of a run at one level. At `moment` on its stage's clock its change-over starts, which
# takes `lead`. `fault` is by how much it breaks the stage's rules.
STINT = _record("moment lead length level charge fault", "scheme")
# The lengths that a stint in a window may be given.
RANGE = _record("least most")
# A run or a rest that was fixed by hand, with its length or 0.
PIN = _record("length", "scheme")
# Going from one set-up to another; `fault` is 1 if that is forbidden.
CHANGEOVER = _record("cost time fault")
DOWN = _record("start end")
# A corner of a tank's curve. `uses` counts the pieces that start or end there.
POINT = _record("time stock penalty", "uses")
CHANGE = _record("time slope", "uses")
# A stretch of running that a move adds, or with a sign of -1 takes out. Those of one scheme are chained by `next`.
PIECE = _record("start end level", "sign next")
SOURCE = _record("rate", "scheme")
# Its points are `State.curve[base : base + points]`, and `trouble` is a time at which it is beyond a limit.
# The move that last touched it is `stamp`; that would replace its points from `first` to `end` by `written` others.
TANK = _record("low high penalty trouble growth", "sources_from sources_to base room points stamp first end written")
SCHEME = _record("cost low high least most", "stage flows_from flows_to first_piece")
# Its last scheme is `rest`, which as a set-up means none. A move rewrites `replaced` of its stints from `first` on
# as `size` others.
STAGE = _record(
    "uptime first_least first_most",
    "first_scheme rest running idle can_rest has_rules pins downs stints best_stints first replaced size",
)
# The last `unstarted` stages still have their first schedule waiting in their windows.
TOTALS = _record("cost fault penalty best_cost", "unstarted pieces schemes tanks stamp")


class State(NamedTuple):
    stages: Records
    schemes: Records
    tanks: Records
    sources: Records
    flow_tank: Ints
    changeovers: Records
    """By set-up, and by the next scheme's number within its stage."""
    pins: Records
    downs: Records

    stints: Records
    """By stage. After the last one stands the moment at which it ends."""
    curve: Records
    weight: Floats
    """The price of passing a limit, by tank and stretch of the horizon."""
    totals: Records
    random: NDArray[np.uint64]
    best: Records

    # The move that is being weighed.
    window: Records
    ranges: Records
    new_curve: Records
    pieces: Records
    changes: Records
    touched_schemes: Ints
    touched_tanks: Ints
