"""These moves take output from one run and give it to another, on the same stage or on a parallel one.

Each returns False if it cannot be made.
"""

from psmp.campaign.search.annealing.kernel.arrays import EARLIER, IMPOSSIBLE, LATER, NONE, State
from psmp.campaign.search.annealing.kernel.clocks import middle_time, time_at
from psmp.campaign.search.annealing.kernel.editing import end_of, is_marker, neighbour, resize
from psmp.campaign.search.annealing.kernel.finding import (
    alternative_run,
    intermediate_flow,
    nearest_run,
    rate_into,
    same_product_run,
)
from psmp.campaign.search.annealing.kernel.output import (
    give_output,
    has_alternatives,
    length_at_highest_level,
    output_of,
    output_rate,
    place_output,
    shorten,
    take_output,
)
from psmp.campaign.search.annealing.kernel.params import MOVES
from psmp.campaign.search.annealing.kernel.pricing import excess_at
from psmp.solver.compiled.kernel import compiled
from psmp.solver.compiled.xorshift import below, happens, log_uniform, uniform

ALL_OUTPUT = IMPOSSIBLE
ROUNDED_UP = 1 + 1e-9
"""This factor keeps rounding from leaving a sliver of a run, or of an excess."""


@compiled
def transfer(state: State, run: int, is_whole: bool) -> bool:
    """Pass some of a run's output to the next run of its product. A whole run may be shared with the previous one."""
    move, scheme, old_time = state.move[0], state.segments[run].scheme, middle_time(state, run)
    receiver = same_product_run(state, run, move.direction)
    second_receiver = NONE
    if is_whole and happens(state.random, MOVES.two_receivers_chance):
        second_receiver = same_product_run(state, run, -move.direction)
    if receiver == NONE:
        return False
    new_time = middle_time(state, receiver)
    wanted = ALL_OUTPUT if is_whole else move.amount * output_rate(state, run)
    output = take_output(state, run, wanted, move.direction)
    if second_receiver != NONE and second_receiver != receiver:
        give_output(state, second_receiver, output * (1 - move.share))
        output *= move.share
    give_output(state, receiver, output)
    _let_linked_stage_follow(state, scheme, output, old_time, new_time)
    return True


@compiled
def relocate(state: State, run: int, share: float) -> bool:
    """Make a share of a run's output elsewhere: at another time, or on a parallel stage."""
    move, segment = state.move[0], state.segments[run]
    scheme, level, old_time = segment.scheme, segment.level, middle_time(state, run)
    if has_alternatives(state, scheme) and happens(state.random, MOVES.same_time_chance):
        new_time = old_time
    else:
        edge = end_of(state, run) if move.direction == LATER else segment.start
        new_time = time_at(state, segment.stage, max(edge + move.direction * move.distance, 0.0))
    output = take_output(state, run, share * output_of(state, run) * ROUNDED_UP, move.direction)
    move.is_screened = True
    new_run = place_output(state, scheme, level, output, new_time, move.direction)
    if new_run == NONE:
        return False
    _let_linked_stage_follow(state, scheme, output, old_time, middle_time(state, new_run))
    return True


@compiled
def trade(state: State, run: int) -> bool:
    """Pass time to the neighbour, and make up for both changes of output where the two products are next made."""
    move = state.move[0]
    other = neighbour(state, run, move.direction)
    if is_marker(state, other):
        return False
    onward = LATER if move.share < 0.5 else EARLIER
    donor = same_product_run(state, other, onward)
    is_same_way = happens(state.random, MOVES.trade_same_way_chance)
    receiver = same_product_run(state, run, onward if is_same_way else -onward)
    if donor == NONE or receiver == NONE or donor == run or receiver == other or donor == receiver:
        return False
    time = min(move.amount, output_of(state, donor) / output_rate(state, other))
    time = shorten(state, run, time, move.direction)
    resize(state, other, time, -move.direction)
    take_output(state, donor, time * output_rate(state, other) * ROUNDED_UP, onward)
    give_output(state, receiver, time * output_rate(state, run))
    return True


