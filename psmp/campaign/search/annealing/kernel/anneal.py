"""The annealing loop."""

import zlib
from math import log
from pathlib import Path
from typing import Any

import numba

from psmp.campaign.search.annealing.kernel.arrays import NONE, Floats, Records, State
from psmp.campaign.search.annealing.kernel.basics import IMPOSSIBLE, OPTIONS, below, compiled, uniform
from psmp.campaign.search.annealing.kernel.editing import is_marker, keep, touch, undo
from psmp.campaign.search.annealing.kernel.finding import any_segment, linked_run, middle_of, nearest_run, run_beside
from psmp.campaign.search.annealing.kernel.kinds import Kind
from psmp.campaign.search.annealing.kernel.moves import add_run, draw_sizes, make_move
from psmp.campaign.search.annealing.kernel.penalties import troubled_point, update_penalties
from psmp.campaign.search.annealing.kernel.sequencing import apply_pins, apply_sequence_rules, join_up
from psmp.campaign.search.annealing.kernel.stocks import keep_draft, list_effects, replay_tank, stock_cost
from psmp.campaign.search.annealing.kernel.stores import replay_store, touch_stores
from psmp.campaign.search.annealing.kernel.timing import apply_time_rules, note_fault
from psmp.campaign.search.annealing.kernel.transfers import repair
from psmp.solver import by_reference as by_reference_module
from psmp.solver.by_reference import by_reference

FAULT_WEIGHT = 1e6
TIE_BREAK = 1e-7  # charged for each free start when schedules are compared, so that fewer runs win a tie
MOST_LINKED = 4  # stages that make a move together
MOST_CREATED = 4 * MOST_LINKED  # segments


@compiled
def _propose(state: State) -> bool:
    """Draw a move and make its edits. False if it cannot be made."""
    move, params, totals = state.move[0], state.params[0], state.totals[0]
    move.kind, move.is_cutting = state.kinds[below(state, totals.kinds)], uniform(state) < params.cutting
    is_aimed = totals.troubled > 0 and uniform(state) < params.focus
    if is_aimed and uniform(state) < params.repairing:
        move.kind = Kind.REPAIR.value
    move.hope = min(totals.penalty, params.most_gain * (1.0 if is_aimed else 0.1))
    move.hope += params.stock_hope * totals.stock_cost / (totals.segments + 1)
    if move.kind == Kind.ADD:
        return add_run(state)
    run = NONE
    if is_aimed or move.kind == Kind.REPAIR:
        tank = state.troubled[below(state, totals.troubled)] if is_aimed else below(state, totals.tanks)
        point = troubled_point(state, tank) if state.tanks[tank].penalty + state.tanks[tank].cost > 1e-9 else NONE
        if move.kind == Kind.REPAIR:
            draw_sizes(state, below(state, totals.stages))
            return point != NONE and repair(state, tank, point)
        if point != NONE and not state.tanks[tank].is_store:
            run = nearest_run(state, tank, state.curves[point].time, 0.0)
            run = run_beside(state, run) if run != NONE and uniform(state) < 0.5 else run
    run = any_segment(state) if run == NONE else run
    if run == NONE:
        return False
    draw_sizes(state, state.segments[run].stage)
    chance = params.linking
    for _ in range(MOST_LINKED):
        is_linked = uniform(state) < chance
        scheme, time = state.segments[run].scheme, middle_of(state, run) if is_linked else 0.0
        if not make_move(state, run):
            return False
        run, chance = linked_run(state, scheme, time) if is_linked else NONE, 0.6
        if run == NONE:
            break
    return True


@compiled
def _growth(state: State) -> tuple[float, float, int, int]:
    """By how much the move raises the stages' cost and faults, and the numbers of barred and of free starts."""
    cost, fault, barred, free = 0.0, 0.0, 0, 0
    for entry in range(state.move[0].touched):
        at = state.touched[entry]
        for sign in range(-1, -1 if is_marker(state, at) else 2, 2):
            segment = state.segments[at] if sign > 0 else state.saved[entry]
            if segment.is_live:
                running = state.schemes[segment.scheme].cost * segment.level * segment.length
                cost += sign * (running if segment.is_barred else running + segment.changeover)
                fault += sign * segment.fault
                barred += sign * segment.is_barred
                free += sign * (segment.changeover == 0)
    return cost, fault, barred, free


@compiled
def _tanks_agree(state: State, allowed: float) -> bool:
    """Replay the tanks that the move touches. False as soon as they are likely to cost more than is allowed."""
    move, hope = state.move[0], state.params[0].unseen_hope
    list_effects(state)
    if move.effects >= state.totals[0].most_effects:
        return False
    unseen_penalty = unseen_cost = stored = 0.0
    for entry in range(move.tanks):
        tank = state.tanks[state.touched_tanks[entry]]
        if not tank.is_store:
            unseen_penalty, unseen_cost = unseen_penalty + tank.penalty, unseen_cost + tank.cost
            for at in range(tank.stores_from, tank.stores_to):
                stored = max(stored, state.tanks[state.memberships[at].store].penalty)
    for entry in range(move.tanks):
        number = state.touched_tanks[entry]
        tank = state.tanks[number]
        if not tank.is_store:
            unseen_penalty, unseen_cost = unseen_penalty - tank.penalty, unseen_cost - tank.cost
            gain = unseen_penalty * (hope if entry else 1.0) + unseen_cost + stored
            allowed -= replay_tank(state, number, allowed + tank.penalty + tank.cost + gain)
            if allowed + gain < 0:
                return False
            touch_stores(state, number)
    for entry in range(move.tanks):
        if state.tanks[state.touched_tanks[entry]].is_store:
            allowed -= replay_store(state, state.touched_tanks[entry])
    return allowed >= 0


