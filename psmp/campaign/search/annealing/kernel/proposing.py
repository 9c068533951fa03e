"""A move is drawn here: its kind, the run that it starts from, and its sizes."""

from psmp.campaign.search.annealing.kernel.arrays import NONE, SHORTEST_SEGMENT, State
from psmp.campaign.search.annealing.kernel.clocks import middle_time
from psmp.campaign.search.annealing.kernel.editing import is_marker, neighbour
from psmp.campaign.search.annealing.kernel.finding import linked_run, nearest_run, random_segment, segment_at
from psmp.campaign.search.annealing.kernel.grid import rounded
from psmp.campaign.search.annealing.kernel.move_kinds import MoveKind
from psmp.campaign.search.annealing.kernel.moves import make_move
from psmp.campaign.search.annealing.kernel.output import place_after
from psmp.campaign.search.annealing.kernel.params import MOVES, PENALTIES
from psmp.campaign.search.annealing.kernel.pricing import HARMLESS_EXCESS
from psmp.campaign.search.annealing.kernel.transfers import repair
from psmp.campaign.search.annealing.kernel.yielding import relieve, user_at
from psmp.solver.compiled.kernel import compiled
from psmp.solver.compiled.xorshift import below, either_way, happens, log_uniform, uniform

NEGLIGIBLE_COST = 1e-9


@compiled
def propose_move(state: State) -> bool:
    """Draw a move and make its edits. Return False if it cannot be made."""
    move, totals, random = state.move[0], state.totals[0], state.random
    is_aimed = _draw_kind(state)
    if move.kind == MoveKind.ADD:
        return _add_run(state)
    if move.kind == MoveKind.REPAIR:
        tank = _violated_tank(state) if is_aimed else below(random, totals.tank_count)
        point = _violated_point(state, tank)
        _draw_sizes(state, below(random, totals.stage_count))
        if point == NONE:
            return False
        return relieve(state, tank, point) if state.tanks[tank].is_resource else repair(state, tank, point)

    run = _run_near_violation(state) if is_aimed else NONE
    if run == NONE:
        run = random_segment(state)
    if run == NONE:
        return False
    _draw_sizes(state, state.segments[run].stage)
    # The stage that supplies the run, or uses its output, may make the same move; and so on along the plant.
    linking_chance = MOVES.linking_chance
    for _ in range(MOVES.most_linked_stages):
        is_linked = happens(random, linking_chance)
        scheme = state.segments[run].scheme
        time = middle_time(state, run) if is_linked else 0.0
        if not make_move(state, run):
            return False
        run = linked_run(state, scheme, time) if is_linked else NONE
        if run == NONE:
            break
        linking_chance = MOVES.further_linking_chance
    return True


@compiled
def _draw_kind(state: State) -> bool:
    """Draw the kind of move, and guess what it may save in the tanks. Return whether it is aimed at a violation."""
    move, params, totals, random = state.move[0], state.params[0], state.totals[0], state.random
    move.kind = state.kind_table[below(random, totals.kind_table_size)]
    move.shortens_neighbours = happens(random, MOVES.shortening_chance)
    is_aimed = totals.violated_count > 0 and happens(random, params.aiming_chance)
    if is_aimed and happens(random, params.repair_chance):
        move.kind = MoveKind.REPAIR.value
    penalty_drop = params.assumed_penalty_drop * (1.0 if is_aimed else PENALTIES.unaimed_penalty_drop)
    stock_cost_drop = PENALTIES.assumed_stock_cost_drop * totals.stock_cost / (totals.segment_count + 1)
    move.assumed_saving = min(totals.penalty, penalty_drop) + stock_cost_drop
    return is_aimed


@compiled
def _draw_sizes(state: State, stage_number: int) -> None:
    """Draw the direction, and those of the amount and the distances that this kind of move needs."""
    move, stage, totals, random = state.move[0], state.stages[stage_number], state.totals[0], state.random
    typical_run = stage.uptime * totals.stage_count / max(totals.segment_count, totals.stage_count)
    farthest = MOVES.farthest_cycles * (stage.scheme_count + 1)
    move.direction = either_way(random)
    move.share = uniform(random)
    if move.kind <= MoveKind.TRADE or move.kind >= MoveKind.CUT:
        move.amount = typical_run * log_uniform(random, MOVES.least_amount * state.params[0].fineness, 1.0)
        move.amount = rounded(move.amount, stage.step)
    if move.kind >= MoveKind.PASS and move.kind <= MoveKind.REPAIR:
        nearest = MOVES.least_distance_if_idling if stage.may_idle else 1.0
        move.distance = typical_run * log_uniform(random, nearest, farthest)
    if move.kind == MoveKind.EXCHANGE:
        move.second_distance = MOVES.second_block_factor * typical_run * log_uniform(random, 1.0, farthest)


@compiled
def _add_run(state: State) -> bool:
    """Run any scheme at any time. This move needs no run to start from, so it can wake a stage that only idles."""
    stage_number = below(state.random, state.totals[0].stage_count)
    stage = state.stages[stage_number]
    if not stage.may_idle or stage.uptime <= SHORTEST_SEGMENT:
        return False
    _draw_sizes(state, stage_number)
    scheme = stage.first_scheme + below(state.random, stage.scheme_count)
    clock = stage.uptime * uniform(state.random)
    previous = segment_at(state, stage_number, clock)
    place_after(state, previous, scheme, state.move[0].amount, state.schemes[scheme].highest_level, clock)
    return True


@compiled
def _violated_tank(state: State) -> int:
    return state.violated_tanks[below(state.random, state.totals[0].violated_count)]


@compiled
def _violated_point(state: State, number: int) -> int:
    """Draw a point of a tank's curve that is beyond a limit or in backlog, or return NONE."""
    tank = state.tanks[number]
    if tank.penalty + tank.cost <= NEGLIGIBLE_COST:
        return NONE
    chosen, count = NONE, 0
    for index in range(tank.first_point, tank.first_point + tank.point_count):
        point = state.curves[index]
        if point.penalty > 0 or (point.stock < -HARMLESS_EXCESS and point.cost > 0):
            count += 1
            if below(state.random, count) == 0:  # reservoir sampling
                chosen = index
    return chosen


@compiled
def _run_near_violation(state: State) -> int:
    """Draw a run that has a part in a violation, or a neighbour of that run; or return NONE."""
    tank = _violated_tank(state)
    point = _violated_point(state, tank)
    if point == NONE or state.tanks[tank].is_store:
        return NONE
    if state.tanks[tank].is_resource:
        run = user_at(state, tank, state.curves[point].time - state.curves[point].span / 2)
    else:
        run = nearest_run(state, tank, state.curves[point].time, 0.0)
    if run != NONE and happens(state.random, MOVES.aim_at_neighbour_chance):
        beside = neighbour(state, run, either_way(state.random))
        if not is_marker(state, beside):
            return beside
    return run
