"""The tuning numbers that are compiled into the kernel. A change to one makes the next run compile it afresh.

They were tuned on the plants of docs/benchmarks.md together; none is chosen for one plant. Those that change during a
cooling are in `StepParams`.
"""

from typing import NamedTuple


class MoveParams(NamedTuple):
    """How moves are drawn and made. A typical run is the mean length of the schedule's segments."""

    # Sizes.
    least_amount: float = 0.006
    """The smallest amount of time that a move passes, in typical runs."""
    farthest_cycles: float = 1.6
    """The greatest distance of a move, in turns through a stage's schemes."""
    least_distance_if_idling: float = 0.5
    """The least distance on a stage that may idle, in typical runs. On any other stage it is 1."""
    second_block_factor: float = 0.7
    """The length of an EXCHANGE's second block, as against a usual distance."""

    # Linked stages, which supply a run or use its output.
    linking_chance: float = 0.35
    """The chance that a linked stage makes the same move."""
    further_linking_chance: float = 0.6
    """The same chance for each further stage along the plant."""
    most_linked_stages: int = 4
    """No more stages than this make a move together."""
    following_chance: float = 0.3
    """The chance that a linked stage moves its work along with output that has moved."""
    follow_wholly_above: float = 0.67
    """If more than this share of the linked run would follow, all of it does."""
    follow_to_existing_run_chance: float = 0.6
    """The chance that the work which follows joins a run, rather than making a new one."""

    # Making room.
    shortening_chance: float = 0.3
    """The chance that runs in the way are shortened rather than pushed."""
    most_segments_pushed: int = 8
    """On a stage that may idle, no more segments than this make way on each side."""
    removal_chance: float = 0.3
    """The chance that a run which cannot spare what is asked is removed, rather than cut to its least length."""

    # Placing output.
    random_side_chance: float = 0.3
    """The chance that a run grows on a random side, rather than on the one with more room."""
    most_places_compared: float = 6.0
    """A new run takes the cheapest of up to so many places."""
    other_stage_chance: float = 0.4
    """The chance that the next of those places is drawn afresh among the parallel stages."""
    end_of_gap_chance: float = 0.25
    """The chance that a new run is put at the start of its gap; and the same for the end."""

    # Single kinds of move.
    lengthening_chance: float = 0.5
    """The chance that a RESIZE lengthens the run."""
    two_receivers_chance: float = 0.6
    """The chance that a DISSOLVE shares the run between two others."""
    same_time_chance: float = 0.2
    """The chance that a RELOCATE or SPLIT keeps the time, if there is a parallel stage."""
    trade_same_way_chance: float = 0.8
    """The chance that a TRADE makes up for both products on the same side."""
    most_cut_share: float = 0.9
    """A CUT takes at most this share of the run."""
    most_intruded_share: float = 1.5
    """An INTRUDE takes up to this share of the run. Any share above 1 is the whole run."""
    swap_lengths_chance: float = 0.7
    """The chance that a SWAP moves the lengths along with the schemes."""
    most_runs_tried_to_cross: int = 6
    """A CROSS looks at so many runs of the parallel stage."""
    least_reconnect_tries: int = 4
    """A RECONNECT tries at least so many places for each cut."""
    reconnect_reach: float = 2.0
    """It tries so many more for each run that lies within the move's distance."""
    reconnect_tries_beyond_cycle: int = 2
    """It tries no more than one for each of the stage's schemes, and so many on top."""
    reconnect_taking_chance: float = 0.8
    """The chance that it takes an affordable exchange, rather than looking on."""

    # RELEVEL. A uniform number chooses among its variants.
    least_level_step: float = 0.027
    """The smallest change of level, as a share of the scheme's range."""
    most_level_step: float = 1.5
    """The largest change. It is above 1, so that the ends of the range are often hit."""
    relevel_part_below: float = 0.2
    """Below this, only a part of the segment changes."""
    relevel_evenly_below: float = 0.35
    """Otherwise below this, the segment and the previous one get their mean level."""
    relevel_keeping_output_above: float = 0.7
    """Above this, the length changes too, so that the output stays."""

    # Moves that are aimed at a violated limit.
    aim_at_neighbour_chance: float = 0.5
    """The chance that the move starts from a neighbour of the run at fault."""
    exact_repair_chance: float = 0.5
    """The chance that a REPAIR moves just the excess."""
    least_repair_factor: float = 0.5
    """Otherwise it moves at least so many times the excess."""
    most_repair_factor: float = 4.0
    """And at most so many times."""
    repair_existing_run_chance: float = 0.6
    """The chance that it looks for a run to give the output to."""
    repair_donor_chance: float = 0.75
    """The chance that output which is needed earlier is taken from a later run, rather than added."""
    repair_whole_run_chance: float = 0.2
    """The chance that it takes the donor's whole output."""
    repair_new_run_chance: float = 0.7
    """The chance that output which came too early gets a new run, rather than being dropped."""

    # Moves that yield to a resource or a pin.
    most_points_yielded: float = 5.0
    """An edge of a run goes to one of so many next points of the resource's curve."""
    least_abutting_distance: float = 1e-9
    """An ABUT passes over the points that are nearer than this, as the edge is there already."""
    yield_by_shifting_chance: float = 0.6
    """The chance that the whole run moves along with its edge, rather than changing its length."""
    yield_keeping_output_chance: float = 0.6
    """The chance that the output which a run loses goes to the next run of its product."""
    pin_overhang_chance: float = 0.3
    """The chance that a run which covers a pin is longer than it need be."""

    # Limits on effort.
    most_segment_draws: int = 30
    """A move is given up if so many random segments are all spare ones."""
    most_points_searched: int = 120
    """The search for a run goes no further along a tank's curve."""
    most_batches_tried: int = 48
    """To end a run on the grid, up to so many batches are added to it or taken from it."""
    segments_saved_per_move: int = 16
    """The best schedule is copied no faster than this, so that copying never takes most of the time."""


class PenaltyParams(NamedTuple):
    """How broken limits and rules are priced, and what a move is assumed to save before its tanks are replayed."""

    steepness: float = 3.0
    """A penalty is `excess * (1 + steepness * excess)`. It grows fast, so that no tank is given up for lost."""
    slight_excess: float = 0.1
    """In typical lots. The weight of a smaller excess may pass `most_weight` by as many times as it is smaller."""
    most_slightness: float = 100.0
    """But it passes it by no more than this factor."""
    least_overload: float = 0.5
    """In typical uses. A smaller overload counts as this much, since it is just as hard to mend."""
    barred_weight_factor: float = 10.0
    """The penalty for a barred change-over rises to at most so many times `most_weight`."""
    length_fault_weight: float = 1e6
    """The price of a run's wrong length in the Metropolis test. It is so high that such faults only ever shrink."""
    length_fault_ranking_weight: float = 100.0
    """The price of the same when chains are ranked."""
    tie_break: float = 1e-7
    """The charge on each free start when valid schedules are compared, so that fewer runs win a tie."""
    unaimed_penalty_drop: float = 0.1
    """A move that is not aimed at a violation is assumed to save this share of `assumed_penalty_drop`."""
    unseen_penalty_drop: float = 0.1
    """The tanks that are still to be replayed are assumed to lose this share of their penalty."""
    assumed_stock_cost_drop: float = 1e3
    """A move is assumed to save at most so many times the mean stock cost of a run."""


MOVES = MoveParams()
PENALTIES = PenaltyParams()