@compiled
def _accept(state: State) -> None:
    for entry in range(state.move[0].tanks):
        keep_draft(state, state.touched_tanks[entry])
    keep(state)


@compiled
def _try_move(state: State) -> bool:
    """The Metropolis threshold is drawn first, so that most moves are refused before all their work is done."""
    move, params, totals = state.move[0], state.params[0], state.totals[0]
    move.allowed = -params.temperature * log(uniform(state) + 1e-300)
    move.touched, move.created, move.anchor, move.is_screened = 0, 0, NONE, False
    is_made = _propose(state) and totals.spare - move.created >= MOST_CREATED
    tally = state.tallies[move.kind]
    tally.tried += 1
    if not (is_made and apply_sequence_rules(state)):
        return False
    # The move is weighed as it was made, which is cheap, and again once other runs have made way for it.
    for is_timed in range(2):
        if is_timed and not apply_time_rules(state):
            return False
        cost, fault, barred, free = _growth(state)
        allowed = move.allowed - cost - totals.bar_weight * barred - params.start_charge * free
        allowed += FAULT_WEIGHT * (-fault if is_timed else totals.fault)
        if allowed + move.hope < 0:
            return False
        is_replayed = is_timed or (move.is_screened and totals.fault == 0)
        if is_replayed and not _tanks_agree(state, allowed if is_timed else allowed + move.hope + params.leeway):
            return False
    _accept(state)
    tally.accepted += 1
    totals.cost, totals.fault = totals.cost + cost, totals.fault + fault
    totals.barred, totals.free_starts = totals.barred + barred, totals.free_starts + free
    return True


@compiled
def _save_if_best(state: State) -> None:
    totals = state.totals[0]
    cost = totals.cost + totals.stock_cost + TIE_BREAK * totals.free_starts
    if totals.penalty > 1e-9 or totals.fault > 1e-12 or cost > totals.best_cost - TIE_BREAK / 2:
        return
    least_barred = totals.least_barred * totals.barred if totals.barred else 0.0
    if totals.is_stuck or totals.moves < totals.next_save or cost + least_barred >= totals.best_cost:
        return
    totals.next_save = totals.moves + totals.used // 16  # so that copying never takes most of the time
    for at in range(totals.used if totals.barred else 0):
        segment = state.segments[at]
        cost += segment.changeover if segment.is_live and segment.is_barred else 0.0
    if cost < totals.best_cost:
        totals.best_cost = cost
        for at in range(totals.used):
            state.best[at] = state.segments[at]


@compiled
def _load(state: State) -> None:
    """Work out all that follows from a schedule which has just been laid in `segments`."""
    totals, move = state.totals[0], state.move[0]
    move.touched, move.created, move.anchor = 0, 0, NONE
    for at in range(totals.used):
        if state.segments[at].is_live:
            touch(state, at)
    for at in range(totals.used):
        if state.segments[at].is_live:
            join_up(state, at)
    for number in range(totals.stages):
        totals.is_stuck |= not apply_pins(state, number)
    for at in range(2 * totals.stages, totals.used):
        if state.segments[at].is_live:
            note_fault(state, at)
    keep(state)
    for number in range(totals.tanks):
        tank = state.tanks[number]
        for at in range(tank.base, tank.base + tank.points):
            point = state.curves[at]
            point.cost = stock_cost(state, tank, state.curves[max(at - 1, tank.base)], point)
        point = state.curves[tank.base + tank.points - 1]
        point.cost += tank.shortfall * max(tank.wished_final - point.stock, 0.0)
    for at in range(2 * totals.stages, totals.used):
        if state.segments[at].is_live:  # it is added to the curves as if a move had just made it
            move.touched = 0
            touch(state, at)
            state.saved[0].is_live = False
            if _tanks_agree(state, IMPOSSIBLE / 10):
                _accept(state)
            else:
                totals.is_stuck = True
                undo(state)
                state.segments[at].is_live = True


@compiled
def _energy(state: State) -> float:
    totals = state.totals[0]
    penalties = totals.penalty + totals.bar_weight * totals.barred + 100 * totals.fault
    return float(totals.cost + totals.stock_cost + penalties)


@compiled
def _play_step(state: State) -> float:
    """Make the moves that the present parameters ask for. Returns the mean energy before the penalty updates."""
    totals, params, energy = state.totals[0], state.params[0], 0.0
    for _ in range(params.updates):
        if state.stop[0]:
            break
        update_penalties(state)
        _save_if_best(state)  # a chain may start with the best schedule that it will ever have
        last = totals.moves + params.moves_per_update
        while totals.moves < last and not state.stop[0]:
            totals.moves += 1
            if _try_move(state):
                _save_if_best(state)
            else:
                undo(state)
        totals.next_save = 0
        _save_if_best(state)
        energy += _energy(state) / params.updates
    return energy


def _compiled(sources: int) -> Any:
    def anneal(arrays: State, steps: Records, energies: Floats) -> int:
        """Take a chain through some steps, each with its own parameters, and note its energy in each."""
        state = by_reference(arrays)
        if not state.totals[0].is_loaded:
            _load(state)
            state.totals[0].is_loaded = True
        for step in range(len(steps)):
            state.params[0] = steps[step]
            energies[step] = _play_step(state)
        return sources  # Numba's cache looks at this file alone, but also at what a function closes over

    try:
        return numba.njit(cache=True, **OPTIONS)(anneal)
    except RuntimeError:  # there is no folder that a cache could be written to
        return numba.njit(**OPTIONS)(anneal)


_SOURCES = [*sorted(Path(__file__).parent.glob("*.py")), Path(by_reference_module.__file__)]
anneal = _compiled(zlib.crc32(b"".join(path.read_bytes() for path in _SOURCES)))