@compiled
def repair(state: State, tank_number: int, point: int) -> bool:
    """Move, add or drop as much output as would bring a point of a tank's curve within its limits."""
    tank, time, random = state.tanks[tank_number], state.curves[point].time, state.random
    excess = excess_at(state, tank_number, point)
    if excess == 0:  # the point is within its limits, but in backlog
        excess = state.curves[point].stock
    if tank.is_store:  # one of its tanks has to make room
        member = state.memberships[tank.memberships_from + below(random, tank.memberships_to - tank.memberships_from)]
        tank = state.tanks[member.other]
        excess /= member.share
    if tank.tank_flows_to == tank.tank_flows_from:
        return False

    # Choose a scheme that affects the tank, and how much of its output to move to which side of the point.
    flow = state.tank_flows[tank.tank_flows_from + below(random, tank.tank_flows_to - tank.tank_flows_from)]
    scheme = flow.scheme
    output = abs(excess / flow.rate) * state.schemes[scheme].output_rate
    if happens(random, MOVES.exact_repair_chance):
        output *= ROUNDED_UP
    else:
        output *= log_uniform(random, MOVES.least_repair_factor, MOVES.most_repair_factor)
    side = EARLIER if flow.rate * excess < 0 else LATER

    receiver = donor = NONE
    if happens(random, MOVES.repair_existing_run_chance):
        receiver = alternative_run(state, scheme, time, side, NONE)
    if side == LATER or happens(random, MOVES.repair_donor_chance):
        donor = alternative_run(state, scheme, time, -side, receiver)

    old_time = time
    if donor != NONE:
        old_time = middle_time(state, donor)
        wanted = ALL_OUTPUT if happens(random, MOVES.repair_whole_run_chance) else output
        output = take_output(state, donor, wanted, side)
    elif side == LATER:  # only making less before the point would help
        return False
    if receiver != NONE:
        give_output(state, receiver, output)
    elif side == EARLIER or happens(random, MOVES.repair_new_run_chance):
        half_length = length_at_highest_level(state, scheme, output) / 2
        time += side * (half_length + state.move[0].distance * uniform(random))
        receiver = place_output(state, scheme, state.schemes[scheme].highest_level, output, time, side)
    if donor != NONE and receiver != NONE:
        _let_linked_stage_follow(state, scheme, output, old_time, middle_time(state, receiver))
    return True


@compiled
def _let_linked_stage_follow(state: State, scheme: int, output: float, old_time: float, new_time: float) -> None:
    """Some of a scheme's output has moved in time. Perhaps move the work of its supplier or its user along with it."""
    if not happens(state.random, MOVES.following_chance):
        return
    flow = intermediate_flow(state, scheme)
    if flow == NONE:
        return
    tank, rate = state.flows[flow].tank, state.flows[flow].rate
    donor = nearest_run(state, tank, old_time, -rate)
    if donor == NONE or state.segments[donor].is_touched:
        return
    linked_scheme, level = state.segments[donor].scheme, state.segments[donor].level
    linked_output_rate = state.schemes[linked_scheme].output_rate
    moved_material = output / state.schemes[scheme].output_rate * abs(rate)
    wanted = moved_material / abs(rate_into(state, linked_scheme, tank)) * linked_output_rate
    if wanted > MOVES.follow_wholly_above * output_of(state, donor):
        wanted = ALL_OUTPUT
    receiver = NONE
    if happens(state.random, MOVES.follow_to_existing_run_chance):
        receiver = nearest_run(state, tank, new_time, -rate)
    taken = take_output(state, donor, wanted, LATER if new_time > old_time else EARLIER)
    if receiver != NONE and receiver != donor and state.segments[receiver].is_live:
        receiver_output_rate = state.schemes[state.segments[receiver].scheme].output_rate
        give_output(state, receiver, taken / linked_output_rate * receiver_output_rate)
    else:  # a supplier must run before the scheme does, and a user after it
        place_output(state, linked_scheme, level, taken, new_time, EARLIER if rate < 0 else LATER)
